"""The cheapest arcs of each row, found without holding a matrix.

Columns are dealt into bins. A sweep in cache-sized tiles keeps only a lower bound on the cheapest
arc from each row to each bin, and the few bins that could matter are then evaluated exactly.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from hiddenbias.arrays import Floats, Ints
from hiddenbias.matching.costs import Costs
from hiddenbias.matching.terms import Norm, Tile

TILE = 2**16
_MOST_BINS, _ROUGH_BINS = 2048, 128
_EVALUATED_AT_ONCE = 2**14
_GOLDEN_RATIO = (5**0.5 - 1) / 2

Found = tuple[Ints, Ints, Floats]


@dataclass(frozen=True)
class Nearest:
    """Arcs, and for each row searched a `bound`: none of its other arcs is cheaper than that."""

    rows: Ints
    cols: Ints
    bound: Floats


def nearest(
    costs: Costs,
    rows: Ints,
    cols: Ints,
    prices: Floats,
    limits: Floats,
    wanted: int,
    spread: int = 0,
) -> Nearest:
    """About `wanted` of the arcs from each row that are least in distance plus column price.

    Only arcs below the row's limit count. A row that has any such arc gets at least one. Crowded
    rows all have the same cheapest columns, so each also gets up to `spread` of its other arcs.
    """
    base = prices.min()
    sweep = _Sweep(costs, cols, prices - base, wanted)
    # A finite limit, above every allowed arc, keeps forbidden ones from being evaluated.
    below = np.minimum(limits - base, 2 * sweep.largest + costs.scale)
    cuts = range(sweep.height, len(rows), sweep.height)
    with ThreadPoolExecutor(costs.threads) as pool:
        apply = pool.map if costs.threads > 1 else map
        found = apply(sweep.search, np.split(rows, cuts), np.split(below, cuts), repeat(spread))
        tails, heads, bound = joined(list(found))
    return Nearest(tails, heads, bound + base)


def roughly_least(costs: Costs, rows: Ints, cols: Ints, prices: Floats, count: int) -> Floats:
    """Nearly the `count` least sums of distance and price in each row, in order, for less work."""
    base = prices.min()
    sweep = _Sweep(costs, cols, prices - base, count, _ROUGH_BINS)
    least = np.full((len(rows), count), np.inf)
    for start in range(0, len(rows), sweep.height):
        floors = sweep.floors(rows[start : start + sweep.height])
        found = np.sort(floors)[:, :count] if count > 1 else floors.min(axis=1, keepdims=True)
        least[start : start + sweep.height, : found.shape[1]] = found
    return least + base


class _Sweep:
    def __init__(
        self, costs: Costs, cols: Ints, prices: Floats, wanted: int, most_bins: int = _MOST_BINS
    ) -> None:
        self.costs, self.wanted = costs, wanted
        # Choosing among bins costs about a twentieth as much, apiece, as evaluating an arc.
        bins = max(min(math.isqrt(20 * wanted * len(cols)), most_bins), 4 * wanted)
        depth = -(-len(cols) // bins)
        self.bins = -(-len(cols) // depth)
        self.height = max(TILE // self.bins, 1)
        self.priced = bool(prices.any())
        # Padding repeats the first columns at a price that rules them out.
        self.cols = np.resize(cols, (depth, self.bins))
        self.prices = np.full(self.cols.shape, np.inf)
        self.prices.flat[: len(cols)] = prices

        self.largest = costs.largest + prices.max()
        self.precision = costs.precision(self.largest)
        self.rough_prices = self.prices.astype(self.precision)
        self.operands = [
            [
                term.operand(values.take(layer, axis=0), self.precision, left=False)
                for term, values in zip(costs.terms, costs.cols.values, strict=True)
            ]
            for layer in self.cols
        ]

    def search(self, rows: Ints, limits: Floats, spread: int) -> tuple[Ints, Ints, Floats]:
        floors = self.floors(rows)
        open_bins = floors < np.nextafter(limits.astype(self.precision), np.inf)[:, None]
        bounds, first = limits.copy(), open_bins
        if self.wanted < self.bins and np.count_nonzero(open_bins) > len(rows) * self.wanted / 4:
            cutoff = self._cutoff(floors)
            first = open_bins & (floors <= cutoff[:, None])
            np.minimum(bounds, cutoff, out=bounds)
        found = self._evaluate(rows, limits, bounds, np.flatnonzero(first))
        # Rows that got nothing may have been misled by loose floors.
        empty = np.bincount(found[0], minlength=len(rows)) == 0
        if empty.any() and len(missed := np.flatnonzero((open_bins ^ first) & empty[:, None])):
            found = joined([found, self._evaluate(rows, limits, bounds, missed)])
        found = self._cheapest(rows, bounds, found)
        if spread and len(others := np.flatnonzero((open_bins ^ first) & ~empty[:, None])):
            scattered = self._scattered(rows, others, spread)
            found = joined([found, self._evaluate(rows, limits, bounds, scattered)])
        return rows[found[0]], found[1], bounds

    def _cutoff(self, floors: Tile) -> Tile:
        """A value that a few more than `wanted` of each row's floors do not exceed."""
        # Taking minima of a few bins first is quicker, and seldom merges two of the cheapest.
        fold = max(self.bins // (16 * self.wanted), 1)
        folded = floors[:, : self.bins // fold * fold].reshape(len(floors), fold, -1).min(axis=1)
        return np.partition(folded, self.wanted, axis=1)[:, self.wanted]

    def _cheapest(self, rows: Ints, bounds: Floats, found: Found) -> Found:
        """Each row's `wanted` cheapest arcs. Lowers `bounds` in place."""
        row, col, value = found
        # Each row starts its ties at another column, so that tied rows do not all compete.
        order = np.lexsort(((col - rows[row] * self.wanted) % len(self.costs.cols), value, row))
        rank = np.arange(len(row)) - np.searchsorted(row[order], row[order])
        kept, dropped = order[rank < self.wanted], order[rank == self.wanted]
        np.minimum.at(bounds, row[dropped], value[dropped])
        return row[kept], col[kept], value[kept]

    def _scattered(self, rows: Ints, cells: Ints, spread: int) -> Ints:
        """Evenly spaced cells of each row, from a start that differs between rows."""
        ends = np.searchsorted(cells, np.arange(len(rows) + 1) * self.bins)
        places = ((rows * _GOLDEN_RATIO % 1)[:, None] + np.arange(spread)) / spread
        picked = ends[:-1, None] + (places * np.diff(ends)[:, None]).astype(np.int64)
        return cells[np.unique(picked[np.diff(ends) > 0])]

    def floors(self, rows: Ints) -> Tile:
        terms = self.costs.terms
        least, total, one = np.empty((3, len(rows), self.bins), self.precision)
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

    def _evaluate(self, rows: Ints, limits: Floats, bounds: Floats, cells: Ints) -> Found:
        """The best arc of each (row, bin) cell, if it is below the limit. Lowers `bounds`."""
        found = []
        for batch in np.array_split(cells, len(cells) * len(self.cols) // _EVALUATED_AT_ONCE + 1):
            row, bin_ = np.divmod(batch, self.bins)
            cols, each = self.cols.T[bin_], np.arange(len(row))
            values = self.costs.distances(rows[row, None], cols) + self.prices.T[bin_]
            best = values.argmin(axis=1)
            least = values[each, best]
            values[each, best] = np.inf
            np.minimum.at(bounds, row, values.min(axis=1))
            below = least < limits[row]
            found.append((row[below], cols[each, best][below], least[below]))
        return joined(found)


def joined(parts: list[Found]) -> Found:
    rows, cols, values = (np.concatenate(field) for field in zip(*parts, strict=True))
    return rows, cols, values
