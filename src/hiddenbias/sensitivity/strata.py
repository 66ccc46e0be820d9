"""Units arranged by matched set or stratum, in rectangles that array operations can work on."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.errors import InputError
from hiddenbias.sensitivity import hypergeometric

# Small enough to stay in the processor's cache, which keeps the cost linear in the units.
_UNITS_IN_A_RECTANGLE = 32768
# Inverting a test asks for the same weights at every trial effect.
_WEIGHTS_REMEMBERED = 20_000_000


def label_codes(labels: ArrayLike) -> tuple[np.ndarray, Ints]:
    """The distinct labels in order, and each label's position among them."""
    labels = np.asarray(labels)
    if labels.dtype.kind in "ib" and labels.size:
        first = int(labels.min())
        if int(labels.max()) - first <= 4 * labels.size:
            shifted = labels.astype(np.int64) - first
            used = np.bincount(shifted.ravel()) > 0
            return np.flatnonzero(used) + first, (used.cumsum() - 1)[shifted]
    if (labels != labels).any():
        raise InputError("A unit has no set. Give it one, or leave it out.")
    distinct, codes = np.unique(labels, return_inverse=True)
    return distinct, codes.reshape(labels.shape)


@dataclass(frozen=True)
class Rectangle:
    """Sets of one size, one to a row. `units` and `cells` index the flattened batch."""

    units: Ints
    cells: Ints
    rows: Ints
    treated: Ints

    @property
    def size(self) -> int:
        """Units in each set."""
        return self.units.shape[1]


class Strata:
    """The sets of a batch of comparisons. A cell is one set of one comparison (a row).

    Only the cells with both a treated unit and a control are `compared`.
    """

    def __init__(self, treated: ArrayLike, sets: ArrayLike | None, present: Bools) -> None:
        labels, codes = label_codes(0 if sets is None else sets)
        assigned = np.asarray(treated)
        if assigned.dtype != bool and not np.isin(assigned, (0, 1)).all():
            raise InputError("`treated` must be true or 1 for treated units, and 0 for controls.")
        self.treated, self.codes, self.present = np.broadcast_arrays(
            assigned.astype(bool, copy=False), codes, present
        )
        self.shape: tuple[int, ...] = self.present.shape[:-1]
        self.rows, self.sets = math.prod(self.shape), max(len(labels), 1)
        self._cells = self.codes + self.sets * np.arange(self.rows).reshape(*self.shape, 1)
        self.sizes = self.count(self.present)
        self.treated_counts = self.count(self.present & self.treated)
        self.compared = (self.treated_counts > 0) & (self.treated_counts < self.sizes)
        self._weights: dict[float, dict[int, tuple[Ints, Floats]]] = {}

    def count(self, chosen: Bools) -> Ints:
        """How many of the `chosen` units each set has; shape (..., sets)."""
        cells = self._cells.ravel() if chosen.all() else self._cells[chosen]
        return np.bincount(cells, minlength=self.rows * self.sets).reshape(*self.shape, self.sets)

    def total(self, values: ArrayLike, chosen: Bools) -> Floats:
        """The sum of `values` over the units of each set that are present and `chosen`."""
        weights = np.where(chosen & self.present, values, 0.0).ravel()
        totals = np.bincount(self._cells.ravel(), weights, self.rows * self.sets)
        return totals.astype(float, copy=False).reshape(*self.shape, self.sets)

    def row(self, index: tuple[int, ...]) -> "Strata":
        """The sets of one comparison."""
        return Strata(self.treated[index], self.codes[index], self.present[index])

    def with_every_set(self) -> "Strata":
        """The same sets, with those that have only one group counted as compared."""
        every = Strata(self.treated, self.codes, self.present)
        every.compared = every.sizes > 0
        return every

    @cached_property
    def paired(self) -> bool:
        """Whether every compared set is a pair."""
        return bool((self.sizes[self.compared] == 2).all())

    @cached_property
    def matched(self) -> Bools:
        """For each row, whether every compared set has one treated unit or one control."""
        fewer = np.minimum(self.treated_counts, self.sizes - self.treated_counts)
        return np.asarray((fewer <= 1).all(axis=-1))

    @cached_property
    def rectangles(self) -> list[Rectangle]:
        """The compared sets, by size."""
        width = self.present.shape[-1]
        keys = np.where(self.present, self.codes, self.sets).astype(np.min_scalar_type(self.sets))
        order = np.argsort(keys, axis=-1, kind="stable").ravel()
        starts = (self.sizes.cumsum(axis=-1) - self.sizes).ravel()
        found = []
        for size, cells in self._cells_by_size():
            step = max(_UNITS_IN_A_RECTANGLE // size, 1)
            for first in range(0, cells.size, step):
                part = cells[first : first + step]
                rows = part // self.sets
                base = (rows * width)[:, None]
                units = order[base + starts[part, None] + np.arange(size)] + base
                found.append(Rectangle(units, part, rows, self.treated_counts.ravel()[part]))
        return found

    def side_by_side(self, width: Callable[[Ints], Ints]) -> tuple[list[Ints], Ints]:
        """Places for `width(size)` values of each compared set in an array with a line a row.

        Returns the flat places for each rectangle, and the number of values in each line.
        """
        widths = np.where(self.compared, width(self.sizes), 0).reshape(self.rows, self.sets)
        counts = widths.sum(axis=-1)
        lines = counts.max(initial=0) * np.arange(self.rows)[:, None]
        starts, flat = (widths.cumsum(axis=-1) - widths + lines).ravel(), widths.ravel()
        places = [starts[r.cells, None] + np.arange(flat[r.cells[0]]) for r in self.rectangles]
        return places, counts

    def split_weights(self, rectangle: Rectangle, gamma: float) -> Floats:
        """What turns sums of a set's centred scores into the moments of its treated total.

        When the l highest scores have the higher odds of treatment, and sum to c1 with squares
        c2 out of all squares Q, the mean is w0 c1 and the variance w1 Q + w2 c2 + w3 c1².
        The result has shape (4, sets or 1, size - 1), for l from 1 to size - 1.
        """
        if gamma not in self._weights:
            one = next(iter(self._weights.values()), {})
            if len(self._weights) * sum(w.size for _, w in one.values()) > _WEIGHTS_REMEMBERED:
                self._weights.clear()
            self._weights[gamma] = {}
            for size, cells in self._cells_by_size():
                kinds = np.unique(self.treated_counts.ravel()[cells])
                self._weights[gamma][size] = kinds, moment_weights(size, kinds, gamma)
        kinds, weights = self._weights[gamma][rectangle.size]
        if kinds.size > 1:
            weights = weights.take(kinds.searchsorted(rectangle.treated), axis=-1)
        return weights.swapaxes(1, 2)

    def _cells_by_size(self) -> Iterator[tuple[int, Ints]]:
        sizes = np.where(self.compared, self.sizes, 0).ravel()
        for size in np.flatnonzero(np.bincount(sizes)[1:]) + 1:
            yield int(size), np.flatnonzero(sizes == size)


def moment_weights(size: int, treated: Ints, gamma: float) -> Floats:
    """`Strata.split_weights` for each number `treated`, which is the last axis."""
    # Given how many of the treated are in the top group, each group is sampled at random
    # without replacement; the law of total variance does the rest.
    top = np.arange(1, size)[:, None]
    bottom = size - top
    mean, variance = hypergeometric.moments(size, treated, top, gamma)
    rest = treated - mean
    within_top = (mean * (top - mean) - variance) / np.maximum(top * (top - 1.0), 1)
    within_bottom = (rest * (bottom - rest) - variance) / np.maximum(bottom * (bottom - 1.0), 1)
    between = variance * (1 / top + 1 / bottom) ** 2 - within_top / top - within_bottom / bottom
    return np.stack(
        [mean / top - rest / bottom, within_bottom, within_top - within_bottom, between]
    )
