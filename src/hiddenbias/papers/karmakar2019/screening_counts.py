"""The printed counts of Table 7: who had been screened, among cases and controls."""

from hiddenbias.papers.sources import Sources
from hiddenbias.sensitivity import count_bound
from hiddenbias.sensitivity.counts import CountBound

COMPARISONS = {
    "distal_vs_proximal": (["distal"], ["proximal"]),
    "cases_vs_controls": (["distal", "proximal"], ["controls"]),
}


def printed_count(sources: Sources, screened: str, groups: list[str]) -> float:
    """How many in these groups were screened (`yes`), or were not (`no`)."""
    row = f"screened={screened}"
    return sum(sources.printed("table7", row, f"group={group}").value for group in groups)


def unstratified_bound(sources: Sources, comparison: str) -> CountBound:
    """One of `COMPARISONS`, as a single 2 × 2 table."""
    (yes, no), (other_yes, other_no) = (
        [printed_count(sources, screened, groups) for screened in ("yes", "no")]
        for groups in COMPARISONS[comparison]
    )
    return count_bound(yes, yes + no, other_yes, other_yes + other_no)
