"""Matched sets from three or more groups, by the approximation algorithm of Karmakar (2019)."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations, cycle, permutations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import linprog

from hiddenbias import seeds
from hiddenbias.arrays import Ints
from hiddenbias.errors import InfeasibleDesign, InputError
from hiddenbias.matching.balance import UNMATCHED
from hiddenbias.matching.covariates import Columns, category_codes, unit_labels
from hiddenbias.matching.distances import Distance
from hiddenbias.matching.flows import Solver
from hiddenbias.matching.multigroup_choices import Partners, Side
from hiddenbias.matching.multigroup_prices import priced_bound
from hiddenbias.matching.optimal import match
from hiddenbias.matching.problem import Match
from hiddenbias.matching.ratios import strata_by_form
from hiddenbias.matching.terms import Caliper
from hiddenbias.phrases import count, listing
from hiddenbias.results import Result

_LEAST_GAIN = 1e-9
_MILLION = 10**6
# Beyond this many pairs in a stratum, the nearest-neighbour bound costs more than it tells.
_MOST_PAIRS_BOUNDED = 2 * 10**7


@dataclass(frozen=True, repr=False)
class MultigroupMatch(Result):
    """A match of several groups, and how far it can be from the best.

    Attributes
    ----------
    sets : ndarray of int
        Each unit's set, from 1, or -1.
    total, unimproved : float
        The distance between the units of different groups, summed over sets; and the same before
        any improvement.
    lower_bound : float
        No design of the same form that is as well balanced has a smaller total.
    guarantee : int or None
        The factor by which `unimproved` can at worst exceed the optimum, where one is proved.
    shortfall : int
        The units by which exact matching or calipers kept the design from near-fine balance.
    solvers : tuple of str
        The solvers of the flows.
    unimproved_sets : ndarray of int
        `sets` before any improvement.
    priced : bool
        Whether the Lagrangian bound raised `lower_bound`.

    References
    ----------
    Karmakar (2019), Evidence factors for observational studies, chapter 3.

    Examples
    --------
    >>> from hiddenbias.matching import mahalanobis
    >>> multigroup_match(mahalanobis([1, 2, 9, 3]), list("abbc")).to_frame()["set"].tolist()
    [1, 1, -1, 1]
    """

    sets: Ints
    total: float
    unimproved: float
    lower_bound: float
    guarantee: int | None
    shortfall: int
    solvers: tuple[str, ...]
    unimproved_sets: Ints | None = None
    priced: bool = False

    @property
    def gap(self) -> float:
        """The most, as a share of `total`, that the best design could save."""
        return 1 - self.lower_bound / self.total if self.total else 0.0

    def to_frame(self) -> pd.DataFrame:
        """Who is in which set.

        Returns
        -------
        DataFrame
            A row for each unit, with its `set` and its `unimproved_set`.
        """
        return pd.DataFrame({"set": self.sets, "unimproved_set": self.unimproved_sets})


def multigroup_match(
    distance: Distance,
    group: ArrayLike,
    *,
    ratio: Sequence[int] | None = None,
    exact: Columns | None = None,
    fine_balance: Columns | None = None,
    average: bool = False,
    fallback: bool = False,
    improve: bool = False,
    bound_effort: float = 0,
    solver: Solver = "auto",
    rng: np.random.Generator | None = None,
) -> MultigroupMatch:
    """Sets of `ratio[g]` units from each group g, with a small distance between the groups.

    Groups come in the order of their categories. Every unit of the smallest group whose ratio is 1
    starts a set; the other groups are added from the smallest up, each by an optimal match to the
    sets so far (Karmakar 2019, section 3.3.3). For a 1-ρ-κ design and a distance that meets the
    triangle inequality, the total is at most 1 + max(ρ, κ) times the optimum.

    Parameters
    ----------
    distance : Distance
        On all units.
    group : array_like
        Each unit's group.
    ratio : sequence of int, optional
        The units that a set takes from each group; one each by default. The least must be 1.
    exact : array_like or DataFrame, optional
        Labels on which a set agrees.
    fine_balance : array_like or DataFrame, optional
        In each joint level of these labels, group g gives at least ratio[g] · f_min units, where
        f_min is the least over all groups of count / ratio.
    average : bool
        Divide the distances between two groups by their number in a set.
    fallback : bool
        Give a stratum too small for `ratio` one unit of each group a set. Strata of one form are
        balanced together.
    improve : bool
        Match each group afresh to the others until nothing is gained.
    bound_effort : float
        For three groups, the millions of distances that may be computed to raise `lower_bound` by
        Lagrangian relaxation. It never changes the sets.
    solver : {"auto", "networkx", "ortools"}
        The solver of the flows.
    rng : numpy.random.Generator, optional
        Breaks ties; the default is a fixed stream.

    Returns
    -------
    MultigroupMatch

    References
    ----------
    Karmakar (2019), Evidence factors for observational studies, section 3.3.

    Examples
    --------
    The example of section 3.3.5, where the first step misleads the second:

    >>> from hiddenbias.matching import Distance
    >>> x = np.array([1, 0, 1.995, 0, 2.99])
    >>> found = multigroup_match(Distance.from_matrix(abs(x[:, None] - x)), list("ijjkk"))
    >>> found.sets, round(found.total, 3), found.guarantee
    (array([ 1, -1,  1, -1,  1]), 3.98, 2)
    """
    groups = pd.Categorical(group)
    wanted = checked_ratio(groups, ratio, len(distance))
    strata = unit_labels("exact", exact, len(groups))
    stratum = category_codes(strata)
    level = category_codes(unit_labels("fine_balance", fine_balance, len(groups)))
    rng = rng or seeds.stream(0, "ties")
    if not 0 <= bound_effort < math.inf:
        raise InputError(f"`bound_effort` must be a number from 0 up, not {bound_effort}.")

    sets, first_sets = np.full((2, len(groups)), UNMATCHED)
    parts, unimproved, bound, priced = [], 0.0, 0.0, False
    forms = strata_by_form(groups, wanted, strata, fallback=fallback)
    for (start, form), units in forms.items():
        pools = [units[groups.codes[units] == g] for g in range(len(form))]
        names = list(groups.categories)
        part = _Sets(distance, names, pools, form, stratum, level, average, solver, rng)
        part.build(start)
        unimproved += part.total()
        part.label(first_sets, start)
        by_pairs = part.lower_bound(start)
        if improve:
            part.improve()
        part.label(sets, start)
        share = len(units) / sum(map(len, forms.values()))
        by_prices = part.priced_bound(start, _MILLION * bound_effort * share)
        bound += max(by_pairs, by_prices)
        priced |= by_prices > by_pairs
        parts.append(part)

    total = sum(part.total() for part in parts)
    largest = max(max(part.ratio) for part in parts)
    guarantee = 1 + largest if len(wanted) == 3 and distance.is_metric else None
    return MultigroupMatch(
        _numbered(sets),
        total,
        unimproved,
        min(bound, total),
        1 if len(wanted) == 2 else guarantee,
        sum(sum(part.shortfalls.values()) for part in parts),
        tuple(sorted(set().union(*(part.solvers for part in parts)))),
        _numbered(first_sets),
        priced,
    )


def _numbered(labels: Ints) -> Ints:
    numbers, inside = labels.copy(), labels != UNMATCHED
    numbers[inside] = np.unique(labels[inside], return_inverse=True)[1] + 1
    return numbers


def checked_ratio(groups: pd.Categorical, ratio: Sequence[int] | None, size: int) -> Ints:
    """The units that a set takes from each of the `groups`, if `ratio` is sound."""
    sizes = groups.value_counts()
    if len(groups) != size or groups.isna().any() or len(sizes) < 2 or not sizes.all():
        raise InputError("Every unit needs a group, and each of two or more groups needs a unit.")
    wanted = np.ones(len(sizes), np.int64) if ratio is None else np.asarray(ratio)
    if wanted.shape != sizes.shape or wanted.dtype.kind not in "iu" or wanted.min() != 1:
        raise InputError(
            f"`ratio` needs a whole number for each of the groups {listing(sizes.index)}, in that "
            f"order, and the least of them must be 1. It is {ratio}."
        )
    return wanted


@dataclass
class _Sets:
    """Sets of one form. `members[g]` has a row for each set, with its units of group g."""

    distance: Distance
    names: list[Hashable]
    pools: list[Ints]
    ratio: tuple[int, ...]
    stratum: Ints
    level: Ints
    average: bool
    solver: Solver
    rng: np.random.Generator
    members: dict[int, Ints] = field(default_factory=dict)
    shortfalls: dict[int, int] = field(default_factory=dict)
    solvers: set[str] = field(default_factory=set)
    _least_totals: dict[frozenset[int], float] = field(default_factory=dict)

    def build(self, start: int) -> None:
        self.members[start] = self.pools[start][:, None]
        for g in sorted(range(len(self.pools)), key=lambda g: len(self.pools[g])):
            if g != start:
                found = self._best_of(g, self.members)
                if len(self.members) == 1:
                    self._least_totals[frozenset((start, g))] = found.total - found.gap
                self._take(g, found)

    def improve(self) -> None:
        """Go round the groups until each is the best for the others."""
        settled = 1  # The last group added was matched to all the others.
        for g in cycle(list(self.members)):
            if settled == len(self.members):
                return
            others = {h: units for h, units in self.members.items() if h != g}
            found = self._best_of(g, others)
            now = sum(self._between(g, h) for h in others)
            change = found.shortfall - self.shortfalls.get(g, 0)
            if change < 0 or (change == 0 and found.total < now * (1 - _LEAST_GAIN)):
                self._take(g, found)
                settled = 0
            settled += 1

    def total(self) -> float:
        return sum(self._between(g, h) for g, h in combinations(self.members, 2))

    def label(self, sets: Ints, start: int) -> None:
        """Write each member's set to `sets`, as the position of its starting unit."""
        for members in self.members.values():
            sets[members] = self.members[start]

    def priced_bound(self, start: int, effort: float) -> float:
        """The Lagrangian bound from at most `effort` distances; 0 unless there are three groups."""
        if len(self.pools) != 3 or not effort:
            return 0.0
        others = sorted(self.members.keys() - {start}, key=lambda g: self.ratio[g])
        outer, inner = (
            Side(
                self.pools[g],
                self.ratio[g],
                self._weight(start, g),
                np.array(list(self._targets(g).values())),
                self.shortfalls[g],
            )
            for g in others
        )
        starts, weight = self.pools[start], self._weight(*others)
        partners = Partners(self.distance, starts, outer, inner, weight, self.stratum, self.level)
        return priced_bound(partners, self.total(), effort)

    def lower_bound(self, start: int) -> float:
        """The least total that the two-group problems, and the triangle inequality, allow."""
        pairs = [frozenset(pair) for pair in combinations(self.members, 2)]
        least = np.array([self._least_total(pair, start) for pair in pairs])
        if len(pairs) == 1 or not least.any() or not self.distance.is_metric:
            return float(least.sum())
        # In any design, the mean distances between groups meet the triangle inequality too.
        links = np.array([self._weight(g, h) * self.ratio[g] * self.ratio[h] for g, h in pairs])
        side = dict(zip(pairs, np.diag(1 / links), strict=True))
        triangles = [
            side[frozenset((g, h))] - side[frozenset((g, via))] - side[frozenset((via, h))]
            for g, h, via in permutations(self.members, 3)
            if g < h
        ]
        bounds = [(share, None) for share in least / least.sum()]
        found = linprog(np.ones(len(pairs)), triangles, np.zeros(len(triangles)), bounds=bounds)
        return float(found.fun * least.sum())

    def _least_total(self, pair: frozenset[int], start: int) -> float:
        """A bound on the distance between two groups, were there no others."""
        if pair in self._least_totals:
            return self._least_totals[pair]
        for g, h in permutations(pair):
            if len(self.pools[g]) == len(self.pools[start]):
                # Balance cannot be required of this match if the design itself might miss it.
                balanced = self.distance.is_metric
                found = self._best_of(h, {g: self.pools[g][:, None]}, balanced=balanced)
                return found.total - found.gap
        g, h = pair
        return self._nearest_total(g, h, start) * self._weight(g, h)

    def _nearest_total(self, g: int, h: int, start: int) -> float:
        """The total if the closest units of one group all had their nearest in the other."""
        total = 0.0
        by_stratum = [pd.Series(self.pools[k]).groupby(self.stratum[self.pools[k]]) for k in (g, h)]
        for stratum, n in pd.Series(self.stratum[self.pools[start]]).value_counts().items():
            first, second = (units.get_group(stratum).to_numpy() for units in by_stratum)
            if len(first) * len(second) > _MOST_PAIRS_BOUNDED:
                continue
            matrix = self.distance.matrix(first, second)
            totals = []
            for rows, own, other in ((matrix, g, h), (matrix.T, h, g)):
                nearest = np.partition(rows, self.ratio[other] - 1)[:, : self.ratio[other]]
                totals.append(np.sort(nearest.sum(axis=1))[: n * self.ratio[own]].sum())
            total += max(totals)
        return total

    def _best_of(self, g: int, others: dict[int, Ints], *, balanced: bool = True) -> Match:
        """The optimal match of group g to sets that hold `others`."""
        rows = np.hstack(list(others.values()))
        found = match(
            self.distance,
            rows,
            self.pools[g],
            controls=self.ratio[g],
            weights=[self._weight(g, h) for h in others for _ in range(self.ratio[h])],
            exact=self.stratum,
            fine_balance=self.level,
            targets=self._targets(g) if balanced else {},
            partial=True,
            solver=self.solver,
            rng=self.rng,
        )
        if short := len(rows) - int((np.bincount(found.set) == self.ratio[g]).sum()):
            hard = [t.name for t in self.distance.terms if isinstance(t, Caliper) and t.is_hard]
            raise InfeasibleDesign(
                f"Within the caliper on {listing(hard) or 'the distance'}, {count(short, 'set')} "
                f"of {len(rows):,} cannot be filled from group {self.names[g]}. "
                "Widen the caliper or give it a penalty."
            )
        self.solvers.add(found.solver)
        return found

    def _targets(self, g: int) -> dict[Hashable, int]:
        counts = [
            np.bincount(self.level[pool], minlength=self.level.max() + 1) for pool in self.pools
        ]
        return {
            level: math.ceil(self.ratio[g] * min(map(Fraction, held, self.ratio)))
            for level, held in enumerate(np.transpose(counts).tolist())
        }

    def _take(self, g: int, found: Match) -> None:
        self.members[g] = found.control.reshape(-1, self.ratio[g])
        self.shortfalls[g] = found.shortfall

    def _between(self, g: int, h: int) -> float:
        distances = self.distance(self.members[g][:, :, None], self.members[h][:, None, :])
        return float(distances.sum()) * self._weight(g, h)

    def _weight(self, g: int, h: int) -> float:
        return 1 / (self.ratio[g] * self.ratio[h]) if self.average else 1.0
