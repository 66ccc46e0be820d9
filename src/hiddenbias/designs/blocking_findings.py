"""The tables and sentences of a design of blocks."""

from hiddenbias.designs.blocking import Blocks
from hiddenbias.designs.wording import (
    design_findings,
    distance_citations,
    distance_methods,
    distance_warnings,
)
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.findings.titles import Titles
from hiddenbias.phrases import count, number


def blocking_findings(found: Blocks, titles: Titles) -> Findings:
    """The best blocks, and how the other starts did."""
    totals = found.totals
    summary = [
        f"This is the best of {count(len(totals), 'random start')}, with a total distance within "
        f"blocks of {number(totals.min(), 4)}; the worst has {number(totals.max(), 4)}. "
        "It is not proved to be the best possible."
    ]
    lonely = int((found.group.groupby(found.sets).nunique() == 1).sum())
    if lonely and len(found.group.cat.categories) > 1:
        summary.append(
            f"In {count(lonely, 'block')} all units are of one group; such blocks are kept, but "
            "add nothing to a comparison of the groups."
        )
    extras = {
        "distances": Table(
            totals.reset_index(), "Each start's distance within blocks.", shown=False
        ),
        "starts": Table(found.starts, "Every start's blocks.", shown=False),
    }
    swaps = "Units of nearby blocks then swapped places until little was gained. "
    swaps *= found.settings.improve
    return design_findings(
        found,
        extras,
        summary,
        warnings=distance_warnings(found.distance, titles),
        methods=(
            f"Blocks of {found.settings.size} were grown from random units by optimal matching, "
            "and the most distant unit of each block was reassigned until nothing was gained. "
            f"{swaps}Of {count(len(totals), 'start')}, the one with the least total distance "
            f"within blocks was kept. {distance_methods(found.distance, titles)}"
        ),
        citations=["karmakar2019", *distance_citations(found.distance)],
        facts={"best_start": int(totals.idxmin()), "total_distance": float(totals.min())},
    )
