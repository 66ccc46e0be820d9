"""Table 1: the truncated products, from the printed bounds for the young and the old."""

from collections.abc import Iterator

from hiddenbias.combining import Combiner
from hiddenbias.papers.cells import Cell
from hiddenbias.papers.printed_products import combined_cell
from hiddenbias.papers.sources import Sources


def cells(sources: Sources) -> Iterator[Cell]:
    """One cell for each Γ and statistic."""
    for row in dict.fromkeys(row for _, row, _ in sources.inputs):
        for statistic in ("wilcoxon", "u878"):
            inputs = [
                sources.printed("table1", row, f"group={group};statistic={statistic}")
                for group in ("young", "old")
            ]
            column = f"group=truncated_product;statistic={statistic}"
            yield combined_cell(row, column, inputs, Combiner("truncated_product", 0.05))
