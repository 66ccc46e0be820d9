"""Table 1: each maximum, from the five printed deviates beside it."""

from collections.abc import Iterator

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.sources import Sources

_GROUPS = ("all", "age_le_10", "age_gt_10", "female", "male")


def cells(sources: Sources) -> Iterator[Cell]:
    """Rounding keeps the order of numbers, so the maximum needs no allowance for it."""
    for row in dict.fromkeys(row for _, row, _ in sources.inputs):
        deviates = [sources.printed("table1", row, f"group={group}").value for group in _GROUPS]
        yield Cell(row, "group=max", max(deviates))
