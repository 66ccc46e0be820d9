"""An elaborate theory: nested predictions, and how many of them the data corroborate."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from hiddenbias.analyses.evidence.declaring import (
    Declared,
    FactorAnalysis,
    check_names,
    indicator,
    outcome_tests,
    side_by_side,
)
from hiddenbias.analyses.evidence.result import FactorResult, joint_analysis
from hiddenbias.analyses.sample import Layout, Sample
from hiddenbias.cohort.conditions import Condition, describe
from hiddenbias.evidence import (
    assignment_order,
    nested_factors,
)
from hiddenbias.matching.covariates import category_codes
from hiddenbias.phrases import listing
from hiddenbias.sensitivity.statistic import StatisticLike

_FIRST = "treated"


@dataclass(frozen=True, kw_only=True)
class TheoryResult(FactorResult):
    """`unplaced` counts the units that missing values keep out of each step."""

    settings: "ElaborateTheory"
    unplaced: dict[str, int]


@dataclass(frozen=True, kw_only=True)
class ElaborateTheory(FactorAnalysis):
    """The treated against their controls, and then each step among those who took the last."""

    steps: dict[str, Condition]
    within: list[str] = field(default_factory=list)
    step_statistic: StatisticLike | None = None

    @property
    def names(self) -> list[str]:
        """The factors' names."""
        return [_FIRST, *self.steps]

    @property
    def defining(self) -> dict[str, list[Condition]]:
        """Each step's own."""
        return {name: [step] for name, step in self.steps.items()}

    def check(self, sample: Sample, layout: Layout | None) -> None:
        """Also refuse a step with a name that is taken."""
        super().check(sample, layout)
        check_names(list(self.steps), _FIRST)

    def statistics_in(self, layout: Layout) -> list[tuple[StatisticLike | None, Layout]]:
        """Steps compare across the sets, and only strata of their own could be pairs."""
        return [
            (self.statistic, layout),
            (self.step_statistic, "pairs" if self.within else "strata"),
        ]

    def run(self, sample: Sample) -> TheoryResult:
        """The joint analysis of the predictions."""
        fixed = sample.columns[self.within]
        taken = {
            name: np.where(fixed.notna().all(axis=1), indicator(step, sample.columns), np.nan)
            for name, step in self.steps.items()
        }
        statistics = [self.statistic, *[self.step_statistic] * len(taken)]
        factors = nested_factors(
            {_FIRST: sample.treated, **taken}, sample.sets, statistics=statistics
        )
        if self.within:
            factors[1:] = [replace(step, strata=category_codes(fixed)) for step in factors[1:]]
        assignment_order(factors)  # Refuses a step that the sets were formed on.
        words, unplaced = [side_by_side(sample, factors[0])], {}
        for before, step in pairwise(factors):
            words.append(
                f"{describe(self.steps[step.name])}, against the rest of `{before.name}`"
                + f", at fixed {listing(self.within)}" * bool(self.within)
            )
            unplaced[step.name] = int((before.treated & ~step.units).sum())
        declared = Declared(factors, words)
        found = joint_analysis(sample, self, declared, outcome_tests(sample, self, declared))
        return TheoryResult(**vars(found), unplaced=unplaced)
