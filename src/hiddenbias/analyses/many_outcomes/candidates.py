"""Every candidate statistic applied to every outcome of a sample."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hiddenbias.analyses.sample import Sample
from hiddenbias.arrays import Floats
from hiddenbias.planning.plans import TAILS, by_label
from hiddenbias.sensitivity import Bound, Comparison
from hiddenbias.sensitivity.bound import signs_of
from hiddenbias.sensitivity.statistic import StatisticLike
from hiddenbias.settings import Settings
from hiddenbias.studies import bounding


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

    def only(self, names: Collection[str]) -> "Scored":
        """The same, but spending no time on outcomes other than `names`."""
        return replace(self, bounds={n: b for n, b in self.bounds.items() if n in names})

    def label(self, name: str) -> str | None:
        """The statistic that an outcome was scored with, if it could be."""
        return self.comparisons[name].statistic.label if name in self.comparisons else None


def statistics_of(settings: Settings) -> Mapping[str, StatisticLike | None]:
    """The candidates by label. None is the analysis's `statistic`, or each outcome's default."""
    return by_label(settings.get("statistics", [])) or {"default": None}


def score_outcomes(sample: Sample, settings: Settings, level: float) -> list[Scored]:
    """The bounds of each candidate statistic.

    `level` is the strictest at which a bound will be read; the worst case in strata depends on it.
    """
    outcomes, sample = list(sample.outcomes), sample.comparable()
    usable = [name for name in outcomes if _compared(sample, name)]
    candidates = []
    for statistic in statistics_of(settings).values():
        comparisons, bounds = {}, {}
        for name in usable:
            comparisons[name] = bounding.comparison(
                sample, name, settings | {"alpha": level}, statistic
            )
            with bounding.about(name):
                bounds[name] = comparisons[name].bound()
        candidates.append(Scored(outcomes, comparisons, dict(bounds)))
    return candidates


def in_the_running(candidates: list[Scored], unbiased: Floats) -> list[Scored]:
    """The candidates without the outcomes whose adjusted P-value is 1 already at Γ = 1.

    Such an outcome is never rejected at any Γ, so it cannot help another to be. With hundreds of
    outcomes, leaving its bound at 1 saves most of the work and changes no adjusted P-value.
    """
    hopeful = {name for name, p in zip(candidates[0].outcomes, unbiased, strict=True) if p < 1}
    return [candidate.only(hopeful) for candidate in candidates]


def one_sided_bounds(candidates: list[Scored], settings: Settings) -> pd.DataFrame:
    """The unadjusted bound of every outcome, statistic and permitted tail at each Γ."""
    gammas = settings["gamma"]
    rows = [
        (name, candidate.label(name), TAILS[sign], float(gamma), p)
        for candidate in candidates
        for name, bound in candidate.bounds.items()
        for sign in signs_of(settings["alternative"])
        for gamma, p in zip(gammas, bound.p_upper(gammas, TAILS[sign]), strict=True)
    ]
    return pd.DataFrame(rows, columns=["outcome", "statistic", "alternative", "gamma", "p_upper"])


def _compared(sample: Sample, outcome: str) -> bool:
    present = sample.outcomes[outcome].notna()
    return not (sample if present.all() else sample.where(present).comparable()).matched.empty
