"""Table 13: partial conjunctions in the lead study by four combiners, assuming no bias."""

from collections.abc import Iterator

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.karmakar2019.lead import TESTS, lead_claim
from hiddenbias.papers.sources import Sources


def cells(sources: Sources) -> Iterator[Cell]:
    """The P-value for "at least k of the five predictions hold"."""
    if "lead" in sources.studies:
        found = sources.analysis("lead", "theory")
        for method in ("simes", "sump", "fisher", "truncated"):
            for k in TESTS:
                yield Cell(f"k={k}", f"method={method}", lead_claim(found, method, k))
