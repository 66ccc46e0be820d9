"""The cheapest arcs of each row in a large match.

A sample of the columns tells each row how far it must look, and then every arc within that bound is
found.
"""

import logging
from collections.abc import Iterator

import numpy as np

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.matching.costs import Costs
from hiddenbias.matching.kd_tree import arcs_below
from hiddenbias.matching.nearest import Found, Nearest, joined, nearest, roughly_least
from hiddenbias.matching.terms import Lookup

_log = logging.getLogger("hiddenbias")
_PAIRS_TO_REPORT = 10**11
_ROWS_AT_ONCE = 50_000
# Below either of these, a sweep over all pairs is quicker.
_FEWEST_COLS, _FEWEST_PAIRS = 256, 3 * 10**6
# A sample has one column in this many, and is sampled in turn if it is still large.
_SAMPLED, _LARGE_SAMPLE = 12, 1500


def cheapest(
    costs: Costs,
    rows: Ints,
    cols: Ints,
    prices: Floats,
    limits: Floats,
    wanted: int,
    spread: int = 0,
) -> Nearest:
    """Arcs and bounds as `nearest` promises them, and sooner if the match is large."""
    pairs = len(rows) * len(cols)
    has_points = costs.terms and not any(isinstance(term, Lookup) for term in costs.terms)
    if not (costs.is_large and has_points) or len(cols) < _FEWEST_COLS or pairs < _FEWEST_PAIRS:
        return nearest(costs, rows, cols, prices, limits, wanted, spread)
    found, parts = [], -(-len(rows) // _ROWS_AT_ONCE)
    for some, below in zip(np.array_split(rows, parts), np.array_split(limits, parts), strict=True):
        found.append(_cheapest(costs, some, cols, prices, below, wanted, spread))
        if pairs >= _PAIRS_TO_REPORT:
            done = sum(len(bound) for _, _, bound in found)
            _log.info("Matching: searched for %s of %s units.", f"{done:,}", f"{len(rows):,}")
    return Nearest(*joined(found))


def _cheapest(
    costs: Costs, rows: Ints, cols: Ints, prices: Floats, limits: Floats, wanted: int, spread: int
) -> Found:
    limited = np.isfinite(limits).any()
    # A finite limit, above every allowed arc, keeps forbidden ones from being evaluated.
    limits = np.minimum(limits, prices.max() + 2 * costs.largest + costs.scale)
    bound, many = limits.copy(), np.ones(len(rows), bool)
    rank = wanted // _SAMPLED + 2
    if limited:
        # Only a row with arcs in a far thinner sample can have many more than it wants.
        thin = slice(None, None, _SAMPLED**2)
        many, rank = _reach(costs, rows, cols[thin], prices[thin], limits, 1) < limits, rank + 2
    if many.any():
        some = slice(len(rows) % _SAMPLED, None, _SAMPLED)
        bound[many] = _reach(costs, rows[many], cols[some], prices[some], limits[many], rank)
    row, col, value = arcs_below(costs, rows, cols, prices, bound)
    kept = _least(row, value, wanted)
    np.minimum.at(bound, row[~kept], value[~kept])
    found, crowded = [Nearest(rows[row[kept]], cols[col[kept]], bound)], bound < limits
    # A row may have got nothing because its best arcs tie with the sample's.
    if (tied := crowded & (np.bincount(row, minlength=len(rows)) == 0)).any():
        found.append(nearest(costs, rows[tied], cols, prices, limits[tied], wanted, spread))
        bound[tied], crowded[tied] = found[-1].bound, False
    if spread:
        found += _scattered(costs, rows[crowded], cols, prices, limits[crowded], spread)
    return np.concatenate([f.rows for f in found]), np.concatenate([f.cols for f in found]), bound


def _reach(
    costs: Costs, rows: Ints, cols: Ints, prices: Floats, limits: Floats, rank: int
) -> Floats:
    """About the cost of the arc of this rank in each row, and at most the row's limit."""
    if len(cols) <= _LARGE_SAMPLE:
        return np.minimum(roughly_least(costs, rows, cols, prices, rank)[:, -1], limits)
    some = slice(None, None, _SAMPLED)
    bound = _reach(costs, rows, cols[some], prices[some], limits, rank // 4 + 1)
    row, _, value = arcs_below(costs, rows, cols, prices, bound)
    beyond = ~_least(row, value, rank - 1)
    np.minimum.at(bound, row[beyond], value[beyond])
    return bound


def _least(row: Ints, value: Floats, wanted: int) -> Bools:
    """Which values are among the `wanted` least of their row."""
    kept, counts = np.empty(len(row), bool), np.bincount(row)
    if len(row):
        order = np.argsort(row + (value - value.min()) / (2 * np.ptp(value) or 1))
        kept[order] = np.arange(len(row)) - np.repeat(np.cumsum(counts) - counts, counts) < wanted
    return kept


def _scattered(
    costs: Costs, rows: Ints, cols: Ints, prices: Floats, limits: Floats, spread: int
) -> Iterator[Nearest]:
    """About `spread` arcs for each row, into a thin sample that few other rows share."""
    stride = min(max(len(cols) // 500, _SAMPLED), len(cols))
    parts, wanted = min(stride, -(-len(rows) // 32)), -(-spread // 2)
    for start in range(parts):
        own, some = slice(start, None, parts), slice(start, None, stride)
        yield nearest(costs, rows[own], cols[some], prices[some], limits[own], wanted, spread // 2)
