"""People who are in the data more than once, whether or not the study names an id.

Every test takes its rows for different people. What is certainly a repeat is refused. What only
looks like one gives a warning, and needs evidence that a household or a matched set would not give.
"""

from collections.abc import Sequence

import pandas as pd

from hiddenbias.cohort.agreement import COSTS, FEWEST_PEOPLE
from hiddenbias.cohort.copied_rows import copied_rows, measured_columns
from hiddenbias.cohort.panels import unnamed_panel
from hiddenbias.cohort.recurring_ids import RecurringIds, once_each
from hiddenbias.errors import InputError
from hiddenbias.files import roles
from hiddenbias.files.exports import matchit_id, matchit_reuse
from hiddenbias.files.names import fold
from hiddenbias.files.roles import is_named, mentions
from hiddenbias.files.values import spell
from hiddenbias.phrases import count, listing

_WITHOUT_REPLACEMENT = (
    "The bounds need sets that share nobody: match again without replacement, or give this study "
    "the data from before matching."
)
_IMPUTATION_NUMBERS = (".imp", "_mi_m", "_mj", "_imputation_", "imputation_")
_MAY_NUMBER_IMPUTATIONS = r"m|mi|(?:imp|impute|imputation|implicate)(?: ?(?:id|no|nr|num|number))?"


def repeated_people(
    frame: pd.DataFrame, treatment: str | None, sets: Sequence[str], exact: Sequence[str]
) -> list[str]:
    """A warning if people seem to recur in `frame`, and an error if they certainly do.

    `sets` has the columns that give the sets, and `exact` those on which matched people must agree.
    If a person's id is one of these, people are compared with themselves, and have to recur.
    """
    with_themselves = False
    for name, reason in RecurringIds(frame, treatment).ids():
        if not any(_are_one_division(frame[name], frame[other]) for other in [*sets, *exact]):
            if sets:
                _refuse_reuse(frame, name, sets)
            return [_recurring(frame[name], reason)]
        with_themselves = True
    if any(is_named(name, roles.PERSON) and frame[name].is_unique for name in frame):
        return []
    copies = copied_rows(frame, sets)
    return copies if copies or with_themselves else unnamed_panel(frame, treatment, sets)


def shared_controls(frame: pd.DataFrame, sets: str) -> list[str]:
    """A warning if a file with a set to a row names the same control in several sets."""
    names = [
        name
        for name in frame
        if mentions(name, r"(?:control|ctrl|ctl|comparison)\d*") and mentions(name, r"id\d*")
    ]
    ids = frame.drop_duplicates(sets)[names].stack().dropna()
    if ids.is_unique:
        return []
    return [
        f"Controls seem to be used more than once: {listing(names)} has {ids.nunique():,} ids in "
        f"{len(ids):,} places. Each use is taken for a different person, {COSTS}. "
        "Match again without replacement."
    ]


def refuse_imputations(frame: pd.DataFrame) -> None:
    """Refuse several imputations of the same people, one below the other."""
    for name, numbers in frame.items():
        certain = fold(name) in _IMPUTATION_NUMBERS
        if not certain and not is_named(str(name), _MAY_NUMBER_IMPUTATIONS):
            continue
        if numbers.nunique() > 1 and (certain or _holds_copies(frame, numbers)):
            raise InputError(
                f"Column {name!r} numbers {numbers.nunique()} stacked copies of the data, as after "
                f"multiple imputation. Each person would be counted in every copy, {COSTS}. "
                f'Analyse one at a time, with `include: {{column: "{name}", equals: 1}}`, and '
                "report the range of the results."
            )


def _holds_copies(frame: pd.DataFrame, numbers: pd.Series) -> bool:
    """Whether the parts that `numbers` make share their ids, or agree in some varied column."""
    ids = [name for name in frame if is_named(name, f"{roles.PERSON}|{roles.RECORD}")]
    if len(str(numbers.name)) > 1 and any(once_each(frame[name], numbers) for name in ids):
        return True
    sizes = numbers.value_counts()
    if sizes.nunique() > 1 or sizes.iloc[0] < FEWEST_PEOPLE:
        return False
    first, second = (frame[numbers == number] for number in sizes.index.sort_values()[-2:])
    return any(
        first[name].nunique() >= FEWEST_PEOPLE
        and first[name].sort_values().array.equals(second[name].sort_values().array)
        for name in frame
    )


def refuse_repeated_ids(frame: pd.DataFrame, identifier: str | None) -> None:
    """Refuse a repeat in the study's `identifier`, or in that of MatchIt's get_matches()."""
    exported = matchit_id(frame)
    for name in filter(None, dict.fromkeys([exported, identifier])):
        if frame[name].dropna().is_unique:
            continue
        remedy = (
            "This looks like MatchIt's get_matches() after matching with replacement. The bounds "
            "need sets that share nobody: match again with replace = FALSE."
            if name == exported
            else "A person may appear once. Remove the repeats, or combine them with `repeated:`."
        )
        raise InputError(f"{_first_repeat(frame[name])} {remedy}")


def refuse_reuse_weights(frame: pd.DataFrame, treatment: str) -> None:
    """Refuse MatchIt's match.data() after matching with replacement. `frame` is the whole file."""
    groups = frame[treatment]
    if groups.nunique() == 2 and (name := matchit_reuse(frame, groups == groups.iloc[0])):
        raise InputError(
            "This looks like MatchIt's match.data() after matching with replacement: it has no "
            f"`subclass`, and column {name!r} counts how often each person was used. "
            + _WITHOUT_REPLACEMENT
        )


def _refuse_reuse(frame: pd.DataFrame, name: str, sets: Sequence[str]) -> None:
    """Refuse a person who has the same values in two of the given sets."""
    placed = frame.dropna(subset=[name, *sets]).drop_duplicates([name, *sets])
    recurring = placed[placed[name].duplicated(keep=False)]
    copies = recurring.duplicated([name, *measured_columns(frame, sets)]).sum()
    if copies and copies == recurring[name].duplicated().sum():
        raise InputError(
            f"{_first_repeat(recurring[name])} These rows are copies in different sets, as after "
            f"matching with replacement. {_WITHOUT_REPLACEMENT}"
        )


def _first_repeat(column: pd.Series) -> str:
    ids = column.dropna()
    repeats = ids[ids.duplicated()]
    first, second = ids.index[ids == repeats.iloc[0]][:2]
    more = f", and {count(len(repeats) - 1, 'more repeat')}" if len(repeats) > 1 else ""
    return f"Column {ids.name!r} has {spell(repeats.iloc[0])!r} in rows {first} and {second}{more}."


def _recurring(ids: pd.Series, reason: str) -> str:
    return (
        f"The same people or units seem to be counted more than once: column {ids.name!r} has "
        f"{ids.nunique():,} values in {ids.count():,} rows{reason}. The tests take every row for a "
        f"different person, {COSTS}. Keep one row for each with `include:`, or combine their rows "
        "with `repeated:` under `data:`."
    )


def _are_one_division(first: pd.Series, second: pd.Series) -> bool:
    both = pd.DataFrame({"first": first, "second": second}).dropna().drop_duplicates()
    return both["first"].is_unique and both["second"].is_unique
