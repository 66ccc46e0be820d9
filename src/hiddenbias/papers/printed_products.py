"""Combined P-values, recomputed from the rounded P-values that a paper prints."""

from collections.abc import Callable, Sequence

import numpy as np

from hiddenbias.arrays import Floats
from hiddenbias.combining import combine
from hiddenbias.combining.combiners import CombinerLike
from hiddenbias.papers.cells import Cell, within
from hiddenbias.papers.sources import Printed


def combined_cell(row: str, column: str, inputs: Sequence[Printed], combiner: CombinerLike) -> Cell:
    """The combination of the printed P-values `inputs`."""
    return rising_cell(row, column, inputs, lambda p: combine(p, combiner))


def rising_cell(
    row: str, column: str, inputs: Sequence[Printed], function: Callable[[Floats], Floats]
) -> Cell:
    """A `function` that never falls as the P-values grow, so that their ends give its range."""
    corners = np.clip([[one.value, one.low, one.high] for one in inputs], 0, 1)
    return within(row, column, *function(corners.T))
