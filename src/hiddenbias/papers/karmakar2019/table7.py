"""Table 7: the totals of all cases, from the printed counts."""

from collections.abc import Iterator

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.karmakar2019.screening_counts import printed_count
from hiddenbias.papers.sources import Sources


def cells(sources: Sources) -> Iterator[Cell]:
    """The odds ratios and P-values need the matched sets."""
    for screened in ("no", "yes"):
        total = printed_count(sources, screened, ["distal", "proximal"])
        yield Cell(f"screened={screened}", "group=cases", total)
