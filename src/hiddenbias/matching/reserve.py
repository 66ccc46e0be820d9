"""Arcs that a search has found, kept from the solver until their reduced cost is small."""

from collections.abc import Iterable

import numpy as np

from hiddenbias.arrays import Floats, Ints
from hiddenbias.matching.costs import Costs
from hiddenbias.matching.pricing import Pairs, distinct_keys


class Reserve:
    """Allowed arcs without a mismatch, in the order of their rows."""

    def __init__(self, costs: Costs) -> None:
        self.costs = costs
        self.rows, self.cols = np.zeros((2, 0), np.int32)
        self.distances = np.zeros(0)

    def __len__(self) -> int:
        return len(self.rows)

    def add(self, found: Iterable[Pairs]) -> int:
        """Add the arcs that are new and allowed, and count them."""
        m = len(self.costs.cols)
        keys, known = distinct_keys(found, m), self.rows * np.int64(m) + self.cols
        places = np.searchsorted(known, keys)
        new = np.append(known, -1)[places] != keys
        rows, cols = np.divmod(keys[new], m)
        distances = self.costs.distances(rows, cols)
        allowed = np.isfinite(distances)
        places = places[new][allowed]
        self.rows = np.insert(self.rows, places, rows[allowed])
        self.cols = np.insert(self.cols, places, cols[allowed])
        self.distances = np.insert(self.distances, places, distances[allowed])
        return len(places)

    def release(self, row_prices: Ints, col_prices: Ints, step: float, margin: float) -> Pairs:
        """Give up the arcs whose reduced cost is below `margin`, or negative in an earlier tier."""
        near = self.values(col_prices[-1] * step) < (row_prices[-1] * step + margin)[self.rows]
        for of_rows, of_cols in zip(row_prices[-2::-1], col_prices[-2::-1], strict=True):
            if of_rows.any() or of_cols.any():
                reduced = of_cols[self.cols] - of_rows[self.rows]
                near = np.where(reduced, reduced < 0, near)
        found, kept = (self.rows[near].astype(np.int64), self.cols[near].astype(np.int64)), ~near
        self.rows, self.cols, self.distances = (
            self.rows[kept],
            self.cols[kept],
            self.distances[kept],
        )
        return found

    def values(self, prices: Floats) -> Floats:
        """Each arc's distance plus the price of its column."""
        return self.distances + prices[self.cols]

    def least(self, values: Floats) -> Floats:
        """The least of each row's `values`; infinite if it has no arc."""
        least = np.full(len(self.costs.rows), np.inf)
        np.minimum.at(least, self.rows, values)
        return least

    def spacing(self, prices: Floats) -> float:
        """By how much an arc typically costs more than the cheapest of its row."""
        values = self.values(prices)
        gaps = (values - self.least(values)[self.rows])[::7]
        gaps = gaps[gaps > self.costs.scale * 1e-9]
        return float(np.median(gaps)) if len(gaps) else self.costs.scale
