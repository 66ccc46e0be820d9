"""How far a recomputed number may be from the printed one. The rule never looks at the gap."""

import math

import numpy as np
from scipy import special

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.sources import Printed

# The chance that Monte Carlo error alone makes any simulated cell of a table differ.
FALSE_ALARM = 0.01


def allowed_range(
    cell: Cell, printed: Printed, printed_replicates: int | None, simulated_cells: int
) -> tuple[float, float]:
    """The recomputed values that would agree with `printed`.

    Always half a printed unit each way. A cell with a span adds that span. A simulated cell adds
    both runs' Monte Carlo error, with `FALSE_ALARM` shared among the table's `simulated_cells`.
    """
    below = above = 0.0
    if cell.span is not None:
        below, above = max(cell.span[1] - cell.value, 0), max(cell.value - cell.span[0], 0)
    if cell.replicates is not None:
        tail = FALSE_ALARM / (2 * simulated_cells)
        if cell.whole is not None and printed_replicates:
            return _share_range(printed, cell.whole, cell.replicates, printed_replicates, tail)
        theirs = cell.replicates / printed_replicates if printed_replicates else 0.0
        margin = -special.ndtri(tail) * (cell.error or 0.0) * math.sqrt(1 + theirs)
        below, above = below + margin, above + margin
    return printed.low - below, printed.high + above


def _share_range(
    printed: Printed, whole: float, ours: int, theirs: int, tail: float
) -> tuple[float, float]:
    """Shares that Fisher's exact test does not tell from the printed one; exact also at 0 and 1."""
    if printed.half_unit >= whole / 2:
        raise ValueError(f"Any share rounds to {printed.text}: give the table its `decimals`.")
    fewest, most = np.clip(np.array([printed.low, printed.high]) / whole, 0, 1) * theirs
    low = _fewest_hits(fewest, theirs, ours, tail) / ours
    high = 1 - _fewest_hits(theirs - most, theirs, ours, tail) / ours
    return min(whole * low, printed.low), max(whole * high, printed.high)


def _fewest_hits(their_hits: float, theirs: int, ours: int, tail: float) -> int:
    """The `tail` quantile of the beta-binomial law that inverts Fisher's one-sided test."""
    if their_hits <= 0:
        return 0
    hits, a, b = np.arange(ours + 1), their_hits, theirs - their_hits + 1
    log_choose = -np.log(ours + 1) - special.betaln(hits + 1, ours - hits + 1)
    mass = np.exp(log_choose + special.betaln(hits + a, ours - hits + b) - special.betaln(a, b))
    return int(np.searchsorted(np.cumsum(mass), tail))
