"""What factors say together about one outcome and one hypothesis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd

from hiddenbias.analyses.comparisons import tail_columns
from hiddenbias.analyses.evidence.declaring import JOINT, CombinerSetting, FactorAnalysis
from hiddenbias.arrays import Floats
from hiddenbias.combining import Combiner, partial_conjunction
from hiddenbias.evidence import attribution, joint_evidence, retention_border
from hiddenbias.evidence.joint import on_grid
from hiddenbias.sensitivity import Bound
from hiddenbias.sensitivity.bound import normal_deviate

_MAP_POINTS = 13
# Sensitivity values of combined tests are found to this much of log Γ, and sought up to this Γ.
_PRECISION = 1e-4
_LARGEST_GAMMA = 1e6


@dataclass(frozen=True)
class Evidence:
    """What the factors' `bounds` say together, under an analysis's `settings`."""

    names: list[str]
    bounds: Sequence[Bound]
    settings: FactorAnalysis

    def p(self, gamma: Floats | float) -> Floats:
        """The factors' bounds at one Γ for all, along a last axis."""
        alternative = self.settings.alternative
        return np.stack([bound.p_upper(gamma, alternative) for bound in self.bounds], axis=-1)

    def by_gamma(self) -> pd.DataFrame:
        """A row for each Γ: every factor's bound, the joint one, and what a rejection rests on."""
        found = attribution(self._common, self.settings.combiner)
        columns = {"gamma": self._gammas} | self._labelled("p_", self._common.T)
        return pd.DataFrame(columns | self._verdicts(found.joint, found.closed))

    def tails(self) -> pd.DataFrame:
        """A row for each factor and Γ: its bound, the tail behind it, and the Normal value."""
        gamma, alternative = self._gammas, self.settings.alternative
        frames = [
            pd.DataFrame(
                {"factor": name, "gamma": gamma, "p_upper": p}
                | tail_columns(one, gamma, alternative)
            )
            for name, one, p in zip(self.names, self.bounds, self._common.T, strict=True)
        ]
        return pd.concat(frames, ignore_index=True)

    def conjunctions(self) -> pd.DataFrame:
        """A row for each combiner and Γ: the P-values for "at least k factors show an effect"."""
        frames = []
        for chosen in [self.settings.combiner, *self.settings.also_combine]:
            columns = _claims(self._common, chosen)
            label = {"combiner": Combiner.parse(chosen).short_label, "gamma": self._gammas}
            frames.append(pd.DataFrame(label | columns))
        return pd.concat(frames, ignore_index=True)

    def grid(self) -> pd.DataFrame:
        """A row for each combination of the factors' own Γs."""
        found = joint_evidence(self._curves, self.settings.combiner)
        verdicts = self._verdicts(found.joint.ravel(), found.closed.reshape(-1, len(self.names)))
        return pd.DataFrame(self._combinations() | verdicts)

    def conjunction_grid(self) -> pd.DataFrame:
        """The same rows, with the P-values for "at least k factors show an effect"."""
        p = on_grid(self._curves).reshape(-1, len(self.names))
        return pd.DataFrame(self._combinations() | _claims(p, self.settings.combiner))

    def border(self, at_least: int = 1) -> pd.DataFrame:
        """The largest combinations of those Γs that reject, and the smallest that do not."""
        combiner, alpha = self.settings.combiner, self.settings.alpha
        found = retention_border(self._curves, combiner, alpha=alpha, at_least=at_least)
        sides = np.repeat(["rejected", "retained"], [len(found.rejected), len(found.retained)])
        points = np.concatenate([found.rejected, found.retained])
        gammas = [own[at] for own, at in zip(self.own_gammas, points.T, strict=True)]
        return pd.DataFrame({"side": sides} | self._labelled("gamma_", gammas))

    def conjunction_border(self) -> pd.DataFrame:
        """The border of each claim that at least k factors show an effect."""
        borders = {k: self.border(k) for k in range(1, len(self.names) + 1)}
        return pd.concat(borders, names=["at_least"]).reset_index(0).reset_index(drop=True)

    def map_curves(self) -> pd.DataFrame:
        """Each factor's bound from Γ = 1 until it has nothing left to add, for a map."""
        frames = []
        for name, bound, even in zip(self.names, self.bounds, self.values(0.5), strict=True):
            gamma = np.geomspace(1, np.clip(even, 1.2, 20), _MAP_POINTS)
            p = bound.p_upper(gamma, self.settings.alternative)
            frames.append(pd.DataFrame({"factor": name, "gamma": gamma, "p_upper": p}))
        return pd.concat(frames, ignore_index=True)

    def values(self, level: float) -> list[float]:
        """The Γ at which each factor's own bound reaches `level`."""
        alternative = self.settings.alternative
        return [float(bound.sensitivity_value(level, alternative)) for bound in self.bounds]

    def conjunction_values(self) -> list[float]:
        """For each k, the Γ for all factors up to which at least k show an effect; NaN if none."""
        from scipy.optimize import brentq

        @cache
        def claims(log_gamma: float) -> Floats:
            return partial_conjunction(self.p(math.exp(log_gamma)), self.settings.combiner)

        def excess(log_gamma: float, k: int) -> float:
            return normal_deviate(claims(log_gamma)[k]) - normal_deviate(self.settings.alpha)

        def value(k: int) -> float:
            if claims(0.0)[k] > self.settings.alpha:
                return math.nan
            low, high = 0.0, 0.25
            while excess(high, k) >= 0:
                if high > math.log(_LARGEST_GAMMA):
                    return math.inf
                low, high = high, 2 * high
            root = brentq(excess, low, high, args=(k,), xtol=_PRECISION)
            return math.exp(max(root - _PRECISION, 0.0))

        return [value(k) for k in range(len(self.names))]

    @cached_property
    def own_gammas(self) -> list[Floats]:
        """Each factor's values of Γ, in order."""
        given = self.settings.factor_gamma
        return [np.unique(given.get(name, self._gammas)).astype(float) for name in self.names]

    @property
    def _gammas(self) -> Floats:
        return np.unique(self.settings.gamma).astype(float)

    @cached_property
    def _common(self) -> Floats:
        return self.p(self._gammas)

    @cached_property
    def _curves(self) -> list[Floats]:
        given, alternative = self.settings.factor_gamma, self.settings.alternative
        rows = zip(self.names, self.bounds, self.own_gammas, self._common.T, strict=True)
        return [b.p_upper(own, alternative) if name in given else p for name, b, own, p in rows]

    def _combinations(self) -> dict[str, Floats]:
        axes = np.meshgrid(*self.own_gammas, indexing="ij")
        return self._labelled("gamma_", [axis.ravel() for axis in axes])

    def _labelled(self, prefix: str, columns: Floats | list[Floats]) -> dict[str, Floats]:
        return {prefix + name: column for name, column in zip(self.names, columns, strict=True)}

    def _verdicts(self, joint: Floats, closed: Floats) -> dict[str, object]:
        names = np.array(self.names)
        rests_on = [
            ", ".join(names[alone]) or (JOINT if rejected else "not rejected")
            for rejected, alone in zip(
                joint <= self.settings.alpha, closed <= self.settings.alpha, strict=True
            )
        ]
        return {f"p_{JOINT}": joint, "rests_on": rests_on}


def _claims(p: Floats, combiner: CombinerSetting) -> dict[str, Floats]:
    claims = partial_conjunction(p, combiner).T
    return {f"p_at_least_{k}": claim for k, claim in enumerate(claims, start=1)}
