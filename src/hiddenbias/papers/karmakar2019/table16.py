"""Table 16: power of Fisher's method and the truncated product with 500 triples."""

from collections.abc import Iterator

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.karmakar2019.triples import power_cells, simulation
from hiddenbias.papers.sources import Sources

_GAMMAS = (1, 4, 5, 9, 10)

SIMULATION = simulation(strata=500, largest_effect=5, gammas=_GAMMAS, lows=4)


def cells(sources: Sources) -> Iterator[Cell]:
    """The share of replicates that reject."""
    return power_cells(sources.draws, _GAMMAS)
