"""Power for a study with evidence factors: alone, together, and by how many concur."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from hiddenbias.arrays import Bools, Floats
from hiddenbias.combining import Combiner, partial_conjunction
from hiddenbias.combining.closure import conjunction_slopes
from hiddenbias.combining.combiners import check_weights
from hiddenbias.errors import InputError, suggest
from hiddenbias.seeds import stream
from hiddenbias.sensitivity import Bound
from hiddenbias.simulation.power.calculation import (
    MOST_VALUES,
    Calculation,
    Errors,
    Limits,
    frame,
    joint_limit,
)
from hiddenbias.simulation.power.factor_models import (
    CaseControl,
    ElaborateTheory,
    Reinforced,
    ThreeGroups,
)

ALONE = "alone"
_SECONDS_PER_UNIT_AND_FACTOR = 2e-7
# The limits come from this many studies of about this many units each.
_LARGE_STUDIES, _LARGE_STUDY = 80, 2500
_LARGEST_LIMIT = 1000.0
# A mean deviate within this many standard errors of zero shows no effect.
_NOISE = 3


def claim(k: int) -> str:
    """The name of the claim that at least `k` factors show an effect."""
    return f"at_least_{k}"


@dataclass(frozen=True, kw_only=True)
class FactorPower(Calculation):
    """A design with evidence `factors`, of which `at_least` so many should concur."""

    factors: ThreeGroups | CaseControl | ElaborateTheory | Reinforced
    sets: list[int]
    combiners: list[Any]
    at_least: int
    alternative: str
    factor_gamma: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if (units := self.values_in_a_set * max(self.sets)) > MOST_VALUES // 10:
            raise InputError(
                f"A simulated study may have {MOST_VALUES // 10:,} units, and the largest has "
                f"{units:,}. Try fewer `sets`."
            )
        for name in self.factor_gamma.keys() - set(self.names):
            raise InputError(
                f"`factor_gamma` names no factor {name!r}. {suggest(name, self.names)}"
            )
        if self.at_least > len(self.names):
            raise InputError(f"`at_least` is {self.at_least}, of only {len(self.names)} factors.")
        if len(self._combiners) < len(self.combiners):
            raise InputError("`combiners` lists one combiner twice. Keep one of them.")
        for combiner in self._combiners.values():
            check_weights(combiner, len(self.names))

    @property
    def sizes(self) -> list[int]:
        """The numbers of sets."""
        return sorted(self.sets)

    @property
    def values_in_a_set(self) -> int:
        """An outcome for each unit."""
        return self.factors.units

    @cached_property
    def names(self) -> list[str]:
        """The factors, after a trial that shows whether their statistics suit them."""
        return list(self._bounds(self.sizes[0], stream(0, "trial"), 10))

    def seconds(self, size: float) -> float:
        """Each factor scores the units afresh."""
        return _SECONDS_PER_UNIT_AND_FACTOR * self.values_in_a_set * size * len(self.names)

    def studies(self, size: int, rng: np.random.Generator, n: int) -> Iterator[tuple[str, Bools]]:
        """Whether each claim is made by each combiner, and whether each factor rejects alone."""
        bounds = self._bounds(size, rng, n).items()
        p = np.stack([b.p_upper(self._own(name), self.alternative) for name, b in bounds], axis=-1)
        claims = {label: partial_conjunction(p, one) for label, one in self._combiners.items()}
        for k in range(len(self.names)):
            for label, found in claims.items():
                yield f"{claim(k + 1)}/{label}", found[..., k] <= self.alpha
        for k, name in enumerate(self.names):
            yield f"{ALONE}/{name}", p[..., k] <= self.alpha

    def limits(self) -> Limits:
        """For each factor and claim, from a few very large simulated studies."""
        size = max(_LARGE_STUDY // self.values_in_a_set, 1)
        bounds = self._bounds(size, stream(0, "limits"), _LARGE_STUDIES)
        own, errors = np.transpose([self._crossing(bound) for bound in bounds.values()])
        gammas = np.transpose([self._own(name) for name in self.names])
        deviates = [b.deviate(self._own(name), self.alternative) for name, b in bounds.items()]
        mean = np.mean(deviates, axis=1).T
        rates = np.where(gammas >= own, 0.0, np.maximum(mean, 0) ** 2 / (2 * size))
        rates[:, np.isnan(own)] = np.nan

        limits, slopes = [], []

        def add(about: dict[str, object], limit: float, error: float, each: Floats) -> None:
            limits.append(about | {"design_sensitivity": limit, "error": error})
            for gamma, rate in zip(self.gammas, each, strict=True):
                slopes.append({"gamma": gamma} | about | {"slope": rate})

        for k in range(len(self.names)):
            for label, combiner in self._combiners.items():
                limit = joint_limit(own, combiner, self.alpha, k + 1)
                error = errors[own == limit].max(initial=0) if limit >= 1 else math.nan
                each = conjunction_slopes(rates, combiner)[:, k]
                add({"claim": claim(k + 1), "test": label}, limit, error, each)
        for k, name in enumerate(self.names):
            add({"claim": ALONE, "test": name}, own[k], errors[k], rates[:, k])
        # A factor with a Γ of its own has evidence to give at every Γ of the others, or at none.
        held = np.array([self.factor_gamma.get(name, np.nan) for name in self.names])
        usable = np.where(np.isnan(held + own), own, np.where(held < own, np.inf, 1.0))
        goal = [joint_limit(usable, c, self.alpha, self.at_least) for c in self._combiners.values()]
        return Limits(frame(limits), frame(slopes), float(np.max(goal)))

    def _crossing(self, bound: Bound) -> tuple[float, float]:
        """The Γ at which the mean deviate is zero, with its Monte Carlo error."""
        from scipy.optimize import brentq

        def deviates(log_gamma: float) -> Floats:
            return bound.deviate(math.exp(log_gamma), self.alternative)

        unbiased, top, step = deviates(0.0), math.log(_LARGEST_LIMIT), 0.05
        if not np.isfinite(unbiased).all():
            # So few units reach this factor that it often has nothing to compare.
            return math.nan, math.nan
        root = 0.0
        if unbiased.mean() > _NOISE * unbiased.std(ddof=1) / math.sqrt(len(unbiased)):
            near, far = 0.0, 0.5
            while deviates(far).mean() > 0:
                if far > top:
                    return math.inf, math.nan
                near, far = far, 2 * far
            root = brentq(lambda at: deviates(at).mean(), near, far, xtol=1e-3)
        at_root = deviates(root)
        fall = (at_root.mean() - deviates(root + step).mean()) / step
        return math.exp(root), math.exp(root) * at_root.std(ddof=1) / math.sqrt(len(at_root)) / fall

    def _bounds(self, size: int, rng: np.random.Generator, n: int) -> dict[str, Bound]:
        shape = n, size * self.values_in_a_set
        factors, outcome = self.factors.draw(Errors.of(self.errors).around(0), rng, shape)
        return {one.name: one.bound(outcome, ties="raw", alpha=self.alpha) for one in factors}

    def _own(self, name: str) -> list[float]:
        return [self.factor_gamma.get(name, gamma) for gamma in self.gammas]

    @cached_property
    def _combiners(self) -> dict[str, Combiner]:
        return {one.short_label: one for one in map(Combiner.parse, self.combiners)}
