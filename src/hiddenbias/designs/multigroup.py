"""Matched sets that draw on three or more groups."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from hiddenbias.cohort.units import Units
from hiddenbias.designs.distance import DistanceDesign, DistanceFit, build_distance
from hiddenbias.designs.method import Sets
from hiddenbias.matching import (
    MultigroupMatch,
    covariate_balance,
    multigroup_match,
)
from hiddenbias.matching.flows import Solver
from hiddenbias.matching.multigroup import checked_ratio
from hiddenbias.matching.ratios import strata_by_form
from hiddenbias.seeds import stream


@dataclass(frozen=True, kw_only=True)
class MultigroupSets(Sets):
    """Sets of the form `ratio`; `match` says how near they are to the best.

    If they were improved, `stages` has each covariate's largest standardised difference `before`
    matching, after the `algorithm` and once `improved`.
    """

    settings: "Multigroup"
    distance: DistanceFit
    ratio: list[int]
    match: MultigroupMatch
    stages: pd.DataFrame | None = None


@dataclass(frozen=True, kw_only=True)
class Multigroup(DistanceDesign):
    """Sets that take `ratio` units from the groups; without it, one from each."""

    average: bool
    fallback: bool
    improve: bool
    bound_effort: float
    solver: Solver
    ratio: list[int] | None = None

    def foresee(self, units: Units) -> list[int] | None:
        """The `ratio`."""
        build_distance(units, self)
        groups = pd.Categorical(units.group)
        ratio = checked_ratio(groups, self.ratio, len(groups))
        strata_by_form(groups, ratio, units.columns[self.exact], fallback=self.fallback)
        return ratio.tolist()

    def build(self, units: Units, searched: Sequence[pd.DataFrame]) -> MultigroupSets:
        """Sets by the approximation algorithm, with a bound on how far they are from the best."""
        distance, fit = build_distance(units, self)
        ratio = self.ratio or [1] * len(units.groups)
        found = multigroup_match(
            distance,
            units.group,
            ratio=ratio,
            exact=units.columns[self.exact],
            fine_balance=units.columns[self.fine_balance],
            average=self.average,
            fallback=self.fallback,
            improve=self.improve,
            bound_effort=self.bound_effort,
            solver=self.solver,
            rng=stream(self.seed, "multigroup"),
        )
        return MultigroupSets(
            group=units.group,
            sets=pd.Series(found.sets, units.group.index).where(found.sets > 0),
            reasons=pd.Series("no_place", units.group.index),
            settings=self,
            distance=fit,
            ratio=ratio,
            match=found,
            stages=_stages(units, found) if self.improve else None,
        )


def _stages(units: Units, found: MultigroupMatch) -> pd.DataFrame:
    assert found.unimproved_sets is not None
    first, last = (
        covariate_balance(units.columns, units.group, sets).means
        for sets in (found.unimproved_sets, found.sets)
    )
    return last[["covariate"]].assign(
        before=last["std_diff_before"].abs(),
        algorithm=first["std_diff_after"].abs(),
        improved=last["std_diff_after"].abs(),
    )
