"""Optimal full matching on one score, in one pass along it (Colannino et al. 2007).

The units fall into runs of one group. Some optimal match links only neighbouring runs, and sends
the first units of each run back and the others on, so a run has only that split to choose.
"""

from itertools import accumulate, pairwise

import numpy as np

from hiddenbias.arrays import Ints
from hiddenbias.matching.costs import Costs
from hiddenbias.matching.flows import ranges
from hiddenbias.matching.line import Line
from hiddenbias.matching.network import Solution


def cover_line(line: Line, costs: Costs, most_controls: int, most_treated: int) -> Solution | None:
    """The best full match without limits on links or sets, if it happens to be within them."""
    rows, cols = (np.flatnonzero(side.end > side.first) for side in (line, line.transposed()))
    line = line.among(rows, cols)
    stratum, place, node = (
        np.concatenate([getattr(line.rows, field), getattr(line.cols, field)])
        for field in ("stratum", "place", "node")
    )
    order = np.lexsort((place, stratum))
    one, other = (order[end] for end in _links(place[order], stratum[order], order < len(rows)))
    row, col = np.minimum(one, other), np.maximum(one, other)
    too_long = (col - len(rows) < line.first[row]) | (col - len(rows) >= line.end[row])
    if too_long.any() or (line.penalty and (np.abs(place[row] - place[col]) > line.width).any()):
        return None
    row, col = _needed(costs, node[row], node[col])
    for side, nodes, most in ((costs.rows, row, most_controls), (costs.cols, col, most_treated)):
        if (np.bincount(nodes, minlength=len(side)) > most * side.count).any():
            return None
    return line.solution(row, col)


def _links(place: Ints, stratum: Ints, is_row: np.ndarray) -> tuple[Ints, Ints]:
    """The earlier and the later end of each link, for units in order."""
    new_stratum = np.diff(stratum, prepend=-1) != 0
    starts = np.flatnonzero(new_stratum | np.diff(is_row, prepend=False))
    edges = [*starts.tolist(), len(place)]
    # Every link costs one more than its length, and no number of those outweighs a step.
    places = [each * len(place) for each in place.tolist()]
    onward: list[float] = [0]
    chosen: list[int] = []
    for (start, end), first in zip(pairwise(edges), new_stratum[starts].tolist(), strict=True):
        run = places[start:end]
        if first:
            back: list[float] = [onward[0]] + [np.inf] * len(run)
            chosen += [0] * len(back)
        else:
            back = _across(onward, run, run[0] - places[start - 1] + 1, chosen)
        to_last = accumulate((run[-1] - each for each in reversed(run)), initial=0)
        onward = [cost + extra for cost, extra in zip(reversed(back), to_last, strict=True)]

    sent_on, sent_back = [0], []
    for run_number in reversed(range(len(starts))):
        start, end = edges[run_number : run_number + 2]
        sent_back.append(end - start - sent_on[-1])
        sent_on.append(chosen[start + run_number + sent_back[-1]])
    # For each run, the units that come to it from the run before, and its own that go there.
    come, go = np.array(sent_on[:0:-1], np.int64), np.array(sent_back[::-1], np.int64)
    links = np.maximum(come, go)
    turn, start_of = ranges(0 * links, links), np.repeat(starts, links)
    come, go, most = (np.repeat(each, links) for each in (come, go, links))
    # The units that one side has too many of join the other's nearest.
    return start_of - 1 - (come - 1 - turn).clip(0), start_of + (turn - most + go).clip(0)


def _across(onward: list[float], run: list[int], gap: int, chosen: list[int]) -> list[float]:
    """The least cost so far for each number of a run's units sent back.

    `onward` has the cost for each number that the run before sends on; the best is noted in
    `chosen`. Both sets of units come to the gap between the runs, and the larger crosses it.
    """
    beyond: list[tuple[float, int]] = [(np.inf, 0)] * (max(len(onward), len(run) + 1) + 1)
    for sent in reversed(range(len(onward))):
        beyond[sent] = min(beyond[sent + 1], (onward[sent] + sent * gap, sent))
    back, inward, least, best = [], 0, np.inf, 0
    for own in range(len(run) + 1):
        if own < len(onward) and onward[own] < least:
            least, best = onward[own], own
        if own:
            inward += run[own - 1] - run[0]
        cost, sent = min((least + own * gap, best), beyond[own + 1])
        back.append(cost + inward)
        chosen.append(sent)
    return back


def _needed(costs: Costs, rows: Ints, cols: Ints) -> tuple[Ints, Ints]:
    """The links, less any between tied units that all have others, so that sets are stars."""
    row_spare, col_spare = (
        np.bincount(nodes, minlength=len(side)) - side.count
        for side, nodes in ((costs.rows, rows), (costs.cols, cols))
    )
    kept = np.ones(len(rows), bool)
    for link in np.flatnonzero((row_spare[rows] > 0) & (col_spare[cols] > 0)):
        if row_spare[rows[link]] > 0 and col_spare[cols[link]] > 0:
            kept[link] = False
            row_spare[rows[link]] -= 1
            col_spare[cols[link]] -= 1
    return rows[kept], cols[kept]
