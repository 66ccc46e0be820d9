"""Shapes of table that the analyses of effect modification share."""

from collections.abc import Iterable

import pandas as pd


def stacked(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The outcomes' rows, one after another."""
    return pd.concat(frames, ignore_index=True)


def widened(rows: pd.DataFrame, value: str) -> pd.DataFrame:
    """A row for each outcome and Γ, and a column of `value` for each group, in their order."""
    keys = rows[["outcome", "gamma"]].drop_duplicates()
    wide = rows.pivot(index=list(keys), columns="group", values=value)[rows["group"].unique()]
    return keys.join(wide, on=list(keys)).reset_index(drop=True)


def by_number(table: pd.DataFrame, value: str) -> pd.DataFrame:
    """`widened` for tests in disjoint groups, which are headed by their numbers."""
    heading = table["test"].where(table["number"].isna(), "group " + table["number"].astype(str))
    order = heading[table["number"].fillna(0).sort_values(kind="stable").index].unique()
    return widened(table.assign(group=heading), value)[["outcome", "gamma", *order]]
