"""Sets for a case-control study with two kinds of case (Karmakar 2019, section 4.2.1)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hiddenbias.cohort.units import Units
from hiddenbias.designs.distance import DistanceFit, build_distance
from hiddenbias.designs.method import Sets
from hiddenbias.designs.two_groups import FlowDesign
from hiddenbias.errors import InputError
from hiddenbias.matching import (
    match,
)
from hiddenbias.phrases import listing


@dataclass(frozen=True, kw_only=True)
class PooledCases(Sets):
    """Sets in which `pairs` of cases, at a `total` distance, pool their controls."""

    settings: "CaseSets"
    distance: DistanceFit
    pairs: int
    total: float
    solver: str


@dataclass(frozen=True, kw_only=True)
class CaseSets(FlowDesign):
    """Narrow cases paired with marginal cases; the column `sets` links each to its controls."""

    sets: str

    def foresee(self, units: Units) -> list[int] | None:
        """The sizes depend on how many controls each case brings."""
        build_distance(self._cases(units)[2], self)
        return None

    def _cases(self, units: Units) -> tuple[pd.Series, pd.Series, Units]:
        """Everyone's id, the cases' own, and the cases."""
        if len(units.groups) != 3:
            raise InputError(
                "The design `case_sets` needs three groups. Under `treatment:`, list `groups:` as "
                "narrow cases, marginal cases and controls."
            )
        ids, is_case = units.columns[self.sets], units.group != units.groups[2]
        own = ids[is_case].dropna()
        if len(shared := own.index[own.duplicated(keep=False)]):
            raise InputError(
                f"Cases share an id in column {self.sets!r} (at row {listing(shared, 5)}). Each "
                "id must link one case with its controls; for finished sets, use `method: given`."
            )
        # Each case of the rarer kind looks for a partner.
        kinds = sorted(units.groups[:2], key=lambda kind: (units.group == kind).sum())
        cases = Units(units.group[is_case].cat.set_categories(kinds), units.columns[is_case])
        return ids, own, cases

    def build(self, units: Units, searched: Sequence[pd.DataFrame]) -> PooledCases:
        """Pairs of cases with the controls of both, and other cases with their own."""
        ids, own, cases = self._cases(units)
        distance, fit = build_distance(cases, self)
        balanced = cases.columns[self.fine_balance]
        found = match(distance, fine_balance=balanced, partial=True, **self.arguments(cases))

        leader = np.arange(len(cases.group))
        leader[found.control] = found.treated
        of_case = pd.Series(leader, cases.group.index, dtype=float)
        sets = ids.map(pd.Series(of_case[own.index].to_numpy(), own.to_numpy())).astype(float)
        sets[of_case.index] = of_case
        alone = sets.groupby(sets).transform("size") == 1
        return PooledCases(
            group=units.group,
            sets=sets.mask(alone).rank(method="dense"),
            reasons=pd.Series("no_case", sets.index).mask(alone, "lone_case"),
            settings=self,
            distance=fit,
            pairs=len(found.set),
            total=found.total,
            solver=found.solver,
        )
