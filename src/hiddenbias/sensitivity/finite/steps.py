"""Three ways to add sets to the function F of `recursion`."""

import math
from collections.abc import Callable

import numpy as np

from hiddenbias.arrays import Floats

_NODES_AT_ONCE, _IN_CACHE = 2**20, 12_000

# A set's possible shortfalls, and their chances (columns) at each split.
Totals = tuple[np.ndarray, Floats]


def unrounded(sets: list[Totals], pick: np.ufunc, tolerance: float) -> Callable[[Floats], Floats]:
    """F for unrounded scores, kept as its value from each possible total on."""
    points, values = np.zeros(1), np.array([0.0, 1.0])
    for totals, chances in sets:
        grown = np.sort((totals[:, None] + points).ravel())
        grown = grown[np.diff(grown, prepend=-np.inf) > tolerance]
        if points.size == 1:
            # The first set may have thousands of totals, and needs only their running sums.
            order = totals.argsort()
            each = chances[:, order].cumsum(axis=1)
            each = each[:, totals[order].searchsorted(grown + tolerance, "right") - 1]
        else:
            each = (
                chances @ values[points.searchsorted(grown - totals[:, None] + tolerance, "right")]
            )
        points, values = grown, np.append(0.0, pick.reduce(each))
    return lambda at: values[points.searchsorted(at, "right")]


def on_lattice(
    sets: list[Totals], pick: np.ufunc, unit: float, needed: float, floor: float
) -> Callable[[Floats], Floats]:
    """F up to `needed`, for totals in whole `unit`s. Values near 0 or 1 are only ever raised."""
    start, values, below, last = 0, np.ones(1), 0.0, int(needed / unit + 1e-6)
    for totals, chances in sets:
        shifts = totals.astype(np.int64)
        span = int(shifts.max())
        width = min(values.size + span, last - start + 1)
        padded = np.empty(values.size + 2 * span)
        padded[:span], padded[span + values.size :] = below, 1.0
        padded[span : span + values.size] = values
        windows, rows = np.ndarray((span + 1, width), float, padded, strides=(8, 8)), span - shifts
        values, step = np.empty(width), max(_IN_CACHE // rows.size, 64)
        for first in range(0, width, step):
            part = slice(first, first + step)
            pick.reduce(chances @ windows[rows, part], out=values[part])
        low = min(int(values.searchsorted(floor)), width - 1)
        below = values[low - 1] if low else below
        start, values = start + low, values[low : values.searchsorted(1 - 1e-11) + 1]
    table = np.concatenate([[0.0, below], values, [1.0]])

    def at_most(at: Floats) -> Floats:
        whole = np.floor(at / unit + 1e-6).astype(np.int64)
        return table[np.where(whole < 0, 0, np.clip(whole - start + 2, 1, table.size - 1))]

    return at_most


def search(
    sets: list[Totals], at_most: Callable[[Floats], Floats], observed: Floats, pick: np.ufunc
) -> Floats:
    """Add the last `sets` to F at the `observed` totals alone, through all their assignments."""
    nodes, found = math.prod(totals.size for totals, _ in sets), []
    for part in np.array_split(observed, -(-observed.size // max(_NODES_AT_ONCE // nodes, 1))):
        left = part
        for totals, _ in sets[::-1]:
            left = (left - totals[:, None]).ravel()
        values = at_most(left)
        for totals, chances in sets:
            values = pick.reduce(chances @ values.reshape(totals.size, -1))
        found.append(values)
    return np.minimum(np.concatenate(found), 1.0)
