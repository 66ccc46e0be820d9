"""What each outcome is. This is decided here, on the whole cohort, and nowhere else."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from hiddenbias.cohort.columns import Columns
from hiddenbias.cohort.derive import transform
from hiddenbias.errors import InputError, suggest
from hiddenbias.files.names import match_pattern
from hiddenbias.settings import Settings, typed

Kind = Literal["measurement", "event"]


@dataclass(frozen=True)
class Outcome:
    """An outcome, called `name` in tables and `label` in sentences.

    It is analysed on the scale `transform`(`column` + `offset`). An event has two values, and the
    larger one is the event.
    """

    name: str
    column: str
    kind: Kind
    label: str
    transform: str | None = None
    offset: float | str | None = None

    @property
    def is_event(self) -> bool:
        """Whether the outcome either happens or does not."""
        return self.kind == "event"


@dataclass(frozen=True)
class Outcomes:
    """The outcomes by name, and a column of floats for each, NaN where it is missing."""

    described: dict[str, Outcome]
    values: pd.DataFrame


@dataclass(frozen=True, kw_only=True)
class _Entry:
    """One item of `outcomes:`."""

    column: str | None = None
    pattern: str | None = None
    name: str | None = None
    transform: str | None = None
    offset: float | str | None = None


def measure(columns: Columns, entries: Iterable[str | Settings]) -> Outcomes:
    """The outcomes that a study's `outcomes:` list describes."""
    described, values = {}, {}
    for written in entries:
        entry = typed(_Entry, written if isinstance(written, dict) else {"column": written})
        for name, column in _names(columns, entry):
            if name in described:
                raise InputError(f"Two outcomes are called {name!r}. Give one a `name:`.")
            values[name] = transform(columns.numbers(column), entry.transform, entry.offset)
            kind = _kind(values[name])
            described[name] = Outcome(name, column, kind, name, entry.transform, entry.offset)
    return Outcomes(described, pd.DataFrame(values, columns.frame.index))


def _kind(values: pd.Series) -> Kind:
    levels = values.dropna().unique()
    happened_to_all_or_none = len(levels) == 1 and levels[0] in (0, 1)
    return "event" if len(levels) == 2 or happened_to_all_or_none else "measurement"


def _names(columns: Columns, entry: _Entry) -> list[tuple[str, str]]:
    if entry.column and not entry.pattern:
        return [(entry.name or entry.column, entry.column)]
    if entry.column or not entry.pattern:
        raise InputError("outcomes: give each entry either a `column` or a `pattern`.")
    names = []
    for column in columns.frame:
        if (parts := match_pattern(entry.pattern, column)) is not None:
            name = entry.name.replace("*", "".join(parts)) if entry.name else column
            names.append((name or column, column))
    if not names:
        hint = suggest(entry.pattern, columns.frame)
        raise InputError(f"outcomes: no column fits the pattern {entry.pattern!r}. {hint}")
    return names
