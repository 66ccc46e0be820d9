"""Every arc that is cheaper than its row's limit, found without looking at most pairs.

The columns are split again and again, as in a k-d tree, and a row leaves the search of any box that
is too far or too dear for it. Library trees know neither prices nor calipers, and are slower than
matrix products beyond a few dimensions.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.matching.costs import Costs, Side
from hiddenbias.matching.nearest import TILE, Found, joined
from hiddenbias.matching.terms import Norm

_LEAF, _TASKS = 1000, 32
# An exact distance costs about as much as this many lower bounds.
_EXACT_COST = 25
# A box is as cheap as its cheapest column, so a range of prices weakens it more than one of places.
_PRICE_WORTH = 4


def arcs_below(costs: Costs, rows: Ints, cols: Ints, prices: Floats, limits: Floats) -> Found:
    """The ends of the arcs, by position, and their sums of distance and price."""
    search = _Search(costs, rows, cols)
    everyone = _Points.of(costs.rows, rows, limits), _Points.of(costs.cols, cols, prices)
    tasks = search.blocks(*everyone, max(len(cols) // _TASKS, 4 * _LEAF))
    with ThreadPoolExecutor(costs.threads) as pool:
        apply = pool.map if costs.threads > 1 else map
        return joined([(rows[:0], cols[:0], prices[:0]), *apply(search.below, tasks)])


@dataclass(frozen=True)
class _Points:
    """Nodes by `position`. `table` has a row for each value, and a last of limits or prices."""

    position: Ints
    table: Floats

    @classmethod
    def of(cls, side: Side, nodes: Ints, last: Floats) -> "_Points":
        values = (each.take(nodes, axis=0).T for each in side.values)
        return cls(np.arange(len(nodes)), np.ascontiguousarray(np.vstack([*values, last])))

    def __len__(self) -> int:
        return len(self.position)

    def __getitem__(self, kept: Bools) -> "_Points":
        places = np.flatnonzero(kept)
        return _Points(self.position[places], self.table.take(places, axis=1))


# Rows, a box of columns, and what each row could spend there on the last term and the price.
_Block = tuple[_Points, _Points, Floats]


class _Search:
    def __init__(self, costs: Costs, rows: Ints, cols: Ints) -> None:
        self.costs, self.rows, self.cols = costs, rows, cols
        widths = [term.values.shape[1] for term in costs.terms]
        places = map(slice, np.cumsum(widths) - widths, np.cumsum(widths))
        # The widest norm comes last, since it has the quickest test and rules out the most.
        self.terms = sorted(
            zip(costs.terms, places, strict=True),
            key=lambda each: (isinstance(each[0], Norm), each[0].values.shape[1]),
        )

    def blocks(self, rows: _Points, cols: _Points, most: int) -> Iterator[_Block]:
        """Boxes of at most `most` columns or of few pairs, with the rows that could reach them."""
        waiting = [(rows, cols)]
        while waiting:
            rows, cols = waiting.pop()
            low, high = cols.table.min(axis=1), cols.table.max(axis=1)
            inside = np.minimum(np.maximum(rows.table, low[:, None]), high[:, None])
            *others, last = (t.between(rows.table[at].T, inside[at].T) for t, at in self.terms)
            room = rows.table[-1] - sum(others)
            if not (near := last + low[-1] < room).any():
                continue
            rows = rows[near]
            if len(cols) <= most or len(rows) * len(cols) <= 4 * TILE:
                yield rows, cols, room[near]
            else:
                lower = self._lower_part(cols, high - low)
                waiting += [(rows, cols[~lower]), (rows, cols[lower])]

    def _lower_part(self, cols: _Points, ranges: Floats) -> Bools:
        """The columns below the mean of the value that adds most to the costs in their box."""
        worth = ranges * _PRICE_WORTH
        for term, at in self.terms:
            worth[at] = term.between(0 * ranges[at], np.diag(ranges[at]))
        values = cols.table[worth.argmax()]
        lower = values < values.mean()
        return lower if 0 < lower.sum() < len(cols) else np.arange(len(cols)) < len(cols) // 2

    def below(self, task: _Block) -> Found:
        found = [(self.rows[:0], self.cols[:0], np.zeros(0))]
        for rows, cols, room in self.blocks(*task[:2], _LEAF):
            row, col = np.divmod(self._suspects(rows, cols, room), len(cols))
            tails, heads = rows.position[row], cols.position[col]
            value = self.costs.distances(self.rows[tails], self.cols[heads]) + cols.table[-1, col]
            below = value < rows.table[-1, row]
            found.append((tails[below], heads[below], value[below]))
        return joined(found)

    def _suspects(self, rows: _Points, cols: _Points, room: Floats) -> Ints:
        """The cells of the block's table of arcs that the quickest useful test leaves open."""
        term, at = self.terms[-1]
        if not isinstance(term, Norm):
            return self._under_floors(rows, cols)
        base = cols.table[-1].min()
        prices = cols.table[-1] - base
        left, right = term.screen(rows.table[at], room - base, cols.table[at], prices)
        # Tall tiles, so that threads seldom wait for the interpreter.
        height, cells, count = max(4 * TILE // len(cols), 32), [], 0
        tile = np.empty((min(height, len(rows)), len(cols)), np.float32)
        for start in range(0, len(rows), height):
            some = left[:, start : start + height].T
            passed = (np.matmul(some, right, out=tile[: len(some)]) < 0).ravel().nonzero()[0]
            cells.append(passed + start * len(cols))
            if (count := count + len(passed)) * _EXACT_COST > (start + len(some)) * len(cols):
                return self._under_floors(rows, cols)
        return np.concatenate(cells)

    def _under_floors(self, rows: _Points, cols: _Points) -> Ints:
        base = cols.table[-1].min()
        precision = self.costs.precision(self.costs.largest + np.ptp(cols.table[-1]))
        slack = 1 + (2 * len(self.terms) + 6) * float(np.finfo(precision).eps)
        limits = ((rows.table[-1] - base) * slack).astype(precision)[:, None]
        prices = (cols.table[-1] - base).astype(precision)
        lefts = [t.operand(rows.table[at].T, precision, left=True) for t, at in self.terms]
        rights = [t.operand(cols.table[at].T, precision, left=False) for t, at in self.terms]
        height, cells = max(TILE // len(cols), 8), []
        tiles = np.empty((2, height, len(cols)), precision)
        for start in range(0, len(rows), height):
            some = slice(start, start + height)
            total, one = tiles[:, : len(limits[some])]
            total[...] = prices
            for (term, _), left, right in zip(self.terms, lefts, rights, strict=True):
                term.floor(left[some], right, one)
                total += one
            cells.append(np.flatnonzero(total <= limits[some]) + start * len(cols))
        return np.concatenate(cells)
