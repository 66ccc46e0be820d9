"""Which of the arcs left out of a network would lower its cost."""

from collections.abc import Iterable, Iterator

import numpy as np

from hiddenbias.arrays import Floats, Ints
from hiddenbias.matching.cheapest import cheapest
from hiddenbias.matching.costs import Costs
from hiddenbias.matching.covariates import category_codes
from hiddenbias.matching.flows import ranges

# An arc must save more than this many steps of cost. Less than that may be rounding.
TOLERANCE = 8

_SMALL_STRATUM = 16

Pairs = tuple[Ints, Ints]


def distinct_keys(found: Iterable[Pairs], width: int) -> Ints:
    """The arcs' places in a table of this width, sorted and each once."""
    keys = np.sort(np.concatenate([np.zeros(0, np.int64), *(r * width + c for r, c in found)]))
    return keys[np.diff(keys, prepend=-1) > 0]


class Pricer:
    """Searches the rows of `costs`, and remembers what each search ruled out.

    `appetite` is about the number of columns that each row needs. A search offers it two to
    four times as many, and `spare` more.
    """

    def __init__(self, costs: Costs, appetite: Floats, spare: int) -> None:
        self.costs = costs
        # Few distinct values, since rows are searched together only if they want as many.
        self.wanted = spare + 2 ** np.ceil(np.log2(appetite.clip(1)) + 1).astype(np.int64)
        self.by_stratum = np.argsort(costs.cols.stratum, kind="stable")
        ordered = costs.cols.stratum[self.by_stratum]
        self.start = np.searchsorted(ordered, costs.rows.stratum)
        self.width = np.searchsorted(ordered, costs.rows.stratum, side="right") - self.start
        self.small = self.width <= _SMALL_STRATUM
        # All arcs without a mismatch that cost less than `radius`, with the columns at their
        # guessed prices, have been found.
        self.radius, self.guess = np.zeros(len(costs.rows)), np.zeros(len(costs.cols))
        # While the earlier tiers have `upper_prices`, each row's other arcs that tie in those
        # tiers cost at least its `bound`, with the columns at `prices`.
        self.upper_prices = np.zeros((1, 1), np.int64), np.zeros((1, 1), np.int64)
        self.bound, self.prices = np.zeros(len(costs.rows)), np.zeros(len(costs.cols))

    def small_strata(self) -> Pairs:
        """Every arc of the strata that are too small to be worth a search."""
        small = np.flatnonzero(self.small)
        width = self.width[small]
        return np.repeat(small, width), self.by_stratum[ranges(self.start[small], width)]

    def first_arcs(self, guess: Floats | None, times: int = 1) -> Iterator[Pairs]:
        """Every arc of the small strata, and elsewhere the cheapest without a mismatch.

        The columns have no prices unless there is a `guess` at them. Rows get `times` as many arcs
        as usual.
        """
        yield self.small_strata()
        self.guess = prices = self.guess if guess is None else guess
        for rows, cols, mismatches in self._alike(np.zeros((0, len(self.small)), np.int64)):
            cols = cols[~mismatches.any(axis=0)]
            if len(cols):
                limits, wanted = np.full(len(rows), np.inf), times * self.wanted[rows[0]]
                found = cheapest(self.costs, rows, cols, prices[cols], limits, wanted)
                self.radius[rows] = found.bound
                yield found.rows, found.cols
        self.bound, self.prices = self.radius.copy(), prices

    def learn_from(self, other: "Pricer") -> None:
        """Rule out what the `other` side's first search did, which had no prices to go by."""
        self.bound[:], self.prices = 0, -other.radius

    def improving_arcs(
        self, row_prices: Ints, col_prices: Ints, step: float, margin: float
    ) -> Iterator[Pairs]:
        """Some of the arcs whose reduced cost is below `margin`.

        With no margin, there are none only if no arc has a negative reduced cost.
        """
        # Large prices lose their last digits as floats, which must not look like a saving.
        limits = (row_prices[-1] - TOLERANCE - (np.abs(row_prices[-1]) >> 50)) * step
        prices, upper = col_prices[-1] * step, (row_prices[:-1].copy(), col_prices[:-1].copy())
        same = all((now == then).all() for now, then in zip(upper, self.upper_prices, strict=True))
        if not (self.costs.is_large and same):
            self.bound[:] = -np.inf
        falls, self.prices, self.upper_prices = self.prices - prices, prices, upper
        for rows, cols, mismatches, sign in self._signed(row_prices, col_prices):
            yield self._relieving(rows, cols[sign < 0], prices)
            if (level := sign == 0).any():
                floor = np.full(len(rows), prices[cols[level]].min())
                if not mismatches[:, level].any():
                    known = self.radius[rows] + (prices[cols] - self.guess[cols])[level].min()
                    floor = np.maximum(floor, known)
                yield from self._level(rows, cols[level], floor, falls, limits[rows], margin)

    def relieving_arcs(self, row_prices: Ints, col_prices: Ints, step: float) -> Iterator[Pairs]:
        """Some of the arcs that would help in a tier before the last, if there are any."""
        prices = col_prices[-1] * step
        for rows, cols, _, sign in self._signed(row_prices, col_prices):
            yield self._relieving(rows, cols[sign < 0], prices)

    def _signed(
        self, row_prices: Ints, col_prices: Ints
    ) -> Iterator[tuple[Ints, Ints, Ints, Ints]]:
        """What `_alike` gives, and the sign of the columns' reduced costs before the last tier."""
        for rows, cols, mismatches in self._alike(row_prices[:-1]):
            reduced = col_prices[:-1, cols] - row_prices[:-1, rows[:1]]
            reduced[len(reduced) - len(mismatches) :] += mismatches
            yield rows, cols, mismatches, _leading(reduced)

    def _relieving(self, rows: Ints, cols: Ints, prices: Floats) -> Pairs:
        """Arcs to columns that would help in an earlier tier, however far away they are."""
        return self._below(rows, cols, prices, np.full(len(rows), np.inf))[:2]

    def _level(
        self, rows: Ints, cols: Ints, floor: Floats, falls: Floats, limits: Floats, margin: float
    ) -> Iterator[Pairs]:
        """Arcs below the rows' limits, unless a `floor` or an earlier search rules them out.

        A row with room to spare needs a look only at the columns whose prices fell by more.
        """
        open_, alike = limits > floor, len(rows)
        self.bound[rows[~open_]] = floor[~open_]
        rows, limits, falls = rows[open_], limits[open_], falls[cols]
        room, fall = self.bound[rows] - limits, np.inf
        if np.isfinite(room).any():
            tried = np.quantile(falls, 1 - 2.0 ** -np.arange(1, 40), method="higher")
            whole = np.searchsorted(np.sort(room), tried)
            fallen = len(cols) - np.searchsorted(np.sort(falls), tried, "right")
            fall = tried[np.argmin(whole * len(cols) + (len(rows) - whole) * fallen)]
        spared = room >= fall
        for part, among in ((~spared, cols), (spared, cols[falls > fall])):
            # When few rows are still wanting, arcs for them cost less than another solve.
            times = 4 if self.costs.is_large and 3 * part.sum() < alike else 1
            below = limits[part] + margin
            tails, heads, bound = self._below(rows[part], among, self.prices, below, times)
            rest = np.inf if among is cols else self.bound[rows[part]] - fall
            self.bound[rows[part]] = np.minimum(bound, rest)
            yield tails, heads

    def _below(
        self, rows: Ints, cols: Ints, prices: Floats, limits: Floats, times: int = 1
    ) -> tuple[Ints, Ints, Floats]:
        cols = cols[prices[cols] < limits.max(initial=-np.inf)]
        if not len(cols):
            return cols, cols, limits
        wanted = times * self.wanted[rows[0]]
        found = cheapest(self.costs, rows, cols, prices[cols], limits, wanted, wanted // 2)
        return found.rows, found.cols, found.bound

    def _alike(self, upper_prices: Ints) -> Iterator[tuple[Ints, Ints, Ints]]:
        """Rows that agree in all but distance, the columns open to them, and their mismatches."""
        side, searched = self.costs.rows, np.flatnonzero(~self.small)
        traits = np.column_stack([side.stratum, self.wanted, side.labels, upper_prices.T])
        kind = category_codes(traits[searched])
        ordered = searched[np.argsort(kind, kind="stable")]
        for rows in np.split(ordered, np.cumsum(np.bincount(kind)))[:-1]:
            cols = self.by_stratum[self.start[rows[0]] :][: self.width[rows[0]]]
            yield rows, cols, self.costs.mismatches(rows[:1], cols)


def _leading(tiers: Ints) -> Ints:
    """The first entry of each column that is not zero, or zero."""
    first = np.zeros(tiers.shape[1], np.int64)
    for tier in tiers[::-1]:
        first = np.where(tier, tier, first)
    return first
