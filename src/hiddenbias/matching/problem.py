"""A request for a two-group match, checked and turned into costs; and the match that answers it."""

from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hiddenbias import seeds
from hiddenbias.arrays import Floats, Ints
from hiddenbias.errors import InputError, suggest
from hiddenbias.matching.costs import Costs, Side, overriding_penalties
from hiddenbias.matching.covariates import Columns, category_codes, unit_labels
from hiddenbias.matching.distances import Distance
from hiddenbias.matching.flows import Solver
from hiddenbias.matching.network import Solution
from hiddenbias.results import Result


@dataclass(frozen=True, repr=False)
class Match(Result):
    """Matched sets, as links from a treated unit to a control. Units are known by position.

    Attributes
    ----------
    treated, control, set, distances : ndarray
        An entry for each link, in order of set. Sets are numbered from 1.
    gap : float
        No design that meets the requirements equally well has a total below `total - gap`.
    solver : str
        `networkx`, `ortools`, or `sorting` for a large match on one score.
    unmatched : ndarray
        The units that the design should have used and could not.
    mismatches : int
        The number of disagreements on almost-exact variables.
    shortfall : int
        The controls by which exact matching or calipers kept the match from near-fine balance.
    tied_sets : int
        The sets that hold a unit with a twin outside the set: a unit of its group that is the same
        in all that the match looks at, so that chance chose between them.
    replaceable : float
        The number of matched units that another random choice among twins would leave out, on
        average.
    most_sets : int or None
        With `max_std_diff`, a number of sets that no match within the limits exceeds.
    unlimited : Match or None
        The closest match without `max_std_diff`, if that breaks a limit.

    Examples
    --------
    >>> from hiddenbias.matching import mahalanobis, match
    >>> found = match(mahalanobis([40, 50, 41, 41, 52]), [0, 1])
    >>> found.set, found.tied_sets, found.replaceable
    (array([1, 2]), 1, 0.5)
    """

    treated: Ints
    control: Ints
    set: Ints
    distances: Floats
    gap: float
    solver: str
    unmatched: Ints
    mismatches: int
    shortfall: int = 0
    tied_sets: int = 0
    replaceable: float = 0.0
    most_sets: int | None = None
    unlimited: "Match | None" = field(default=None, repr=False)

    @property
    def total(self) -> float:
        """The total distance."""
        return float(self.distances.sum())

    def to_frame(self) -> pd.DataFrame:
        """Who is in which set.

        Returns
        -------
        DataFrame
            A row for each matched unit, with its position `unit`, its `set` and its `group`.
        """
        groups = {"treated": self.treated, "control": self.control}
        links = pd.concat(
            pd.DataFrame({"unit": units, "set": self.set, "group": group})
            for group, units in groups.items()
        )
        return links.drop_duplicates().sort_values("set", kind="stable", ignore_index=True)

    def _facts(self) -> dict[str, Any]:
        counts = {"sets": len(np.unique(self.set)), "unmatched": len(self.unmatched)}
        return counts | {"total": self.total} | super()._facts()


@dataclass(frozen=True)
class Problem:
    """Rows to be linked with columns. A row is a block of one or more units, with `weights`.

    Both are held in random order, so that ties do not follow the order of a file, which may be
    sorted by outcome. `place` is each row's place in the caller's order.
    """

    distance: Distance
    rows: Ints
    place: Ints
    cols: Ints
    weights: Floats
    exact: pd.DataFrame
    almost_exact: pd.DataFrame
    fine_balance: pd.DataFrame
    solver: Solver
    threads: int
    swapped: bool = False

    @classmethod
    def checked(
        cls,
        distance: Distance,
        treated: ArrayLike,
        pool: ArrayLike | None,
        *,
        weights: ArrayLike | None = None,
        exact: Columns | None,
        almost_exact: Columns | None,
        fine_balance: Columns | None = None,
        solver: Solver,
        threads: int = 1,
        rng: np.random.Generator | None,
    ) -> "Problem":
        """The problem that the arguments of `match` describe."""
        if solver not in get_args(Solver):
            raise InputError(f"There is no solver {solver!r}. {suggest(solver, get_args(Solver))}")
        if not (isinstance(threads, Integral) and threads >= 1):
            raise InputError(f"`threads` must be a whole number, 1 or more, not {threads!r}.")
        size = len(distance)
        rows = _positions("treated", treated, size)
        rows = rows.reshape(len(rows), -1)
        uses = np.bincount(rows.ravel(), minlength=size)
        cols = _positions("pool", uses == 0 if pool is None else pool, size).ravel()
        if (uses + np.bincount(cols, minlength=size)).max() > 1:
            raise InputError(
                "A unit occurs twice among the treated and the pool. Give positions, or a mask "
                "of True and False rather than of 1 and 0."
            )
        shares = np.ones(rows.shape[1]) if weights is None else np.asarray(weights, float)
        if shares.shape != rows.shape[1:] or not (np.isfinite(shares) & (shares > 0)).all():
            raise InputError("`weights` needs a positive number for each column of `treated`.")
        rng = rng or seeds.stream(0, "ties")
        place = rng.permutation(len(rows))
        return cls(
            distance,
            rows[place],
            place,
            rng.permutation(cols),
            shares,
            unit_labels("exact", exact, size),
            unit_labels("almost_exact", almost_exact, size),
            unit_labels("fine_balance", fine_balance, size),
            solver,
            int(threads),
        )

    def swap(self) -> "Problem":
        """The same problem with the controls as rows."""
        rows, cols = self.cols[:, None], self.rows[:, 0]
        return replace(self, rows=rows, cols=cols, place=self.cols, swapped=True)

    @property
    def nouns(self) -> tuple[str, str]:
        """What a row and a column are."""
        return ("control", "treated unit") if self.swapped else ("treated unit", "control")

    def ends(self, found: Match) -> tuple[Ints, Ints]:
        """The units at the row end and at the column end of a match's links."""
        return (found.control, found.treated) if self.swapped else (found.treated, found.control)

    def among(self, rows: Ints, cols: Ints) -> "Problem":
        """The same problem on some of its rows and columns."""
        return replace(self, rows=self.rows[rows], place=self.place[rows], cols=self.cols[cols])

    def costs(self, most_links: float, kind: Ints | None = None) -> Costs:
        """The arcs' costs, for a design of at most `most_links` links.

        Units that differ in `kind` never share a node.
        """
        members = range(self.rows.shape[1])
        terms = [t for weight in self.weights for t in (self.distance * weight).terms]
        member = np.repeat(members, len(self.distance.terms))
        heavy, tiers = overriding_penalties(terms, most_links)
        # A term that is always zero only slows the search; a hard caliper is not one of those.
        light = [p for p, t in enumerate(terms) if p not in heavy and t.values.shape[1]]
        labels = [(category_codes(c), m) for _, c in self.almost_exact.items() for m in members]
        tiers = [[0] * len(labels) + tier for tier in tiers]
        if labels:
            tiers.insert(0, [1] * len(labels) + [0] * len(heavy))
        labels += [(terms[p].values[:, 0], member[p]) for p in heavy]
        stratum, level = category_codes(self.exact), category_codes(self.fine_balance)

        def side(units: Ints) -> Side:
            codes = np.array([column[units[:, m]] for column, m in labels], np.int64)
            values = [terms[p].values.take(units[:, member[p]], axis=0) for p in light]
            lead = units[:, 0]
            apart = [] if kind is None else [kind[lead]]
            return Side.merge(
                stratum[lead], level[lead], codes.reshape(-1, len(units)).T, values, apart
            )

        return Costs(
            side(self.rows),
            side(np.broadcast_to(self.cols[:, None], (len(self.cols), len(members)))),
            tuple(terms[p] for p in light),
            np.array(tiers, np.int64).reshape(len(tiers), len(labels)),
            self.threads,
        )

    def answer(self, rows: Ints, cols: Ints, solution: Solution, unmatched: Ints) -> Match:
        """The match that links these rows and columns. A set is the links that share a unit."""
        # A set is known by its first row.
        first = np.full(len(self.cols), len(self.distance))
        np.minimum.at(first, cols, self.place[rows])
        order = np.lexsort((self.cols[cols], self.place[rows], first[cols]))
        sets = np.unique(first[cols][order], return_inverse=True)[1] + 1
        blocks, others = self.rows[rows[order]], self.cols[cols[order]]
        distances = self.distance(blocks, others[:, None]) @ self.weights
        labels = (category_codes(column) for _, column in self.almost_exact.items())
        mismatches = sum(int((codes[blocks] != codes[others, None]).sum()) for codes in labels)
        treated, control = (others, blocks[:, 0]) if self.swapped else (blocks[:, 0], others)
        gap = min(solution.gap, float(distances.sum()))
        return Match(
            treated, control, sets, distances, gap, solution.solver, np.sort(unmatched), mismatches
        )

    def with_ties(self, found: Match, costs: Costs) -> Match:
        """The match, with an account of its units that share a node of `costs`."""
        tied, replaceable = np.zeros(len(found.set), bool), 0.0
        sides = (costs.rows, self.rows[:, 0]), (costs.cols, self.cols)
        for (side, units), ends in zip(sides, self.ends(found), strict=True):
            if len(side) == len(units):
                continue
            node = side.nodes_of(units, ends)
            links = pd.DataFrame({"set": found.set, "node": node, "unit": ends})
            in_set = links.groupby(["set", "node"])["unit"].transform("nunique")
            tied |= in_set.to_numpy() < side.count[node]
            used = np.bincount(links.drop_duplicates("unit")["node"], minlength=len(side))
            replaceable += float(used @ (1 - used / side.count))
        return replace(found, tied_sets=len(np.unique(found.set[tied])), replaceable=replaceable)


def _positions(name: str, units: ArrayLike, size: int) -> Ints:
    given = np.asarray(units)
    if given.dtype == bool and given.shape == (size,):
        given = np.flatnonzero(given)
    if not given.size:
        raise InputError(f"There is no unit in `{name}`, so there is nothing to match.")
    if given.dtype.kind not in "iu" or not given.ndim or given.min() < 0 or given.max() >= size:
        raise InputError(f"`{name}` must be a mask of the {size:,} units, or positions among them.")
    return given.astype(np.int64)
