"""What a flow cannot know: a row that may be dropped takes a whole set of columns, or none.

Left alone, a flow gives each row its nearest column and leaves the rest of the set empty, which
makes a poor start and a weak bound.
"""

import numpy as np
from scipy import sparse

from hiddenbias.arrays import Bools, Floats
from hiddenbias.matching.costs import Costs
from hiddenbias.matching.pricing import Pairs
from hiddenbias.matching.programs import Cuts

_PAIRS_AT_ONCE = 2**16


def sharing_cuts(costs: Costs, ratio: int, offered: Bools, links: Pairs) -> Cuts:
    """A row that is kept in part takes no more than that part of any one column.

    The amounts are the flows on the `offered` arcs of a network on a `selecting_skeleton`. The last
    of them are the `links`.
    """
    size, own = int(offered.sum()), len(costs.cols) + links[0]
    # A row whose own arc is not offered stays dropped.
    cut = np.flatnonzero(offered[own])
    most, each = np.minimum(costs.cols.count[links[1][cut]], ratio), np.arange(len(cut))
    places = np.r_[each, each], np.r_[size - len(own) + cut, np.cumsum(offered)[own[cut]] - 1]
    matrix = sparse.csr_array((np.r_[np.ones(len(cut)), most / ratio], places), (len(cut), size))
    return matrix, 1.0 * most * costs.rows.count[links[0][cut]]


def cheapest_sets(costs: Costs, ratio: int, prices: Floats) -> tuple[Floats, Pairs]:
    """For each row, the least sum of distance and price over `ratio` columns with no mismatch.

    Also the arcs to those columns, and to the next few.
    """
    cheapest, arcs = np.full(len(costs.rows), np.inf), [np.zeros((2, 0), np.int64)]
    copies = np.repeat(np.arange(len(costs.cols)), np.minimum(costs.cols.count, ratio))
    for stratum in np.unique(costs.rows.stratum):
        rows = np.flatnonzero(costs.rows.stratum == stratum)
        cols = copies[costs.cols.stratum[copies] == stratum]
        if len(cols) < ratio:
            continue
        height, width = _PAIRS_AT_ONCE // len(cols) + 1, min(3 * ratio, len(cols))
        for some in np.split(rows, range(height, len(rows), height)):
            table = costs.distances(some[:, None], cols) + prices[cols]
            table[(costs.rows.labels[some, None] != costs.cols.labels[cols]).any(axis=2)] = np.inf
            first = np.argpartition(table, [ratio - 1, width - 1])[:, :width]
            cheapest[some] = np.take_along_axis(table, first[:, :ratio], 1).sum(axis=1)
            arcs.append(np.array([np.repeat(some, width), cols[first].ravel()]))
    tails, heads = np.hstack(arcs)
    return cheapest, (tails, heads)
