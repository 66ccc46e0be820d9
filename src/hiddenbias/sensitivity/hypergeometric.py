"""The extended hypergeometric distribution, for many tables at once and of any size.

Of `size` units, `marked` ones have `odds` times the others' odds of treatment, and `treated` are
treated. X counts the units that are both: Pr(X = x) ∝ C(marked, x) C(size - marked, treated - x)
odds^x. scipy's version sums each table's whole support, one table at a time.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hiddenbias.arrays import Floats, Ints

_SHORT_SUPPORT = 24
_TABLES_AT_ONCE = 4096


@dataclass(frozen=True)
class Window:
    """The chances of X = start + stride * j along the last axis, and the log of the normaliser.

    The window holds all but 1e-20 of the distribution. A wide distribution is so smooth that
    every `stride`-th value, a quarter of a standard deviation apart, gives its moments and the
    part of its characteristic function that matters to full precision.
    """

    start: Ints
    stride: Ints
    chances: Floats
    log_total: Floats

    def moments(self) -> tuple[Floats, Floats]:
        """The mean and variance of X."""
        steps = np.arange(self.chances.shape[-1], dtype=float)
        mean = np.einsum("...j,j->...", self.chances, steps)
        variance = np.einsum("...j,...j->...", self.chances, (steps - mean[..., None]) ** 2)
        return self.start + self.stride * mean, self.stride**2 * variance


def support(size: Ints, treated: Ints, marked: Ints) -> tuple[Ints, Ints]:
    """The least and the greatest value of X."""
    return np.maximum(treated + marked - size, 0), np.minimum(treated, marked)


def reach(variance: ArrayLike) -> Floats:
    """How far from its mean a sum of independent indicators, such as X, can matter."""
    return 10 * np.sqrt(variance) + 15


def window(size: Ints, treated: Ints, marked: Ints, log_odds: ArrayLike) -> Window:
    """The distribution of X, for arguments that broadcast together."""
    log_odds = np.asarray(log_odds, dtype=float)
    low, high = support(size, treated, marked)
    start, stride, end = low, np.ones_like(low), high
    if (high - low).max(initial=0) > _SHORT_SUPPORT:
        centre, variance = _approximate_moments(size, treated, marked, np.exp(log_odds))
        stride = np.maximum(np.sqrt(variance) / 4, 1).astype(np.int64)
        start = np.maximum(low, centre - reach(variance)).astype(np.int64)
        end = np.minimum(high, centre + reach(variance)).astype(np.int64)
    steps = np.arange(((end - start) // stride).max(initial=0) + 1)
    offsets = stride[..., None] * steps
    x = np.minimum(start[..., None] + offsets, high[..., None])
    n, m, k = size[..., None], treated[..., None], marked[..., None]
    logs = -_log_factorials((x, k - x, m - x, n - m - k + x), int(size.max(initial=0)))
    logs[offsets > (high - start)[..., None]] = -np.inf
    logs = logs + log_odds[..., None] * offsets
    peak = logs.max(axis=-1)
    weights = np.exp(logs - peak[..., None])
    total = weights.sum(axis=-1)
    log_total = peak + np.log(total * stride) + log_odds * start
    return Window(start, stride, weights / total[..., None], log_total)


def moments(size: ArrayLike, treated: ArrayLike, marked: ArrayLike, odds: float) -> Floats:
    """The mean and the variance of X, stacked on a new first axis.

    >>> moments(4, 2, 2, 2.0).round(4)
    array([1.2308, 0.3314])
    """
    tables = np.stack(np.broadcast_arrays(size, treated, marked))
    flat = tables.reshape(3, -1)
    found = np.empty((2, flat.shape[1]))
    for first in range(0, flat.shape[1], _TABLES_AT_ONCE):
        part = slice(first, first + _TABLES_AT_ONCE)
        n, m, k = flat[:, part]
        found[:, part] = window(n, m, k, math.log(odds)).moments()
    return found.reshape(2, *tables.shape[1:])


def _approximate_moments(
    size: Ints, treated: Ints, marked: Ints, odds: Floats
) -> tuple[Floats, Floats]:
    """Cornfield's: the table with these margins and odds ratio, and its large-sample variance."""
    n, m, k = (counts.astype(float) for counts in (size, treated, marked))
    rest = n - m - k
    linear = odds * (m + k) + rest
    root = np.sqrt((odds * (m - k)) ** 2 + 2 * odds * (m * (n - m) + k * (n - k)) + rest**2)
    with np.errstate(divide="ignore", invalid="ignore"):
        x = np.where(
            linear > 0, 2 * odds * m * k / (linear + root), (linear - root) / (2 * odds - 2)
        )
    x = np.nan_to_num(x)
    return x, 1 / (1 / (np.abs([x, k - x, m - x, rest + x]) + 0.5)).sum(axis=0)


def _log_factorials(cells: tuple[Ints, ...], largest: int) -> Floats:
    if largest > cells[0].size:
        return np.sum([special.gammaln(cell + 1.0) for cell in cells], axis=0)
    table = special.gammaln(np.arange(largest + 1) + 1.0)
    return np.sum([table[cell] for cell in cells], axis=0)
