"""Every candidate statistic applied to every outcome of a sample."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hiddenbias.analyses.comparisons import about, comparison
from hiddenbias.analyses.method import Scoring, Testing
from hiddenbias.analyses.sample import Layout, Sample
from hiddenbias.arrays import Floats
from hiddenbias.planning.plans import TAILS, by_label
from hiddenbias.sensitivity import Bound, Comparison
from hiddenbias.sensitivity.bound import signs_of
from hiddenbias.sensitivity.statistic import StatisticLike


@dataclass(frozen=True)
class Scored:
    """One statistic's bounds, as `planning` wants them. An outcome with none has no evidence."""

    outcomes: list[str]
    comparisons: Mapping[str, Comparison]
    bounds: Mapping[str, Bound]

    def p_upper(self, gamma: ArrayLike, alternative: str) -> Floats:
        """Each outcome's P-value bound at one Γ."""
        found = {name: bound.p_upper(gamma, alternative) for name, bound in self.bounds.items()}
        return np.array([found.get(name, 1.0) for name in self.outcomes])

    def sensitivity_value(self, alpha: float, alternative: str) -> Floats:
        """The Γ at which each outcome's bound reaches `alpha`."""
        found = {name: b.sensitivity_value(alpha, alternative) for name, b in self.bounds.items()}
        return np.array([found.get(name, 0.0) for name in self.outcomes])

    def value_of(self, name: str, alpha: float, alternative: str) -> float:
        """One outcome's `sensitivity_value`."""
        return float(self.sensitivity_value(alpha, alternative)[self.outcomes.index(name)])

    def only(self, names: Collection[str]) -> "Scored":
        """The same, but spending no time on outcomes other than `names`."""
        return replace(self, bounds={n: b for n, b in self.bounds.items() if n in names})

    def label(self, name: str) -> str | None:
        """The statistic that an outcome was scored with, if it could be."""
        return self.comparisons[name].statistic.label if name in self.comparisons else None


@dataclass(frozen=True, kw_only=True)
class Choosing(Testing):
    """An analysis that tries each of several `statistics` on each outcome."""

    statistics: list[StatisticLike] = field(default_factory=list)

    @property
    def candidates(self) -> Mapping[str, StatisticLike | None]:
        """The statistics by label. None is each outcome's default."""
        return by_label(self.statistics) or {"default": None}

    def statistics_in(self, layout: Layout) -> list[tuple[StatisticLike | None, Layout]]:
        """Every candidate."""
        return [(statistic, layout) for statistic in self.candidates.values()]

    def scored(self, sample: Sample, level: float) -> list[Scored]:
        """The bounds of each candidate, as in `score_outcomes`."""
        return [
            score_outcomes(sample, replace(self, statistic=statistic), level)
            for statistic in self.candidates.values()
        ]


def score_outcomes(
    sample: Sample, settings: Scoring, level: float, only: Collection[str] = ()
) -> Scored:
    """The bound of each outcome, or `only` of some, by the statistic of the settings.

    `level` is the strictest at which a bound will be read; the worst case in strata depends on it.
    """
    sample, comparisons, bounds = sample.comparable(), {}, dict[str, Bound]()
    for name in only or sample.outcomes:
        if _compared(sample, name):
            comparisons[name] = comparison(sample, name, settings, alpha=level, level=level)
            with about(name):
                bounds[name] = comparisons[name].bound()
    return Scored(list(sample.outcomes), comparisons, bounds)


def in_the_running(candidates: list[Scored], unbiased: Floats) -> list[Scored]:
    """The candidates without the outcomes whose adjusted P-value is 1 already at Γ = 1.

    Such an outcome is never rejected at any Γ, so it cannot help another to be. With hundreds of
    outcomes, leaving its bound at 1 saves most of the work and changes no adjusted P-value.
    """
    hopeful = {name for name, p in zip(candidates[0].outcomes, unbiased, strict=True) if p < 1}
    return [candidate.only(hopeful) for candidate in candidates]


def one_sided_bounds(candidates: list[Scored], settings: Testing) -> pd.DataFrame:
    """The unadjusted bound of every outcome, statistic and permitted tail at each Γ."""
    gammas = settings.gamma
    rows = [
        (name, candidate.label(name), tail, float(gamma), p, bound.distribution, normal)
        for candidate in candidates
        for name, bound in candidate.bounds.items()
        for tail in (TAILS[sign] for sign in signs_of(settings.alternative))
        for gamma, p, normal in zip(
            gammas, bound.p_upper(gammas, tail), bound.p_normal(gammas, tail), strict=True
        )
    ]
    tests = ["outcome", "statistic", "alternative", "gamma"]
    return pd.DataFrame(rows, columns=[*tests, "p_upper", "distribution", "p_normal"])


def _compared(sample: Sample, outcome: str) -> bool:
    present = sample.values[outcome].notna()
    return not (sample if present.all() else sample.where(present).comparable()).matched.empty
