"""Recognising the matched data that the R package MatchIt exports."""

import pandas as pd

from hiddenbias.files.names import fold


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
