"""Guesses, from names and values, at the part that each column plays in a study.

A guess needs evidence that points to one answer. Without it there are only candidates.
"""

import re
from dataclasses import dataclass, field

import pandas as pd

from hiddenbias.cli.covariates import BASELINE, choose_covariates, reasons_by_name
from hiddenbias.cohort.columns import Columns
from hiddenbias.cohort.conditions import has_label
from hiddenbias.errors import InputError
from hiddenbias.files import roles
from hiddenbias.files.exports import matchit_id, matchit_sets, psmatch2_neighbours
from hiddenbias.files.names import fold, words
from hiddenbias.files.roles import is_named, mentions
from hiddenbias.files.values import among, is_text, spell, yes_no

_TREATMENT = (
    r"(?:is |any |study |received )?(?:treat(?:ed|ment)?|trt|tx|exposed|exposure|intervention|arm"
    r"|quit|qsmk)(?: ?(?:group|grp|arm|status|flag|ind|indicator|received|assigned))?|tr|z"
)
_MAY_BE_TREATMENT = r"treat\w*|expos\w*|group|grp|drug|therapy|program\w*|case|t|\w*smok\w*"
_OUTCOME = r"outcome\w*|response|endpoint|change|gain|death|died|dead|mortality|event|dth\d*"
_MAY_BE_OUTCOME = r"diff\w*|delta|post\w*|after|final|score|status|recur\w*|relapse\w*|cens\w*"
_TREATED = r"treat\w*|expos\w*|intervention|active|drug|case"
_CONTROL = r"controls?|placebo|usual.*|standard.*|untreated|unexposed|none|never|no[nt]?(?: .*)?"
_EVENT = r"dead|died|death|deceased|event|fail\w*|relaps\w*|recur\w*"
_NO_EVENT = r"alive|living|survived|censored"
_NOMINAL = r"race|ethnic\w*|region|site|centre|center|hospital|clinic|occupation|marital|state"
_SENTINELS = (-999, -99, -9, -8, -7, -3, -1, 99, 999, 7777, 9999, 99999)
_MOST_LEVELS = 20


@dataclass(frozen=True)
class Told:
    """What the user said. The treatment and each outcome are a column, or COLUMN=VALUE."""

    treatment: str | None = None
    outcomes: tuple[str, ...] = ()
    times: tuple[str, ...] = ()
    id: str | None = None
    sets: str | None = None


@dataclass(frozen=True)
class Choice:
    """A column or a level, which was `told` or guessed. If it is None, it is left blank."""

    value: object = None
    candidates: list[object] = field(default_factory=list)
    told: bool = False


@dataclass(frozen=True)
class OutcomeRole:
    """An outcome's column, with its event and its time of follow-up if it has them."""

    column: Choice
    event: Choice | None = None
    time: Choice | None = None


@dataclass(frozen=True)
class Roles:
    """The use of each column.

    `control` is given if the treatment has more than two levels, and `neighbours` if psmatch2's
    pairs can be used. `left_out` has the columns that are no covariates, by reason, and `missing`
    the codes that stand apart from a column's values.
    """

    id: Choice
    sets: Choice
    neighbours: list[str]
    treatment: Choice
    treated: Choice
    control: Choice | None
    outcomes: list[OutcomeRole]
    times: list[str]
    covariates: list[str]
    left_out: dict[str, list[str]]
    nominal: list[str]
    missing: dict[str, list[int]]


def guess_roles(columns: Columns, told: Told) -> Roles:
    """The roles that the user named, and those that the names and values of `columns` suggest."""
    table = columns.frame
    usable = {name: values for name in table if (values := _usable(columns, name)) is not None}
    identifier = _told(columns, told.id) or _identifier(table)
    sets = _told(columns, told.sets) or _sets(table)
    named = [_column_and_level(columns, one) for one in told.outcomes]
    times = [_duration(columns, name) for name in told.times]
    taken = {identifier.value, sets.value, *times, *(name for name, _ in named)}
    unfit = reasons_by_name(columns)
    free = {
        name: values
        for name, values in usable.items()
        if name not in taken and name not in unfit and values.nunique() > 1
    }

    treatment, level = _treatment(table, free, sets), None
    if told.treatment:
        name, level = _column_and_level(columns, told.treatment)
        treatment = Choice(name, told=True)
        if name in (outcome for outcome, _ in named):
            raise InputError(f"{name!r} cannot be both the treatment and an outcome.")
    free.pop(str(treatment.value), None)
    treated, control = _groups(columns, treatment, level)
    follow_up = [n for n in usable if is_named(n, roles.FOLLOW_UP) and n not in columns.dates]
    follow_up = [name for name in follow_up if not is_text(usable[name]) and name not in taken]
    outcomes = _outcomes(columns, free, named, times, follow_up)

    results = [name for name in usable if _is_outcome(name, bool(follow_up or times))]
    results += [str(one.column.value) for one in outcomes if one.column.value]
    placed = {*taken, treatment.value, *(one.column.value for one in outcomes)}
    covariates, left_out = choose_covariates(
        [name for name in table if name not in placed], usable, unfit, treatment.value, results
    )
    numeric = [name for name in usable if not is_text(usable[name]) and name not in unfit]
    coded = [n for n in covariates if n in numeric and 2 < usable[n].nunique() <= _MOST_LEVELS]
    return Roles(
        id=identifier,
        sets=sets,
        neighbours=[] if sets.value else _unshared_neighbours(table),
        treatment=treatment,
        treated=treated,
        control=control,
        outcomes=outcomes,
        times=follow_up,
        covariates=covariates,
        left_out=left_out,
        nominal=[name for name in coded if mentions(name, _NOMINAL)],
        missing={name: codes for name in numeric if (codes := _sentinels(usable[name]))},
    )


def _usable(columns: Columns, name: str) -> pd.Series | None:
    try:
        values = columns.values(name)
    except InputError:
        return None
    answers = yes_no(values) if is_text(values) else None
    # Yes, TRUE and 1 are one level.
    return values if answers is None else values.groupby(answers).transform("first")


def _told(columns: Columns, name: str | None) -> Choice | None:
    return Choice(columns.find(name), told=True) if name else None


def _column_and_level(columns: Columns, text: str) -> tuple[str, object]:
    name, _, level = text.partition("=")
    if not level or fold(text) in map(fold, columns.frame):
        return columns.find(text), None
    column = columns.raw(name)
    found = has_label(column, [level], columns.codes.get(columns.find(name)))
    return columns.find(name), column[found].iloc[0]


def _duration(columns: Columns, name: str) -> str:
    if (found := columns.find(name)) in columns.dates:
        raise InputError(
            f"{found!r} holds dates, and a time to an event is a duration. Leave it out here, "
            f"and make one in the config with `derive: {{days: {{difference: [{found}, START]}}}}`."
        )
    columns.numbers(found)
    return found


def _only(likely: list, candidates: list) -> Choice:
    """The one likely answer, or else a blank."""
    ranked = list(dict.fromkeys([*likely, *candidates]))
    return Choice(likely[0] if len(likely) == 1 else None, ranked)


def _identifier(table: pd.DataFrame) -> Choice:
    named = [
        name
        for pattern in (roles.PERSON, f"{roles.RECORD}|case ?id")
        for name in sorted(table, key=lambda name: name.startswith("_"))
        if is_named(name, pattern) and table[name].nunique() == len(table)
    ]
    return Choice(matchit_id(table) or next(iter(named), None))


def _sets(table: pd.DataFrame) -> Choice:
    named = [
        name
        for name in table
        if is_named(name, roles.SETS) and 2 < table[name].nunique() <= table[name].count() / 1.5
    ]
    return Choice(matchit_sets(table) or _only(named, []).value)


def _unshared_neighbours(table: pd.DataFrame) -> list[str]:
    names = psmatch2_neighbours(table)
    return names if names and table[names].stack().dropna().is_unique else []


def _treatment(table: pd.DataFrame, free: dict[str, pd.Series], sets: Choice) -> Choice:
    binary = [name for name in free if free[name].nunique() == 2]
    if "_treated" in table:
        # psmatch2's copy of the treatment.
        same = [
            name
            for name in binary
            if pd.crosstab(free[name], table["_treated"]).gt(0).sum().max() == 1
        ]
        return Choice([*same, "_treated"][0])
    few = [name for name in free if free[name].nunique() <= 4]
    likely = [name for name in few if is_named(name, _TREATMENT)]
    if sets.value and len(likely) != 1:
        by_set = table[sets.value]
        likely = [n for n in binary if (free[n].groupby(by_set).nunique() > 1).all()] or likely
    possible = [name for name in few if mentions(name, _MAY_BE_TREATMENT)]
    others = [n for n in binary if not mentions(n, roles.SEX) and not _is_outcome(n, False)]
    # Two labels such as "drug" and "placebo" say as much as a name does.
    telling = [
        n for n in others if is_text(free[n]) and _names_a_control(free[n].dropna().unique())
    ]
    likely = likely or [name for name in telling if name in possible]
    return _only(likely, [*telling, *possible, *others])


def _names_a_control(levels: list[str]) -> bool:
    return any(is_named(one, r"controls?|placebo|untreated|unexposed|usual care") for one in levels)


def _groups(columns: Columns, treatment: Choice, level: object) -> tuple[Choice, Choice | None]:
    """The treated level and, if there are more than two, the control level."""
    if treatment.value is None:
        return Choice(), None
    name = str(treatment.value)
    levels = _levels(columns, name)
    controls = [one for one in levels if _is_control(one, levels)]
    likely = [one for one in levels if one not in controls] if controls else []
    likely = likely or [one for one in levels if is_named(spell(one), _TREATED)]
    if (yes := _yes(columns, name)) is not None:
        likely = [yes]
    treated = Choice(level, told=True) if level is not None else _only(likely, levels)
    if len(levels) <= 2:
        return treated, None
    others = [one for one in levels if one != treated.value]
    return treated, _only([one for one in controls if one in others], others)


def _levels(columns: Columns, name: str) -> list:
    values = _usable(columns, name)
    values = columns.labels(name) if values is None else values
    return values.dropna().drop_duplicates().sort_values().tolist()


def _is_control(level: object, levels: list) -> bool:
    text = words(spell(level))
    negated = any(
        re.fullmatch(rf"(?:un|non|no) ?{re.escape(words(spell(o)))}", text) for o in levels
    )
    return negated or bool(re.fullmatch(_CONTROL, text))


def _yes(columns: Columns, name: str) -> object:
    """The level that means yes, if the column's values or its codes are plainly yes and no."""
    values = columns.raw(name)
    if yes_no(values) is not None and among(values, 1).any():
        return values[among(values, 1)].iloc[0]
    by_code = {code: label for label, code in columns.codes.get(name, {}).items()}
    labelled_yes = by_code.keys() == {0, 1} and not is_named(by_code[1], f"{_CONTROL}|{_NO_EVENT}")
    return by_code[1] if labelled_yes else None


def _is_outcome(name: str, followed: bool) -> bool:
    whole = r"y\d*|status|fu ?stat(?:us)?|vital status" if followed else r"y\d*|vital status"
    return is_named(name, whole) or (mentions(name, _OUTCOME) and not mentions(name, BASELINE))


def _outcomes(
    columns: Columns,
    free: dict[str, pd.Series],
    named: list[tuple[str, object]],
    times: list[str],
    follow_up: list[str],
) -> list[OutcomeRole]:
    chosen = [(Choice(name, told=True), level) for name, level in named]
    if not chosen:
        measured = [n for n in free if not is_text(free[n]) or free[n].nunique() == 2]
        # psmatch2 copies each outcome y to _y.
        likely = [n for n in measured if f"_{n}" in columns.frame and "_treated" in columns.frame]
        likely = likely or [n for n in measured if _is_outcome(n, bool(follow_up or times))]
        possible = [name for name in measured if mentions(name, _MAY_BE_OUTCOME)]
        chosen = [(_only(likely, [*possible, *reversed(measured)]), None)]
    if len(times) > len(chosen):
        raise InputError("There are more times than outcomes. Give each --time its --outcome.")
    found: list[OutcomeRole] = []
    for column, level in chosen:
        name = str(column.value)
        varied = column.value is not None and level is None and len(_levels(columns, name)) > 2
        # With a time of its own, a column of several values is a status.
        if varied and len(times) < len(chosen) - len(found) and not is_text(columns.values(name)):
            found.append(OutcomeRole(column))
            continue
        time = Choice(times.pop(0), told=True) if times else _time(column, follow_up)
        event = Choice(level, told=True) if level is not None else _event(columns, column, time)
        found.append(OutcomeRole(column, event, time))
    return found


def _time(outcome: Choice, follow_up: list[str]) -> Choice | None:
    """The time that goes with an event: dtime or time_to_death with death, or the only one."""
    name = words(str(outcome.value))
    # An event within 30 days needs no time.
    if outcome.value is None or not follow_up or re.search(r"\d", name):
        return None
    own = [time for time in follow_up if name in words(time) or words(time) == f"{name[:1]}time"]
    time = _only(own or follow_up, list(follow_up))
    return None if time.value is None and outcome.told else time


def _event(columns: Columns, outcome: Choice, time: Choice | None) -> Choice | None:
    if outcome.value is None:
        return Choice() if time else None
    name = str(outcome.value)
    levels = _levels(columns, name)
    # In a column called `censored` or `alive`, yes is the absence of an event.
    if time and mentions(name, roles.NO_EVENT):
        return Choice(None, levels)
    likely = [one for one in levels if is_named(spell(one), _EVENT)]
    if not likely and (yes := _yes(columns, name)) is not None:
        return Choice(yes) if time else None
    return _only(likely, levels)


def _sentinels(values: pd.Series) -> list[int]:
    """The usual codes for missing that lie far from the other values, or across zero."""
    coded = values.isin(_SENTINELS)
    rest = values[~coded].dropna()
    if rest.nunique() < 2:
        return []
    low, high = rest.min(), rest.max()
    found = sorted(map(int, values[coded].unique()))
    return [code for code in found if code < 0 <= low or not 2 * low - high < code < 2 * high - low]
