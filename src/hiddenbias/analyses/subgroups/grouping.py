"""Putting a sample's matched sets into subgroups, and accounting for those that fit none."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.sample import Sample
from hiddenbias.arrays import Ints
from hiddenbias.errors import InputError
from hiddenbias.files.values import spell
from hiddenbias.subgroups.membership import NO_GROUP, refuse_too_many, shared_values


@dataclass(frozen=True)
class Grouping:
    """The units that have one outcome, each set's `group` in the order of the sets, and labels.

    Groups count from 0 here and from 1 for readers; a set in no group has -1.
    """

    sample: Sample
    group: Ints
    labels: list[str]
    warnings: list[str] = field(default_factory=list)

    @property
    def present(self) -> list[int]:
        """The groups that hold a set."""
        return np.unique(self.group[self.group != NO_GROUP]).tolist()

    @property
    def group_of_unit(self) -> Ints:
        """The group of each unit's set."""
        return self.group[np.unique(self.sample.sets, return_inverse=True)[1]]

    def differences(self, outcome: str) -> pd.DataFrame:
        """Each set's mean outcome under treatment and control, and their difference."""
        values, treated = self.sample.outcomes[outcome], self.sample.treated
        sides = [
            values.where(side).groupby(self.sample.sets).mean() for side in (treated, ~treated)
        ]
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


def crossed(sample: Sample, modifiers: list[str]) -> Grouping:
    """A group for each combination of levels that the members of some set share."""
    shared = matched_levels(sample, modifiers)
    cells = shared.dropna().groupby(modifiers, sort=True, observed=True)
    if not cells.ngroups:
        raise InputError(f"No matched set agrees on all of {phrases.listing(modifiers)}. {_REMEDY}")
    refuse_too_many(cells.ngroups)
    labels = [
        ", ".join(map(level_label, modifiers, levels))
        for levels in cells.size().index.to_frame().itertuples(index=False)
    ]
    group = cells.ngroup().reindex(shared.index, fill_value=NO_GROUP).to_numpy()
    return Grouping(sample, group, labels, inexact_warnings(shared, "are in no subgroup"))


def matched_levels(sample: Sample, modifiers: list[str]) -> pd.DataFrame:
    """Each set's level of each modifier, and NaN where its members have none in common."""
    shared = shared_values(sample.columns[modifiers], sample.sets)
    for name in shared.columns[shared.isna().all()]:
        raise InputError(f"No matched set agrees on {name!r}. {_REMEDY}")
    return shared


def inexact_warnings(shared: pd.DataFrame, fate: str) -> list[str]:
    """A sentence that counts the sets without a level, if there are any."""
    inexact = int(shared.isna().any(axis=1).sum())
    if not inexact:
        return []
    counts = phrases.listing(f"{name}: {n:,}" for name, n in shared.isna().sum().items() if n)
    return [
        f"The members of {inexact:,} of {phrases.count(len(shared), 'matched set')} differ on a "
        f"modifier or lack its value ({counts}). These sets {fate}. Matching with `exact:` "
        "avoids this."
    ]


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
