"""Minimum-cost flow: two solvers behind one function, and the node prices that prove it optimal.

A price p is the cost of getting a node's next unit to its destination. A flow is optimal exactly
when prices exist under which every arc with reduced cost c - p[tail] + p[head] above zero is
empty and every arc with reduced cost below zero is full.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hiddenbias.arrays import Bools, Ints

Solver = Literal["auto", "networkx", "ortools"]

# networkx's simplex is pure Python, and takes a few tenths of a second at this size.
_MOST_ARCS_FOR_NETWORKX = 4_000
# With costs this small, a few maximum flows are ten times as fast as cost scaling.
_LARGEST_COST_FOR_MAX_FLOW = 8
_TURNS_A_CHECK = 32


@dataclass(frozen=True)
class Arcs:
    """Directed arcs. `costs` has a row for each tier; any saving in a tier outweighs all later."""

    tail: Ints
    head: Ints
    capacity: Ints
    costs: Ints

    def __len__(self) -> int:
        return len(self.tail)

    @classmethod
    def join(cls, *parts: "Arcs") -> "Arcs":
        """All the arcs of `parts`, in order."""
        fields = zip(*((a.tail, a.head, a.capacity, a.costs) for a in parts), strict=True)
        return cls(*(np.concatenate(field, axis=-1) for field in fields))

    def reduced(self, prices: Ints, tier: int) -> Ints:
        """The reduced costs in one tier, given that tier's prices."""
        return self.costs[tier] - prices[self.tail] + prices[self.head]


def largest_cost(nodes: int) -> int:
    """The largest arc cost that is exact as a float and cannot overflow a price.

    OR-Tools multiplies costs by the number of nodes, so on long chains of costly arcs its own
    prices still can; `min_cost_flow` then raises OverflowError.
    """
    return min(2**50, 2**58 // (nodes + 1))


def choose_solver(solver: Solver, arcs: int) -> Solver:
    """The solver that `solver` stands for on a network of this size."""
    if solver != "auto":
        return solver
    return "networkx" if arcs <= _MOST_ARCS_FOR_NETWORKX else "ortools"


def min_cost_flow(supply: Ints, arcs: Arcs, tier: int, solver: Solver) -> Ints:
    """A flow on `arcs` that meets `supply` (negative for demand) at least cost in one tier.

    Such a flow must exist.

    >>> arcs = Arcs(*map(np.array, ([0, 0], [1, 1], [1, 5], [[3, 4]])))
    >>> min_cost_flow(np.array([3, -3]), arcs, 0, "auto")
    array([1, 2])
    """
    if not supply.any() and arcs.costs[tier].min(initial=0) >= 0:
        return np.zeros(len(arcs), np.int64)
    present = supply != 0
    present[arcs.tail] = present[arcs.head] = True
    node = np.cumsum(present) - 1
    solve = _networkx if choose_solver(solver, len(arcs)) == "networkx" else _ortools
    return solve(supply[present], node[arcs.tail], node[arcs.head], arcs.capacity, arcs.costs[tier])


def _networkx(supply: Ints, tail: Ints, head: Ints, capacity: Ints, cost: Ints) -> Ints:
    import networkx as nx

    graph = nx.MultiDiGraph()
    graph.add_nodes_from((node, {"demand": -units}) for node, units in enumerate(supply.tolist()))
    # Python integers: the simplex method can cycle for ever on floats.
    ends = list(zip(tail.tolist(), head.tolist(), range(len(tail)), strict=True))
    for end, room, price in zip(ends, capacity.tolist(), cost.tolist(), strict=True):
        graph.add_edge(*end, capacity=room, weight=price)
    flows = nx.network_simplex(graph)[1]
    return np.array([flows[start][end][key] for start, end, key in ends], np.int64)


def _ortools(supply: Ints, tail: Ints, head: Ints, capacity: Ints, cost: Ints) -> Ints:
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    if cost.min() >= 0 and cost.max() <= _LARGEST_COST_FOR_MAX_FLOW:
        return _by_maximum_flows(supply, tail, head, capacity, cost)
    problem = SimpleMinCostFlow()
    arcs = problem.add_arcs_with_capacity_and_unit_cost(tail, head, capacity, cost)
    problem.set_nodes_supplies(np.arange(len(supply)), supply)
    status = problem.solve()
    if status == problem.BAD_COST_RANGE:
        raise OverflowError("The costs are too large for OR-Tools on this network.")
    if status != problem.OPTIMAL:
        raise RuntimeError(f"OR-Tools ended a minimum-cost flow with status {status.name}.")
    return problem.flows(arcs)


def _by_maximum_flows(supply: Ints, tail: Ints, head: Ints, capacity: Ints, cost: Ints) -> Ints:
    """The primal-dual method: send all that can go at no reduced cost, raise prices, repeat."""
    from ortools.graph.python.max_flow import SimpleMaxFlow

    source, sink = len(supply), len(supply) + 1
    flow, reduced, excess = np.zeros_like(capacity), cost.copy(), supply.copy()
    while True:
        tight, ends = np.flatnonzero(reduced == 0), np.flatnonzero(excess)
        gives = excess[ends] > 0
        problem = SimpleMaxFlow()
        forward, backward, outer = (
            problem.add_arcs_with_capacity(*arcs)
            for arcs in (
                (tail[tight], head[tight], capacity[tight] - flow[tight]),
                (head[tight], tail[tight], flow[tight]),
                (np.where(gives, source, ends), np.where(gives, ends, sink), np.abs(excess[ends])),
            )
        )
        if (status := problem.solve(source, sink)) != problem.OPTIMAL:
            raise RuntimeError(f"OR-Tools ended a maximum flow with status {status.name}.")
        flow[tight] += problem.flows(forward) - problem.flows(backward)
        excess[ends] -= np.sign(excess[ends]) * problem.flows(outer)
        if not excess.any():
            return flow
        stuck = np.zeros(sink + 1, np.int64)
        stuck[problem.get_source_side_min_cut()] = 1
        leaves = stuck[tail] - stuck[head]
        tolls = leaves * reduced
        reduced -= leaves * tolls[tolls > 0].min()


class NotOptimal(RuntimeError):
    """No prices prove a flow optimal, because a cycle would lower its cost."""


def residual(arcs: Arcs, tier: int, rises: Bools, falls: Bools) -> tuple[Ints, Ints, Ints, Ints]:
    """The ways in which a flow could change: each one's arc, tail, head and cost.

    `rises` and `falls` mark the arcs whose flow could go up and down.
    """
    up, down, cost = np.flatnonzero(rises), np.flatnonzero(falls), arcs.costs[tier]
    tail, head = np.r_[arcs.tail[up], arcs.head[down]], np.r_[arcs.head[up], arcs.tail[down]]
    return np.r_[up, down], tail, head, np.r_[cost[up], -cost[down]]


def least_prices(
    nodes: int, arcs: Arcs, tier: int, rises: Bools, falls: Bools, floor: Ints | None = None
) -> Ints:
    """The least prices that prove a flow optimal, by the Bellman-Ford method.

    No price is below its `floor`, or by default below zero.
    """
    _, tail, head, cost = residual(arcs, tier, rises, falls)
    order = np.argsort(tail)
    tail, head, cost = tail[order], head[order], cost[order]
    degree = np.bincount(tail, minlength=nodes)
    first = np.cumsum(degree) - degree

    prices = np.zeros(nodes, np.int64) if floor is None else floor.copy()
    raised_by, last = np.arange(nodes), np.empty(nodes, np.int64)
    leaving = np.flatnonzero(prices[tail] - cost > prices[head])
    for turn in range(1, nodes + 2):
        offers, to = prices[tail[leaving]] - cost[leaving], head[leaving]
        better = offers > prices[to]
        if not better.any():
            return prices
        offers, to, leaving = offers[better], to[better], leaving[better]
        np.maximum.at(prices, to, offers)
        best = offers == prices[to]
        raised_by[to[best]] = tail[leaving[best]]
        if turn % _TURNS_A_CHECK == 0 and _has_cycle(raised_by, to[best]):
            break
        # One of the best offers to each node, without a pass over all the nodes.
        to = to[best]
        last[to] = places = np.arange(len(to))
        raised = to[last[to] == places]
        leaving = ranges(first[raised], degree[raised])
    raise NotOptimal("The solver's flow is not optimal: a cycle would lower its cost.")


def _has_cycle(parent: Ints, starts: Ints) -> bool:
    """Whether one of the `starts` never reaches a root, which is its own parent."""
    ancestor = parent
    for _ in range(len(parent).bit_length()):
        if (parent[ancestor[starts]] == ancestor[starts]).all():
            return False
        ancestor = ancestor[ancestor]
    return bool((parent[ancestor[starts]] != ancestor[starts]).any())


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """Several ranges end to end.

    >>> ranges(np.array([5, 0]), np.array([2, 3]))
    array([5, 6, 0, 1, 2])
    """
    return np.repeat(starts - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
