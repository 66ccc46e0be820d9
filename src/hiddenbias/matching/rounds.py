"""The optimal flow on a complete two-group network, from a few of its arcs.

Solve on the arcs at hand, derive prices, add the arcs whose reduced cost is negative, and repeat.
When none is left, the prices prove the flow optimal for the complete network.
"""

import logging
import time
from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from hiddenbias.arrays import Floats
from hiddenbias.matching.costs import Costs
from hiddenbias.matching.flows import Solver, largest_cost
from hiddenbias.matching.guesses import (
    from_nearest,
    from_sample,
    fullest_in_caliper,
    with_steep_part,
)
from hiddenbias.matching.network import Network, Solution
from hiddenbias.matching.pricing import Pairs, Pricer
from hiddenbias.matching.reserve import Reserve
from hiddenbias.matching.skeletons import Skeleton
from hiddenbias.matching.smoothing import smoothed

_log = logging.getLogger("hiddenbias")
_QUIET_SECONDS = 60
# After an overflow, integer costs are made this many times smaller.
_HEADROOM = 64
# Tolls are only ever nearly right, so coarser steps will do, and they are quicker.
_TOLLED_STEP = 2.0**-24
# A near miss, as a share of the typical distance, and of the spacing of a row's arcs.
_MARGIN, _SMOOTH_MARGIN = 0.04, 0.25
# Smoothing ends when a search adds less than this share to the reserve.
_SETTLED, _MOST_SMOOTHINGS = 0.05, 7
# A rough solve ends when a search adds fewer arcs than this for each row.
_ROUGH = 0.2


def optimal_flow(costs: Costs, skeleton: Skeleton, solver: Solver) -> Solution:
    """The flow of least cost on `skeleton` together with every arc of `costs`."""
    return _optimal_network(costs, skeleton, solver).solution()


def _optimal_network(
    costs: Costs, skeleton: Skeleton, solver: Solver, *, rough: bool = False
) -> Network:
    ceiling, capped = largest_cost(len(skeleton.supply)), True
    while True:
        network = Network(costs, skeleton, solver, costs.step(ceiling, capped=capped), ceiling)
        try:
            _Rounds(network).complete(rough=rough)
        except OverflowError:
            ceiling //= _HEADROOM
            continue
        # Capping a huge penalty does not change the optimum unless the flow then pays it.
        if not (capped and network.flow[network.arcs.costs[-1] > ceiling].any()):
            return network
        capped = False


def tolled_network(
    costs: Costs, skeleton: Skeleton, solver: Solver, tolls: Floats, start: Pairs
) -> Network:
    """The optimum when the skeleton's first arcs cost `tolls`, sought from the arcs `start`."""
    ceiling = largest_cost(len(skeleton.supply))
    while True:
        step = max(costs.scale * _TOLLED_STEP, (costs.largest + tolls.max()) / ceiling)
        network = Network(costs, skeleton, solver, step, ceiling)
        network.arcs.costs[-1, : len(tolls)] = tolls // step
        try:
            _Rounds(network).complete(start)
        except OverflowError:
            ceiling //= _HEADROOM
        else:
            return network


class _Rounds:
    """The searches that supply one network with arcs."""

    def __init__(self, network: Network) -> None:
        costs, skeleton = network.costs, network.skeleton
        self.network, self.reserve = network, Reserve(costs)
        appetite = skeleton.ratio * costs.rows.count / costs.cols.count.mean()
        self.by_row, self.by_col = Pricer(costs, appetite, spare=6), None
        if not skeleton.optional:
            appetite = costs.cols.count / costs.rows.count.mean()
            self.by_col = Pricer(costs.transposed(), appetite, spare=0)

    def complete(self, start: Pairs | None = None, *, rough: bool = False) -> None:
        """Add arcs and solve until no arc of the complete network would help, or few if `rough`."""
        started, network, large = time.monotonic(), self.network, self.network.costs.is_large
        if start is None:
            self._begin()
        else:
            network.add([self.by_row.small_strata(), start])
        if large:
            self._meet_requirements()
        for round_ in count(1):
            moved = network.solve()
            # Arcs that nearly help would help after the next solve, so take them now.
            margin = _MARGIN * network.typical_distance() if moved and large else 0.0
            added = network.add(self._improving(margin))
            if time.monotonic() - started > _QUIET_SECONDS and not rough:
                outcome = f"{added:,} more could help" if added or margin else "proved optimal"
                arcs = f"{len(network.arcs) - network.fixed - added:,}"
                _log.info("Matching, round %d: solved on %s arcs; %s.", round_, arcs, outcome)
            if not (added or margin) or (rough and added < _ROUGH * len(network.costs.rows)):
                return

    def _begin(self) -> None:
        """Give the network its first arcs, and a large one a guess at its prices."""
        network, costs, skeleton = self.network, self.network.costs, self.network.skeleton
        back = list(_reversed(self.by_col.first_arcs(None))) if self.by_col else []
        if costs.is_large and not len(costs.penalties):
            if self.by_col:
                self.reserve.add([*back, self.by_row.small_strata()])
                self.by_row.learn_from(self.by_col)
                self._smooth(from_nearest(network, back))
                return
            if skeleton.on and self._begin_from_sample(skeleton.on):
                return
        network.add(self.by_row.first_arcs(None))
        network.add(back)

    def _begin_from_sample(self, skeleton_on: Callable[[Costs], Skeleton]) -> bool:
        def solve(part: Costs) -> Network:
            return _optimal_network(part, skeleton_on(part), "ortools", rough=True)

        network, costs = self.network, self.network.costs
        if (guess := from_sample(network, solve)) is None:
            return False
        prices = guess[len(costs.rows) :][: len(costs.cols)]
        # Where many prices are guesses, a row's best arcs are less sure to be its cheapest.
        crowded = np.mean(prices > guess[network.skeleton.taken.anchor]) > 0.25
        self.reserve.add(self.by_row.first_arcs(prices, 2 if crowded else 1))
        self._smooth(with_steep_part(network, guess, self.reserve, solve))
        return True

    def _smooth(self, guess: Floats) -> None:
        """Improve the prices and the reserve in turn, and give the network the likely arcs."""
        network, reserve, costs = self.network, self.reserve, self.network.costs
        spacing, added = reserve.spacing(guess[len(costs.rows) :]), len(reserve)
        margin = _SMOOTH_MARGIN * spacing
        for left in reversed(range(_MOST_SMOOTHINGS)):
            guess = smoothed(guess, reserve, network.skeleton, spacing)
            network.guess(guess)
            if not left or added <= _SETTLED * len(reserve):
                break
            added = reserve.add(self.by_row.improving_arcs(*network.sides, network.step, margin))
        network.add([reserve.release(*network.sides, network.step, margin)])

    def _meet_requirements(self) -> None:
        """Settle the tiers before the distances, which are slow to solve."""
        network = self.network
        if not network.solve(distances=False):
            return
        network.add(fullest_in_caliper(network.costs, network.skeleton))
        for turn in count():
            network.solve(distances=False)
            added = network.add([self.reserve.release(*network.sides, network.step, -np.inf)])
            # The reserve has the best arcs, but may yield only a few at a time.
            if turn > 1 or not added:
                added += network.add(self._relieving())
            if not added:
                return

    def _relieving(self) -> Iterator[Pairs]:
        rows, cols = self.network.sides
        yield from self.by_row.relieving_arcs(rows, cols, self.network.step)
        if self.by_col:
            yield from _reversed(self.by_col.relieving_arcs(-cols, -rows, self.network.step))

    def _improving(self, margin: float) -> Iterator[Pairs]:
        network = self.network
        rows, cols = network.sides
        yield self.reserve.release(rows, cols, network.step, margin / 2)
        yield from self.by_row.improving_arcs(rows, cols, network.step, margin)
        # One side's search is a proof. The other's only hastens a flow that is still far off.
        if self.by_col and not (network.costs.is_large and not network.prices[:-1].any()):
            yield from _reversed(self.by_col.improving_arcs(-cols, -rows, network.step, 0.0))


def _reversed(found: Iterator[Pairs]) -> Iterator[Pairs]:
    return ((cols, rows) for rows, cols in found)
