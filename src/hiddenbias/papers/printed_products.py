"""Combined P-values, recomputed from the rounded P-values that a paper prints."""

from collections.abc import Sequence

import numpy as np

from hiddenbias.combining import Combiner, combine
from hiddenbias.papers.cells import Cell, within
from hiddenbias.papers.sources import Printed


def combined_cell(row: str, column: str, inputs: Sequence[Printed], combiner: Combiner) -> Cell:
    """The combination of `inputs`. It never falls as they grow, so their ends give its range."""
    corners = np.clip([[one.value, one.low, one.high] for one in inputs], 0, 1)
    return within(row, column, *combine(corners.T, combiner))
