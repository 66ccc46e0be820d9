"""Table 13: partial conjunctions in the lead study by four combiners, assuming no bias."""

from collections.abc import Iterator

from hiddenbias.findings.findings import Findings
from hiddenbias.papers.cells import Cell
from hiddenbias.papers.karmakar2019.lead import TESTS, lead_cells, lead_claim
from hiddenbias.papers.study_sources import StudySources


def cells(sources: StudySources) -> Iterator[Cell]:
    """The P-value for "at least k of the five predictions hold"."""
    return lead_cells(sources, _claims)


def _claims(found: Findings) -> Iterator[Cell]:
    for method in ("simes", "sump", "fisher", "truncated"):
        for k in TESTS:
            yield Cell(f"k={k}", f"method={method}", lead_claim(found, method, k))
