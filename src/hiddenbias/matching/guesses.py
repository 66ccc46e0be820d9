"""First guesses at the prices and arcs of a large match. They change its time, not its total.

A guess has a price for each node of the network, though those of the rows are left at zero.
"""

from collections.abc import Callable, Iterator
from typing import cast

import numpy as np

from hiddenbias.arrays import Floats, Ints
from hiddenbias.matching.costs import Costs, Side
from hiddenbias.matching.flows import ranges
from hiddenbias.matching.nearest import roughly_least
from hiddenbias.matching.network import Network
from hiddenbias.matching.pricing import Pairs
from hiddenbias.matching.reserve import Reserve
from hiddenbias.matching.skeletons import Skeleton
from hiddenbias.matching.terms import Caliper

Solve = Callable[[Costs], Network]

_SAMPLED, _MOST_BIDDERS, _BIDS = 12, 1024, 8
_FEWEST_TO_SAMPLE = 400
# As shares of the typical distance: a price that is worth guessing, and a steep one.
_CROWDED, _STEEP = 0.1, 0.6


def from_nearest(network: Network, arcs: list[Pairs]) -> Floats:
    """The prices if each column joins its nearest row, as most do in a full match."""
    costs = network.costs
    shortest = np.full(len(costs.cols), np.inf)
    for rows, cols in arcs:
        np.minimum.at(shortest, cols, costs.distances(rows, cols))
    prices = np.zeros(len(network.skeleton.supply))
    prices[len(costs.rows) :][: len(shortest)] = np.where(np.isinf(shortest), 0, -shortest)
    return prices


def from_sample(network: Network, solve: Solve) -> Floats | None:
    """The prices that a match of one unit in twelve suggests, if it meets every requirement."""
    costs, skeleton = network.costs, network.skeleton
    if min(len(costs.rows), len(costs.cols)) < _FEWEST_TO_SAMPLE:
        return np.zeros(len(skeleton.supply))
    # Rounded so that the sample has enough columns if the whole has.
    rows = _sampled(costs, costs.rows, len(costs.rows) // _SAMPLED)
    sample = costs.among(rows, _sampled(costs, costs.cols, -(-len(costs.cols) // _SAMPLED)))
    solved = solve(sample)
    links, n, m = solved.solution(), len(sample.rows), len(sample.cols)
    if solved.prices[:-1].any() or not len(links.cols):
        return None
    prices, typical = solved.prices[-1] * solved.step, solved.typical_distance()
    guess = np.concatenate([np.zeros(len(costs.rows) + len(costs.cols)), prices[n + m :]])
    floors = guess[skeleton.taken.anchor]
    heights = prices[n + links.cols] - prices[solved.skeleton.taken.anchor[links.cols]]
    # If most rows hardly compete, a low price in the sample is chance.
    least = _CROWDED if np.median(heights) > _CROWDED * typical / 2 else _STEEP
    bidders = np.unique(links.rows[heights > least * typical])
    bids = _bids(costs, rows[bidders], prices[bidders], floors, typical)
    guess[len(costs.rows) :][: len(bids)] = bids
    return guess


def _sampled(costs: Costs, side: Side, size: int) -> Ints:
    """Nodes spread evenly over the strata, levels and calipers, where shortages arise."""
    terms = zip(costs.terms, side.values, strict=True)
    scores = (values[:, 0] for term, values in terms if isinstance(term, Caliper))
    places = (2 * np.arange(size) + 1) * len(side) // (2 * size)
    return np.sort(np.lexsort((*scores, side.level, side.stratum))[places])


def _bids(costs: Costs, rows: Ints, prices: Floats, floors: Floats, typical: float) -> Floats:
    """What each column is worth to some `rows` at their `prices`, or else its floor."""
    best, mean = np.full((2, len(floors)), -np.inf)
    for stratum in np.unique(costs.rows.stratum[rows]):
        some = np.flatnonzero(costs.rows.stratum[rows] == stratum)
        some = some[:: -(-len(some) // _MOST_BIDDERS)]
        cols = np.flatnonzero(costs.cols.stratum == stratum)
        gains = -roughly_least(costs.transposed(), cols, rows[some], -prices[some], _BIDS)
        gains = gains[:, : len(some)]
        best[cols], mean[cols] = gains[:, 0], np.maximum(gains, gains[:, :1] - typical).mean(axis=1)
    # The best bid depends on who happens to be in the sample. The mean of a few is steadier.
    wanted = best > floors
    shortfall = np.median(best[wanted] - mean[wanted]) if wanted.any() else 0.0
    return np.maximum(mean + shortfall, floors)


def fullest_in_caliper(costs: Costs, skeleton: Skeleton) -> Iterator[Pairs]:
    """The arcs of a match that makes as many sets as a hard caliper allows, and as many links.

    Searches by distance take many rounds to find them. In the order of the caliper's values, each
    row simply takes the lowest free columns that it may.
    """
    hard = costs.calipers_only()
    if not hard.terms or not skeleton.optional:
        return
    caliper, own, other = cast(Caliper, hard.terms[0]), hard.rows.values[0], hard.cols.values[0]
    apart = 2 * (np.ptp(caliper.values) + caliper.width)
    own, other = own[:, 0] + apart * hard.rows.stratum, other[:, 0] + apart * hard.cols.stratum
    by_row, by_col = np.argsort(own, kind="stable"), np.argsort(other, kind="stable")
    cols = np.repeat(by_col, hard.cols.count[by_col])
    firsts = np.searchsorted(other[cols], own[by_row] - caliper.width).tolist()
    ends = np.searchsorted(other[cols], own[by_row] + caliper.width, "right").tolist()
    for places in (hard.rows.count, skeleton.sent.most):
        taken, free = [], 0
        for first, end, most in zip(firsts, ends, places[by_row].tolist(), strict=True):
            start = max(free, first)
            free = min(start + most, end)
            taken.append((start, free - start))
        starts, lengths = np.array(taken).T
        yield np.repeat(by_row, lengths), cols[ranges(starts, lengths)]


def with_steep_part(network: Network, guess: Floats, reserve: Reserve, solve: Solve) -> Floats:
    """The guess, improved by matching on their own the few rows that face high prices.

    Such prices, as under a caliper with a penalty, are too far off in a sample to be smoothed, and
    they make a solver of the whole network slow. The match's links join the network, and its near
    misses the `reserve`.
    """
    if not len(reserve):
        return guess
    costs, skeleton = network.costs, network.skeleton
    n, m = len(costs.rows), len(costs.cols)
    floors = guess[skeleton.taken.anchor]
    heights, values = guess[n : n + m] - floors, reserve.values(guess[n : n + m])
    best = values == reserve.least(values)[reserve.rows]
    typical = np.median(reserve.distances[best])
    high, steep = heights > _STEEP * typical, np.zeros(n, bool)
    steep[reserve.rows[best & high[reserve.cols]]] = True
    if not 0 < 3 * steep.sum() < n or heights.max() < 10 * typical:
        return guess
    high[reserve.cols[steep[reserve.rows]]] = True
    rows, cols = np.flatnonzero(steep), np.flatnonzero(high)
    part = costs.among(rows, cols)
    solved = solve(part)
    if solved.prices[:-1].any():
        return guess
    prices = solved.prices[-1] * solved.step
    guess = guess.copy()
    heights = prices[len(rows) :][: len(cols)] - prices[solved.skeleton.taken.anchor]
    guess[n + cols] = floors[cols] + heights
    near = solved.arcs.reduced(solved.prices[-1], -1) * solved.step < _STEEP * typical
    tails, heads = solved.ends(near)
    reserve.add([(rows[tails], cols[heads])])
    tails, heads = solved.ends(solved.flow > 0)
    network.add([(rows[tails], cols[heads])])
    return guess
