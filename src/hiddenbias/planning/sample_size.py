"""Reading the size of a study off a simulated power curve."""

import math

import numpy as np
from scipy import special

from hiddenbias.arrays import Floats, Ints


def power_error(power: Floats, replicates: int) -> Floats:
    """The Monte Carlo standard error of a share, which stays above zero at 0 and 1."""
    share = (power * replicates + 2) / (replicates + 4)
    return np.sqrt(share * (1 - share) / replicates)


def crossing(
    pairs: Ints, power: Floats, replicates: int, target: float
) -> tuple[float, float, float]:
    """Where a power curve, simulated independently at rising numbers of `pairs`, reaches `target`.

    Gives the smallest of `pairs` from which on the target is met, the interpolated number, and
    that number's Monte Carlo error; NaN for what the curve does not show. In large samples
    Φ⁻¹(power) is linear in √pairs, so that is the scale of the interpolation.

    >>> enough, needed, error = crossing(np.array([100, 400]), np.array([0.1, 0.9]), 1000, 0.5)
    >>> enough, round(needed), round(error)
    (400.0, 225, 5)
    """
    short = np.flatnonzero(power < target)
    if not short.size:
        return float(pairs[0]), math.nan, math.nan
    if short[-1] == len(pairs) - 1:
        return math.nan, math.nan, math.nan
    around = short[-1] + np.arange(2)
    edge = min(1 / replicates, target, 1 - target) / 2
    deviates = special.ndtri(np.clip(power[around], edge, 1 - edge))
    errors = power_error(power[around], replicates) * np.exp(deviates**2 / 2) * math.sqrt(math.tau)
    roots, rise = np.sqrt(pairs[around]), deviates[1] - deviates[0]
    way = (special.ndtri(target) - deviates[0]) / rise
    root = roots[0] + way * (roots[1] - roots[0])
    root_error = (roots[1] - roots[0]) / rise * math.hypot((1 - way) * errors[0], way * errors[1])
    return float(pairs[around[1]]), float(root**2), float(2 * root * root_error)
