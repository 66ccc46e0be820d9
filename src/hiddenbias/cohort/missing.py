"""Codes that a study declares to mean missing."""

from collections.abc import Iterable

import pandas as pd

from hiddenbias.cohort.columns import Columns
from hiddenbias.errors import InputError
from hiddenbias.files.names import fold, match_pattern
from hiddenbias.files.values import is_text, settle, spelled_as
from hiddenbias.phrases import listing
from hiddenbias.settings import listed


def blank_codes(
    columns: Columns, missing: object, identifiers: Iterable[str]
) -> tuple[Columns, list[str]]:
    """`columns` without the `missing` codes, and a note of how many cells held one.

    A list applies to every column but the `identifiers`, since person 999 is not missing.
    """
    if isinstance(missing, dict):
        declared = _by_column(columns, missing)
    else:
        spared = set(map(fold, identifiers))
        declared = {name: listed(missing) for name in columns.frame if fold(name) not in spared}

    cleaned, codes, counts = dict(columns.frame.items()), dict(columns.codes), []
    for name, labels in declared.items():
        coded = spelled_as(cleaned[name], labels, codes.get(name))
        if coded.any():
            kept = cleaned[name].mask(coded)
            cleaned[name] = settle(kept) if is_text(kept) and name not in codes else kept
            counts.append(f"{coded.sum():,} in {name}")
    notes = [f"Declared codes were read as missing: {listing(counts, 20)}."] if counts else []
    return columns.with_frame(pd.DataFrame(cleaned)), notes


def _by_column(columns: Columns, missing: dict[str, object]) -> dict[str, list[object]]:
    declared: dict[str, list[object]] = {}
    for key, labels in missing.items():
        key = str(key)
        if "*" in key and key not in columns.frame:
            names = [name for name in columns.frame if match_pattern(key, name) is not None]
            if not names:
                raise InputError(f"missing: no column fits the pattern {key!r}.")
        else:
            names = [columns.find(key)]
        for name in names:
            declared.setdefault(name, []).extend(listed(labels))
    return declared
