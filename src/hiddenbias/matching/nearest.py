"""The cheapest arcs of each row, found without holding a matrix.

Columns are dealt into bins. A sweep in cache-sized tiles keeps only a lower bound on the cheapest
arc from each row to each bin, and the few bins that could matter are then evaluated exactly.
"""

import logging
import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from hiddenbias.arrays import Floats, Ints
from hiddenbias.matching.costs import Costs
from hiddenbias.matching.terms import Caliper, Lookup, Norm, Tile

_log = logging.getLogger("hiddenbias")
_PAIRS_A_REPORT = 10**10
_TILE = 2**16
_MOST_BINS = 2048
_ROWS_A_BAND, _MOST_BANDS = 256, 64
_EVALUATED_AT_ONCE = 2**14
# Single precision is used while the largest cost is within this factor of the smallest term.
_SINGLE_PRECISION_RANGE = 1e3
_GOLDEN_RATIO = (5**0.5 - 1) / 2

_Found = tuple[Ints, Ints, Floats]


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
    parts = _bands(costs, rows, cols, prices, limits, wanted)
    bound, found, searched = np.empty(len(rows)), [], 0
    with ThreadPoolExecutor(costs.threads) as pool:
        apply = pool.map if costs.threads > 1 else map
        for own, among, below in parts:
            bound[own] = below
            if not len(among):
                continue
            base = prices[among].min()
            sweep = _Sweep(costs, cols[among], prices[among] - base, wanted)
            # A finite limit, above every allowed arc, keeps forbidden ones from being evaluated.
            below = np.minimum(below - base, 2 * sweep.largest + costs.scale)
            cuts = range(sweep.height, len(own), sweep.height)
            results = apply(
                sweep.search, np.split(rows[own], cuts), np.split(below, cuts), repeat(spread)
            )
            for part, (tails, heads, bounds) in zip(np.split(own, cuts), results, strict=True):
                found.append((tails, heads, bounds))
                bound[part] = bounds + base
                searched += len(part) * len(among)
                if searched >= _PAIRS_A_REPORT:
                    done, searched = sum(len(each[2]) for each in found), 0
                    _log.info(
                        "Matching: searched for %s of %s units.", f"{done:,}", f"{len(rows):,}"
                    )
    tails, heads, _ = _joined([(rows[:0], cols[:0], bound[:0]), *found])
    return Nearest(tails, heads, bound)


def _bands(
    costs: Costs, rows: Ints, cols: Ints, prices: Floats, limits: Floats, wanted: int
) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Rows that are near on a caliper, the columns that it leaves them, and the rows' limits.

    Rows and columns are given by position. Without a caliper, or in a small search, they are all.
    """
    calipers = [(p, term) for p, term in enumerate(costs.terms) if isinstance(term, Caliper)]
    if not (calipers and costs.is_large and len(rows) > _ROWS_A_BAND):
        yield np.arange(len(rows)), np.arange(len(cols)), limits
        return
    position, caliper = min(calipers, key=lambda each: each[1].width / (each[1].values.std() or 1))
    own, other = costs.rows.values[position][rows], costs.cols.values[position][cols]
    others = sum(term.largest for term in costs.terms if term is not caliper)
    forbids_alone = len(calipers) == 1 and not any(isinstance(t, Lookup) for t in costs.terms)
    order = np.argsort(own[:, 0], kind="stable")
    for band in np.array_split(order, min(len(rows) // _ROWS_A_BAND + 1, _MOST_BANDS)):
        ends = own[band[[0, -1]]]
        least = prices + caliper.between(other.clip(*ends), other)
        most = prices + caliper.between(ends[:, None], other).max(axis=0) + others
        # Beyond this every row has enough cheaper arcs, unless another term forbids them.
        enough = np.inf
        if wanted < len(cols) and forbids_alone:
            enough = np.partition(most, wanted)[wanted] + costs.scale / 100
        below = np.minimum(limits[band], enough)
        yield band, np.flatnonzero(least < below.max()), below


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

        self.largest = costs.largest + prices.max()
        single = self.largest < _SINGLE_PRECISION_RANGE * costs.scale and 1e-9 < costs.scale < 1e9
        # On a line, neighbours are closer than single precision can tell from their squares.
        single &= any(term.values.shape[1] > 1 for term in costs.terms)
        self.precision = np.float32 if single else np.float64
        self.rough_prices = self.prices.astype(self.precision)
        self.operands = [
            [
                term.operand(values.take(layer, axis=0), self.precision, left=False)
                for term, values in zip(costs.terms, costs.cols.values, strict=True)
            ]
            for layer in self.cols
        ]

    def search(self, rows: Ints, limits: Floats, spread: int) -> tuple[Ints, Ints, Floats]:
        floors = self._floors(rows)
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
            found = _joined([found, self._evaluate(rows, limits, bounds, missed)])
        found = self._cheapest(rows, bounds, found)
        if spread and len(others := np.flatnonzero((open_bins ^ first) & ~empty[:, None])):
            scattered = self._scattered(rows, others, spread)
            found = _joined([found, self._evaluate(rows, limits, bounds, scattered)])
        return rows[found[0]], found[1], bounds

    def _cutoff(self, floors: Tile) -> Tile:
        """A value that a few more than `wanted` of each row's floors do not exceed."""
        # Taking minima of a few bins first is quicker, and seldom merges two of the cheapest.
        fold = max(self.bins // (16 * self.wanted), 1)
        folded = floors[:, : self.bins // fold * fold].reshape(len(floors), fold, -1).min(axis=1)
        return np.partition(folded, self.wanted, axis=1)[:, self.wanted]

    def _cheapest(self, rows: Ints, bounds: Floats, found: _Found) -> _Found:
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

    def _floors(self, rows: Ints) -> Tile:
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

    def _evaluate(self, rows: Ints, limits: Floats, bounds: Floats, cells: Ints) -> _Found:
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
        return _joined(found)


def _joined(parts: list[_Found]) -> _Found:
    rows, cols, values = (np.concatenate(field) for field in zip(*parts, strict=True))
    return rows, cols, values
