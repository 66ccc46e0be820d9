"""A table's columns, fetched by the names that a config uses and checked as they are fetched."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from hiddenbias.cohort.conditions import Condition, comparisons
from hiddenbias.errors import InputError
from hiddenbias.files import roles
from hiddenbias.files.amounts import AMOUNT, numbers_in
from hiddenbias.files.dates import (
    IN_DAYS,
    NO_DATES,
    SERIALS,
    UNSETTLED,
    as_days,
    date_order,
    look_like_serials,
    spell_serials,
)
from hiddenbias.files.names import find_column, fold
from hiddenbias.files.values import (
    FEW_LEVELS,
    NUMBER,
    REMEDY,
    all_match,
    are_categories,
    as_labels,
    fold_labels,
    is_text,
    refuse_cells,
    settle,
)
from hiddenbias.phrases import listing
from hiddenbias.storage import BY_COLUMN

# Amounts with a unit, a currency or a detection limit, and dates.
_QUANTITY = (
    r"[<>≤≥]?=? ?[-+(]?[$€£¥]? ?-?\d[\d.,' ]*\)?(?:%|[$€£]| [A-Za-zµ/]{1,6})?"
    r"|\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}(?:[ T].*)?"
    rf"|{AMOUNT}"
)


@dataclass(frozen=True)
class Scale:
    """The values `transform`(`source` + `offset`)."""

    transform: str | None
    source: str
    offset: float


@dataclass(frozen=True)
class Columns:
    """Columns of floats or text.

    `codes` has the code behind each value label of a Stata or SPSS column. `withheld` names the
    file's columns that cannot be used, each with the reason. `dates` has the order in which each
    column of dates is written. In the `differences`, a pair's control stands at 0. `titles` has the
    words for some columns and outcomes, under their folded names. `scales` has the transform, the
    source and the offset of each column that the study made by one. `serials` are the file's
    columns of numbers that may be a spreadsheet's dates, and of which the study says nothing.
    """

    frame: pd.DataFrame = field(metadata=BY_COLUMN)
    codes: dict[str, dict[str, float]] = field(default_factory=dict)
    withheld: dict[str, str] = field(default_factory=dict)
    dates: dict[str, str] = field(default_factory=dict)
    differences: list[str] = field(default_factory=list)
    titles: dict[str, str] = field(default_factory=dict)
    scales: dict[str, Scale] = field(default_factory=dict)
    serials: list[str] = field(default_factory=list)

    def find(self, name: str) -> str:
        """The file's spelling of `name`."""
        found = find_column(name, [*self.frame.columns, *self.withheld])
        if found in self.withheld:
            raise InputError(self.withheld[found])
        return found

    def title(self, name: str) -> str:
        """What sentences and figures call a column or an outcome: its label, or else its name."""
        return self.titles.get(fold(name), name)

    def titled(self, titles: Mapping[str, str]) -> "Columns":
        """These columns with more `titles`, or other ones."""
        return replace(self, titles=self.titles | {fold(name): one for name, one in titles.items()})

    def raw(self, name: str) -> pd.Series:
        """The column as it is held."""
        return self.frame[self.find(name)]

    def numbers(self, name: str, rows: pd.Series | None = None) -> pd.Series:
        """The column as finite floats or NaN, and dates as days from 1970-01-01.

        With `rows`, other rows are NaN and go unchecked.
        """
        column = self.raw(name) if rows is None else self.raw(name).where(rows)
        if order := self.dates.get(self.find(name)):
            return as_days(column, order)
        return numbers_in(column, self.codes.get(self.find(name)))

    def labels(self, name: str) -> pd.Series:
        """The column as text, with one spelling for labels that differ in case or a full stop."""
        column = as_labels(self.raw(name))
        counts = column.value_counts().sort_index().sort_values(ascending=False, kind="stable")
        levels = counts.index.to_series()
        folded = fold_labels(levels)
        # With many levels the column identifies people or sets, and "a" may not be "A".
        if not folded.duplicated().any() or folded.nunique() > max(4, len(column) // 10):
            return column
        return column.map(levels.groupby(folded).transform("first")).astype("str")

    def values(self, name: str) -> pd.Series:
        """The column as numbers if it holds numbers or dates, else as labels.

        A mixture is an error. A few dates that recur, as a survey's waves do, are labels.
        """
        column = self.raw(name)
        if not is_text(column) or (self.find(name) in self.dates and not are_categories(column)):
            return self.numbers(name)
        if self.find(name) not in self.codes:
            _refuse_stray_text(column)
        return self.labels(name)

    def tested_by(self, condition: Condition) -> pd.DataFrame:
        """The columns that `condition` names, ready for `holds`."""
        names = list(dict.fromkeys(self.find(test["column"]) for test in comparisons(condition)))
        return self.annotate(self.frame[names], counted=False)

    def annotate(self, selected: pd.DataFrame, *, counted: bool = True) -> pd.DataFrame:
        """Some of these columns, with the `codes` and `dates` that conditions need in its attrs.

        If `counted`, dates that are numbers are days already.
        """
        dates = {
            name: IN_DAYS if counted and not is_text(selected[name]) else self.dates[found]
            for name in selected
            if (found := self.find(name)) in self.dates
        }
        known = {"codes": self.codes_of(selected), "dates": dates}
        selected.attrs = {key: value for key, value in known.items() if value}
        return selected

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

    def with_dates(self, told: str | dict[str, str] | None, ids: Iterable[str] = ()) -> "Columns":
        """These columns with their dates found. `told` is their order, for all or by column.

        Numbers in the columns `ids` are dates only if they are told so by name.
        """
        spared = set(map(fold, ids))
        uncoded = {
            name: column
            for name, column in self.frame.items()
            if name not in self.codes and (is_text(column) or fold(name) not in spared)
        }
        orders = {name: order for name, column in uncoded.items() if (order := date_order(column))}
        serials = [
            name
            for name, column in uncoded.items()
            if look_like_serials(column) and not roles.is_named(name, roles.IDENTIFIER)
        ]
        if isinstance(told, dict):
            orders |= {self.find(name): order for name, order in told.items()}
        elif told:
            meant = {SERIALS: serials, NO_DATES: [*orders, *serials]}.get(told, list(orders))
            orders |= dict.fromkeys(meant, told)
        frame = self.frame.copy(deep=False)
        for name in [name for name, order in orders.items() if order == SERIALS]:
            # Cells that were typed as text beside the numbers have an order of their own.
            frame[name] = spell_serials(frame[name])
            orders[name] = date_order(frame[name]) or "year_first"
        dates = {name: order for name, order in orders.items() if order != NO_DATES}
        unsaid = [name for name in serials if name not in orders]
        return replace(self, frame=frame, dates=dates, serials=unsaid)

    def notes(self) -> list[str]:
        """How the dates and the differences are read."""
        by_order: dict[str, list[str]] = {}
        for name, order in self.dates.items():
            by_order.setdefault(order, []).append(name)
        by_order.pop(UNSETTLED, None)
        notes = [
            "Read as dates"
            + ("" if order == "year_first" else f" with the {order.replace('_', ' ')}")
            + f", which count in days from 1970-01-01: {listing(names)}."
            for order, names in by_order.items()
        ]
        if digits := [name for name in self.dates if not is_text(self.frame[name])]:
            notes.append(
                f"If {listing(digits)} holds plain numbers instead, say so under `data:`, as in "
                f"`dates: {{{digits[0]}: none}}`."
            )
        if self.serials:
            notes.append(f"Read as plain numbers: {listing(self.serials)}. {self.if_serials()}")
        if self.differences:
            notes.append(
                f"Read as treated minus control: {listing(self.differences)}. Each control stands "
                "at 0, so a group's own level is unknown."
            )
        return notes

    def if_serials(self) -> str:
        """How a study says what the `serials` are."""
        excel, none = (
            ", ".join(f"{name}: {word}" for name in self.serials[:3])
            for word in (SERIALS, NO_DATES)
        )
        return (
            "Such numbers may be a spreadsheet's dates, in which 43831 is 2020-01-01. Under "
            f"`data:`, say `dates: {{{excel}}}` if they are, or `dates: {{{none}}}` if not."
        )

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
    like_numbers = numeric | (len(levels) > FEW_LEVELS) & levels.str.fullmatch(_QUANTITY)
    if max(like_numbers.mean(), np.average(like_numbers, weights=counts)) > 0.5:
        refuse_cells(
            column,
            column.isin(levels[~numeric]),
            f"is not a plain number. {REMEDY}; "
            "if the column holds labels, list the column under `nominal:`",
        )
