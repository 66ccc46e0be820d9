"""Shapes of table that the analyses of effect modification share."""

from collections.abc import Iterable

import pandas as pd

from hiddenbias.analyses.subgroups.grouping import Grouping
from hiddenbias.findings.findings import Table


def stacked(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The outcomes' rows, one after another."""
    return pd.concat(frames, ignore_index=True)


def widened(rows: pd.DataFrame, value: str) -> pd.DataFrame:
    """A row for each outcome and Γ, and a column of `value` for each group, in their order."""
    keys = rows[["outcome", "gamma"]].drop_duplicates()
    wide = rows.pivot(index=list(keys), columns="group", values=value)[rows["group"].unique()]
    return keys.join(wide, on=list(keys)).reset_index(drop=True)


def differences_table(groupings: dict[str, Grouping]) -> Table:
    """The table from which the figures draw each set's difference."""
    frame = stacked(grouping.differences(outcome) for outcome, grouping in groupings.items())
    return Table(frame, "Each set's subgroup and treated-minus-control difference.", shown=False)
