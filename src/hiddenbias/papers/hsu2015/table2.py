"""Table 2: the truncated products, from the printed bounds of the three groups."""

from collections.abc import Iterator

from hiddenbias.combining import Combiner
from hiddenbias.papers.cells import Cell
from hiddenbias.papers.printed_products import combined_cell
from hiddenbias.papers.sources import Sources


def cells(sources: Sources) -> Iterator[Cell]:
    """One cell for each Γ and each set of two or three groups."""
    for row in dict.fromkeys(row for _, row, _ in sources.inputs):
        for test in ("zf.zm.p", "zf.zm", "zf.p", "zm.p"):
            inputs = [sources.printed("table2", row, f"test={group}") for group in test.split(".")]
            yield combined_cell(row, f"test={test}", inputs, Combiner("truncated_product", 0.05))
