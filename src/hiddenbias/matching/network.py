"""The optimal flow on a complete two-group network, from a few of its arcs.

Solve on the arcs at hand, derive prices, add the arcs whose reduced cost is negative, and repeat.
When none is left, the prices prove the flow optimal for the complete network.

Costs come in tiers, which are solved in turn: each tier's prices fix the arcs that its optimum
needs empty or full, and the next tier chooses among the rest. So requirements need no large
penalties, which would overflow or drown the distances.
"""

import logging
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, count

import numpy as np

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.matching.costs import Costs
from hiddenbias.matching.flows import (
    Arcs,
    NotOptimal,
    Solver,
    choose_solver,
    largest_cost,
    least_prices,
    min_cost_flow,
)
from hiddenbias.matching.pricing import TOLERANCE, Pairs, Pricer
from hiddenbias.matching.skeletons import Skeleton, ratio_skeleton

_log = logging.getLogger("hiddenbias")
_QUIET_SECONDS = 60
# After an overflow, integer costs are made this many times smaller.
_HEADROOM = 64
# Tolls are only ever nearly right, so coarser steps will do, and they are quicker.
_TOLLED_STEP = 2.0**-24
# In a large match, one unit in this many is matched first, to guess the prices.
_SAMPLED = 8
# Shares of the typical distance: a mean price that is worth guessing, and a near miss.
_CROWDED, _MARGIN = 0.1, 0.1


@dataclass(frozen=True)
class Solution:
    """An entry of `rows` and `cols` for each unit of flow between them."""

    rows: Ints
    cols: Ints
    gap: float
    solver: str


def optimal_flow(costs: Costs, skeleton: Skeleton, solver: Solver) -> Solution:
    """The flow of least cost on `skeleton` together with every arc of `costs`."""
    return _optimal_network(costs, skeleton, solver).solution()


def _optimal_network(costs: Costs, skeleton: Skeleton, solver: Solver) -> "Network":
    ceiling, capped = largest_cost(len(skeleton.supply)), True
    while True:
        network = Network(costs, skeleton, solver, costs.step(ceiling, capped=capped), ceiling)
        try:
            _complete(network)
        except OverflowError:
            ceiling //= _HEADROOM
            continue
        # Capping a huge penalty does not change the optimum unless the flow then pays it.
        if not (capped and network.flow[network.arcs.costs[-1] > ceiling].any()):
            return network
        capped = False


def tolled_network(
    costs: Costs, skeleton: Skeleton, solver: Solver, tolls: Floats, start: Pairs
) -> "Network":
    """The optimum when the skeleton's first arcs cost `tolls`, sought from the arcs `start`."""
    ceiling = largest_cost(len(skeleton.supply))
    while True:
        step = max(costs.scale * _TOLLED_STEP, (costs.largest + tolls.max()) / ceiling)
        network = Network(costs, skeleton, solver, step, ceiling)
        network.arcs.costs[-1, : len(tolls)] = tolls // step
        try:
            _complete(network, start)
        except OverflowError:
            ceiling //= _HEADROOM
        else:
            return network


def _complete(network: "Network", start: Pairs | None = None) -> None:
    """Add arcs and solve until no arc of the complete network would help."""
    started = time.monotonic()
    costs, skeleton, step = network.costs, network.skeleton, network.step
    n, m = len(costs.rows), len(costs.cols)
    by_row = Pricer(costs, skeleton.ratio * costs.rows.count / costs.cols.count.mean(), spare=6)
    by_col = None
    if start is not None:
        network.add([by_row.small_strata(), start])
    elif skeleton.optional:
        network.add(by_row.first_arcs(_guessed_prices(costs, skeleton, network.solver)))
    else:
        by_col = Pricer(costs.transposed(), costs.cols.count / costs.rows.count.mean(), spare=0)
        back = [pair[::-1] for pair in by_col.first_arcs(None)]
        network.add(by_row.first_arcs(_nearest_prices(costs, back) if costs.is_large else None))
        network.add(back)
    for round_ in count(1):
        moved = network.solve()
        row_prices, col_prices = network.prices[:, :n], network.prices[:, n : n + m]
        # Arcs that nearly help would help after the next solve, so take them now.
        margin = _MARGIN * network.typical_distance() if moved and costs.is_large else 0.0
        found = by_row.improving_arcs(row_prices, col_prices, step, margin)
        # One side's search is a proof. The other's only hastens a flow that is still far off.
        if by_col and not (costs.is_large and not network.prices[:-1].any()):
            more = by_col.improving_arcs(-col_prices, -row_prices, step, 0.0)
            found = chain(found, (pair[::-1] for pair in more))
        added = network.add(found)
        if time.monotonic() - started > _QUIET_SECONDS:
            outcome = f"{added:,} more could help" if added or margin else "proved optimal"
            arcs = len(network.arcs) - network.fixed - added
            _log.info("Matching, round %d: solved on %s arcs; %s.", round_, f"{arcs:,}", outcome)
        if not added and not margin:
            return


def _nearest_prices(costs: Costs, arcs: list[Pairs]) -> Floats:
    """The prices of columns that must be used, if each joins its nearest row, as most will."""
    shortest = np.full(len(costs.cols), np.inf)
    for rows, cols in arcs:
        np.minimum.at(shortest, cols, costs.distances(rows, cols))
    shortest[np.isinf(shortest)] = 0
    return shortest.max() - shortest


def _guessed_prices(costs: Costs, skeleton: Skeleton, solver: Solver) -> Floats | None:
    """The columns' prices that a sample suggests, if rows compete so much that those matter."""
    if not costs.is_large or len(costs.penalties):
        return None
    sample = costs.among(*(np.arange(0, len(side), _SAMPLED) for side in (costs.rows, costs.cols)))
    ratio, sets = max(round(skeleton.ratio), 1), int(sample.rows.count.sum())
    quota = np.bincount(sample.rows.level, ratio * sample.rows.count, costs.levels).astype(np.int64)
    outline = ratio_skeleton(sample, ratio, ratio, ratio * sets, quota)
    network = _optimal_network(sample, outline, "ortools" if solver == "auto" else solver)
    n, m = len(sample.rows), len(sample.cols)
    prices = network.prices[-1] * network.step
    floor = prices[n : n + m].min()
    links = network.solution()
    if network.prices[:-1].any() or not len(links.cols):
        return None
    if prices[n + links.cols].mean() - floor < _CROWDED * network.typical_distance():
        return None
    # A column is worth the most that any row of the sample would gain by taking it.
    bidders = costs.among(np.arange(0, len(costs.rows), _SAMPLED), np.arange(len(costs.cols)))
    bids = Pricer(bidders.transposed(), np.zeros(len(costs.cols)), spare=-1)
    guess = np.zeros(len(costs.cols))
    for cols, rows in bids.first_arcs(-prices[:n]):
        np.maximum.at(guess, cols, prices[rows] - floor - bidders.distances(rows, cols))
    return guess


class Network:
    """The skeleton's arcs and then the chosen ones, with a flow and its prices in each tier.

    Only the `free` arcs can change their flow at no cost in the tiers before the last.
    """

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
        self.free = np.ones(self.fixed, bool)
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

    def solve(self) -> bool:
        """Make the flow optimal on the arcs at hand, and say whether any tier needed solving."""
        arcs = self.arcs
        # An unused column takes the price of its outlet, the highest that is valid for it.
        outlet = np.arange(len(arcs)) < len(self.costs.cols) * self.skeleton.optional
        reached = np.bincount(arcs.head, minlength=len(self.skeleton.supply)) > 0
        useful = ~outlet | reached[arcs.tail]
        free, moved = np.ones(len(arcs), bool), False
        for tier, prices in enumerate(self.prices):
            reduced = arcs.reduced(prices, tier)
            rises, falls = self._movable(free, outlet)
            wrong = (rises & (reduced < 0)) | (falls & (reduced > 0))
            if not self.solved_by or wrong.any():
                mends = self.costs.is_large and self.solved_by and not moved and prices.any()
                for movable in [*self._near(reduced, wrong, free)] if mends else [free]:
                    self._move_flow(movable & useful, tier)
                    try:
                        prices[:] = least_prices(
                            len(prices), arcs, tier, *self._movable(free, outlet)
                        )
                        break
                    except NotOptimal:
                        if movable is free:
                            raise
                reduced, moved = arcs.reduced(prices, tier), True
            self.free, free = free, free & (reduced == 0)
        return moved

    def typical_distance(self) -> float:
        """The median length of the arcs that carry flow."""
        used = self.arcs.costs[-1, self.fixed :][self.flow[self.fixed :] > 0]
        return float(np.median(used)) * self.step if len(used) else 0.0

    def _near(self, reduced: Ints, wrong: Bools, free: Bools) -> Iterator[Bools]:
        """The arcs that will probably do to mend a flow that is nearly optimal; then all."""
        size = np.abs(reduced)
        near = free & (wrong | (size <= 2 * size[wrong].max()))
        if near.sum() < 0.6 * free.sum():
            yield near
        yield free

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
