"""Joint evidence from P-values that are printed, where the data behind them are not at hand."""

from collections.abc import Callable, Sequence

import numpy as np

from hiddenbias.arrays import Floats
from hiddenbias.papers.cells import Cell, within
from hiddenbias.papers.sources import Printed, Sources

RADIATION_GAMMAS = {"high_vs_low_dose": (1, 1.2, 1.3), "proximal_vs_not_in_city": (1, 1.1, 1.2)}
SCHOOL_FACTORS = {"urban_rural": "urban", "religion": "catholic", "direct": "direct"}


def from_printed(
    row: str, column: str, inputs: Sequence[Printed], function: Callable[[Floats], Floats]
) -> Cell:
    """A `function` that rises with each printed P-value, and the range their rounding allows."""
    ends = np.clip([(one.value, one.low, one.high) for one in inputs], 0, 1)
    value, low, high = function(ends.T)
    return within(row, column, value, low, high)


def radiation_bound(sources: Sources, comparison: str, gamma: float) -> Printed:
    """One factor's bound in Table 2."""
    return sources.printed("table2", f"comparison={comparison};gamma={gamma}", "max_p")


def school_bounds(sources: Sources, row: str) -> list[Printed]:
    """The three factors' bounds in a row of Table 11."""
    return [sources.printed("table11", row, column) for column in SCHOOL_FACTORS]
