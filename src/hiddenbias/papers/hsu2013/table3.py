"""Table 3: simulated power with five groups fixed in advance, and logistic errors."""

from collections.abc import Iterator

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.hsu2013.fixed_groups import Situation, power_cells, simulation
from hiddenbias.papers.sources import Sources

_GAMMAS = (4,)
_EFFECTS = [
    (1, 1, 1, 1, 1),
    (1.5, 1, 1, 1, 0.5),
    (1.2, 1.2, 1.2, 0, 0),
    (1.2, 1.2, 0, 0, 0),
    (1.2, 1, 1, 0.8, 0),
    (1.5, 0, 0, 0, 0),
]

SIMULATION = simulation(
    [Situation(effects, "logistic", _GAMMAS, truncations=(0.1, 0.15, 0.2)) for effects in _EFFECTS],
    seconds=0.00015,
)


def cells(sources: Sources) -> Iterator[Cell]:
    """The power of each method."""
    return power_cells(sources.draws, _GAMMAS)
