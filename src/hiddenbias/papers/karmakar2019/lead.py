"""Reading the findings of the study `lead` under the thesis's names."""

from collections.abc import Callable, Iterable, Iterator

from hiddenbias.findings.findings import Findings
from hiddenbias.papers.cells import FITTED, STATED, Cell, in_both_settings
from hiddenbias.papers.study_sources import StudySources

TESTS = range(1, 6)

_COMBINERS = {"sump": "modified_additive", "truncated": "truncated_product(0.2)"}
_ANALYSES = {STATED: "as_stated", FITTED: "theory"}


def lead_cells(
    sources: StudySources, cells_of: Callable[[Findings], Iterable[Cell]]
) -> Iterator[Cell]:
    """The cells that `cells_of` reads from the findings, in both settings, if the study was run."""
    if "lead" in sources.studies:
        yield from in_both_settings(
            lambda setting: cells_of(sources.analysis("lead", _ANALYSES[setting]))
        )


def lead_bound(found: Findings, test: int, gamma: float = 1) -> float:
    """The bound of one of the five `TESTS`."""
    return found.table.frame.set_index("gamma").loc[gamma, f"p_{found.facts['factors'][test - 1]}"]


def lead_claim(found: Findings, method: str, k: int, gamma: float = 1) -> float:
    """The bound for the claim that at least `k` predictions hold."""
    claims = found.extras["partial_conjunction"].frame.set_index(["combiner", "gamma"])
    return claims.loc[(_COMBINERS.get(method, method), gamma), f"p_at_least_{k}"]
