"""People who are in the data more than once, whether or not the study names an id.

Every test takes its rows for different people. What is certainly a repeat is refused. What only
looks like one gives a warning, and needs evidence that a household or a matched set would not give.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hiddenbias.errors import InputError
from hiddenbias.files import roles
from hiddenbias.files.exports import bookkeeping, matchit_id, matchit_reuse
from hiddenbias.files.names import fold
from hiddenbias.files.roles import is_named, mentions
from hiddenbias.files.values import is_text, spell
from hiddenbias.phrases import count, listing

_WITHOUT_REPLACEMENT = (
    "The bounds need sets that share nobody: match again without replacement, or give this study "
    "the data from before matching."
)
_COSTS = "which makes P-values too small and Γ too large"
_IMPUTATION_NUMBERS = (".imp", "_mi_m", "_mj", "_imputation_", "imputation_")
_MAY_NUMBER_IMPUTATIONS = r"m|mi|(?:imp|impute|imputation|implicate)(?: ?(?:id|no|nr|num|number))?"
_FEWEST_PEOPLE, _FEWEST_COPIES = 10, 5
_MOST_ROWS_EACH, _USUAL_ROWS_EACH = 400, 30
_FIRST_ROWS, _FIRST_COLUMNS = 5000, 30


def repeated_people(
    frame: pd.DataFrame, treatment: str | None, sets: Sequence[str], exact: Sequence[str]
) -> list[str]:
    """A warning if people seem to recur in `frame`, and an error if they certainly do.

    `sets` has the columns that give the sets, and `exact` those on which matched people must agree.
    If a person's id is one of these, people are compared with themselves, and have to recur.
    """
    evidence = _Evidence(frame, treatment)
    for name, reason in evidence.ids():
        if not any(_are_one_division(frame[name], frame[other]) for other in [*sets, *exact]):
            if sets:
                _refuse_reuse(frame, name, sets)
            return [_recurring(frame[name], reason)]
    return _copied_rows(frame, sets)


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
        f"{len(ids):,} places. Each use is taken for a different person, {_COSTS}. "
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
                f"multiple imputation. Each person would be counted in every copy, {_COSTS}. "
                f'Analyse one at a time, with `include: {{column: "{name}", equals: 1}}`, and '
                "report the range of the results."
            )


def _holds_copies(frame: pd.DataFrame, numbers: pd.Series) -> bool:
    """Whether the parts that `numbers` make share their ids, or agree in some varied column."""
    ids = [name for name in frame if is_named(name, f"{roles.PERSON}|{roles.RECORD}")]
    if len(str(numbers.name)) > 1 and any(_once_each(frame[name], numbers) for name in ids):
        return True
    sizes = numbers.value_counts()
    if sizes.nunique() > 1 or sizes.iloc[0] < _FEWEST_PEOPLE:
        return False
    first, second = (frame[numbers == number] for number in sizes.index.sort_values()[-2:])
    return any(
        first[name].nunique() >= _FEWEST_PEOPLE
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
    copies = recurring.duplicated([name, *_measured(frame, sets)]).sum()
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
        f"different person, {_COSTS}. Keep one row for each with `include:`, or combine their rows "
        "with `repeated:` under `data:`."
    )


@dataclass(frozen=True)
class _Evidence:
    """Whether rows that share a value are one person's, and not a household's or a set's."""

    frame: pd.DataFrame
    treatment: str | None

    def ids(self) -> Iterator[tuple[str, str]]:
        """The columns that seem to identify people who recur, each with the reason."""
        people = self._named(roles.PERSON)
        if people and all(self.frame[name].dropna().is_unique for name in people):
            return
        for name in self._candidates(people):
            if (reason := self._of_a_person(name)) is not None:
                yield name, reason
        for name in self.frame.columns[:_FIRST_COLUMNS]:
            if trait := self._fixed_trait(name):
                yield name, f", and rows with the same value agree in sex, age and {trait}"

    def _candidates(self, people: list[str]) -> list[str]:
        """The columns whose values recur as a person's id would, those named so coming first."""
        others = self.frame.columns[:_FIRST_COLUMNS] if self._occasions else []
        no_id = f"{roles.SETS}|{roles.STRATA}|{roles.OCCASION}|age"
        return [
            name
            for name in dict.fromkeys([*people, *self._named(roles.IDENTIFIER), *others])
            if name != self.treatment and not is_named(name, no_id) and _recurs(self.frame[name])
        ]

    def _of_a_person(self, name: str) -> str | None:
        """The end of a sentence that says why column `name` is a person's id; None if it is not."""
        fixed = self._agree(name, f"{roles.SEX}|{roles.BIRTH}")
        aged, personal = self._agree(name, "age"), is_named(name, roles.PERSON)
        if fixed is False or (aged is False and not fixed and not personal):
            return None
        for occasion in self._occasions:
            if _once_each(self.frame[name], self.frame[occasion]):
                return f", one row for each {occasion}"
        if personal or is_named(name, roles.RECORD):
            return "" if fixed or aged or self._could_be_people(name) else None
        # Twins and matched sets agree on these too, but they are named so or hold both groups.
        alike = fixed and aged and not mentions(name, roles.CLUSTER) and not self._compares(name)
        named = is_named(name, roles.IDENTIFIER)
        return ", and rows with the same value agree in sex and age" if alike and named else None

    def _fixed_trait(self, name: str) -> str | None:
        """If `name`, however it is called, fixes sex, age and a varied column, that column."""
        frame, ids, traits = self.frame, self.frame[name], f"age|{roles.SEX}|{roles.BIRTH}"
        if is_named(name, roles.SETS) or mentions(name, f"{traits}|{roles.CLUSTER}"):
            return None
        if not _recurs(ids) or not 1.1 < ids.count() / ids.nunique() <= _USUAL_ROWS_EACH:
            return None
        if not (self._agree(name, roles.SEX) and self._agree(name, "age")) or self._compares(name):
            return None
        # A code or a score made from age and sex has no more values than they have between them.
        known = frame[[other for other in frame if mentions(other, f"age|{roles.SEX}")]]
        if ids.nunique() <= len(known.round().drop_duplicates()):
            return None
        for other, values in frame.items():
            if other == name or other in known or is_named(str(other), roles.IDENTIFIER):
                continue
            before = values.groupby(ids).shift()
            same = (values == before)[before.notna()].mean() > 0.95
            if same and _chance_of_agreeing(values) < 0.1 and not mentions(str(other), roles.BIRTH):
                return str(other)
        return None

    def _named(self, pattern: str) -> list[str]:
        return [name for name in self.frame if is_named(name, pattern)]

    @cached_property
    def _occasions(self) -> list[str]:
        return [name for name in self._named(roles.OCCASION) if name != self.treatment]

    def _agree(self, name: str, trait: str) -> bool | None:
        """Whether rows that share column `name` agree in a trait; None if no column tells."""
        verdicts = []
        for other in self.frame:
            if other != name and mentions(other, trait) and self.frame[other].nunique() > 1:
                values = self.frame[other]
                before = values.groupby(self.frame[name]).shift()
                known = values.notna() & before.notna()
                if trait == "age" and not is_text(values):
                    # People grow older between visits, but by less than strangers differ.
                    close = (values - before).abs() <= values.std() / 3
                else:
                    close = values == before
                verdicts += [close[known].mean() >= 0.85] if known.any() else []
        return any(verdicts) if verdicts else None

    def _could_be_people(self, name: str) -> bool:
        """Whether column `name` has many values, and does not start again in each household."""
        ids = self.frame[name]
        if ids.nunique() < max(_FEWEST_PEOPLE, ids.count() / _MOST_ROWS_EACH):
            return False
        clusters = [other for other in self.frame if mentions(other, roles.CLUSTER)]
        return all(self.frame.duplicated([name, other]).any() for other in clusters)

    def _compares(self, name: str) -> bool:
        if self.treatment is None:
            return False
        return (self.frame[self.treatment].groupby(self.frame[name]).nunique() > 1).mean() > 0.9


def _recurs(column: pd.Series) -> bool:
    if not is_text(column) and (column.head(_FIRST_ROWS) % 1 > 0).any():
        return False
    fewest = 3 if is_named(str(column.name), roles.PERSON) else _FEWEST_PEOPLE
    return fewest <= column.nunique() < column.count()


def _once_each(ids: pd.Series, occasions: pd.Series) -> bool:
    """Whether an id all but never has an occasion twice, where by chance it often would."""
    both = pd.DataFrame({"id": ids, "occasion": occasions}).dropna().head(200 * _FIRST_ROWS)
    by_chance = _pairs(both["id"].value_counts()) * _chance_of_agreeing(both["occasion"])
    return by_chance >= 10 and _pairs(both.value_counts()) <= by_chance / 20


def _are_one_division(first: pd.Series, second: pd.Series) -> bool:
    both = pd.DataFrame({"first": first, "second": second}).dropna().drop_duplicates()
    return both["first"].is_unique and both["second"].is_unique


def _copied_rows(frame: pd.DataFrame, sets: Sequence[str]) -> list[str]:
    """A warning if many rows agree in every measured column, and chance does not explain it."""
    if any(is_named(name, roles.PERSON) and frame[name].is_unique for name in frame):
        return []
    names = _measured(frame, sets)
    variety = {name: frame[name].head(_FIRST_ROWS).nunique() for name in names}
    names.sort(key=lambda name: -variety[name])
    if len(names) < 3 or variety[names[0]] < _FEWEST_PEOPLE:
        return []
    # People without an income, or of whom little is known, may well agree in everything.
    # So may the members of one matched set.
    if labels := [*sets, *(name for name in frame if is_named(name, roles.SETS))]:
        frame = frame[~frame.duplicated([*labels, *names]) | frame[labels[0]].isna()]
    finest, unknown = frame[names[0]], sum(frame[name].isna() for name in names)
    rare = finest.map(finest.value_counts()) <= max(20, len(frame) / 50)
    rows = frame[rare & (unknown <= max(np.median(unknown), len(names) / 10))]
    hashes, copied = pd.Series(np.uint64(0), rows.index), rows.index
    for name in names:
        hashes = hashes[copied] + _hashed(rows.loc[copied, name])
        copied = copied[hashes.duplicated(keep=False)]
        if len(copied) < _FEWEST_COPIES:
            return []
    hashes = hashes[copied]
    copies = int(hashes.duplicated().sum())
    if copies < max(_FEWEST_COPIES, len(frame) / 100) or _by_chance(
        rows[names], _pairs(hashes.value_counts())
    ):
        return []
    first, second = copied[hashes == hashes.iloc[0]][:2]
    return [
        f"The same people seem to be counted more than once: {copies:,} rows repeat an earlier row "
        f"in every column but ids, sets and weights (row {second} repeats row {first}), as after "
        f"matching with replacement or stacking files. The tests take every row for a different "
        f"person, {_COSTS}. Keep one row for each person."
    ]


def _by_chance(rows: pd.DataFrame, identical: float) -> bool:
    """Whether rows that agree in all other columns agree in some column no more than strangers."""
    total = sum(_hashed(column) for _, column in rows.items())
    for _, column in rows.items():
        chance = _chance_of_agreeing(column)
        alike = _pairs((total - _hashed(column)).value_counts())
        # Up to twice the agreements of strangers, and at least half of their disagreements.
        if identical < alike * min(2 * chance, (1 + chance) / 2):
            return True
    return False


def _measured(frame: pd.DataFrame, sets: Sequence[str]) -> list[str]:
    """The columns in which two copies of a person would agree."""
    added = {*sets, *bookkeeping(frame)}
    labels = "|".join(
        [roles.SETS, roles.STRATA, roles.RECORD, roles.SAMPLING_WEIGHT, roles.PROPENSITY]
    )

    def numbers_rows(name: str) -> bool:
        column = frame[name]
        if is_named(name, roles.ROW_NAMES) and column.is_unique:
            return True
        # A counter of rows, of sets or of stacked files.
        return not is_text(column) and column.is_monotonic_increasing and (column % 1 == 0).all()

    return [
        name
        for name in frame
        if name not in added and not is_named(name, labels) and not numbers_rows(name)
    ]


def _hashed(column: pd.Series) -> pd.Series:
    """A number for each cell, which differs from that of the same value in another column."""
    own = pd.util.hash_array(np.array([column.name], dtype=object))[0]
    return pd.util.hash_pandas_object(column, index=False) * (own | np.uint64(1))


def _pairs(sizes: pd.Series) -> float:
    return float((sizes * (sizes - 1.0)).sum() / 2)


def _chance_of_agreeing(column: pd.Series) -> float:
    return float((column.value_counts(normalize=True, dropna=False) ** 2).sum())
