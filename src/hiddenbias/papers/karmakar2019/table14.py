"""Table 14: sensitivity of the lead study's five tests, and of their partial conjunctions."""

from collections.abc import Iterator
from itertools import product

from hiddenbias.findings.findings import Findings
from hiddenbias.papers.cells import Cell
from hiddenbias.papers.karmakar2019.lead import TESTS, lead_bound, lead_cells, lead_claim
from hiddenbias.papers.study_sources import StudySources

_GAMMAS = (1, 1.2, 1.4, 1.6, 1.8, 2, 2.2, 2.4, 2.6, 2.8, 3, 4.8, 5)
TEST_GAMMAS = sorted((*_GAMMAS, 4.6))


def cells(sources: StudySources) -> Iterator[Cell]:
    """The two halves of the table, whose values of Γ differ in one place."""
    return lead_cells(sources, _bounds)


def _bounds(found: Findings) -> Iterator[Cell]:
    for gamma, test in product(TEST_GAMMAS, TESTS):
        yield Cell(f"part=tests;gamma={gamma}", f"test={test}", lead_bound(found, test, gamma))
    for gamma, k in product((*_GAMMAS, 4), TESTS):
        p = lead_claim(found, "truncated", k, gamma)
        yield Cell(f"part=partial_conjunction;gamma={gamma}", f"k={k}", p)
