"""Estimates and confidence intervals for an effect, by inverting a sensitivity analysis."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hiddenbias.arrays import Floats
from hiddenbias.results import Result
from hiddenbias.sensitivity.bound import Bound, checked_alpha, checked_gamma, normal_deviate

# A deviate this small is zero but for rounding.
_FLAT = 1e-9
_MOST_RUNGS = 10


@dataclass(frozen=True, repr=False)
class Intervals(Result):
    """At each Γ, the range of point estimates and the two-sided confidence interval.

    Attributes
    ----------
    estimate_low, estimate_high : ndarray
        The smallest and the largest estimate, in the order of the Γs that were asked for. They are
        equal at Γ = 1.
    ci_low, ci_high : ndarray
        The ends of the interval. An end is infinite where the data cannot bound the effect.

    References
    ----------
    Rosenbaum, P. R. (2002). Observational Studies, 2nd edition. New York: Springer. Chapter 4.
    """

    estimate_low: Floats
    estimate_high: Floats
    ci_low: Floats
    ci_high: Floats


@dataclass(frozen=True)
class Search:
    """Where an effect is likely to be: near `centre`, to within `step`.

    Outcomes typically vary by `spread`, and an effect beyond `reach` parts the groups entirely.
    Ends are found to `places` digits after the first of the spread, and rounded there.
    """

    centre: float
    step: float
    spread: float
    reach: float
    places: int = 7

    def ladder(self) -> Floats:
        """Trial effects in order, ever further apart away from the centre."""
        rungs = min(math.ceil(math.log(4 * self.reach / self.step, 5)) + 1, _MOST_RUNGS)
        offsets = np.append(np.geomspace(self.step, 4 * self.reach, rungs), 1e5 * self.reach)
        return self.centre + np.concatenate([-offsets[::-1], offsets])


def invert(
    test: Callable[[float], Bound], gamma: ArrayLike, alpha: float, search: Search
) -> Intervals:
    """Intervals from `test`, which gives the bound for the hypothesis of a given effect.

    An estimate equates the statistic with its largest or smallest expectation; if a range of
    effects does so, it is the middle one (Hodges and Lehmann 1963; Rosenbaum 1993). The
    confidence interval spans the effects that neither tail rejects at level alpha / 2. Ends are
    approached from outside, in case the statistic is not monotone in the effect.
    """
    asked = checked_gamma(gamma)
    gammas, places = np.unique(asked, return_inverse=True)
    ladder, tails = search.ladder(), ("greater", "less")
    test = lru_cache(maxsize=4)(test)
    # An instrument that lowers the dose reverses the tails.
    reverse = test(ladder[0]).deviate(1, "less") > 0 and test(ladder[-1]).deviate(1, "greater") > 0
    digits = search.places - math.floor(math.log10(search.spread))
    critical = normal_deviate(checked_alpha(alpha / 2))
    ends = np.empty((2, 2, gammas.size))
    for side, sign in enumerate((1, -1)):
        tail, known = tails[side ^ int(reverse)], []
        for effect in ladder[::sign]:
            known.append(_strengths(test(effect), gammas, tail, critical))
            if (known[-1] < -_FLAT).all():
                break
        for at, value in enumerate(gammas):
            rungs = np.array(known)[..., at]
            end = _End(
                test, sign, float(value), tail, sign * ladder[::sign], rungs, digits, critical
            )
            ends[side, :, at] = end.estimate(), end.first_crossing(1, critical)
    ends[:, 1] = np.minimum(ends[:, 0], ends[:, 1])
    low, negated_high = np.minimum.accumulate(ends, axis=-1)[..., places.reshape(asked.shape)]
    high = np.maximum(-negated_high, low) + 0.0
    return Intervals(low[0] + 0.0, high[0], low[1] + 0.0, high[1])


def _strengths(bound: Bound, gammas: Floats, tail: str, critical: float) -> Floats:
    """At each Γ, the deviate for estimates and that for tests; both 0 if nothing can vary."""
    deviates = _deviate(bound.estimator, gammas, tail)
    tested = deviates if bound.estimator is bound else _deviate(bound, gammas, tail)
    each = zip(tested, gammas, strict=True)
    return np.array([deviates, [_tested(bound, z, gamma, tail, critical) for z, gamma in each]])


def _tested(bound: Bound, deviate: float, gamma: float, tail: str, critical: float) -> float:
    """The deviate that has the test's P-value, or `deviate` itself where that settles the test.

    Below 0 the effect is accepted. Far above, Cantelli's inequality rejects it with room to spare.
    """
    settled = not 0 < deviate < math.sqrt(2 / special.ndtr(-critical))
    if settled or (bound.estimator is bound and not bound.exact):
        return deviate
    found = normal_deviate(bound.p_upper(gamma, tail))
    # Rounded scores make the P-value jitter, and searching within that would gain nothing.
    return critical if abs(found - critical) < bound.noise else found


def _deviate(bound: Bound, gamma: ArrayLike, tail: str) -> Floats:
    deviate = bound.deviate(gamma, tail)
    return np.where(np.isinf(deviate), 0.0, deviate)


@dataclass(frozen=True)
class _End:
    """The lower ends for `sign` times the effect, given the strengths `known` on the ladder."""

    test: Callable[[float], Bound]
    sign: int
    gamma: float
    tail: str
    ladder: Floats
    known: Floats
    digits: int
    critical: float

    def estimate(self) -> float:
        """The middle of the effects at which the deviate is zero."""
        first = self.first_crossing(0, _FLAT)
        if math.isinf(first) or self._strength(first + 10.0**-self.digits, 0) < -_FLAT:
            return first
        last = self.first_crossing(0, -_FLAT)
        return first if math.isinf(last) else round((first + last) / 2, self.digits)

    def first_crossing(self, kind: int, level: float) -> float:
        """The least effect at which the strength of this `kind` has fallen to `level`."""
        from scipy.optimize import brentq

        fallen = np.flatnonzero(self.known[:, kind] <= level)
        if not fallen.size or fallen[0] == 0:
            return -math.inf if fallen.size else math.inf
        bracket = slice(fallen[0] - 1, fallen[0] + 1)
        ends = dict(zip(self.ladder[bracket], self.known[bracket, kind], strict=True))

        def excess(effect: float) -> float:
            return (ends[effect] if effect in ends else self._strength(effect, kind)) - level

        return round(brentq(excess, *ends, xtol=0.2 * 10.0**-self.digits, maxiter=500), self.digits)

    def _strength(self, effect: float, kind: int) -> float:
        bound = self.test(self.sign * effect)
        if not kind:
            return float(_deviate(bound.estimator, self.gamma, self.tail))
        deviate = float(_deviate(bound, self.gamma, self.tail))
        return _tested(bound, deviate, self.gamma, self.tail, self.critical)
