"""Table 2: simulated power with two groups fixed in advance, and Normal errors."""

from collections.abc import Iterator

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.hsu2013.fixed_groups import Situation, power_cells, simulation
from hiddenbias.papers.sources import Sources

_GAMMAS = (3, 4, 5)

SIMULATION = simulation(
    [
        Situation(effects, "normal", _GAMMAS, truncations=(0.05, 0.1, 0.15, 0.2))
        for effects in [(0.5, 0.5), (0.6, 0.4), (0.75, 0.25), (1, 0)]
    ],
    seconds=0.00015,
)


def cells(sources: Sources) -> Iterator[Cell]:
    """The power of each method."""
    return power_cells(sources.draws, _GAMMAS)
