"""A table's columns, fetched by the names that a config uses and checked as they are fetched."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from hiddenbias.cohort.conditions import Condition, comparisons
from hiddenbias.errors import InputError
from hiddenbias.files.names import find_column
from hiddenbias.files.values import (
    NUMBER,
    REMEDY,
    all_match,
    as_labels,
    as_numbers,
    fold_all,
    is_text,
    refuse_cells,
    settle,
)

# Amounts with a unit, a currency or a detection limit, and dates.
_QUANTITY = (
    r"[<>≤≥]?=? ?[-+(]?[$€£¥]? ?-?\d[\d.,' ]*\)?(?:%|[$€£]| [A-Za-zµ/]{1,6})?"
    r"|\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}(?:[ T].*)?"
)
_FEW_LEVELS = 12


@dataclass(frozen=True)
class Columns:
    """Columns of floats or text.

    `codes` has the code behind each value label of a Stata or SPSS column. `withheld` names the
    file's columns that cannot be used, each with the reason.
    """

    frame: pd.DataFrame
    codes: dict[str, dict[str, float]] = field(default_factory=dict)
    withheld: dict[str, str] = field(default_factory=dict)

    def find(self, name: str) -> str:
        """The file's spelling of `name`."""
        found = find_column(name, [*self.frame.columns, *self.withheld])
        if found in self.withheld:
            raise InputError(self.withheld[found])
        return found

    def raw(self, name: str) -> pd.Series:
        """The column as it is held."""
        return self.frame[self.find(name)]

    def numbers(self, name: str, rows: pd.Series | None = None) -> pd.Series:
        """The column as finite floats or NaN; with `rows`, other rows are NaN and go unchecked."""
        column = self.raw(name) if rows is None else self.raw(name).where(rows)
        return as_numbers(column, self.codes.get(self.find(name)))

    def labels(self, name: str) -> pd.Series:
        """The column as text, with one spelling for labels that differ only in letter case."""
        column = as_labels(self.raw(name))
        counts = column.value_counts().sort_index().sort_values(ascending=False, kind="stable")
        levels = counts.index.to_series()
        folded = fold_all(levels)
        # With many levels the column identifies people or sets, and "a" may not be "A".
        if not folded.duplicated().any() or folded.nunique() > max(4, len(column) // 10):
            return column
        return column.map(levels.groupby(folded).transform("first")).astype("str")

    def values(self, name: str) -> pd.Series:
        """The column as numbers if it holds numbers, else as labels. A mixture is an error."""
        column = self.raw(name)
        if not is_text(column):
            return self.numbers(name)
        if self.find(name) not in self.codes:
            _refuse_stray_text(column)
        return self.labels(name)

    def tested_by(self, condition: Condition) -> pd.DataFrame:
        """The columns that `condition` names, ready for `holds`."""
        names = list(dict.fromkeys(self.find(test["column"]) for test in comparisons(condition)))
        tested = self.frame[names]
        tested.attrs = {"codes": self.codes_of(names)}
        return tested

    def codes_of(self, names: Iterable[str]) -> dict[str, dict[str, float]]:
        """The codes of those of `names` that have value labels."""
        return {
            name: self.codes[found] for name in names if (found := self.find(name)) in self.codes
        }

    def where(self, keep: pd.Series) -> "Columns":
        """The rows to `keep`. A column whose only text was in other rows becomes numbers."""
        if keep.all():
            return self
        kept = dict(self.frame[keep].items())
        for name, column in self.frame.items():
            if is_text(column) and name not in self.codes and not all_match(column, NUMBER):
                kept[name] = settle(kept[name])
        return self.with_frame(pd.DataFrame(kept))

    def with_frame(self, frame: pd.DataFrame) -> "Columns":
        """The same knowledge about other rows or more columns."""
        return replace(self, frame=frame)


def _refuse_stray_text(column: pd.Series) -> None:
    """Numbers that a few odd cells have turned into text must not pass for labels."""
    counts = column.value_counts()
    levels = counts.index.to_series()
    numeric = levels.str.fullmatch(NUMBER)
    if numeric.all():
        return
    like_numbers = numeric | (len(levels) > _FEW_LEVELS) & levels.str.fullmatch(_QUANTITY)
    if max(like_numbers.mean(), np.average(like_numbers, weights=counts)) > 0.5:
        refuse_cells(
            column,
            column.isin(levels[~numeric]),
            f"is not a plain number. {REMEDY}; "
            "if the column holds labels, list the column under `nominal:`",
        )
