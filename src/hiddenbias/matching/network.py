"""The optimal flow on a complete two-group network, from a few of its arcs.

Solve on the arcs at hand, derive prices, add the arcs whose reduced cost is negative, and repeat.
When none is left, the prices prove the flow optimal for the complete network.

Costs come in tiers, which are solved in turn: each tier's prices fix the arcs that its optimum
needs empty or full, and the next tier chooses among the rest. So requirements need no large
penalties, which would overflow or drown the distances.
"""

import logging
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain, count

import numpy as np

from hiddenbias.arrays import Bools, Ints
from hiddenbias.matching.costs import Costs
from hiddenbias.matching.flows import (
    Arcs,
    Solver,
    choose_solver,
    largest_cost,
    least_prices,
    min_cost_flow,
)
from hiddenbias.matching.pricing import TOLERANCE, Pairs, Pricer
from hiddenbias.matching.skeletons import Skeleton

_log = logging.getLogger("hiddenbias")
_QUIET_SECONDS = 60
# After an overflow, integer costs are made this many times smaller.
_HEADROOM = 64


@dataclass(frozen=True)
class Solution:
    """An entry of `rows` and `cols` for each unit of flow between them."""

    rows: Ints
    cols: Ints
    gap: float
    solver: str


def optimal_flow(costs: Costs, skeleton: Skeleton, solver: Solver) -> Solution:
    """The flow of least cost on `skeleton` together with every arc of `costs`."""
    ceiling, capped = largest_cost(len(skeleton.supply)), True
    while True:
        network = _Network(costs, skeleton, solver, costs.step(ceiling, capped=capped), ceiling)
        try:
            _complete(network)
        except OverflowError:
            ceiling //= _HEADROOM
            continue
        # Capping a huge penalty does not change the optimum unless the flow then pays it.
        if not (capped and network.flow[network.arcs.costs[-1] > ceiling].any()):
            return network.solution()
        capped = False


def _complete(network: "_Network") -> None:
    """Add arcs and solve until no arc of the complete network would help."""
    started = time.monotonic()
    costs, skeleton, step = network.costs, network.skeleton, network.step
    n, m = len(costs.rows), len(costs.cols)
    by_row = Pricer(costs, skeleton.ratio * costs.rows.count / costs.cols.count.mean(), spare=6)
    network.add(by_row.first_arcs())
    by_col = None
    if not skeleton.optional:
        by_col = Pricer(costs.transposed(), costs.cols.count / costs.rows.count.mean(), spare=0)
        network.add(pair[::-1] for pair in by_col.first_arcs())
    for round_ in count(1):
        network.solve()
        row_prices, col_prices = network.prices[:, :n], network.prices[:, n : n + m]
        found = by_row.improving_arcs(row_prices, col_prices, step)
        if by_col:
            found = chain(
                found, (p[::-1] for p in by_col.improving_arcs(-col_prices, -row_prices, step))
            )
        added = network.add(found)
        if time.monotonic() - started > _QUIET_SECONDS:
            outcome = f"{added:,} more could help" if added else "proved optimal"
            arcs = len(network.arcs) - network.fixed - added
            _log.info("Matching, round %d: solved on %s arcs; %s.", round_, f"{arcs:,}", outcome)
        if not added:
            return


class _Network:
    """The skeleton's arcs and then the chosen ones, with a flow and its prices in each tier."""

    def __init__(
        self, costs: Costs, skeleton: Skeleton, solver: Solver, step: float, ceiling: int
    ) -> None:
        self.costs, self.skeleton, self.solver = costs, skeleton, solver
        self.step, self.ceiling = step, ceiling
        self.fixed = len(skeleton.arcs)
        tiers = np.pad(skeleton.arcs.costs, ((0, len(costs.penalties) + 1), (0, 0)))
        self.arcs = replace(skeleton.arcs, costs=tiers)
        self.flow = np.zeros(self.fixed, np.int64)
        self.prices = np.zeros((len(tiers), len(skeleton.supply)), np.int64)
        self.solved_by: Solver | None = None

    def add(self, found: Iterable[Pairs]) -> int:
        """Add the arcs that are new and allowed, and count them."""
        n, m = len(self.costs.rows), len(self.costs.cols)
        keys = np.unique(np.concatenate([np.zeros(0, np.int64), *(r * m + c for r, c in found)]))
        known = self.arcs.tail[self.fixed :] * m + self.arcs.head[self.fixed :] - n
        rows, cols = np.divmod(keys[~np.isin(keys, known, assume_unique=True)], m)
        distances = self.costs.distances(rows, cols)
        allowed = np.isfinite(distances)
        rows, cols = rows[allowed], cols[allowed]
        tiers = np.zeros((len(self.prices), len(rows)), np.int64)
        tiers[len(self.skeleton.arcs.costs) : -1] = self.costs.mismatches(rows, cols)
        tiers[-1] = np.floor(np.minimum(distances[allowed] / self.step, self.ceiling)) + 1
        # Never full, so that no arc in the network keeps a negative reduced cost.
        capacity = np.minimum(self.skeleton.most_sent[rows], self.skeleton.most_taken[cols]) + 1
        self.arcs = Arcs.join(self.arcs, Arcs(rows, n + cols, capacity, tiers))
        self.flow = np.pad(self.flow, (0, len(rows)))
        return len(rows)

    def solve(self) -> None:
        """Make the flow optimal on the arcs at hand, solving only the tiers that need it."""
        arcs = self.arcs
        # An unused column takes the price of its outlet, the highest that is valid for it.
        outlet = np.arange(len(arcs)) < len(self.costs.cols) * self.skeleton.optional
        reached = np.bincount(arcs.head, minlength=len(self.skeleton.supply)) > 0
        useful = ~outlet | reached[arcs.tail]
        free = np.ones(len(arcs), bool)
        for tier, prices in enumerate(self.prices):
            reduced = arcs.reduced(prices, tier)
            rises, falls = self._movable(free, outlet)
            if not self.solved_by or (reduced[rises] < 0).any() or (reduced[falls] > 0).any():
                self._move_flow(free & useful, tier)
                prices[:] = least_prices(len(prices), arcs, tier, *self._movable(free, outlet))
                reduced = arcs.reduced(prices, tier)
            free &= reduced == 0

    def _movable(self, free: Bools, outlet: Bools) -> tuple[Bools, Bools]:
        return free & (self.flow < self.arcs.capacity), free & (outlet | (self.flow > 0))

    def _move_flow(self, active: Bools, tier: int) -> None:
        held, supply = self.flow * ~active, self.skeleton.supply.copy()
        np.subtract.at(supply, self.arcs.tail, held)
        np.add.at(supply, self.arcs.head, held)
        self.solved_by = choose_solver(self.solver, len(self.arcs) - self.fixed)
        # The solvers are faster without the spare unit of capacity that no flow can use.
        arcs = self.arcs[active]
        arcs = replace(arcs, capacity=arcs.capacity - (np.flatnonzero(active) >= self.fixed))
        self.flow[active] = min_cost_flow(supply, arcs, tier, self.solved_by)

    def solution(self) -> Solution:
        """The links that the flow makes."""
        flow = self.flow[self.fixed :]
        rows = np.repeat(self.arcs.tail[self.fixed :], flow)
        cols = np.repeat(self.arcs.head[self.fixed :], flow) - len(self.costs.rows)
        # A rival design has at most twice the links, each off by the tolerance and by rounding.
        gap = 2 * len(rows) * (TOLERANCE + 2) * self.step
        return Solution(rows, cols, gap, str(self.solved_by))
