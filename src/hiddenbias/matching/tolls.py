"""The closest choice of units that meets linear constraints, by putting prices on them.

Priced constraints become a toll on each unit, which leaves the match a flow, and the tolled
optimum bounds every match that meets them. A linear program on the arcs of recent flows proposes
the next prices, within a box that grows while they improve. Its last optimum splits only a few
units, and a small integer program settles those.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.matching.costs import Costs
from hiddenbias.matching.flows import Solver
from hiddenbias.matching.limits import Constraints
from hiddenbias.matching.network import Network, tolled_network
from hiddenbias.matching.pricing import TOLERANCE as STEPS
from hiddenbias.matching.pricing import Pairs, Pricer
from hiddenbias.matching.problem import Problem
from hiddenbias.matching.programs import TOLERANCE, Program, Relaxed
from hiddenbias.matching.skeletons import selecting_skeleton

# The search is content with a total distance within this share of the least.
AIM = 1e-3
_MOST_ROUNDS = 60
_FLOWS_REMEMBERED = 6
# Up to this many arcs, the programs are given them all.
_FEW_ARCS = 3_000
# The searches for a whole match, in turn. Each starts from the optimum within limits that are
# lowered by a margin, which leaves room for rounding, and frees a number of its settled amounts.
_SEARCHES = ((0, 150), (0.5, 150), (1, 150), (2, 150), (4, 300), (8, 600))
# Whole sets can still break up during the first dives.
_OPEN_DIVES, _MOST_DIVES = 5, 40


@dataclass(frozen=True)
class Choice:
    """How many units to match from each row node and from each column node.

    The units can be linked at a distance of `total`. Their `excess` is over the constraints, and
    `bound` is one on the total of a match with none.
    """

    rows: Ints
    cols: Ints
    total: float
    excess: float
    bound: float


class Market:
    """The prices of the constraints on one problem, and the best bound that they have proved."""

    def __init__(
        self, problem: Problem, costs: Costs, ratio: int, quota: Ints, *, droppable: bool
    ) -> None:
        self.problem, self.costs, self.ratio, self.droppable = problem, costs, ratio, droppable
        self.skeleton = selecting_skeleton(costs, ratio, quota, droppable=droppable)
        self.solver: Solver = "ortools" if problem.solver == "auto" else problem.solver
        n, m = len(costs.rows), len(costs.cols)
        self.has_all_arcs = n * m <= _FEW_ARCS
        self._remembered: list[Ints] = []
        self._start = np.zeros(0, np.int64)
        if self.has_all_arcs:
            self._start = np.flatnonzero(costs.rows.stratum[:, None] == costs.cols.stratum)
        # A row that a flow leaves short needs arcs to spare, if it is to be filled later.
        self._spare = np.zeros(0, np.int64)
        if droppable and ratio > 1:
            near = Pricer(costs, np.full(n, 2.0 * ratio), spare=0).first_arcs(None)
            self._spare = np.concatenate([rows * m + cols for rows, cols in near])

    def reach(self, constraints: Constraints) -> Relaxed:
        """The least excess if any unit could join any other of its stratum, even in part."""
        rows, cols = self.costs.rows, self.costs.cols
        stratum = np.concatenate([cols.stratum, rows.stratum])
        equal = sparse.csc_array((np.ones(len(stratum)), (stratum, np.arange(len(stratum)))))
        zeros = np.zeros(len(stratum), np.int64)
        program = Program(
            np.zeros(len(stratum)),
            0.0,
            np.concatenate([cols.count, self.ratio * rows.count * self.droppable], dtype=float),
            zeros,
            equal,
            np.bincount(rows.stratum, self.ratio * rows.count, equal.shape[0]).astype(float),
            *self._effects(constraints),
            constraints,
            1.0,
        )
        return program.relax()

    def least_excess(self, constraints: Constraints, prices: Floats) -> float:
        """What `prices` prove about the excess, whatever the distances."""
        if (relief := float(prices @ constraints.relief)) <= 0:
            return 0.0
        return self._tolled(constraints, prices / relief, self.costs.calipers_only())[1]

    def prove(self, constraints: Constraints, prices: Floats) -> float:
        """What `prices` prove about the total distance of a match with no excess."""
        return self._tolled(constraints, prices, self.costs)[1]

    def remember(self, links: Pairs) -> None:
        """Offer these arcs to the next few programs."""
        keys = links[0] * len(self.costs.cols) + links[1]
        self._remembered = [*self._remembered[-2 * _FLOWS_REMEMBERED :], keys]

    def settle(self, constraints: Constraints, prices: Floats, step: float, worth: float) -> Floats:
        """The best prices, sought from `prices`. They prove `bound`, and `relaxed` is near it."""
        centre, self.bound = prices, -np.inf
        for _ in range(_MOST_ROUNDS):
            self.network, value = self._tolled(constraints, prices, self.costs)
            self.remember(self.network.ends(self.network.flow > 0))
            self._start = self._keys(self._promising(6 * self.ratio))
            if value > self.bound:
                centre, self.bound, step = prices, value, 2 * step
            else:
                step /= 2
            self._offered = self._offer()
            self.program = self._program(constraints, worth)
            box = () if self.has_all_arcs else ((centre - step).clip(0), centre + step)
            self.relaxed = self.program.relax(*box)
            prices = self.relaxed.prices
            self.remember(self.network.ends(self._flow(self.relaxed.amounts) > TOLERANCE))
            distance = self.program.total(self.relaxed.amounts)
            near = AIM * distance + 0.02 * worth * min(self.relaxed.excess, 1)
            near += TOLERANCE * self.costs.scale * self.skeleton.most_sent.sum() * 2
            if self.relaxed.value - self.bound <= near and not self.relaxed.boxed:
                break
        return centre

    def choices(self) -> Iterator[Choice]:
        """Whole matches near the last program's optimum."""
        if self.has_all_arcs:
            found, excess, bound = self.program.search(AIM)
            if found is not None:
                yield self._choice(found, excess, bound)
        for margin, freed in _SEARCHES:
            amounts, reduced = self._whole_rows(margin)
            size = np.abs(reduced)
            settled = np.sort(size[size > TOLERANCE])
            free = size <= (settled[freed] if freed < len(settled) else np.inf)
            amounts = np.rint(amounts)
            found, excess, _ = self.program.holding(amounts, free).search(AIM)
            if found is not None:
                amounts[free] = found
                yield self._choice(amounts, excess, 0.0)

    def _whole_rows(self, margin: float) -> tuple[Floats, Floats]:
        """Amounts within lowered limits that leave no set short, and their reduced costs.

        Of the rows with short sets, the emptiest are dropped a few at a time, so that others fill.
        """
        program = replace(self.program, constraints=self.program.constraints.tightened(margin))
        amounts, reduced = self.relaxed.amounts.copy(), self.relaxed.reduced.copy()
        open_ = np.ones(len(amounts), bool)
        # A margin may be wider than a limit, so it has only a price.
        highest = np.full(
            len(self.relaxed.prices), 10 * self.relaxed.prices.max() + self.costs.scale
        )
        for turn in range(_MOST_DIVES):
            if margin or turn:
                relaxed = program.holding(amounts, open_).relax(0 * highest, highest)
                amounts[open_], reduced[open_] = relaxed.amounts, relaxed.reduced
            dropped = np.where(program.unit > 1, amounts / self.ratio, 0)
            part = (dropped + TOLERANCE) % 1 - TOLERANCE
            short = np.flatnonzero(part > TOLERANCE)
            if not len(short) or turn + 1 == _MOST_DIVES:
                break
            emptier = short[np.argsort(-part[short], kind="stable")[: int(1 + part.sum() / 2)]]
            amounts[emptier] = np.ceil(dropped[emptier]) * self.ratio
            open_[emptier], reduced[emptier] = False, 0
            if turn >= _OPEN_DIVES:
                open_[(program.unit > 1) & (part <= TOLERANCE)] = False
        return amounts, reduced

    def _choice(self, amounts: Floats, excess: float, bound: float) -> Choice:
        n, m = len(self.costs.rows), len(self.costs.cols)
        flow = np.rint(self._flow(amounts)).astype(np.int64)
        kept = self.costs.rows.count - flow[m : m + n] // self.ratio
        return Choice(kept, flow[:m], self.program.total(amounts), excess, bound)

    def _flow(self, amounts: Floats) -> Floats:
        flow = self.network.flow.astype(float)
        flow[self._offered] = amounts
        return flow

    def _effects(self, constraints: Constraints) -> tuple[sparse.csr_array, Floats]:
        """What flow on each outlet and each row's own arc adds to the totals, and their start."""
        rows, cols = self.costs.rows, self.costs.cols
        of_rows = constraints.features[self.problem.rows[rows.examples, 0]]
        of_cols = constraints.features[self.problem.cols[cols.examples]]
        return sparse.csr_array(np.vstack([of_cols, -of_rows]) / self.ratio), rows.count @ of_rows

    def _tolled(
        self, constraints: Constraints, prices: Floats, costs: Costs
    ) -> tuple[Network, float]:
        """The optimal flow at these prices, and a lower bound on its cost with them."""
        effects, offset = self._effects(constraints)
        weights = prices @ constraints.matrix
        tolls = (effects @ weights)[: None if self.droppable else len(costs.cols)]
        start = np.divmod(
            np.concatenate([self._start, self._spare, *self._remembered]), len(costs.cols)
        )
        # Every unit of flow pays one toll, so a constant changes nothing.
        network = tolled_network(costs, self.skeleton, self.solver, tolls - tolls.min(), start)
        links = network.solution()
        paid = costs.distances(links.rows, links.cols).sum() + network.flow[: len(tolls)] @ tolls
        rounding = 2 * (STEPS + 2) * network.step * self.skeleton.most_sent.sum()
        return network, float(paid + offset @ weights - prices @ constraints.bounds - rounding)

    def _keys(self, chosen: Bools) -> Ints:
        rows, cols = self.network.ends(chosen)
        return rows * len(self.costs.cols) + cols

    def _promising(self, a_row: float) -> Bools:
        """The arcs of least reduced cost, about `a_row` for each row."""
        network = self.network
        reduced = np.where(network.free, network.arcs.reduced(network.prices[-1], -1), np.inf)
        reduced[: network.fixed] = np.inf
        most = len(reduced) if self.has_all_arcs else int(a_row * len(self.costs.rows))
        chosen = np.zeros(len(reduced), bool)
        chosen[np.argsort(reduced, kind="stable")[: max(most, _FEW_ARCS)]] = True
        return chosen

    def _offer(self) -> Bools:
        """The arcs on which the next program may change the flow."""
        network = self.network
        offered = self._promising(self.ratio + 1)
        every = self._keys(np.ones(len(offered), bool))
        offered[network.fixed :] |= np.isin(every, np.concatenate([self._spare, *self._remembered]))
        offered &= network.free
        reached = np.zeros(len(self.skeleton.supply), bool)
        reached[network.arcs.head[offered | (network.flow > 0)]] = True
        offered[: network.fixed] = network.free[: network.fixed]
        offered[: len(self.costs.cols)] &= reached[network.arcs.tail[: len(self.costs.cols)]]
        return offered

    def _program(self, constraints: Constraints, worth: float) -> Program:
        network, n, m = self.network, len(self.costs.rows), len(self.costs.cols)
        arcs, each = network.arcs, np.arange(len(network.arcs))
        equal = sparse.csc_array(
            (np.repeat([1.0, -1.0], len(arcs)), (np.r_[arcs.tail, arcs.head], np.r_[each, each])),
            (len(self.skeleton.supply), len(arcs)),
        )
        distances = self.costs.distances(*network.ends(np.ones(len(arcs), bool)))
        effects, offset = self._effects(constraints)
        effects.resize(len(arcs), len(offset))
        whole = Program(
            np.pad(distances, (network.fixed, 0)),
            0.0,
            arcs.capacity.astype(float),
            # Once the units are whole, the links between them can be.
            np.repeat([1, self.ratio, 0], [m, n, len(arcs) - m - n]),
            equal,
            self.skeleton.supply.astype(float),
            effects,
            offset,
            constraints,
            worth,
        )
        return whole.holding(network.flow.astype(float), self._offered)
