"""Tests of any effect by each factor, and the intervals that they give alone and together."""

import math
from collections.abc import Callable, Sequence
from dataclasses import astuple
from functools import lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Floats
from hiddenbias.combining import combine
from hiddenbias.combining.combiners import CombinerLike
from hiddenbias.errors import InputError
from hiddenbias.evidence.factor import Factor
from hiddenbias.sensitivity import Intervals
from hiddenbias.sensitivity.adjustment import Adjustment
from hiddenbias.sensitivity.bound import checked_alpha, normal_deviate
from hiddenbias.sensitivity.designs import DesignBound, count_values
from hiddenbias.sensitivity.intervals import Search, invert

# Ends are found to this many decimal places of the outcome's spread: each trial is a regression.
_PLACES = 3
_TRIALS_REMEMBERED = 32


class EffectTests:
    """The factors' tests of the hypothesis that a unit of `dose` adds β to one `outcome`.

    Under that hypothesis the outcome less β times the dose depends on no assignment, so each
    factor may test it for no effect (Karmakar 2019, section 5.3.3). With `covariates` they test
    its `robust_residuals`, from one regression with indicators of the `blocks`. Without a `dose`
    only β = 0 can be tested. A unit whose outcome is NaN takes no part.
    `kind` is as in `set_bound`.

    >>> from hiddenbias.evidence import reinforced_factors
    >>> rng = np.random.default_rng(1)
    >>> near = rng.random(2000) < 0.5
    >>> school = rng.random(2000) < 0.2 + 0.5 * near
    >>> wage = 2 * school + rng.normal(size=2000)
    >>> tests = EffectTests(reinforced_factors({"near": near, "school": school}), wage, dose=school)
    >>> bool((tests.p_upper(1.5, null_effect=1) < 0.05).all())
    True
    >>> low, high = tests.joint_interval()
    >>> 1.8 < low < 2 < high < 2.2
    True
    """

    def __init__(
        self,
        factors: Sequence[Factor],
        outcome: ArrayLike,
        *,
        dose: ArrayLike | None = None,
        covariates: ArrayLike | None = None,
        blocks: ArrayLike | None = None,
        ties: str = "tolerant",
        alpha: float = 0.05,
        kind: str | None = None,
    ) -> None:
        self._kind = kind
        self.factors, self.alpha, self._ties = list(factors), checked_alpha(alpha), ties
        self._outcome = np.asarray(outcome, dtype=float)
        if self._outcome.ndim != 1:
            raise InputError("These tests take one outcome. For many, use `factor_p_values`.")
        self.present = ~np.isnan(self._outcome)
        self._dose = None if dose is None else np.asarray(dose, dtype=float)
        if self._dose is not None and not np.isfinite(self._dose[self.present]).all():
            raise InputError("Every unit with an outcome needs a finite dose.")
        self._adjustment = (
            None if covariates is None else Adjustment(covariates, blocks, self.present)
        )
        self._without = lru_cache(_TRIALS_REMEMBERED)(self.outcome_without)
        self._bound = lru_cache(_TRIALS_REMEMBERED)(self._factor_bound)

    @property
    def binary(self) -> bool:
        """Whether the outcome is an event, or the time to one, so that no effect can shift it."""
        return self._kind != "measurement" if self._kind else count_values(self._outcome) <= 2

    @property
    def shiftable(self) -> bool:
        """Whether effects other than 0 can be tested: the outcome is graded and the dose varies."""
        return not self.binary and self._dose is not None and np.ptp(self._dose[self.present]) > 0

    def bounds(self, null_effect: float = 0.0) -> list[DesignBound]:
        """Each factor's bound for the hypothesis that β is `null_effect`."""
        return [self._bound(at, null_effect) for at in range(len(self.factors))]

    def p_upper(
        self, gamma: ArrayLike = 1.0, alternative: str = "greater", *, null_effect: float = 0.0
    ) -> Floats:
        """The factors' P-value bounds along a last axis, after the axes of `gamma`."""
        return np.stack([b.p_upper(gamma, alternative) for b in self.bounds(null_effect)], axis=-1)

    def intervals(self, gamma: ArrayLike = 1.0) -> list[Intervals]:
        """Each factor's estimates and 1 - alpha interval for β. A weak instrument has wide ones."""
        search = self._search()
        return [
            invert(partial(self._bound, at), gamma, self.alpha, search)
            for at in range(len(self.factors))
        ]

    def joint_interval(
        self, gamma: float = 1.0, combiner: CombinerLike = "truncated_product"
    ) -> tuple[float, float]:
        """The least and the greatest β that the combined one-sided tests retain at alpha / 2.

        If the least exceeds the greatest, no β fits all the factors at this `gamma`. An instrument
        that discourages the treatment pulls each end the wrong way, which widens the interval.
        """
        search, critical = self._search(), normal_deviate(self.alpha / 2)
        digits = _PLACES - math.floor(math.log10(search.spread))

        def end(sign: int, tail: str) -> float:
            def excess(effect: float) -> float:
                p = self.p_upper(gamma, tail, null_effect=sign * effect)
                return normal_deviate(combine(p, combiner)) - critical

            ladder, tolerance = sign * search.ladder()[::sign], 0.2 * 10.0**-digits
            first = _first_retained(excess, ladder, tolerance)
            if first == math.inf:
                # Such an instrument rejects the large effects, and the rungs can miss the rest.
                guesses = sign * np.array([astuple(own) for own in self.intervals(gamma)])
                ladder = np.union1d(ladder, guesses[np.isfinite(guesses)])
                first = _first_retained(excess, ladder, tolerance)
            return sign * round(first, digits) + 0.0

        return end(1, "greater"), end(-1, "less")

    def outcome_without(self, effect: float) -> Floats:
        """What the factors score when they test `effect`."""
        values = self._outcome - effect * self._shiftable_dose() if effect else self._outcome
        return self._adjustment.residuals(values) if self._adjustment else values

    def _factor_bound(self, at: int, effect: float) -> DesignBound:
        # Residuals are measurements, whatever they came from.
        kind = "measurement" if self._kind == "event" and self._adjustment else self._kind
        values = self._without(effect)
        return self.factors[at].bound(values, ties=self._ties, alpha=self.alpha, kind=kind)

    def _shiftable_dose(self) -> Floats:
        if self.binary:
            raise InputError("A binary outcome cannot be shifted by an effect. Test only 0.")
        if self._dose is None or not self.shiftable:
            raise InputError("To test an effect other than 0, name a treatment that varies.")
        return self._dose

    def _search(self) -> Search:
        dose = float(np.ptp(self._shiftable_dose()[self.present]))
        values = self._outcome[self.present]
        reach = float(np.ptp(values)) / dose
        spread = float(np.subtract(*np.quantile(values, [0.9, 0.1]))) / dose or reach
        return Search(0.0, spread / math.sqrt(values.size), spread, reach, _PLACES)


def _first_retained(excess: Callable[[float], float], ladder: Floats, tolerance: float) -> float:
    """The least effect, coming up the `ladder`, at which `excess` is no longer positive."""
    from scipy.optimize import brentq

    first = next((at for at, effect in enumerate(ladder) if excess(effect) <= 0), None)
    if not first:
        return math.inf if first is None else -math.inf
    return brentq(excess, ladder[first - 1], ladder[first], xtol=tolerance)
