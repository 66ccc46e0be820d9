"""A reinforced design: instruments and the direct comparison as evidence factors."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from hiddenbias.analyses.evidence import instruments
from hiddenbias.analyses.evidence.blockings import blocking_spread, covariate_densities
from hiddenbias.analyses.evidence.declaring import (
    Declared,
    DosedAnalysis,
    check_names,
    indicator,
    outcome_tests,
    within_sets,
)
from hiddenbias.analyses.evidence.result import FactorResult, joint_analysis
from hiddenbias.analyses.sample import Layout, Sample
from hiddenbias.cohort.conditions import Condition, comparisons, describe
from hiddenbias.errors import InputError
from hiddenbias.evidence import (
    reinforced_factors,
)
from hiddenbias.phrases import listing

_DIRECT = "direct"


@dataclass(frozen=True, kw_only=True)
class ReinforcedResult(FactorResult):
    """What a reinforced design finds beside its tests.

    `strengths` has each instrument's t statistic in the first stage. `unknown` counts the units
    that lack a step, `grouped` says whether the study has treatment groups, and `repeated` lists
    the columns that both define a step and are adjusted for.
    """

    settings: "Reinforced"
    structure: pd.DataFrame
    two_stage: pd.DataFrame | None
    intervals: pd.DataFrame | None
    blockings: pd.DataFrame | None
    densities: pd.DataFrame | None
    strengths: dict[str, float]
    unknown: int
    grouped: bool
    repeated: list[str]


@dataclass(frozen=True, kw_only=True)
class Reinforced(DosedAnalysis):
    """Each instrument stratified on those before it, and then the treatment on all of them."""

    instruments: dict[str, Condition]
    treatment: Condition
    intervals: list[float]
    preset = True

    @property
    def names(self) -> list[str]:
        """The factors' names."""
        return [*self.instruments, _DIRECT]

    @property
    def defining(self) -> dict[str, list[Condition]]:
        """Each instrument's own, and the treatment's."""
        return {name: [one] for name, one in (self.instruments | {_DIRECT: self.treatment}).items()}

    def check(self, sample: Sample, layout: Layout | None) -> None:
        """Also refuse an instrument with a name that is taken."""
        super().check(sample, layout)
        check_names(list(self.instruments), _DIRECT)

    def run(self, sample: Sample) -> ReinforcedResult:
        """The joint analysis, among the units whose every step is known."""
        conditions = self.instruments | {_DIRECT: self.treatment}
        marks = {name: indicator(one, sample.columns) for name, one in conditions.items()}
        steps = pd.DataFrame(marks, sample.columns.index)
        known = steps.notna().all(axis=1)
        if not known.any():
            raise InputError("No unit has the treatment and every instrument. Check their columns.")
        sample, steps = sample.where(known), steps[known].astype(bool)

        def declare(some: Sample) -> Declared:
            taken = {name: steps.loc[some.matched.index, name].to_numpy() for name in conditions}
            factors = reinforced_factors(taken, some.sets, statistic=self.statistic)
            return Declared(factors, _words(some, conditions), taken[_DIRECT].astype(float))

        declared = declare(sample)
        tested = outcome_tests(sample, self, declared)
        named = {test["column"] for one in conditions.values() for test in comparisons(one)}
        return ReinforcedResult(
            **vars(joint_analysis(sample, self, declared, tested)),
            structure=instruments.structure(steps),
            two_stage=instruments.two_stage(sample, self, steps),
            intervals=instruments.intervals(sample, self, tested, self.intervals),
            blockings=blocking_spread(sample, self, declare),
            densities=covariate_densities(sample, named),
            strengths=instruments.strengths(declared.factors),
            unknown=int((~known).sum()),
            grouped=len(sample.groups) > 1,
            repeated=[name for name in self.adjust if name in named],
        )


def _words(sample: Sample, conditions: Mapping[str, Condition]) -> list[str]:
    names = list(conditions)
    return [
        f"{describe(conditions[name])}, against the rest{within_sets(sample)}"
        + f", at fixed {listing(names[:at])}" * bool(at)
        for at, name in enumerate(names)
    ]
