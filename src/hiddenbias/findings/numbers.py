"""Numbers as a journal prints them."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

_MOST_DECIMALS = 6
_USUAL_LEVELS = (0.01, 0.05, 0.1)


def journal_p(p: float, levels: Iterable[float] = _USUAL_LEVELS) -> str:
    """A P-value to two or three decimals, and more if rounding would carry it onto a level.

    >>> [journal_p(p) for p in (3e-9, 0.0042, 0.04996, 0.0504, 0.2349, 0.997)]
    ['<0.001', '0.004', '0.04996', '0.0504', '0.23', '>0.99']
    """
    if math.isnan(p):
        return ""
    if p < 0.001 or p > 0.99:
        return "<0.001" if p < 0.001 else ">0.99"
    places = 3 if p < 0.1 else 2
    for level in levels:
        while places < _MOST_DECIMALS and np.sign(round(p, places) - level) != np.sign(p - level):
            places += 1
    return f"{p:.{places}f}"


def rounded_down(gamma: float) -> float:
    """A sensitivity value to two decimals, or four if it is close to 1, and never overstated."""
    scale = 10_000 if 1 <= gamma < 1.01 else 100
    return math.floor(gamma * scale) / scale if math.isfinite(gamma) else gamma


def withstood(gamma: float) -> str:
    """A sensitivity value in a table. Below 1, the result withstands no bias.

    >>> [withstood(gamma) for gamma in (1.789, 1.00437, 0.8)]
    ['1.78', '1.0043', 'none']
    """
    return "none" if gamma < 1 else fixed(rounded_down(gamma), 4 if 1 < gamma < 1.01 else 2)


def decimals(values: ArrayLike, digits: int = 3) -> int:
    """The decimals that give the largest of `values` its `digits` significant digits.

    >>> decimals([0.25, -0.004]), decimals([3.2, float("inf")]), decimals([1548.2])
    (3, 2, 0)
    """
    sizes = np.abs(np.asarray(values, dtype=float))
    largest = sizes[np.isfinite(sizes)].max(initial=0)
    return max(digits - 1 - math.floor(math.log10(largest)), 0) if largest else 0


def fixed(value: float, places: int) -> str:
    """`value` with `places` decimals; with an exponent if that would be unreadably long.

    >>> fixed(-0.001, 2), fixed(12345.678, 1), fixed(2.5e-9, 11), fixed(float("-inf"), 1)
    ('0.00', '12,345.7', '2.50e-09', '-∞')
    """
    if not math.isfinite(value):
        return "" if math.isnan(value) else "∞" if value > 0 else "-∞"
    if places > _MOST_DECIMALS or abs(value) >= 1e12:
        return f"{value:z.2e}" if value else "0"
    return f"{value:z,.{places}f}"
