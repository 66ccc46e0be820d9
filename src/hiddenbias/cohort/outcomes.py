"""What each outcome is. This is decided here, on the whole cohort, and nowhere else."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import pandas as pd

from hiddenbias.cohort.censoring import Censoring
from hiddenbias.cohort.columns import Columns, Scale
from hiddenbias.cohort.conditions import has_label
from hiddenbias.cohort.derive import added, transform
from hiddenbias.errors import InputError, suggest
from hiddenbias.files import roles
from hiddenbias.files.dates import look_like_serials
from hiddenbias.files.names import match_pattern
from hiddenbias.files.values import among, as_labels, is_text, refuse_cells, spell, yes_no
from hiddenbias.phrases import listing
from hiddenbias.settings import Settings, listed, typed

Kind = Literal["measurement", "event", "time"]


@dataclass(frozen=True)
class Event:
    """The `level` of a column that counts, held as `value`, and the `others` that do not.

    It is `guessed` if the config did not name it, and the coding is not plainly 0/1 or yes/no,
    or the name of a time's status suggests that yes means censored.
    """

    level: str
    value: float
    others: list[str]
    guessed: bool


@dataclass(frozen=True)
class Outcome:
    """An outcome, called `name` in tables and `label` in sentences and figures.

    A measurement is analysed on the scale `transform`(`subject` + `offset`), whether `outcomes:`
    or `derive:` put it there, and `label` says so. An event and a time have an `event`. The values
    of a time are `event_times`, which are signed, and `time` labels the column that they came from.
    An outcome is `differenced` if the file holds pair differences, so that each control stands at
    0. `other_half` is an unused column with which the outcome seems to make a time to an event.
    """

    name: str
    column: str
    kind: Kind
    label: str
    transform: str | None = None
    offset: float = 0.0
    subject: str = ""
    event: Event | None = None
    time: str = ""
    differenced: bool = False
    other_half: str = ""

    @property
    def is_event(self) -> bool:
        """Whether the outcome either happens or does not."""
        return self.kind == "event"

    @property
    def is_time(self) -> bool:
        """Whether the outcome is a time to an event, which may be censored."""
        return self.kind == "time"

    @property
    def is_measured(self) -> bool:
        """Whether the outcome is an amount, which has a mean and can be shifted by an effect."""
        return self.kind == "measurement"

    @property
    def happening(self) -> str:
        """The event as a condition on its column, such as `status = Dead`; empty if it has none."""
        return f"{self.column} = {self.event.level}" if self.event else ""

    def happened(self, values: pd.Series) -> pd.Series:
        """1 where the `values` of an event or a time record the event, 0 where not, else NaN."""
        assert self.event
        marks = values >= 0 if self.is_time else values == self.event.value
        return marks.astype(float).where(values.notna())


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
    event: object = None
    time: str | None = None


def measure(columns: Columns, entries: Iterable[str | Settings], group: pd.Series) -> Outcomes:
    """The outcomes that a study's `outcomes:` list describes."""
    described: dict[str, Outcome] = {}
    values, censoring = {}, Censoring(columns, group)
    for written in entries:
        entry = typed(_Entry, written if isinstance(written, dict) else {"column": written})
        for name, column in _names(columns, entry):
            if name in described:
                raise InputError(f"Two outcomes are called {name!r}. Give one a `name:`.")
            one, values[name] = _outcome(columns, entry, name, column)
            described[name] = replace(one, other_half=_other_half(censoring, one, values[name]))
    return Outcomes(described, pd.DataFrame(values, columns.frame.index))


def _other_half(censoring: Censoring, outcome: Outcome, values: pd.Series) -> str:
    column = censoring.columns.find(outcome.column)
    if outcome.is_event:
        return censoring.time_of(column, outcome.happened(values) == 0)
    return censoring.status_of(column) if outcome.is_measured else ""


def _outcome(columns: Columns, entry: _Entry, name: str, column: str) -> tuple[Outcome, pd.Series]:
    if (entry.event is not None or entry.time) and (entry.transform or entry.offset is not None):
        raise InputError(f"outcomes: {name!r} is an event, so it takes no `transform` or `offset`.")
    subtracted = columns.find(column) in columns.differences
    if subtracted and (entry.transform or entry.offset or entry.time or entry.event is not None):
        raise InputError(
            f"outcomes: {name!r} holds differences, so it takes no transform, offset, event or "
            "time. These need each member's own value."
        )
    numbers = _numbers(columns, column, entry.event)
    offset = added(numbers, entry.offset)
    values = transform(numbers, entry.transform, offset)
    event = None if subtracted else _event(columns, column, values, entry)
    subject = columns.title(name)
    if event is None:
        if entry.time:
            raise InputError(
                f"Column {column!r} does not have two values, so it does not say who had the "
                "event. Name the level that counts with `event:`."
            )
        scale, renamed = Scale(entry.transform, column, offset), name != column
        if not entry.transform and not offset and columns.find(column) in columns.scales:
            scale, renamed = columns.scales[columns.find(column)], True
        label = _on_scale(subject, scale.transform, scale.offset, renamed=renamed)
        analysed = scale.transform, scale.offset, columns.title(scale.source)
        return Outcome(
            name, column, "measurement", label, *analysed, differenced=subtracted
        ), values
    what = _time_to(column, event) if entry.time else f"{column} = {event.level}"
    label = what if subject == column else f"{subject} ({what})"
    if not entry.time:
        return Outcome(
            name, column, "event", label, entry.transform, offset, subject, event
        ), values
    time = columns.title(entry.time)
    followed = _followed(columns, entry.time, column, (values == event.value).where(values.notna()))
    return Outcome(name, column, "time", label, subject=subject, event=event, time=time), followed


def _time_to(column: str, event: Event) -> str:
    """A time in words. "Time to death = 1" would read as a time of 1."""
    says_yes = event.level.lower() in ("1", "yes", "y", "true", "t") and not event.guessed
    if says_yes and not roles.mentions(column, rf"\w*stat(?:us|e)?|delta|{roles.NO_EVENT}"):
        return f"time to {column}"
    return f"time until {column} is {event.level}"


def _numbers(columns: Columns, name: str, event: object) -> pd.Series:
    column = columns.raw(name)
    if event is not None:
        codes = columns.codes.get(columns.find(name))
        levels = [one for one in listed(event) if not _nobody_had(column, one, codes)]
        happened = has_label(column, levels, codes)
        return happened.astype(float).where(column.notna())
    try:
        return columns.numbers(name)
    except InputError:
        if not is_text(column) or len(levels := sorted(columns.labels(name).dropna().unique())) > 2:
            raise
    raise InputError(
        f"Column {name!r} holds {listing(map(repr, levels))}. Name the level that counts, as in "
        f"{{column: {name}, event: {levels[-1]}}}."
    )


def _nobody_had(column: pd.Series, level: object, codes: dict[str, float] | None) -> bool:
    """Whether `level` is absent, and yet no slip: a value label, or yes in a column of noes."""
    if among(column, level, codes).any():
        return False
    if codes and among(pd.Series(list(codes), dtype="str"), level, codes).any():
        return True
    return (
        yes_no(pd.concat([as_labels(column), pd.Series([spell(level)], dtype="str")])) is not None
    )


def _event(columns: Columns, name: str, values: pd.Series, entry: _Entry) -> Event | None:
    named = entry.event is not None
    levels = values.dropna().unique()
    happened_to_all_or_none = len(levels) == 1 and levels[0] in (0, 1)
    if len(levels) != 2 and not happened_to_all_or_none:
        return None
    value, column = float(max(levels)) if len(levels) == 2 else 1.0, columns.raw(name)
    counted, others = (
        list(as_labels(column[rows].drop_duplicates().sort_values()))
        for rows in (values == value, values < value)
    )
    counted = counted or list(map(spell, listed(entry.event))) * named
    answers = yes_no(column) if is_text(column) else None
    if answers is not None:
        # Yes, Y and TRUE are one level.
        counted, others = counted[:1] or ["yes"], others[:1]
    plain = answers is not None or set(levels) <= {0, 1}
    reversed_ = bool(entry.time and others) and roles.mentions(name, roles.NO_EVENT)
    guessed = not named and (reversed_ or not plain)
    return Event(" or ".join(counted) or "1", value, others, guessed)


def _followed(columns: Columns, time: str, status: str, happened: pd.Series) -> pd.Series:
    from hiddenbias.sensitivity.survival import event_times

    if columns.find(time) == columns.find(status):
        raise InputError(
            f"outcomes: {time!r} cannot be both `time` and `column`, which says who had the event."
        )
    if columns.find(time) in columns.dates:
        raise InputError(
            f"outcomes: {time!r} holds dates, and `time` is a duration. Count the days from each "
            f"person's start with `derive: {{days: {{difference: [{time}, START]}}}}`."
        )
    times = columns.numbers(time)
    if columns.serials and look_like_serials(times):
        raise InputError(
            f"outcomes: `time` is a duration, and {time!r} has values such as "
            f"{times.median():.0f}. {columns.if_serials()}"
        )
    refuse_cells(
        times,
        times < 0,
        "is a negative time. Correct it, list it under `missing:` in `data:`, or leave such rows "
        "out with `include:`",
    )
    return pd.Series(event_times(times, happened), times.index)


def _on_scale(subject: str, name: str | None, offset: float, *, renamed: bool) -> str:
    """The label of a measurement. A name that the user gave it may already say `log`.

    >>> _on_scale("cost", "log", 1, renamed=False), _on_scale("lcost", "log", 0, renamed=True)
    ('log(cost + 1)', 'lcost (log scale)')
    """
    shift = f" {'+' if offset > 0 else '-'} {abs(offset):g}" * bool(offset)
    if name is None:
        return subject if renamed else subject + shift
    if renamed:
        return f"{subject} ({name} scale{f', offset {offset:g}' * bool(offset)})"
    return f"{name}({subject}{shift})"


def _names(columns: Columns, entry: _Entry) -> list[tuple[str, str]]:
    if entry.column and not entry.pattern:
        return [(entry.name or entry.column, entry.column)]
    if entry.column or not entry.pattern:
        raise InputError("outcomes: give each entry either a `column` or a `pattern`.")
    if entry.time:
        raise InputError("outcomes: a `time` belongs to one `column`, not to a `pattern`.")
    names = []
    for column in columns.frame:
        if (parts := match_pattern(entry.pattern, column)) is not None:
            name = entry.name.replace("*", "".join(parts)) if entry.name else column
            names.append((name or column, column))
    if not names:
        hint = suggest(entry.pattern, columns.frame)
        raise InputError(f"outcomes: no column fits the pattern {entry.pattern!r}. {hint}")
    return names
