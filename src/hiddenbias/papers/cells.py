"""A recomputed number, with what is needed to judge it against the printed one."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

# The setting that a paper states, and one that was chosen because it gives the printed numbers.
STATED, FITTED = SETTINGS = ("stated", "fitted")
# As in the plus-four interval for a proportion.
_UNSEEN_JUMPS = 4


@dataclass(frozen=True)
class Cell:
    """The recomputed value of the printed cell with keys `row` and `column`.

    A plain cell must agree to half a printed unit. The functions below make the other kinds.
    """

    row: str
    column: str
    value: float
    note: str = ""
    # Monte Carlo standard error, and the replicates behind it.
    error: float | None = None
    replicates: int | None = None
    # For a share of replicates: the printed value that means "all of them".
    whole: float | None = None
    # The values that rounded inputs, or a cause stated in the note, allow.
    span: tuple[float, float] | None = None
    # The same cell under a setting chosen to fit; it gives the verdict only if this one differs.
    fitted: "Cell | None" = None

    def or_fitted(self, other: "Cell") -> "Cell":
        """This cell, falling back on `other`; the table's `settings` in the manifest say why."""
        return replace(self, fitted=other)


def nothing(_: object) -> Iterable[Cell]:
    """The cells of a table that cannot be recomputed."""
    return ()


def in_both_settings(cells_in: Callable[[str], Iterable[Cell]]) -> Iterator[Cell]:
    """The cells that `cells_in` gives for the stated setting, each with its fitted twin."""
    for stated, fitted in zip(cells_in(STATED), cells_in(FITTED), strict=True):
        yield stated.or_fitted(fitted)


def share(row: str, column: str, hits: ArrayLike, *, whole: float = 1.0) -> Cell:
    """The share of replicates in which `hits` is true; `whole` is 100 for a percentage."""
    hits = np.asarray(hits, dtype=bool)
    p = float(hits.mean())
    error = whole * math.sqrt(p * (1 - p) / hits.size)
    return Cell(row, column, whole * p, error=error, replicates=hits.size, whole=whole)


def mean(row: str, column: str, values: ArrayLike, *, jump: float = 0.0) -> Cell:
    """The mean of one value for each replicate; `jump` is as for `ratio`."""
    values = np.asarray(values, dtype=float)
    return ratio(row, column, values, np.ones_like(values), jump=jump)


def ratio(
    row: str, column: str, numerators: ArrayLike, denominators: ArrayLike, *, jump: float = 0.0
) -> Cell:
    """A ratio of totals over the replicates, with the delta method's error.

    For a numerator that is nearly always the same, `jump` is how far a rare replicate moves it.
    The error then allows for such replicates even if this run met none.
    """
    top, bottom = np.asarray(numerators, dtype=float), np.asarray(denominators, dtype=float)
    value = float(top.sum() / bottom.sum())
    spread = float(np.sum((top - value * bottom) ** 2)) + _UNSEEN_JUMPS * jump**2
    return Cell(row, column, value, error=math.sqrt(spread) / bottom.sum(), replicates=top.size)


def median(row: str, column: str, values: ArrayLike) -> Cell:
    """The median over the replicates, with an error from the order statistics around it."""
    values = np.asarray(values, dtype=float)
    # The median's rank has standard deviation sqrt(n) / 2; two of them each way smooth the slope.
    reach = min(0.5, 1 / math.sqrt(values.size))
    low, middle, high = np.quantile(values, [0.5 - reach, 0.5, 0.5 + reach])
    return Cell(row, column, float(middle), error=float(high - low) / 4, replicates=values.size)


def within(row: str, column: str, value: float, low: float, high: float, note: str = "") -> Cell:
    """A cell that may be anywhere from `low` to `high`; `note` says why, unless rounding does."""
    return Cell(row, column, float(value), note, span=(float(low), float(high)))
