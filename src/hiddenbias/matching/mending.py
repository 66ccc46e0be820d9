"""How to change a large flow that is nearly optimal, and its prices, in few places.

The first `units` nodes are the rows and columns. The others are hubs, which touch most of them.
"""

import numpy as np
from scipy import sparse

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.matching.flows import Arcs, least_prices, residual

# With more wrong arcs than one for this many units, they are everywhere.
_UNITS_A_WRONG_ARC = 40
# Sums of two whole numbers up to this are exact as floats.
_EXACT = 2**50


def are_few(wrong: Bools, units: int) -> bool:
    """Whether the wrong arcs are few enough to be mended where they are."""
    return bool(wrong.sum() * _UNITS_A_WRONG_ARC <= units)


def likely_to_change(
    arcs: Arcs, flow: Ints, among: Bools, wrong: Bools, units: int, doubt: int
) -> Bools:
    """The arcs on which the flow will probably have to change, given their reduced costs.

    The `wrong` arcs have a reduced cost of the wrong sign. Prices may be off by `doubt`.
    """
    if are_few(wrong, units):
        return _within_reach(arcs, flow, among, units)
    # A unit with a single link keeps it, unless the prices leave that in doubt.
    links = np.maximum(arcs.tail, arcs.head) < units
    doubtful = among & (links | wrong | (np.abs(arcs.costs[0]) < doubt))
    kept = without_dead_ends(arcs, doubtful)
    passable = np.zeros(max(arcs.tail.max(), arcs.head.max()) + 1, bool)
    passable[arcs.tail[kept]] = passable[arcs.head[kept]] = passable[units:] = True
    return doubtful | (among & passable[arcs.tail] & passable[arcs.head])


def _within_reach(arcs: Arcs, flow: Ints, among: Bools, units: int) -> Bools:
    """The arcs of the paths to and from a wrong arc that its saving could pay for, up to a hub."""
    arc, tail, head, cost = residual(arcs, 0, among & (flow < arcs.capacity), among & (flow > 0))
    saving = -int(cost.min(initial=0))
    arc, cost, tail, head = (each[cost <= saving] for each in (arc, cost, tail, head))
    wrong, near = cost < 0, cost < 0
    inner = ~wrong & (np.maximum(tail, head) < units)
    for start, end in ((tail, head), (head, tail)):
        spent = np.full(units + 1, np.inf)
        np.minimum.at(spent, end[wrong].clip(max=units), saving + cost[wrong])
        spent = _shortest(spent[:-1], start[inner], end[inner], cost[inner], saving)
        near |= np.append(spent, np.inf)[start.clip(max=units)] + cost <= saving
    chosen = np.minimum(arcs.tail, arcs.head) >= units
    chosen[arc[near]] = True
    return among & chosen


def _shortest(first: Floats, tail: Ints, head: Ints, cost: Ints, limit: float = np.inf) -> Floats:
    """The least of `first` at any node plus the path from there, up to a limit."""
    from scipy.sparse.csgraph import dijkstra

    nodes, order, starts = len(first), np.argsort(tail), np.flatnonzero(np.isfinite(first))
    # One more node leads to every start. Given by rows, parallel arcs are not added together.
    ends = np.cumsum(np.r_[0, np.bincount(tail, minlength=nodes), len(starts)], dtype=np.int32)
    heads = np.concatenate([head[order], starts], dtype=np.int32)
    graph = sparse.csr_array((np.r_[cost[order], first[starts]], heads, ends), (nodes + 1,) * 2)
    return dijkstra(graph, indices=nodes, limit=limit)[:-1]


def without_dead_ends(arcs: Arcs, among: Bools) -> Bools:
    """The arcs less most of those that lead to a dead end, where the flow cannot change."""
    kept, nodes = np.flatnonzero(among), max(arcs.tail.max(), arcs.head.max()) + 1
    for _ in range(3):
        tail, head = arcs.tail[kept], arcs.head[kept]
        passable = np.bincount(tail, minlength=nodes) + np.bincount(head, minlength=nodes) > 1
        kept = kept[passable[tail] & passable[head]]
    chosen = np.zeros(len(arcs), bool)
    chosen[kept] = True
    return chosen


def nearby_prices(
    former: Ints, arcs: Arcs, rises: Bools, falls: Bools, anchors: Ints, floor: Ints | None = None
) -> Ints:
    """Prices that prove the last tier's flow optimal, near the `former` relative to the `anchors`.

    The least prices would do, but many an arc that is not needed would look as if it helped.
    """
    least = least_prices(len(former), arcs, -1, rises, falls, floor)
    wanted = former - least
    wanted = (wanted - int(np.median(wanted[anchors]))).clip(0, _EXACT)
    # A price can rise by no more than the next one's, plus the reduced cost of the way there.
    _, tail, head, cost = residual(arcs, -1, rises, falls)
    reduced = cost - least[tail] + least[head]
    near = reduced < wanted[tail]
    rise = _shortest(wanted.astype(float), head[near], tail[near], reduced[near])
    return least + rise.astype(np.int64)
