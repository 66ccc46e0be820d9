"""Better prices from rough ones, by Sinkhorn's scaling on the arcs of a reserve.

Each arc carries exp(-reduced cost / blur). The rows' prices and the columns' are adjusted in turn,
so that each node's flow comes within its range. That is far quicker than solving the flow.
"""

import numpy as np
from scipy import sparse

from hiddenbias.arrays import Floats, Ints
from hiddenbias.matching.reserve import Reserve
from hiddenbias.matching.skeletons import Skeleton

# As shares of the spacing of a row's arcs.
_BLURS = (0.15, 0.07)
_TURNS = 15
_TINY, _LARGEST_POWER = 1e-100, 100


def smoothed(prices: Floats, reserve: Reserve, skeleton: Skeleton, spacing: float) -> Floats:
    """Prices for all nodes, from `prices` for all but the rows."""
    for blur in _BLURS:
        prices = _scaled(prices, reserve, skeleton, blur * spacing)
    return prices


def _scaled(prices: Floats, reserve: Reserve, skeleton: Skeleton, blur: float) -> Floats:
    costs, sent, taken = reserve.costs, skeleton.sent, skeleton.taken
    n, m = len(costs.rows), len(costs.cols)
    values = reserve.values(prices[n : n + m])
    least = reserve.least(values)
    weights = _exp((least[reserve.rows] - values) / blur) * costs.cols.count[reserve.cols]
    starts = np.searchsorted(reserve.rows, np.arange(n + 1))
    kernel = sparse.csr_array((weights, reserve.cols, starts), (n, m))
    # The factors of a row and a column whose flow is inside its range.
    free_row = _exp((prices[sent.anchor] - least) / blur) * costs.rows.count
    free_col = _exp((prices[n : n + m] - prices[taken.anchor]) / blur)
    level, quota = taken.anchor - n - m, skeleton.quota
    col, lift = np.ones(m), np.ones(len(prices) - n - m)
    outflow = kernel @ col + _TINY
    row = free_row.clip(sent.least / outflow, sent.most / outflow)
    for _ in range(_TURNS):
        inflow = kernel.T @ row
        if len(quota):
            got = np.bincount(level, np.minimum(col * inflow, taken.most), len(quota))
            lift[: len(quota)] *= _towards(quota, got).clip(0.1, 10) ** 0.5
        inflow *= col
        low = col * _towards(taken.least, inflow) if taken.least.any() else 0
        col = (free_col * lift[level]).clip(low, col * _towards(taken.most, inflow))
        outflow = row * (kernel @ col)
        row = free_row.clip(row * _towards(sent.least, outflow), row * _towards(sent.most, outflow))
    changes = np.log(np.concatenate([costs.rows.count / row, col, lift]))
    found = np.concatenate([least, prices[n:]]) - blur * changes
    # A row without an arc would take any.
    return np.where(np.isfinite(found), found, found[n:].max() + costs.largest)


def _exp(powers: Floats) -> Floats:
    return np.exp(powers.clip(-_LARGEST_POWER, _LARGEST_POWER))


def _towards(wanted: Ints, got: np.ndarray) -> Floats:
    """A factor that overshoots the wanted flow, since that converges sooner."""
    ratio = (wanted / (got + _TINY)).clip(1e-3, 1e3)
    return ratio * np.sqrt(ratio)
