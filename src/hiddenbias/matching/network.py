"""Some of the arcs of a two-group network, with the optimal flow on them and its prices.

Costs come in tiers, which are solved in turn: each tier's prices fix the arcs that its optimum
needs empty or full, and the next tier chooses among the rest. So requirements need no large
penalties, which would overflow or drown the distances.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.matching.costs import Costs
from hiddenbias.matching.flows import (
    Arcs,
    NotOptimal,
    Solver,
    choose_solver,
    least_prices,
    min_cost_flow,
)
from hiddenbias.matching.mending import are_few, likely_to_change, nearby_prices, without_dead_ends
from hiddenbias.matching.pricing import TOLERANCE, Pairs, distinct_keys
from hiddenbias.matching.skeletons import Skeleton

# A large flow is mended on part of its arcs this often, before it is solved on all.
_MOST_MENDS = 3
# Good prices are seldom off by more than this share of the typical distance.
_DOUBT = 0.4


@dataclass(frozen=True)
class Solution:
    """An entry of `rows` and `cols` for each unit of flow between them."""

    rows: Ints
    cols: Ints
    gap: float
    solver: str


class Network:
    """The skeleton's arcs and then the chosen ones, with a flow and its prices in each tier.

    Only the `free` arcs can change their flow at no cost in the tiers before the last.
    """

    def __init__(
        self, costs: Costs, skeleton: Skeleton, solver: Solver, step: float, ceiling: int
    ) -> None:
        self.costs, self.skeleton = costs, skeleton
        # A large network may start with few arcs, but it has too many nodes for networkx.
        self.solver: Solver = "ortools" if solver == "auto" and costs.is_large else solver
        self.step, self.ceiling = step, ceiling
        self.fixed = len(skeleton.arcs)
        tiers = np.pad(skeleton.arcs.costs, ((0, len(costs.penalties) + 1), (0, 0)))
        self.arcs = replace(skeleton.arcs, costs=tiers)
        self.flow = np.zeros(self.fixed, np.int64)
        self.prices = np.zeros((len(tiers), len(skeleton.supply)), np.int64)
        self.free = np.ones(self.fixed, bool)
        self.solved_by: Solver | None = None
        self._guessed = False
        # The tiers whose last solve saved nothing, so that new prices will probably do.
        self._stalled = np.zeros(len(tiers), bool)

    @property
    def sides(self) -> tuple[Ints, Ints]:
        """The prices of the rows and of the columns, in each tier."""
        n, m = len(self.costs.rows), len(self.costs.cols)
        return self.prices[:, :n], self.prices[:, n : n + m]

    def guess(self, prices: Floats) -> None:
        """Take these for the nodes' prices in the last tier, until a solve gives better."""
        self.prices[-1] = np.minimum((prices - prices.min()) / self.step, self.ceiling)
        self._guessed = True

    def add(self, found: Iterable[Pairs]) -> int:
        """Add the arcs that are new and allowed, and count them."""
        n, m = len(self.costs.rows), len(self.costs.cols)
        keys = distinct_keys(found, m)
        known = self.arcs.tail[self.fixed :] * m + self.arcs.head[self.fixed :] - n
        rows, cols = np.divmod(keys[~np.isin(keys, known, assume_unique=True)], m)
        distances = self.costs.distances(rows, cols)
        allowed = np.isfinite(distances)
        rows, cols = rows[allowed], cols[allowed]
        tiers = np.zeros((len(self.prices), len(rows)), np.int64)
        tiers[len(self.skeleton.arcs.costs) : -1] = self.costs.mismatches(rows, cols)
        tiers[-1] = np.floor(np.minimum(distances[allowed] / self.step, self.ceiling)) + 1
        # Never full, so that no arc in the network keeps a negative reduced cost.
        capacity = np.minimum(self.skeleton.sent.most[rows], self.skeleton.taken.most[cols]) + 1
        self.arcs = Arcs.join(self.arcs, Arcs(rows, n + cols, capacity, tiers))
        self.flow = np.pad(self.flow, (0, len(rows)))
        return len(rows)

    def solve(self, *, distances: bool = True) -> bool:
        """Make the flow optimal on the arcs at hand, and say whether any tier needed solving.

        Without `distances`, the last tier is left as it is.
        """
        arcs, large = self.arcs, self.costs.is_large
        free, moved = np.ones(len(arcs), bool), False
        if large and not self.solved_by:
            # As a rule every requirement can be met, and then one solve does for all their tiers.
            self._move_flow(free, arcs.costs[:-1].sum(axis=0))
            self._stalled[0] = len(self.prices) == 2
        for tier, prices in enumerate(self.prices if distances else self.prices[:-1]):
            if not self.solved_by or self._wrong(free, arcs.reduced(prices, tier)).any():
                if large and tier == len(self.prices) - 1 and prices.any():
                    self._mend(free)
                else:
                    prices[:] = self._solved(free, tier)
                moved = True
            self.free, free = free, free & (arcs.reduced(prices, tier) == 0)
        return moved

    def typical_distance(self) -> float:
        """The median length of the arcs that carry flow."""
        used = self.arcs.costs[-1, self.fixed :][self.flow[self.fixed :] > 0]
        return float(np.median(used)) * self.step if len(used) else 0.0

    def _solved(self, free: Bools, tier: int) -> Ints:
        """The prices of one tier, once its flow is optimal."""
        nodes, costs = len(self.skeleton.supply), self.arcs.costs[tier]
        if self._stalled[tier] and self.costs.is_large:
            with suppress(NotOptimal):
                return least_prices(nodes, self.arcs, tier, *self._movable(free))
        before = self.flow.copy()
        self._move_flow(free, costs)
        self._stalled[tier] = not costs @ (before - self.flow)
        return least_prices(nodes, self.arcs, tier, *self._movable(free))

    def _mend(self, free: Bools) -> None:
        """Solve the last tier from prices that are nearly right, and change them little.

        The solver is given reduced costs, clipped, since it is many times quicker on small ones.
        """
        arcs, prices, anchors = self.arcs, self.prices[-1], self.skeleton.taken.anchor
        doubt = int(_DOUBT * self.typical_distance() / self.step) + 1
        units = len(self.costs.rows) + len(self.costs.cols)
        for attempt in range(_MOST_MENDS):
            reduced = arcs.reduced(prices, -1)
            wrong = self._wrong(free, reduced)
            if attempt > 1 and not are_few(wrong, units):
                break
            # The first flow only meets the requirements, so its faults do not measure the guess's.
            error = 0 if self._guessed else int(np.abs(reduced[wrong]).max(initial=0))
            cap, self._guessed = min(max(doubt, 16 * error), self.ceiling), False
            near = free & (wrong | (np.abs(reduced) < cap))
            clipped = replace(arcs, costs=reduced.clip(-cap, cap)[None])
            near = likely_to_change(clipped, self.flow, near, wrong, units, doubt)
            self._move_flow(without_dead_ends(arcs, near), clipped.costs[0])
            with suppress(NotOptimal):
                prices[:] = nearby_prices(prices, arcs, *self._movable(free), anchors)
                return
            # Prices that suit the part just solved show where the flow is still wrong.
            floor = np.where(np.arange(len(prices)) < units, -cap, 0)
            prices += nearby_prices(0 * prices, clipped, *self._movable(near), anchors, floor)
        self._move_flow(free, arcs.costs[-1])
        prices[:] = nearby_prices(prices, arcs, *self._movable(free), anchors)

    def _outlets(self) -> Bools:
        return np.arange(len(self.arcs)) < len(self.costs.cols) * self.skeleton.optional

    def _movable(self, free: Bools) -> tuple[Bools, Bools]:
        # An unused column takes the price of its outlet, the highest that is valid for it.
        return free & (self.flow < self.arcs.capacity), free & (self._outlets() | (self.flow > 0))

    def _wrong(self, free: Bools, reduced: Ints) -> Bools:
        rises, falls = self._movable(free)
        return (rises & (reduced < 0)) | (falls & (reduced > 0))

    def _move_flow(self, active: Bools, costs: Ints) -> None:
        reached = np.bincount(self.arcs.head, minlength=len(self.skeleton.supply)) > 0
        active = active & (~self._outlets() | reached[self.arcs.tail])
        held, supply = self.flow * ~active, self.skeleton.supply.copy()
        np.subtract.at(supply, self.arcs.tail, held)
        np.add.at(supply, self.arcs.head, held)
        self.solved_by = choose_solver(self.solver, len(self.arcs) - self.fixed)
        places = np.flatnonzero(active)
        # The solvers are faster without the spare unit of capacity that no flow can use.
        capacity = self.arcs.capacity[places] - (places >= self.fixed)
        arcs = Arcs(self.arcs.tail[places], self.arcs.head[places], capacity, costs[None, places])
        self.flow[places] = min_cost_flow(supply, arcs, 0, self.solved_by)

    def ends(self, chosen: Bools) -> Pairs:
        """The rows and columns of the `chosen` arcs, apart from the skeleton's."""
        links = self.fixed + np.flatnonzero(chosen[self.fixed :])
        return self.arcs.tail[links], self.arcs.head[links] - len(self.costs.rows)

    def solution(self) -> Solution:
        """The links that the flow makes."""
        flow = self.flow[self.fixed :]
        rows = np.repeat(self.arcs.tail[self.fixed :], flow)
        cols = np.repeat(self.arcs.head[self.fixed :], flow) - len(self.costs.rows)
        # A rival design has at most twice the links, each off by the tolerance and by rounding.
        gap = 2 * len(rows) * (TOLERANCE + 2) * self.step
        return Solution(rows, cols, gap, str(self.solved_by))
