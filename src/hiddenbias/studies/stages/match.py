"""From units without outcomes to matched sets."""

from typing import Any

import pandas as pd

from hiddenbias.cohort.units import Units
from hiddenbias.config.methods import as_method
from hiddenbias.datasets.loading import Loader, load_source
from hiddenbias.designs.method import Design, Sets
from hiddenbias.settings import Settings


def match(
    units: Units,
    searched: list[pd.DataFrame],
    settings: Settings,
    sources: list[list[Settings]],
    load: Loader = load_source,
) -> Sets:
    """The design's sets. `sources` has the arguments of `load` for each table that it names."""
    tables = [(source, load(source, entry)[0]) for source, entry in sources]
    design: Design = as_method("designs", _with_tables(settings, tables))
    found = design.build(units, searched)
    # Every P-value rests on these sets, so a method's mistake must not pass silently.
    if not (found.group.equals(units.group) and found.sets.index.equals(units.group.index)):
        raise RuntimeError(f"Design {design.method} changed the units or their groups.")
    return found


def _with_tables(settings: Any, tables: list[tuple[Settings, pd.DataFrame]]) -> Any:
    if not isinstance(settings, dict):
        return settings
    for source, table in tables:
        if settings == source:
            return table
    return {key: _with_tables(value, tables) for key, value in settings.items()}
