"""The cheapest set of three groups for each starting unit, when its partners have prices."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hiddenbias.arrays import Floats, Ints
from hiddenbias.matching.distances import Distance

# Beyond what a set needs, a list is drawn from so many of the cheapest partners on each side, and
# keeps so many. The best outer unit may be far from the starting one, if it is near the inner ones.
_OUTER_COMPARED, _INNER_COMPARED, _LISTED = 320, 40, 12
_DISTANCES_AT_ONCE = 2**20


@dataclass(frozen=True)
class Side:
    """A group that gives each set `ratio` of its `units`.

    `weight` multiplies their distances to the starting unit. A design must take `targets[l]` units
    of level l, but for a `shortfall` over all the levels.
    """

    units: Ints
    ratio: int
    weight: float
    targets: Ints
    shortfall: int


@dataclass(frozen=True)
class Partners:
    """The units `starts`, and two sides whose distances to each other count `weight` times.

    Each outer unit of a set picks the inner ones for itself. That finds the cheapest set if there
    is one outer unit, and otherwise something cheaper, which is still right for a lower bound.
    `stratum` and `level` have a code for every unit of `distance`.
    """

    distance: Distance
    starts: Ints
    outer: Side
    inner: Side
    weight: float
    stratum: Ints
    level: Ints

    @property
    def sides(self) -> tuple[Side, Side]:
        """The outer side and the inner."""
        return self.outer, self.inner

    @property
    def first_cost(self) -> int:
        """The distances that are computed once."""
        return sum(len(outer) * len(inner) for _, outer, inner in self._strata)

    @property
    def round_cost(self) -> int:
        """The distances that a call of `lists` computes."""
        return sum(
            len(starts) * (len(outer) + len(inner) + _cells(self._shape, outer, inner))
            for starts, outer, inner in self._strata
        )

    def lists(self, net: Floats) -> "Lists":
        """The most promising partners of each starting unit, when units cost `net` more."""
        shape = (len(self.starts), self.outer.ratio + _LISTED, self.inner.ratio + _LISTED)
        outer, inner = np.zeros(shape[:2], np.int64), np.zeros(shape, np.int64)
        outer_cost, inner_cost = np.full(shape[:2], np.inf), np.full(shape, np.inf)
        for row, choice in enumerate(self._choices(net)):
            rows, columns, table = choice.table(self._shape)
            kept = np.argsort(choice.own_outer[rows] + _least(table, self.inner.ratio))[: shape[1]]
            best = np.argsort(table[kept])[:, : shape[2]]
            m, k = best.shape
            outer[row, :m], inner[row, :m, :k] = (
                choice.outer[rows[kept]],
                choice.inner[columns[best]],
            )
            outer_cost[row, :m] = choice.own_outer[rows[kept]]
            inner_cost[row, :m, :k] = np.take_along_axis(table[kept], best, 1)
        outer_cost -= net[outer]
        inner_cost -= net[inner] / self.outer.ratio
        return Lists(outer, inner, outer_cost, inner_cost, self.outer.ratio, self.inner.ratio)

    def least_cost(self, net: Floats, effort: float) -> float:
        """The cost of every starting unit's cheapest set, or less if `effort` cannot prove it."""
        total, spare = 0.0, effort - self.round_cost
        for done, choice in enumerate(self._choices(net)):
            cost, spent = choice.least_cost(self._shape, spare / (len(self.starts) - done))
            total, spare = total + cost, spare - spent
        return total

    @property
    def _shape(self) -> tuple[int, int]:
        return self.outer.ratio + _OUTER_COMPARED, self.inner.ratio + _INNER_COMPARED

    @cached_property
    def _strata(self) -> list[tuple[Ints, Ints, Ints]]:
        """The starting, outer and inner units of each stratum that starts a set."""
        codes = np.unique(self.stratum[self.starts])

        def divided(units: Ints) -> list[Ints]:
            units = units[np.isin(self.stratum[units], codes)]
            units = units[np.argsort(self.stratum[units], kind="stable")]
            return np.split(units, np.searchsorted(self.stratum[units], codes[1:]))

        groups = self.starts, self.outer.units, self.inner.units
        return list(zip(*map(divided, groups), strict=True))

    @cached_property
    def least_links(self) -> Floats:
        """The least that all its links to the other side cost an outer unit, or one an inner."""
        least = np.full(len(self.stratum), np.inf)
        for _, outer, inner in self._strata:
            for part in np.array_split(outer, len(outer) * len(inner) // _DISTANCES_AT_ONCE + 1):
                links = self.weight * self.distance.matrix(part, inner)
                least[part] = _least(links, self.inner.ratio)
                least[inner] = np.minimum(least[inner], links.min(axis=0, initial=np.inf))
        return least

    def _choices(self, net: Floats) -> Iterator["_Choice"]:
        for starts, outer, inner in self._strata:
            pieces = len(starts) * (len(outer) + len(inner)) // _DISTANCES_AT_ONCE + 1
            for part in np.array_split(starts, pieces):
                to_outer, to_inner = (self.distance.matrix(part, side) for side in (outer, inner))
                for distances in zip(to_outer, to_inner, strict=True):
                    yield _Choice(self, net, outer, inner, *distances)


@dataclass(frozen=True)
class _Choice:
    """One starting unit's possible partners, and its distances to them."""

    partners: Partners
    net: Floats
    outer: Ints
    inner: Ints
    to_outer: Floats
    to_inner: Floats

    @cached_property
    def own_outer(self) -> Floats:
        """What each outer unit costs, apart from its links to the inner ones."""
        return self.partners.outer.weight * self.to_outer + self.net[self.outer]

    @cached_property
    def own_inner(self) -> Floats:
        """The same for each inner unit, shared among the outer units of a set."""
        own = self.partners.inner.weight * self.to_inner + self.net[self.inner]
        return own / self.partners.outer.ratio

    def table(self, shape: tuple[int, int]) -> tuple[Ints, Ints, Floats]:
        """So many of the likeliest of each side, and what each inner one adds beside each outer."""
        rows, columns = map(_first, self._floors, shape)
        links = self.partners.distance.matrix(self.outer[rows], self.inner[columns])
        return rows, columns, self.partners.weight * links + self.own_inner[columns]

    def least_cost(self, shape: tuple[int, int], effort: float) -> tuple[float, int]:
        """A lower bound on the cheapest set, and the distances spent beyond the first table's.

        Partners outside the table count at their floors. The table grows until none of them is
        chosen, which makes the bound exact, or until `effort` runs out.
        """
        n_outer, n_inner, spent = self.partners.outer.ratio, self.partners.inner.ratio, 0
        while True:
            rows, columns, table = self.table(shape)
            other_outer = np.delete(self._floors[0], rows) + _least(self.own_inner, n_inner)
            other_inner = np.sort(np.delete(self._floors[1], columns))[:n_inner]
            padded = np.hstack([table, np.tile(other_inner, (len(rows), 1))])
            found = _least(self.own_outer[rows] + _least(table, n_inner), n_outer)
            each = self.own_outer[rows] + _least(padded, n_inner)
            proved = float(_least(np.concatenate([each, other_outer]), n_outer))
            if proved >= found - 1e-12 * abs(proved):
                return proved, spent
            # Only the side whose floors undercut the table needs to grow.
            if _least(each, n_outer) < found - 1e-12 * abs(proved):
                shape = shape[0], 3 * shape[1]
            else:
                shape = 2 * shape[0], shape[1]
            if spent + (more := _cells(shape, self.outer, self.inner)) > effort:
                return proved, spent
            spent += more

    @cached_property
    def _floors(self) -> tuple[Floats, Floats]:
        links = self.partners.least_links
        return self.own_outer + links[self.outer], self.own_inner + links[self.inner]


@dataclass(frozen=True)
class Lists:
    """For each starting unit some `outer` units, and for each of those some `inner` ones.

    Their costs are before prices, and infinite where a list is not full.
    """

    outer: Ints
    inner: Ints
    outer_cost: Floats
    inner_cost: Floats
    n_outer: int
    n_inner: int

    def cheapest(self, net: Floats) -> tuple[float, Floats]:
        """The cost of the cheapest listed sets, and how often they use each unit."""
        inner = self.inner_cost + net[self.inner] / self.n_outer
        each = self.outer_cost + net[self.outer] + _least(inner, self.n_inner)
        # Under a hard caliper a list may hold no set at all. Such a unit has no say in the prices.
        rows = np.flatnonzero(np.isfinite(_least(each, self.n_outer)))[:, None]
        outer = _first(each[rows[:, 0]], self.n_outer)
        chosen = np.take_along_axis(
            self.inner[rows, outer], _first(inner[rows, outer], self.n_inner), -1
        )
        used = np.bincount(chosen.ravel(), minlength=len(net)) / self.n_outer
        used += np.bincount(self.outer[rows, outer].ravel(), minlength=len(net))
        return float(each[rows, outer].sum()), used


def _cells(shape: tuple[int, int], outer: Ints, inner: Ints) -> int:
    return min(shape[0], len(outer)) * min(shape[1], len(inner))


def _least(values: Floats, count: int) -> Floats:
    """The sum of the `count` smallest along the last axis."""
    return np.partition(values, count - 1)[..., :count].sum(axis=-1)


def _first(values: Floats, count: int) -> Ints:
    """The positions of the `count` smallest along the last axis, or of all if there are fewer."""
    return np.argpartition(values, min(count, values.shape[-1]) - 1)[..., :count]
