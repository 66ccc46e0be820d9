"""The table behind a config's `data:`, and a record of where it came from."""

from collections.abc import Callable
from importlib import import_module

import pandas as pd

from hiddenbias.datasets.origin import Origin
from hiddenbias.datasets.registry import HOW_TO_GET, Entry, locate, verified_checksum
from hiddenbias.errors import InputError
from hiddenbias.files import read_source

Loader = Callable[[Entry, Entry], tuple[pd.DataFrame, Origin]]


def load_source(source: Entry, entry: Entry) -> tuple[pd.DataFrame, Origin]:
    """Read `source`, whose whereabouts `entry` describes."""
    if "module" in entry:
        generator = import_module(entry["module"])
        table = generator.generate()
        table.index = pd.RangeIndex(1, len(table) + 1, name="row")
        return table, Origin(source["dataset"], stand_in=generator.STAND_IN)
    path = locate(entry)
    if path is None:
        raise InputError(f"{entry['file']} is not on this machine. {HOW_TO_GET}")
    digest = verified_checksum(path, entry)
    origin = Origin(path.name, digest, entry.get("credit"), entry.get("stand_in"))
    return read_source(path, source), origin
