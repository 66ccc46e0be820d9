"""Recognising what MatchIt, psmatch2 and other programs add to the data that they export."""

import re

import pandas as pd

from hiddenbias.files.names import fold
from hiddenbias.files.roles import BOOKKEEPING
from hiddenbias.files.values import is_text


def matchit_sets(table: pd.DataFrame) -> str | None:
    """The column of matched sets, if `table` looks like `match.data()` or `get_matches()`."""
    names = {fold(name): name for name in table.columns}
    return names.get("subclass") if "weights" in names else None


def matchit_id(table: pd.DataFrame) -> str | None:
    """The column of ids, if `table` looks like `get_matches()`, which puts it before `subclass`."""
    names = [fold(name) for name in table.columns]
    # write.csv puts the row names first.
    for position in (0, 1):
        if names[position + 1 : position + 3] == ["subclass", "weights"]:
            return table.columns[position]
    return table.columns[names.index("id")] if "id" in names and matchit_sets(table) else None


def matchit_reuse(table: pd.DataFrame, treated: pd.Series) -> str | None:
    """The column of weights, if `table` looks like `match.data()` after matching with replacement.

    That has no sets. One group weighs 1, and the other in proportion to how often each was used.
    """
    names = {fold(name): name for name in table.columns}
    if "weights" not in names or "subclass" in names or is_text(table[names["weights"]]):
        return None
    weights = table[names["weights"]]
    for focal in (treated, ~treated):
        others = weights[~focal]
        if (weights[focal] == 1).all() and (others > 0).all() and others.nunique() > 1:
            # A control counts a half, a third or a quarter in a set that has several.
            uses = 12 * others / others.min()
            made_by_matchit = "distance" in names or abs(others.mean() - 1) < 1e-3
            if made_by_matchit and ((uses - uses.round()).abs() < 1e-3 * uses.clip(upper=20)).all():
                return names["weights"]
    return None


def psmatch2_neighbours(table: pd.DataFrame) -> list[str]:
    """The columns in which Stata's psmatch2 gives the `_id` of each person's matches."""
    return [name for name in table if re.fullmatch(r"_n\d+", name)] if "_id" in table else []


def bookkeeping(table: pd.DataFrame) -> list[str]:
    """The columns that a program for matching or imputing has added to the data."""
    names = {fold(name) for name in table}
    return [
        name
        for name in table
        if re.fullmatch(BOOKKEEPING, folded := fold(name))
        or (folded == "distance" and "weights" in names)
        # psmatch2 copies the outcome of each person's match.
        or ("_treated" in names and folded.startswith("_") and folded[1:] in names)
    ]
