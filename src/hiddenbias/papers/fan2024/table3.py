"""Table 3: the design sensitivity of the submax method with three kinds of score."""

from collections.abc import Iterator

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.fan2024.situations import CELLS, SCORES, SITUATIONS, by_cell
from hiddenbias.papers.sources import Sources
from hiddenbias.subgroups import submax_design_sensitivity


def cells(sources: Sources) -> Iterator[Cell]:
    """The largest of the five comparisons' design sensitivities."""
    for row, halves in SITUATIONS.items():
        for column, how in SCORES.items():
            yield Cell(row, column, submax_design_sensitivity(by_cell(halves), CELLS, **how).max())
