"""Optimal matching at a fixed ratio on one score, in near-linear time.

Where columns are scarce, every largest match uses them all, on the rows that compete for them;
elsewhere it fills every row (Dulmage and Mendelsohn 1958). So the line falls into parts in which
one side is used whole, and each is solved alone.
"""

from dataclasses import replace

import numpy as np

from hiddenbias.arrays import Bools, Ints
from hiddenbias.matching.flows import ranges
from hiddenbias.matching.line import Line
from hiddenbias.matching.network import Solution


def match_on_line(line: Line, ratio: int) -> Solution:
    """As many rows as can be get a set, then as many columns as can be, up to `ratio` a set."""
    spread = replace(line, rows=line.rows.spread(), cols=line.cols.spread())
    moved = (spread.rows.place - line.rows.place).max() + (
        spread.cols.place - line.cols.place
    ).max()
    scarce, ample = _split(spread, ratio)
    starved, rationed = _split(scarce, 1)
    copies = np.repeat(np.arange(len(ample.rows)), ratio)
    ample = ample.among(copies, np.arange(len(ample.cols)))
    rows = [
        ample.rows.node,
        starved.rows.node[_partners(starved.transposed())],
        np.repeat(rationed.rows.node, _shares(rationed, ratio)),
    ]
    cols = [ample.cols.node[_partners(ample)], starved.cols.node, rationed.cols.node]
    return line.solution(np.concatenate(rows), np.concatenate(cols), int(moved))


def _split(line: Line, ratio: int) -> tuple[Line, Line]:
    """The part whose rows cannot all have `ratio` columns, and the rest."""
    # In turn, each row takes the first columns that are left to it.
    taken, ends = 0, []
    for first, end in zip(line.first.tolist(), line.end.tolist(), strict=True):
        taken = min(max(taken, first) + ratio, end)
        ends.append(taken)
    stop = np.array(ends, np.int64)
    before = np.append(0, stop)[:-1]
    start = np.maximum(before, line.first)
    # A row that goes short competes with all before it, back to one that had its first choice.
    chain, each = np.cumsum(line.first >= before), np.arange(len(stop))
    last_short = np.full(len(stop) + 1, -1)
    np.maximum.at(last_short, chain, np.where(stop - start < ratio, each, -1))
    scarce: Bools = each <= last_short[chain]
    used = ranges(start[scarce], (stop - start)[scarce])
    others = np.delete(np.arange(len(line.cols)), used)
    return line.among(each[scarce], used), line.among(each[~scarce], others)


def _partners(line: Line) -> Ints:
    """A column for every row. There must be such a match, and no two columns at one place.

    Row i takes column i + k if k columns before that one go unused. So the total is a sum with a
    term for each unused column, which depends only on the number of rows before it. Those terms
    can be minimised one by one, since the minimisers come out in order (Aggarwal et al. 1995); and
    because they do, each one found narrows the search for those on either side.
    """
    n, unused = len(line.rows), len(line.cols) - len(line.rows)
    each, own, other = np.arange(n), line.rows.place, line.cols.place
    fewest = np.maximum.accumulate(line.first - each)
    most = np.minimum.accumulate((line.end - 1 - each)[::-1])[::-1]
    # Entry k is the number of rows before the k-th unused column, counted from 1.
    before = np.append(np.zeros(unused + 1, np.int64), n)
    for stride in 2 ** np.arange(unused.bit_length())[::-1]:
        k = np.arange(stride, unused + 1, 2 * stride)
        low = np.maximum(before[k - stride], np.searchsorted(most, k))
        high = np.minimum(before[np.minimum(k + stride, unused + 1)], np.searchsorted(fewest, k))
        before[k] = low
        k, low, length = (values[high > low] for values in (k, low, high - low))
        if not len(k):
            continue
        rows, starts = ranges(low, length), np.cumsum(length) - length
        cols = rows + np.repeat(k, length)
        saving = line.cost(own[rows], other[cols]) - line.cost(own[rows], other[cols - 1])
        # The running sum may wrap around, but its differences within a range do not.
        saved = np.cumsum(saving)
        saved -= np.repeat((saved - saving)[starts], length)
        best = np.maximum.reduceat(saved, starts)
        at_best = np.minimum.reduceat(np.where(saved == np.repeat(best, length), rows, n), starts)
        before[k] = np.where(best > 0, at_best + 1, low)
    return each + np.searchsorted(before[1:-1], each, "right")


def _shares(line: Line, ratio: int) -> Ints:
    """From 1 to `ratio` columns for every row, in order, so that all the columns are used.

    The least cost of the first rows is convex in the number of columns that they take, so it is
    kept as its `slopes` from `fewest` columns on. Time grows with the rows times their range.
    """
    n, own, other = len(line.rows), line.rows.place, line.cols.place
    left = n - 1 - np.arange(n)
    lowest = np.maximum(np.append(line.first[1:], 0), len(other) - ratio * left)
    highest = np.minimum(line.end, len(other) - left)
    slopes, fewest, cheapest = np.zeros(0, np.int64), 0, []
    for row in range(n):
        turn = int(np.searchsorted(slopes, 0))
        cheapest.append(fewest + turn)
        slopes = np.concatenate([slopes[:turn], np.zeros(ratio - 1, np.int64), slopes[turn:]])
        start = max(fewest + 1, lowest[row])
        slopes, fewest = slopes[start - fewest - 1 : highest[row] - fewest - 1], start
        if len(slopes):
            places = other[fewest : fewest + len(slopes)]
            slopes += line.cost(own[row], places) - line.cost(own[row + 1], places)
    shares, taken = np.zeros(n, np.int64), len(other)
    for row in reversed(range(n)):
        shares[row] = min(max(taken - cheapest[row], 1), ratio)
        taken -= shares[row]
    return shares
