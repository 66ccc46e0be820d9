"""Table 1: the Bonferroni correction against cross-screening, for 46 biomarkers."""

from collections.abc import Iterator

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.sources import Sources

_GAMMAS = (1, 1.25, 9, 11)


def cells(sources: Sources) -> Iterator[Cell]:
    """The adjusted P-value bound of every outcome that each method tests."""
    if "fish" not in sources.studies:
        return
    for method in ("bonferroni", "cross_screening"):
        table = sources.analysis("fish", method).table.frame
        table["k"] = table["outcome"].factorize()[0] + 1
        for row in table[table["gamma"].isin(_GAMMAS)].dropna(subset="p_adjusted").itertuples():
            column = f"gamma={row.gamma:g};method={method}"
            yield Cell(f"k={row.k};outcome={row.outcome}", column, row.p_adjusted)
