"""How a sensitivity analysis of many pairs behaves: under an effect, and under too large a Γ."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hiddenbias.arrays import Floats
from hiddenbias.errors import InputError
from hiddenbias.results import Result
from hiddenbias.sensitivity.bound import checked_alpha, checked_gamma
from hiddenbias.sensitivity.population import Distribution, Population
from hiddenbias.sensitivity.statistic import StatisticLike

# In units of the typical score. Only differences that are almost never negative tilt this far.
_LARGEST_TILT = 1e6


def bahadur_slope(
    distribution: Distribution,
    statistic: StatisticLike = "wilcoxon",
    *,
    gamma: ArrayLike = 1.0,
    weights: ArrayLike | None = None,
) -> Floats:
    """The rate r at which the exact bound against `greater` falls, like exp(-r pairs).

    With an effect and no bias, the statistic per pair settles at P, the expected score q of the
    positive differences. By Cramér's theorem, r is the largest value over t ≥ 0 of
    t P - E log(κ exp(t q) + 1 - κ), with κ = Γ / (1 + Γ). It is 0 from the design sensitivity on.
    Of two statistics, the one with twice the slope needs half the pairs for the same tiny bound.

    Parameters
    ----------
    distribution : frozen continuous distribution of scipy.stats, or a list of them
        That of the pair differences; a list is a mixture.
    statistic : str, mapping or Statistic
        A statistic for pair differences.
    gamma : array_like
        The biases allowed for.
    weights : array_like, optional
        The shares of a mixture's parts; equal by default.

    Returns
    -------
    ndarray
        A slope for each `gamma`, as Karmakar defines it. Bahadur's own is twice as large.

    References
    ----------
    Karmakar (2019), Evidence factors for observational studies, sections 2.5.2 and 6.6.2.

    Examples
    --------
    >>> from scipy import stats
    >>> bahadur_slope(stats.norm(0.5, 1), "wilcoxon", gamma=[1, 2, 4]).round(4)
    array([0.1087, 0.0158, 0.    ])
    """
    from scipy.optimize import brentq

    population = Population(distribution, statistic, weights, None)
    scores = population.score(population.sizes, population.scale)
    mass = population.mass.sum(axis=0)
    scores = scores / (mass @ scores)
    positive = population.mass[0] @ scores

    def slope(gamma: float) -> float:
        def rise(tilt: float) -> float:
            return positive - mass @ (scores * special.expit(tilt * scores + math.log(gamma)))

        if rise(0) <= 0:
            return 0.0
        tilt = brentq(rise, 0, _LARGEST_TILT) if rise(_LARGEST_TILT) < 0 else _LARGEST_TILT
        growth = np.logaddexp(tilt * scores + math.log(gamma), 0) - math.log1p(gamma)
        return max(tilt * positive - mass @ growth, 0.0)

    return np.vectorize(slope, otypes=[float])(checked_gamma(gamma))[()]


@dataclass(frozen=True, repr=False)
class NullBehaviour(Result):
    """What a one-sided bound does when there is no effect.

    Attributes
    ----------
    gamma, true_gamma : ndarray
        The bias that the bound allows for, and the bias that there is at most.
    size : ndarray
        The largest chance that the bound is at most the level.
    expected_p : ndarray
        The smallest expected value of the bound.

    References
    ----------
    Zhao, Small and Rosenbaum (2018), section 4.3.

    Examples
    --------
    >>> null_behaviour(range(1, 101), gamma=[1, 1.25]).to_frame().round(3)
       gamma  true_gamma   size  expected_p
    0   1.00         1.0  0.050       0.500
    1   1.25         1.0  0.005       0.753
    """

    gamma: Floats
    true_gamma: Floats
    size: Floats
    expected_p: Floats


def null_behaviour(
    scores: ArrayLike, *, gamma: ArrayLike, true_gamma: ArrayLike = 1.0, alpha: float = 0.05
) -> NullBehaviour:
    """The size and expected value of a bound at `gamma`, when the bias is at most `true_gamma`.

    A true hypothesis seldom gives a small bound once Γ exceeds the true bias, which is why
    screening gains on the Bonferroni method there. Both figures use the Normal approximation.

    Parameters
    ----------
    scores : array_like
        Each pair's score, whatever its sign: 1 to n for Wilcoxon's statistic without ties.
    gamma, true_gamma : array_like
        The bias allowed for, and the true one. They broadcast together.
    alpha : float
        The one-sided level.

    Returns
    -------
    NullBehaviour

    References
    ----------
    Zhao, Small and Rosenbaum (2018), equations 6 and 7.

    Examples
    --------
    >>> found = null_behaviour(range(1, 101), gamma=2, true_gamma=1.5)
    >>> round(float(found.size), 5), round(float(found.expected_p), 3)
    (0.00285, 0.803)
    """
    sizes = np.abs(np.asarray(scores, dtype=float))
    if sizes.ndim != 1 or not np.isfinite(sizes).all() or not sizes.any():
        raise InputError("Give one finite score for each pair, not all of them zero.")
    assumed, true = np.broadcast_arrays(checked_gamma(gamma), checked_gamma(true_gamma))
    gap = (assumed / (1 + assumed) - true / (1 + true)) * sizes.sum()
    sd, true_sd = (np.sqrt(odds * (sizes @ sizes)) / (1 + odds) for odds in (assumed, true))
    size = special.ndtr((special.ndtri(checked_alpha(alpha)) * sd - gap) / true_sd)
    return NullBehaviour(assumed, true, size, special.ndtr(gap / np.hypot(sd, true_sd)))
