"""Table 1: the totals and percentages of solid cancers, from the printed counts."""

from collections.abc import Iterator

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.sources import Sources

_COUNTS = ("participants", "cancers")


def cells(sources: Sources) -> Iterator[Cell]:
    """The proximal survivors are those with a low or a high dose."""
    counts = {
        group: [sources.printed("table1", f"group={group}", column).value for column in _COUNTS]
        for group in ("low_dose", "high_dose", "not_in_city")
    }
    counts["proximal"] = list(map(sum, zip(counts["low_dose"], counts["high_dose"], strict=True)))
    for column, total in zip(_COUNTS, counts["proximal"], strict=True):
        yield Cell("group=proximal", column, total)
    for group, (participants, cancers) in counts.items():
        yield Cell(f"group={group}", "cancers_pct", 100 * cancers / participants)
