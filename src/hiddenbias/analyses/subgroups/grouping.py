"""Putting a sample's matched sets into subgroups, and accounting for those that fit none."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.method import Testing
from hiddenbias.analyses.sample import ALL_SETS, Sample
from hiddenbias.arrays import Ints
from hiddenbias.errors import InputError
from hiddenbias.files.values import spell
from hiddenbias.subgroups.membership import NO_GROUP, refuse_too_many, shared_values

MOST_OUTCOMES_DRAWN = 5


@dataclass(frozen=True, kw_only=True)
class Subgrouping(Testing):
    """An analysis of the covariates that might modify an effect."""

    modifiers: list[str]

    def balance(self, sample: Sample, result: Any) -> Iterator[pd.DataFrame]:
        """The groups are known only to `run`, whose result therefore has their balance."""
        yield result.balance


@dataclass(frozen=True)
class Unplaced:
    """The `sets`, of a `total`, whose members share no subgroup, and how many `by_modifier`."""

    sets: int
    total: int
    by_modifier: dict[str, int] = field(default_factory=dict)

    @classmethod
    def of(cls, shared: pd.DataFrame) -> "Unplaced":
        """The sets that lack one of the levels that `matched_levels` found."""
        counts = {str(name): n for name, n in shared.isna().sum().items() if n}
        return cls(int(shared.isna().any(axis=1).sum()), len(shared), counts)


@dataclass(frozen=True)
class Grouping:
    """The units that have one outcome, each set's `group` in the order of the sets, and labels.

    Groups count from 0 here and from 1 for readers; a set in no group has -1.
    """

    sample: Sample
    group: Ints
    labels: list[str]
    unplaced: Unplaced

    @property
    def present(self) -> list[int]:
        """The groups that hold a set."""
        return np.unique(self.group[self.group != NO_GROUP]).tolist()

    @property
    def group_of_unit(self) -> Ints:
        """The group of each unit's set."""
        return self.group[np.unique(self.sample.sets, return_inverse=True)[1]]

    def balance(self, outcome: str) -> pd.DataFrame:
        """The balance of all the sets, and of each group."""
        of_unit = self.group_of_unit
        members = {f"group {g + 1} ({self.labels[g]})": of_unit == g for g in self.present}
        return self.sample.balance_among(outcome, {ALL_SETS: np.full(len(of_unit), True)} | members)

    def differences(self, outcome: str) -> pd.DataFrame:
        """Each set's mean outcome under treatment and control, and their difference."""
        sides = set_means(self.sample, outcome)
        return pd.DataFrame(
            {
                "outcome": outcome,
                "set": sides[0].index,
                "group": np.array([*self.labels, None])[self.group],
                "number": pd.Series(self.group + 1, dtype="Int64").replace(0, pd.NA).array,
                "treated": sides[0].to_numpy(),
                "control": sides[1].to_numpy(),
                "difference": (sides[0] - sides[1]).to_numpy(),
            }
        )


def set_means(sample: Sample, outcome: str) -> list[pd.Series]:
    """Each set's mean outcome among its treated units, and among its controls; a time has none."""
    values, treated = sample.values[outcome], sample.treated
    values = values * np.nan if sample.outcomes[outcome].is_time else values
    return [values.where(side).groupby(sample.sets).mean() for side in (treated, ~treated)]


def crossed(sample: Sample, modifiers: list[str]) -> Grouping:
    """A group for each combination of levels that the members of some set share."""
    shared = matched_levels(sample, modifiers)
    cells = shared.dropna().groupby(modifiers, sort=True, observed=True)
    if not cells.ngroups:
        raise InputError(f"No matched set agrees on all of {phrases.listing(modifiers)}. {_REMEDY}")
    refuse_too_many(cells.ngroups)
    labels = _labels(modifiers, cells.size().index)
    group = cells.ngroup().reindex(shared.index, fill_value=NO_GROUP).to_numpy()
    return Grouping(sample, group, labels, Unplaced.of(shared))


def matched_levels(sample: Sample, modifiers: list[str]) -> pd.DataFrame:
    """Each set's level of each modifier, and NaN where its members have none in common."""
    shared = shared_values(sample.columns[modifiers], sample.sets)
    for name in shared.columns[shared.isna().all()]:
        raise InputError(f"No matched set agrees on {name!r}. {_REMEDY}")
    return shared


def possible_groups(sample: Sample, modifiers: list[str]) -> int:
    """How many groups `crossed` gives; before matching, only those that are certain."""
    if sample.design:
        return len(crossed(sample, modifiers).labels)
    if not len(shared_cells(sample, modifiers)):
        raise InputError(f"No two groups share a level of {phrases.listing(modifiers)}. {_REMEDY}")
    return 1


def shared_cells(sample: Sample, modifiers: list[str]) -> list[str]:
    """The labels of the combinations of levels that units of two groups have."""
    cells = sample.matched["group"].groupby([sample.columns[name] for name in modifiers]).nunique()
    return _labels(modifiers, cells.index[cells > 1])


def _labels(modifiers: list[str], cells: pd.Index) -> list[str]:
    rows = cells.to_frame().itertuples(index=False)
    return [", ".join(map(level_label, modifiers, levels)) for levels in rows]


def level_label(column: str, level: object) -> str:
    """One level of one modifier, as tables and sentences name it.

    >>> level_label("sex", 1.0)
    'sex = 1'
    """
    return f"{column} = {spell(level)}"


_REMEDY = (
    "A modifier needs a few levels on which the sets are matched: cut a numeric one into bins "
    "under `derive:`, and list it under `exact:` in the design."
)
