"""Conditions on columns, as configs write them: `{column: age, at_least: 18}`."""

import operator
from collections.abc import Sequence
from typing import Any

import pandas as pd

from hiddenbias.errors import InputError, suggest
from hiddenbias.files.amounts import numbers_in
from hiddenbias.files.dates import IN_DAYS, as_days, day_of
from hiddenbias.files.names import find_column
from hiddenbias.files.values import Codes, among, as_labels, spell
from hiddenbias.settings import Settings, listed

Condition = Settings | list[Settings]

_ORDERINGS = {
    "at_most": operator.le,
    "at_least": operator.ge,
    "above": operator.gt,
    "below": operator.lt,
}
_WORDS = {"equals": "is", "in": "is", "not_in": "is not"}


def holds(condition: Condition, columns: pd.DataFrame) -> pd.Series:
    """Whether each row is known to meet `condition`. A missing value meets no comparison.

    >>> people = pd.DataFrame({"age": [8, 40, None], "sex": ["F", "f", "M"]})
    >>> holds([{"column": "age", "above": 10}, {"column": "sex", "equals": "F"}], people).tolist()
    [False, True, False]
    """
    return _truth(condition, columns).fillna(False).astype(bool)


def unknown(condition: Condition, columns: pd.DataFrame) -> pd.Series:
    """Whether a missing value leaves it open if a row meets `condition`.

    A row that fails one test of a list is known to fail, whatever else is missing.
    """
    return _truth(condition, columns).isna()


def describe(condition: Condition) -> str:
    """`condition` in words.

    >>> describe([{"column": "age", "at_least": 18}, {"column": "sex", "in": ["F", "X"]}])
    'age is at least 18 and sex is F or X'
    """
    phrases = []
    for comparison in comparisons(condition):
        for test, value in comparison.items():
            if test == "missing":
                phrases.append(f"{comparison['column']} is {'missing' if value else 'known'}")
            elif test != "column":
                verb = _WORDS.get(test, f"is {test.replace('_', ' ')}")
                values = " or ".join(map(spell, listed(value)))
                phrases.append(f"{comparison['column']} {verb} {values}")
    return " and ".join(phrases)


def comparisons(condition: Condition) -> list[Settings]:
    """The single-column tests that make up `condition`."""
    return listed(condition)


def has_label(column: pd.Series, labels: Sequence[object], codes: Codes | None) -> pd.Series:
    """Whether each cell is one of `labels`, every one of which must occur."""
    chosen = pd.Series(False, index=column.index)
    for label in labels:
        found = among(column, label, codes)
        if not found.any():
            levels = as_labels(column.dropna().drop_duplicates().head(1000).sort_values())
            raise InputError(
                f"No row has {spell(label)!r} in column {column.name!r}. "
                + suggest(spell(label), levels)
            )
        chosen |= found
    return chosen


def on_the_scale(value: Any, column: str, *, dated: bool) -> float:
    """A limit from a config as a number, or as a day if the column is `dated`."""
    if not dated and isinstance(value, str):
        raise InputError(
            f"Column {column!r} does not hold dates, so it cannot be compared with {value}. "
            "Give a number in the column's own unit. If it holds a spreadsheet's serial numbers, "
            f"add `dates: {{{column}: excel}}` under `data:`."
        )
    limit = day_of(value) if dated else value
    if limit is None:
        raise InputError(
            f"Column {column!r} holds dates. Compare it with one such as 2020-01-31, and not with "
            f"{spell(value)}."
        )
    return limit


def _truth(condition: Condition, columns: pd.DataFrame) -> pd.Series:
    """True, False or NA for each row, by three-valued logic."""
    truth = pd.Series(True, index=columns.index, dtype="boolean")
    for comparison in comparisons(condition):
        name = find_column(comparison["column"], columns.columns)
        codes = columns.attrs.get("codes", {}).get(name)
        order = columns.attrs.get("dates", {}).get(name)
        for test, value in comparison.items():
            if test != "column":
                truth &= _test(columns[name], test, value, codes, order)
    return truth


def _test(
    column: pd.Series, test: str, value: Any, codes: Codes | None, order: str | None
) -> pd.Series:
    if test == "missing":
        return column.isna() == value
    if test in _ORDERINGS:
        limit = on_the_scale(value, str(column.name), dated=order is not None)
        values = _days_like(column, order, [limit]) if order else numbers_in(column, codes)
        met = _ORDERINGS[test](values, limit)
    elif test in _WORDS:
        met = _is_one_of(column, listed(value), codes, order) != (test == "not_in")
    else:
        valid = [*_WORDS, *_ORDERINGS, "missing"]
        raise InputError(f"A condition has no test {test!r}. {suggest(test, valid)}")
    return met.astype("boolean").mask(column.isna())


def _days_like(column: pd.Series, order: str, limits: list[float]) -> pd.Series:
    """The dates as days. Beside dates without a time, noon is still that day."""
    days = as_days(column, order)
    return days // 1 if all(limit.is_integer() for limit in limits) else days


def _is_one_of(
    column: pd.Series, labels: list[object], codes: Codes | None, order: str | None
) -> pd.Series:
    if order:
        try:
            wanted = [on_the_scale(label, str(column.name), dated=True) for label in labels]
            days = _days_like(column, order, wanted)
            for label, day in zip(labels, wanted, strict=True):
                if not (days == day).any():
                    raise InputError(f"No row has {spell(label)!r} in column {column.name!r}.")
            return days.isin(wanted)
        except InputError:
            # Dates that are still text also answer to their spelling in the file.
            if order == IN_DAYS:
                raise
    return has_label(column, labels, codes)
