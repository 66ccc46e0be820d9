"""Columns that seem to identify people who are in the data more than once."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from hiddenbias.cohort.agreement import (
    FEWEST_PEOPLE,
    FIRST_ROWS,
    chance_of_agreeing,
    pairs_within,
)
from hiddenbias.files import roles
from hiddenbias.files.roles import is_named, mentions
from hiddenbias.files.values import is_text

_MOST_ROWS_EACH, _USUAL_ROWS_EACH = 400, 30
_FIRST_COLUMNS = 30


@dataclass(frozen=True)
class RecurringIds:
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
            if once_each(self.frame[name], self.frame[occasion]):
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
            if same and chance_of_agreeing(values) < 0.1 and not mentions(str(other), roles.BIRTH):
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
        if ids.nunique() < max(FEWEST_PEOPLE, ids.count() / _MOST_ROWS_EACH):
            return False
        clusters = [other for other in self.frame if mentions(other, roles.CLUSTER)]
        return all(self.frame.duplicated([name, other]).any() for other in clusters)

    def _compares(self, name: str) -> bool:
        if self.treatment is None:
            return False
        return (self.frame[self.treatment].groupby(self.frame[name]).nunique() > 1).mean() > 0.9


def _recurs(column: pd.Series) -> bool:
    if not is_text(column) and (column.head(FIRST_ROWS) % 1 > 0).any():
        return False
    fewest = 3 if is_named(str(column.name), roles.PERSON) else FEWEST_PEOPLE
    return fewest <= column.nunique() < column.count()


def once_each(ids: pd.Series, occasions: pd.Series) -> bool:
    """Whether an id all but never has an occasion twice, where by chance it often would."""
    both = pd.DataFrame({"id": ids, "occasion": occasions}).dropna().head(200 * FIRST_ROWS)
    by_chance = pairs_within(both["id"].value_counts()) * chance_of_agreeing(both["occasion"])
    return by_chance >= 10 and pairs_within(both.value_counts()) <= by_chance / 20
