"""The upper tail of the largest of several standard Normal variables, none negatively correlated.

Split the event by the first variable that reaches d. Given Z_k = t, an earlier one is
Z_j = ρ t + W_j with W independent of t, and all of these stay below d while t is below
B_k = min_j (d - W_j) / ρ. Hence

    Pr(max Z ≥ d) = Φ(-d) + Σ_k E max(0, Φ(-d) - Φ(-B_k)).

This needs no inverse of the correlation matrix, and no term exceeds Φ(-d), so the far tail keeps
its relative accuracy. The expectation is taken over one fixed set of Sobol' points, which gives
the same answer on every run.
"""

from functools import cache

import numpy as np
from scipy import special

from hiddenbias.arrays import Bools, Floats
from hiddenbias.seeds import stream

_LOG2_POINTS = 14
# Rounding error in a correlation must not turn the axes along which the points lie.
_DIGITS = 12
_NEGLIGIBLE = 1e-10


def maximum_tail(deviate: Floats, correlation: Floats) -> Floats:
    """Pr(max Z ≥ `deviate`); `correlation` has two more axes, and may be singular.

    Exact for one or two variables, and otherwise good to about three significant digits.

    >>> round(float(maximum_tail(np.array(2.0), np.eye(3))), 4)
    0.0667
    """
    low, high = tail_limits(deviate, correlation)
    for at in np.ndindex(high.shape):
        if high[at] > low[at] and correlation.shape[-1] > 2:
            high[at] = np.clip(_integrated(float(deviate[at]), correlation[at]), low[at], high[at])
    return high


def maximum_is_significant(deviate: Floats, correlation: Floats, alpha: float) -> Bools:
    """Whether `maximum_tail` is at most `alpha`, integrating only where its limits leave doubt."""
    low, high = tail_limits(deviate, correlation)
    doubtful = (low <= alpha) & (high > alpha)
    high[doubtful] = maximum_tail(deviate[doubtful], correlation[doubtful])
    return high <= alpha


def maximum_quantile(correlation: Floats, alpha: float) -> Floats:
    """The deviate at which `maximum_tail` is `alpha`.

    >>> round(float(maximum_quantile(np.eye(2), 0.05)), 3)
    1.955
    """
    from scipy.optimize import brentq

    def excess(deviate: float, matrix: Floats) -> float:
        return float(maximum_tail(np.array(deviate), matrix)) - alpha

    # Between the critical values of one test and of Bonferroni's inequality.
    ends = -special.ndtri([alpha, alpha / correlation.shape[-1]]) + [-0.01, 0.01]
    shape = correlation.shape[:-2]
    roots = [brentq(excess, *ends, args=(correlation[at],), xtol=1e-9) for at in np.ndindex(shape)]
    return np.reshape(roots, shape)


def any_beyond(limits: Floats, correlation: Floats) -> float:
    """Pr(Z_k ≥ `limits[k]` for some k), to about two decimals, with any correlations.

    >>> round(any_beyond(np.array([0.0, 0.0]), np.eye(2)), 2)
    0.75
    """
    root = _root(correlation.round(_DIGITS))
    draws = root @ normal_points(len(limits))[: root.shape[1]]
    return float((draws >= limits[:, None]).any(axis=0).mean())


def tail_limits(deviate: Floats, correlation: Floats) -> tuple[Floats, Floats]:
    """Limits on `maximum_tail` from the variables two at a time; the upper is exact for two.

    The union of events is at most each one's part outside its closest predecessor, and at least
    Σ_k p² / Σ_j Pr(both j and k), which follows from Jensen's inequality.
    """
    count, one = correlation.shape[-1], np.asarray(special.ndtr(-deviate))
    rho = np.minimum(correlation, 1)
    # Pr(Z_j ≥ d and Z_k < d) is twice Owen's T.
    alone = 2 * special.owens_t(deviate[..., None, None], np.sqrt((1 - rho) / (1 + rho)))
    earlier = np.where(np.tri(count, k=-1, dtype=bool), alone, np.inf)
    high = np.minimum(one + earlier[..., 1:, :].min(axis=-1).sum(axis=-1), 1.0)
    given = 1 - alone / np.maximum(one, np.finfo(float).tiny)[..., None, None]
    low = one * np.maximum((1 / np.maximum(given, 0).sum(axis=-1)).sum(axis=-1), 1.0)
    return np.asarray(np.minimum(low, high)), np.array(high)


def _integrated(deviate: float, correlation: Floats) -> float:
    correlation = correlation.round(_DIGITS)
    first_two = tail_limits(np.array(deviate), correlation[:2, :2])[1]
    points, one, rest = normal_points(len(correlation)), special.ndtr(-deviate), 0.0
    for k in range(2, len(correlation)):
        rho = correlation[k, :k, None]
        root = _root(correlation[:k, :k] - rho * rho.T)
        limits = ((deviate - root @ points[: root.shape[1]]) / np.maximum(rho, _NEGLIGIBLE)).min(0)
        rest += (one - special.ndtr(-limits[limits > deviate])).sum()
    return float(first_two + rest / points.shape[1])


def _root(covariance: Floats) -> Floats:
    """A factor of `covariance` with its principal axes first, where Sobol' points are best."""
    values, vectors = np.linalg.eigh(covariance)
    kept = np.flatnonzero(values > _NEGLIGIBLE)[::-1]
    # An eigenvector's sign is arbitrary, and the points are not symmetric.
    signs = np.copysign(1.0, np.sqrt(np.arange(2, len(values) + 2)) @ vectors)
    return (vectors * signs)[:, kept] * np.sqrt(values[kept])


@cache
def normal_points(dimensions: int) -> Floats:
    """Fixed, evenly spread standard Normal points, with a row for each of `dimensions`."""
    from scipy.stats import qmc

    cube = qmc.Sobol(dimensions, rng=stream(0, "normal maximum")).random_base2(_LOG2_POINTS)
    # The points lie on a grid of 2⁻³⁰ that includes 0.
    return np.ascontiguousarray(special.ndtri(cube + 2.0**-31).T)
