"""The closest choice of units that meets linear constraints, by putting prices on them.

Priced constraints become a toll on each unit, which leaves the match a flow, and the tolled
optimum bounds every match that meets them. A linear program on the arcs of recent flows proposes
the next prices, within a box that grows while they improve. Its last optimum splits only a few
units, and `rounding` settles those.
"""

import logging
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.matching.costs import Costs
from hiddenbias.matching.flows import Solver
from hiddenbias.matching.limits import Constraints
from hiddenbias.matching.network import Network
from hiddenbias.matching.pricing import TOLERANCE as STEPS
from hiddenbias.matching.pricing import Pairs, Pricer
from hiddenbias.matching.problem import Problem
from hiddenbias.matching.programs import TOLERANCE, Cuts, Program, Relaxed
from hiddenbias.matching.rounding import searches_near
from hiddenbias.matching.rounds import tolled_network
from hiddenbias.matching.skeletons import selecting_skeleton
from hiddenbias.matching.whole_sets import cheapest_sets, sharing_cuts

_log = logging.getLogger("hiddenbias")
_QUIET_SECONDS = 20
# The search is content with a total distance within this share of the least.
AIM = 1e-3
_MOST_ROUNDS = 60
_FLOWS_REMEMBERED = 6
# Up to this many arcs, the programs are given them all.
_FEW_ARCS = 3_000
# Up to this many, it is quick to prove a bound that counts on whole sets.
_SWEPT_ARCS, _MOST_SWEEPS = 10**7, 4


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
        self._reported = time.monotonic()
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
            np.zeros(len(stratum)),
            np.concatenate([cols.count, self.ratio * rows.count * self.droppable], dtype=float),
            zeros,
            equal,
            np.bincount(rows.stratum, self.ratio * rows.count, equal.shape[0]).astype(float),
            *self._effects(constraints),
            constraints,
            1.0,
        )
        return program.relax()

    def kept(self, reached: Relaxed) -> Floats:
        """The share of each row unit that an optimum of `reach` keeps."""
        rows = self.costs.rows
        return (1 - reached.amounts[len(self.costs.cols) :] / self.ratio / rows.count)[rows.node]

    def least_excess(self, constraints: Constraints, prices: Floats) -> float:
        """What `prices` prove about the excess, whatever the distances."""
        if (relief := float(prices @ constraints.relief)) <= 0:
            return -np.inf
        return self._tolled(constraints, prices / relief, self.costs.calipers_only())[1]

    def least_whole_excess(self, constraints: Constraints) -> float:
        """What a short search among whole matches proves about the excess, if arcs are few."""
        if not self.has_all_arcs:
            return -np.inf
        program = self._program(constraints, 1.0)
        return replace(program, cost=0 * program.cost, fixed=0.0).search(0.0).bound

    def prove(self, constraints: Constraints, prices: Floats) -> float:
        """What `prices` prove about the total distance of a match with no excess."""
        return self._tolled(constraints, prices, self.costs)[1]

    def prove_whole(self, constraints: Constraints, prices: Floats) -> float:
        """A bound on the total distance that counts on no set being short, if that is quick."""
        bound = 0.0
        if self.ratio == 1 or len(self.costs.rows) * len(self.costs.cols) > _SWEPT_ARCS:
            return bound
        for _ in range(_MOST_SWEEPS):
            relaxed = self._program(constraints, self.program.worth).relax(cuts=self._cuts())
            proved, arcs = self._swept(constraints, relaxed)
            bound = max(bound, proved)
            if bound >= (1 - 5 * AIM) * relaxed.value:
                break
            self.remember(arcs)
            self.network = self._tolled(constraints, prices, self.costs)[0]
            self._offered = self._offer()
        return bound

    def _swept(self, constraints: Constraints, relaxed: Relaxed) -> tuple[float, Pairs]:
        """The bound if each row takes its cheapest whole set or none, and the arcs that it would.

        Any prices on the constraints, columns and levels give a bound. These are `relaxed`'s.
        """
        rows, cols, arcs = self.costs.rows, self.costs.cols, self.network.arcs
        n, m = len(rows), len(cols)
        potential = np.full(len(self.skeleton.supply), np.nan)
        nodes = np.unique([arcs.tail[self._offered], arcs.head[self._offered]])
        potential[nodes] = relaxed.potentials
        level = np.nan_to_num(potential[n + m :])
        effects, offset = self._effects(constraints)
        weights = relaxed.prices @ constraints.matrix
        tolls = effects @ weights + level[np.concatenate([cols.level, rows.level])]
        prices = np.fmax(potential[n : n + m], tolls[:m])
        cheapest, wanted = cheapest_sets(self.costs, self.ratio, prices)
        paid = np.minimum(cheapest, self.ratio * tolls[m:]) - self.ratio * level[rows.level]
        total = rows.count @ paid + cols.count @ (tolls[:m] - prices) + offset @ weights
        return float(total - relaxed.prices @ constraints.bounds), wanted

    def remember(self, links: Pairs) -> None:
        """Offer these arcs to the next few programs."""
        keys = links[0] * len(self.costs.cols) + links[1]
        self._remembered = [*self._remembered[-2 * _FLOWS_REMEMBERED :], keys]

    def settle(self, constraints: Constraints, prices: Floats, step: float, worth: float) -> Floats:
        """The best prices, sought from `prices`. They prove `bound`, and `relaxed` is near it."""
        # Dearer prices would pay for an excess without end.
        prices = prices * (worth / max(float(prices @ constraints.relief), worth))
        centre, self.bound, promised = prices, -np.inf, np.inf
        for _ in range(_MOST_ROUNDS):
            self.network, value = self._tolled(constraints, prices, self.costs)
            self.remember(self.network.ends(self.network.flow > 0))
            self._start = self._keys(self._promising(6 * self.ratio))
            if value > self.bound:
                as_promised = value - self.bound > 0.9 * (promised - self.bound)
                centre, self.bound, step = prices, value, step * (6 if as_promised else 2)
            else:
                step /= 2
            self._offered = self._offer()
            self.program: Program = self._program(constraints, worth)
            box = None if self.has_all_arcs else ((centre - step).clip(0), centre + step)
            self.relaxed = self.program.relax(box)
            self._report()
            prices, promised = self.relaxed.prices, self.relaxed.value
            self.remember(self.network.ends(self._flow(self.relaxed.amounts) > TOLERANCE))
            distance = self.program.total(self.relaxed.amounts)
            near = AIM * distance + 0.02 * worth * min(self.relaxed.excess, 1)
            near += TOLERANCE * self.costs.scale * self.skeleton.sent.most.sum() * 2
            if self.relaxed.value - self.bound <= near and not self.relaxed.boxed:
                break
        return centre

    def choices(self) -> Iterator[Choice]:
        """Whole matches near the last program's optimum."""
        # Whole units may have to pay a penalty that fractions avoid, and no excess may be cheaper.
        worth = max(self.program.worth, 10 * self.ratio * self.program.cost.max(initial=0))
        program = replace(self.program, worth=worth)
        if self.has_all_arcs and (found := program.search(AIM)).amounts is not None:
            yield self._choice(found.amounts, found.excess, found.bound)
        for found in searches_near(program, self.relaxed, self._cuts(), AIM, self.costs.scale):
            self._report()
            if found.amounts is not None:
                yield self._choice(found.amounts, found.excess, found.bound)

    def _report(self) -> None:
        if time.monotonic() - self._reported > _QUIET_SECONDS:
            self._reported = time.monotonic()
            sets = self.program.sets(self.relaxed.amounts)
            _log.info("Matching: still seeking %s sets within `max_std_diff`.", f"{sets:,.0f}")

    def _cuts(self) -> Cuts | None:
        if self.ratio == 1 or not self.droppable:
            return None
        return sharing_cuts(self.costs, self.ratio, self._offered, self.network.ends(self._offered))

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
        rounding = 2 * (STEPS + 2) * network.step * self.skeleton.sent.most.sum()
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
        offered = self._promising(self.ratio + 1) | (network.flow > 0)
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
            np.zeros(len(arcs)),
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
