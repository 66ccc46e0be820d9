"""Comparisons that the user declares, checked to be evidence factors and analysed together."""

from dataclasses import dataclass, field

import numpy as np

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
from hiddenbias.cohort.conditions import Condition, describe
from hiddenbias.errors import InputError
from hiddenbias.evidence import (
    Factor,
    assignment_order,
)
from hiddenbias.matching.covariates import category_codes
from hiddenbias.phrases import listing
from hiddenbias.sensitivity.statistic import StatisticLike


@dataclass(frozen=True, kw_only=True)
class Contrast:
    """One item of `factors:`."""

    treated: Condition
    matched: bool
    control: Condition | None = None
    among: Condition | None = None
    within: list[str] = field(default_factory=list)
    statistic: StatisticLike | None = None


@dataclass(frozen=True, kw_only=True)
class DeclaredResult(FactorResult):
    """The factors' `order` of assignment, and the units that missing values keep out.

    `unplaced` counts those for each factor, and `undosed` those of unknown treatment.
    """

    order: list[str]
    unplaced: dict[str, int]
    undosed: int


@dataclass(frozen=True, kw_only=True)
class EvidenceFactors(DosedAnalysis):
    """The comparisons `factors`, by name."""

    factors: dict[str, Contrast]
    treatment: Condition | None = None

    @property
    def names(self) -> list[str]:
        """The factors' names."""
        return list(self.factors)

    @property
    def defining(self) -> dict[str, list[Condition]]:
        """Those of both sides."""
        return {name: [own.treated, own.control or []] for name, own in self.factors.items()}

    def check(self, sample: Sample, layout: Layout | None) -> None:
        """Also refuse what needs a treatment without one, and factors that are not nested."""
        super().check(sample, layout)
        check_names(list(self.factors))
        if any(self.effects) and not self.treatment:
            raise InputError("To test an effect other than 0, name the `treatment:`.")
        # Factors that follow the sets can be judged only once there are sets.
        if layout and (sample.design or not any(own.matched for own in self.factors.values())):
            assignment_order([_factor(sample, *item)[0] for item in self.factors.items()])

    def statistics_in(self, layout: Layout) -> list[tuple[StatisticLike | None, Layout]]:
        """A part of each set may be a pair; whatever spans the sets is not."""
        return [
            (own.statistic, "pairs" if own.matched or own.within else "strata")
            for own in self.factors.values()
        ]

    def run(self, sample: Sample) -> DeclaredResult:
        """The joint analysis, unless the comparisons are not nested as evidence factors must be."""
        factors, unplaced = [], {}
        for name, own in self.factors.items():
            factor, unplaced[name] = _factor(sample, name, own)
            factors.append(factor)
        order = assignment_order(factors)
        dose = indicator(self.treatment, sample.columns) if self.treatment else None
        words = [_described(sample, own) for own in self.factors.values()]
        declared = Declared(factors, words, dose)
        found = joint_analysis(sample, self, declared, outcome_tests(sample, self, declared))
        undosed = 0 if dose is None else int(np.isnan(dose).sum())
        return DeclaredResult(**vars(found), order=order, unplaced=unplaced, undosed=undosed)


def _factor(sample: Sample, name: str, own: Contrast) -> tuple[Factor, int]:
    """A declared factor, and the number of units that missing values keep out of it."""
    columns = sample.columns
    treated = indicator(own.treated, columns)
    control = indicator(own.control, columns) if own.control else 1 - treated
    among = indicator(own.among, columns) if own.among else np.ones(len(columns))
    fixed = columns[own.within]
    placed = (among == 1) & fixed.notna().all(axis=1).to_numpy()
    codes = category_codes(fixed)
    strata = codes + (codes.max() + 1) * sample.sets * own.matched
    factor = Factor(name, placed & (treated == 1), placed & (control == 1), strata, own.statistic)
    possible = (among != 0) & ((treated != 0) | (control != 0))
    return factor, int((possible & ~factor.units).sum())


def _described(sample: Sample, own: Contrast) -> str:
    words = f"{describe(own.treated)}, against "
    words += describe(own.control) if own.control else "the rest"
    if own.among:
        words += f", where {describe(own.among)}"
    if own.matched and (sample.sets != sample.sets[0]).any():
        words += within_sets(sample)
    return words + (f", at fixed {listing(own.within)}" if own.within else "")
