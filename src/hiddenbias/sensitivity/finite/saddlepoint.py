"""The tail of a sample too large for the recursion, from its cumulant generating function K."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from hiddenbias.arrays import Floats
from hiddenbias.sensitivity.finite.kinds import Kind, listed_chances, members
from hiddenbias.sensitivity.strata import moment_weights

_MOST_LISTED = 2_000_000
_MOST_STEPS = 60
# The formula is 0 / 0 at the mean, where the Normal tail is as good.
_NEAR_THE_MEAN = 0.05

# K, K' and K'' at a tilt θ.
_Cumulants = Callable[[float], Floats]


def saddlepoint_tail(kinds: list[Kind], odds: float, step: float) -> Floats:
    """Barndorff-Nielsen's (1986) tail for each assignment; for `odds` below 1, the lower bound.

    Each set takes the split that is worst at the saddlepoint. `step` is the size of the
    statistic's steps in standard deviations, of which half is allowed for.
    """
    sd = math.sqrt(sum(kind.variances.sum() for kind in kinds))
    parts = [
        (_listed if kind.assignments * len(kind.scores) <= _MOST_LISTED else _conditioned)(
            kind.scores / sd, kind.treated, odds
        )
        for kind in kinds
    ]
    observed = np.sum([np.einsum("asn,sn->a", kind.marks, kind.scores) for kind in kinds], axis=0)

    def cumulants(tilt: float) -> Floats:
        return np.sum([part(tilt) for part in parts], axis=0)

    centre = cumulants(1e-6)
    return np.array([_tail(cumulants, centre, total / sd - step / 2) for total in observed])


def _tail(cumulants: _Cumulants, centre: Floats, total: float) -> float:
    deviate = (total - centre[1]) / math.sqrt(centre[2])
    if deviate < _NEAR_THE_MEAN:
        return float(special.ndtr(-deviate))
    low, high, tilt = 0.0, math.inf, deviate / math.sqrt(centre[2])
    for _ in range(_MOST_STEPS):
        value, mean, variance = cumulants(tilt)
        exponent, spread = max(tilt * total - value, 1e-12), tilt * math.sqrt(max(variance, 1e-200))
        low, high = (tilt, high) if mean < total else (low, tilt)
        newton = tilt + (total - mean) / max(variance, 1e-200)
        # K has kinks where a split changes, at which Newton's method would cycle.
        if min(abs(newton - tilt), high - low) < 1e-5 * tilt or exponent > 750 or low > 1e6:
            break
        tilt = newton if low < newton < min(high, 4 * tilt) else min((low + high) / 2, 4 * tilt)
    root = math.sqrt(2 * exponent)
    # Chernoff's bound takes over at the largest total, where the formula breaks down.
    return min(float(special.ndtr(-root - math.log(spread / root) / root)), math.exp(-exponent))


def _listed(scores: Floats, treated: int, odds: float) -> _Cumulants:
    """For sets whose assignments can be listed."""
    totals = members(scores.shape[1], treated).T @ scores.T
    chances, best = listed_chances(scores.shape[1], treated, odds), totals[0].copy()
    totals -= best

    def cumulants(tilt: float) -> Floats:
        tilted = np.exp(tilt * totals)
        each = chances @ tilted
        tilted *= chances.T[:, each.argmax(axis=0) if odds > 1 else each.argmin(axis=0)]
        mass = tilted.sum(axis=0)
        mean = np.einsum("ks,ks->s", tilted, totals) / mass
        variance = np.einsum("ks,ks,ks->s", tilted, totals, totals) / mass - mean**2
        return np.sum([np.log(mass) + tilt * best, mean + best, variance], axis=1)

    return cumulants


def _conditioned(scores: Floats, treated: int, odds: float) -> _Cumulants:
    """For large strata: independent units, with odds that make `treated` their expected count.

    That gives K its shape. It is then shifted and stretched to the exact mean and variance.
    """
    size, sets = scores.shape[1], np.arange(len(scores))
    weights = _weights(size, treated, odds)
    sums, squares = scores.cumsum(axis=1)[:, :-1], (scores**2).cumsum(axis=1)
    means = weights[0] * sums
    variances = weights[1] * squares[:, -1:] + weights[2] * squares[:, :-1] + weights[3] * sums**2

    def cumulants(tilt: float) -> Floats:
        merit = means + tilt / 2 * variances
        split = merit.argmax(axis=1) if odds > 1 else merit.argmin(axis=1)
        mean, variance = means[sets, split], np.maximum(variances[sets, split], 0)
        bias = math.log(odds) * (np.arange(size) <= split[:, None])
        base, base_mean, base_variance = _independent(bias, scores, treated)
        stretch = np.sqrt(variance / np.maximum(base_variance, 1e-200))
        found = _independent(bias + tilt * stretch[:, None] * scores, scores, treated)
        shift = mean - stretch * base_mean
        value = found[0] - base + tilt * shift
        return np.sum([value, stretch * found[1] + shift, stretch**2 * found[2]], axis=1)

    return cumulants


@lru_cache(maxsize=256)
def _weights(size: int, treated: int, odds: float) -> Floats:
    return moment_weights(size, np.array([treated]), odds)[..., 0]


def _independent(logits: Floats, scores: Floats, treated: int) -> tuple[Floats, Floats, Floats]:
    """Each stratum's log normaliser, and the mean and variance of its total given its count."""
    size = scores.shape[1]
    low, high = (special.logit(treated / size) - end(logits, axis=1) for end in (np.max, np.min))
    shift = np.clip(special.logit(treated / size) - np.median(logits, axis=1), low, high)
    for _ in range(_MOST_STEPS):
        chances = special.expit(logits + shift[:, None])
        spread = chances * (1 - chances)
        short, slope = treated - chances.sum(axis=1), spread.sum(axis=1) + 1e-200
        if np.abs(short).max() < 1e-7:
            break
        low, high = np.where(short > 0, shift, low), np.where(short > 0, high, shift)
        newton = shift + short / slope
        shift = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
    value = np.logaddexp(0, logits + shift[:, None]).sum(axis=1) - treated * shift
    leaning = np.einsum("sn,sn->s", spread, scores)
    variance = np.einsum("sn,sn,sn->s", spread, scores, scores) - leaning**2 / slope
    return value, np.einsum("sn,sn->s", chances, scores), variance
