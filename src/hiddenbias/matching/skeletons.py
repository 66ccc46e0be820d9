"""What each two-group design adds to the arcs from rows to columns."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Ints
from hiddenbias.matching.costs import Costs
from hiddenbias.matching.flows import Arcs

# The ways to break a requirement, worst first. Each is a tier of cost.
_TIERS = _NO_SET, _SHORT_SET, _SHORT_TOTAL, _IMBALANCE = range(4)


@dataclass(frozen=True)
class Range:
    """The links that each node of one side should make.

    A node that makes more than its `least` and fewer than its `most` has the price of its `anchor`.
    """

    least: Ints
    most: Ints
    anchor: Ints


@dataclass(frozen=True)
class Skeleton:
    """A network without its arcs from rows to columns. Its nodes are rows, columns, then others.

    Costly `arcs` stand for broken requirements, so a flow always exists. If `optional` columns may
    go unused, the first arcs are their only outlets, in order and free of cost. `ratio` is about
    the number of controls that a treated unit will get. `quota` is the flow wanted at each of the
    first other nodes, if that is known and matters. `on` gives a like design for a sample.
    """

    supply: Ints
    arcs: Arcs
    sent: Range
    taken: Range
    ratio: float
    optional: bool
    quota: Ints
    on: Callable[[Costs], "Skeleton"] | None = None


def ratio_skeleton(costs: Costs, fewest: int, most: int, total: int, quota: Ints) -> Skeleton:
    """Sets of one row and `fewest` to `most` columns, with `quota` columns wanted from each level.

    Each row supplies `most`, which should pass through columns to those columns' levels; a spare
    node takes what `total` leaves over. Flow that finds no column goes to its row's own level, so
    the balance is that of the matched units. A hub moves flow between levels.
    """
    count, n, m = costs.rows.count, len(costs.rows), len(costs.cols)
    rows, cols, levels = np.arange(n), n + np.arange(m), n + m + np.arange(len(quota))
    spare, hub = levels[-1] + 1, levels[-1] + 2
    supplied = most * int(count.sum())
    supply = np.concatenate([most * count, np.zeros(m, np.int64), -quota, [total - supplied, 0]])
    supply[hub] = -supply.sum()
    own = levels[costs.rows.level] if fewest == most else spare
    arcs = _joined(
        _arcs(cols, levels[costs.cols.level], costs.cols.count),
        _arcs(rows, own, count, _NO_SET),
        _arcs(rows, own, (fewest - 1) * count, _SHORT_SET),
        _arcs(rows, spare, (most - fewest) * count),
        _arcs(spare, levels[0], supplied * (fewest < most), _SHORT_TOTAL),
        _arcs(levels, hub, supplied),
        _arcs(hub, levels, supplied * (len(levels) > 1), _IMBALANCE),
    )
    sent, ratio = Range(fewest * count, most * count, np.full(n, spare)), total / count.sum()

    def on(part: Costs) -> Skeleton:
        sets = np.bincount(part.rows.level, part.rows.count, len(quota))
        share = quota / np.bincount(costs.rows.level, count, len(quota)).clip(1)
        wanted = np.minimum(share, fewest) * sets
        return ratio_skeleton(
            part, fewest, most, round(ratio * sets.sum()), wanted.astype(np.int64)
        )

    known = quota if len(quota) > 1 and quota.sum() == total else np.full(int(fewest < most), total)
    return Skeleton(supply, arcs, sent, _optional(costs), ratio, True, known, on)


def selecting_skeleton(costs: Costs, ratio: int, quota: Ints, *, droppable: bool) -> Skeleton:
    """Sets of one row and `ratio` columns, on which tolls can steer who is chosen.

    After the columns' outlets comes an arc for each row, which carries what the row does not send
    to columns. That is free if rows are `droppable`.
    """
    count, n, m = costs.rows.count, len(costs.rows), len(costs.cols)
    levels = n + m + np.arange(len(quota))
    hub, supplied = levels[-1] + 1, ratio * int(count.sum())
    supply = np.concatenate([ratio * count, np.zeros(m, np.int64), -quota, [0]])
    supply[hub] = -supply.sum()
    arcs = _joined(
        _arcs(n + np.arange(m), levels[costs.cols.level], costs.cols.count),
        _arcs(
            np.arange(n), levels[costs.rows.level], ratio * count, None if droppable else _NO_SET
        ),
        _arcs(levels, hub, supplied),
        _arcs(hub, levels, supplied * (len(levels) > 1), _IMBALANCE),
    )
    sent = Range(ratio * count * (not droppable), ratio * count, levels[costs.rows.level])
    return Skeleton(supply, arcs, sent, _optional(costs), ratio, True, quota[:0])


def _optional(costs: Costs) -> Range:
    count, first_level = costs.cols.count, len(costs.rows) + len(costs.cols)
    return Range(0 * count, count, first_level + costs.cols.level)


def full_skeleton(costs: Costs, per_row: tuple[int, int], per_col: tuple[int, int]) -> Skeleton:
    """Every unit needs its fewest links, and a hub supplies or absorbs the rest, up to its most.

    Since every link costs something, none joins two units that both have others: sets are stars.
    """
    treated, controls = costs.rows.count, costs.cols.count
    rows, cols = np.arange(len(treated)), len(treated) + np.arange(len(controls))
    hub, sent, taken = cols[-1] + 1, per_row[0] * treated, per_col[0] * controls
    supply = np.concatenate([sent, -taken, [taken.sum() - sent.sum()]])
    more_sent = np.minimum(per_row[1] * treated - sent, controls.sum())
    more_taken = np.minimum(per_col[1] * controls - taken, treated.sum())
    arcs = _joined(
        _arcs(hub, rows, more_sent),
        _arcs(cols, hub, more_taken),
        _arcs(rows, hub, treated, _NO_SET),
        _arcs(hub, cols, controls, _NO_SET),
        _arcs(rows, hub, sent - treated, _SHORT_SET),
        _arcs(hub, cols, taken - controls, _SHORT_SET),
    )
    of_rows = Range(sent, sent + more_sent, np.full(len(rows), hub))
    of_cols = Range(taken, taken + more_taken, np.full(len(cols), hub))
    return Skeleton(supply, arcs, of_rows, of_cols, per_row[0], False, sent[:0])


def _arcs(tail: ArrayLike, head: ArrayLike, capacity: ArrayLike, tier: int | None = None) -> Arcs:
    tails, heads, capacities = np.broadcast_arrays(*np.atleast_1d(tail, head, capacity))
    cost = np.array([[each == tier] for each in _TIERS], np.int64)
    return Arcs(tails, heads, capacities, np.broadcast_to(cost, (len(cost), len(tails))))


def _joined(*parts: Arcs) -> Arcs:
    """The parts that can carry flow, with only the tiers that they use."""
    arcs = Arcs.join(*(part for part in parts if part.capacity.any()))
    return replace(arcs, costs=arcs.costs[arcs.costs.any(axis=1)])
