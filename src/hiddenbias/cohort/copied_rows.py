"""Rows that seem to be copies of one person, though no id says so."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hiddenbias.cohort.agreement import (
    COSTS,
    FEWEST_PEOPLE,
    FIRST_ROWS,
    chance_of_agreeing,
    pairs_within,
)
from hiddenbias.files import roles
from hiddenbias.files.exports import bookkeeping
from hiddenbias.files.roles import is_named
from hiddenbias.files.values import is_text

_FEWEST_COPIES = 5


def copied_rows(frame: pd.DataFrame, sets: Sequence[str]) -> list[str]:
    """A warning if many rows agree in every measured column, and chance does not explain it."""
    names = measured_columns(frame, sets)
    variety = {name: frame[name].head(FIRST_ROWS).nunique() for name in names}
    names.sort(key=lambda name: -variety[name])
    if len(names) < 3 or variety[names[0]] < FEWEST_PEOPLE:
        return []
    # People without an income, or of whom little is known, may well agree in everything.
    # So may the members of one matched set.
    if labels := [*sets, *(name for name in frame if is_named(name, roles.SETS))]:
        frame = frame[~frame.duplicated([*labels, *names]) | frame[labels[0]].isna()]
    finest, unknown = frame[names[0]], sum(frame[name].isna() for name in names)
    rare = finest.map(finest.value_counts()) <= max(20, len(frame) / 50)
    rows = frame[rare & (unknown <= max(np.median(unknown), len(names) / 10))]
    hashes, copied = pd.Series(np.uint64(0), rows.index), rows.index
    for name in names:
        hashes = hashes[copied] + _hashed(rows.loc[copied, name])
        copied = copied[hashes.duplicated(keep=False)]
        if len(copied) < _FEWEST_COPIES:
            return []
    hashes = hashes[copied]
    copies = int(hashes.duplicated().sum())
    if copies < max(_FEWEST_COPIES, len(frame) / 100) or _by_chance(
        rows[names], pairs_within(hashes.value_counts())
    ):
        return []
    first, second = copied[hashes == hashes.iloc[0]][:2]
    return [
        f"The same people seem to be counted more than once: {copies:,} rows repeat an earlier row "
        f"in every column but ids, sets and weights (row {second} repeats row {first}), as after "
        f"matching with replacement or stacking files. The tests take every row for a different "
        f"person, {COSTS}. Keep one row for each person."
    ]


def _by_chance(rows: pd.DataFrame, identical: float) -> bool:
    """Whether rows that agree in all other columns agree in some column no more than strangers."""
    total = sum(_hashed(column) for _, column in rows.items())
    for _, column in rows.items():
        chance = chance_of_agreeing(column)
        alike = pairs_within((total - _hashed(column)).value_counts())
        # Up to twice the agreements of strangers, and at least half of their disagreements.
        if identical < alike * min(2 * chance, (1 + chance) / 2):
            return True
    return False


def measured_columns(frame: pd.DataFrame, sets: Sequence[str]) -> list[str]:
    """The columns in which two copies of a person would agree."""
    added = {*sets, *bookkeeping(frame)}
    labels = "|".join(
        [roles.SETS, roles.STRATA, roles.RECORD, roles.SAMPLING_WEIGHT, roles.PROPENSITY]
    )

    def numbers_rows(name: str) -> bool:
        column = frame[name]
        if is_named(name, roles.ROW_NAMES) and column.is_unique:
            return True
        # A counter of rows, of sets or of stacked files.
        return not is_text(column) and column.is_monotonic_increasing and (column % 1 == 0).all()

    return [
        name
        for name in frame
        if name not in added and not is_named(name, labels) and not numbers_rows(name)
    ]


def _hashed(column: pd.Series) -> pd.Series:
    """A number for each cell, which differs from that of the same value in another column."""
    own = pd.util.hash_array(np.array([column.name], dtype=object))[0]
    return pd.util.hash_pandas_object(column, index=False) * (own | np.uint64(1))
