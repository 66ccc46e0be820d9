"""Table 15: power of Fisher's method and the truncated product with 200 triples."""

from collections.abc import Iterator

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.karmakar2019.triples import power_cells, simulation
from hiddenbias.papers.sources import Sources

_GAMMAS = (1, 2, 5, 8, 10)

SIMULATION = simulation(strata=200, largest_effect=4, gammas=_GAMMAS, lows=5)


def cells(sources: Sources) -> Iterator[Cell]:
    """The share of replicates that reject."""
    return power_cells(sources.draws, _GAMMAS)
