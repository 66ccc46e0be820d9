"""The cheapest arcs of each row, found without holding a matrix.

Columns are dealt into bins. A sweep in cache-sized tiles keeps only a lower bound on the cheapest
arc from each row to each bin, and the few bins that could matter are then evaluated exactly.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hiddenbias.arrays import Floats, Ints
from hiddenbias.matching.costs import Costs
from hiddenbias.matching.terms import Norm, Tile

_TILE = 2**16
_MOST_BINS = 2048
_EVALUATED_AT_ONCE = 2**14
# Single precision is used while the largest cost is within this factor of the smallest term.
_SINGLE_PRECISION_RANGE = 1e3


@dataclass(frozen=True)
class Nearest:
    """Arcs, and for each row searched a `bound`: none of its other arcs is cheaper than that."""

    rows: Ints
    cols: Ints
    bound: Floats


def nearest(
    costs: Costs, rows: Ints, cols: Ints, prices: Floats, limits: Floats, wanted: int
) -> Nearest:
    """About `wanted` of the arcs from each row that are least in distance plus column price.

    Only arcs below the row's limit count. A row that has any such arc gets at least one.
    """
    base = prices.min()
    sweep = _Sweep(costs, cols, prices - base, wanted)
    limits = limits - base
    found = [
        sweep.search(rows[start : start + sweep.height], limits[start : start + sweep.height])
        for start in range(0, len(rows), sweep.height)
    ]
    tails, heads, bounds = (np.concatenate(part) for part in zip(*found, strict=True))
    return Nearest(tails, heads, bounds + base)


class _Sweep:
    def __init__(self, costs: Costs, cols: Ints, prices: Floats, wanted: int) -> None:
        self.costs, self.wanted = costs, wanted
        # Choosing among bins costs about a twentieth as much, apiece, as evaluating an arc.
        bins = max(min(math.isqrt(20 * wanted * len(cols)), _MOST_BINS), 4 * wanted)
        depth = -(-len(cols) // bins)
        self.bins = -(-len(cols) // depth)
        self.height = max(_TILE // self.bins, 1)
        self.priced = bool(prices.any())
        # Padding repeats the first columns at a price that rules them out.
        self.cols = np.resize(cols, (depth, self.bins))
        self.prices = np.full(self.cols.shape, np.inf)
        self.prices.flat[: len(cols)] = prices

        largest = costs.largest + prices.max()
        single = largest < _SINGLE_PRECISION_RANGE * costs.scale and 1e-9 < costs.scale < 1e9
        self.precision = np.float32 if single else np.float64
        self.rough_prices = self.prices.astype(self.precision)
        self.operands = [
            [
                term.operand(values.take(layer, axis=0), self.precision, left=False)
                for term, values in zip(costs.terms, costs.cols.values, strict=True)
            ]
            for layer in self.cols
        ]
        self.tiles = np.empty((3, self.height, self.bins), self.precision)

    def search(self, rows: Ints, limits: Floats) -> tuple[Ints, Ints, Floats]:
        floors = self._floors(rows)
        bounds = limits.copy()
        open_bins = floors < np.nextafter(limits.astype(self.precision), np.inf)[:, None]
        first = open_bins
        if self.wanted < self.bins and np.count_nonzero(open_bins) > len(rows):
            cutoff = np.partition(floors, self.wanted, axis=1)[:, self.wanted]
            first = open_bins & (floors < cutoff[:, None])
            np.minimum(bounds, cutoff, out=bounds)
        found = list(self._evaluate(rows, limits, bounds, first))
        # Rows that got nothing may have been misled by loose bounds or by ties.
        empty = bounds < limits
        for row, _ in found:
            empty[row] = False
        if empty.any():
            bounds[empty] = limits[empty]
            found += self._evaluate(rows, limits, bounds, open_bins & ~first & empty[:, None])
        none = np.zeros(0, np.int64)
        row, col = (np.concatenate(part) for part in zip((none, none), *found, strict=True))
        return rows[row], col, bounds

    def _floors(self, rows: Ints) -> Tile:
        terms = self.costs.terms
        least, total, one = self.tiles[:, : len(rows)]
        lefts = [
            term.operand(values[rows], self.precision, left=True)
            for term, values in zip(terms, self.costs.rows.values, strict=True)
        ]
        # The least root is the root of the least square.
        squares = len(terms) == 1 and isinstance(terms[0], Norm) and not self.priced
        least.fill(np.inf)
        for rights, prices in zip(self.operands, self.rough_prices, strict=True):
            if squares:
                np.minimum(least, np.matmul(lefts[0], rights[0].T, out=total), out=least)
                continue
            total[...] = prices
            for term, left, right in zip(terms, lefts, rights, strict=True):
                term.floor(left, right, one)
                total += one
            np.minimum(least, total, out=least)
        if squares:
            Norm.root(least)
        least *= 1 - (2 * len(terms) + 4) * float(np.finfo(self.precision).eps)
        return least

    def _evaluate(
        self, rows: Ints, limits: Floats, bounds: Floats, chosen: np.ndarray
    ) -> Iterator[tuple[Ints, Ints]]:
        """The best arc of each chosen bin, if it is below the limit. Lowers `bounds` in place."""
        cells = np.flatnonzero(chosen)
        batch = max(_EVALUATED_AT_ONCE // len(self.cols), 1)
        for start in range(0, len(cells), batch):
            row, bin_ = np.divmod(cells[start : start + batch], self.bins)
            cols, each = self.cols.T[bin_], np.arange(len(row))
            values = self.costs.distances(rows[row, None], cols) + self.prices.T[bin_]
            best = values.argmin(axis=1)
            below = values[each, best] < limits[row]
            values[each, best] = np.inf
            np.minimum.at(bounds, row, values.min(axis=1))
            yield row[below], cols[each, best][below]
