"""The design sensitivities of the two halves in section 6.2."""

from collections.abc import Iterator

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.fan2024.situations import CELLS, SITUATIONS, by_cell
from hiddenbias.papers.sources import Sources
from hiddenbias.subgroups import submax_design_sensitivity


def cells(sources: Sources) -> Iterator[Cell]:
    """The second and third comparisons of situation 4, with group M-scores."""
    values = submax_design_sensitivity(by_cell(SITUATIONS["situation=4"]), CELLS)
    for half, value in zip(("first", "second"), values[1:3], strict=True):
        row = f"section=6.2;situation=4;statistic=group_m;group={half}_half"
        yield Cell(row, "design_sensitivity", value)
