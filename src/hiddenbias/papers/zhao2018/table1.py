"""Table 1: the Bonferroni correction against cross-screening, for 46 biomarkers."""

from collections.abc import Iterator

from hiddenbias.papers.cells import Cell, in_both_settings
from hiddenbias.papers.study_sources import StudySources
from hiddenbias.papers.zhao2018.scores import CROSS_SCREENING

_GAMMAS = (1, 1.25, 9, 11)


def cells(sources: StudySources) -> Iterator[Cell]:
    """The adjusted P-value bound of every outcome that each method tests."""
    if "fish" in sources.studies:
        yield from _bounds(sources, "bonferroni", "bonferroni")
        yield from in_both_settings(
            lambda setting: _bounds(sources, CROSS_SCREENING[setting], "cross_screening")
        )


def _bounds(sources: StudySources, analysis: str, method: str) -> Iterator[Cell]:
    table = sources.analysis("fish", analysis).table.frame
    table["k"] = table["outcome"].factorize()[0] + 1
    for row in table[table["gamma"].isin(_GAMMAS)].dropna(subset="p_adjusted").itertuples():
        column = f"gamma={row.gamma:g};method={method}"
        yield Cell(f"k={row.k};outcome={row.outcome}", column, row.p_adjusted)
