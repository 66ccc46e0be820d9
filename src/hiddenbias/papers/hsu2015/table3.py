"""Table 3: groups found by a tree, when the variance is constant."""

from collections.abc import Iterator

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.hsu2015.attentive import Scenario, simulation, table_cells
from hiddenbias.papers.sources import Sources

SIMULATION = simulation(
    {
        "A": Scenario((1, 1, 0, 0), (1, 2.5, 2.6, 9)),
        "B": Scenario((2, 0, 0, 0), (1, 2, 2.1, 30)),
        "C": Scenario((1.5, 0, 0, 0.5), (1, 2.3, 2.5, 15)),
        "D": Scenario((1.2, 0.8, 0, 0), (1, 2.3, 2.5, 10)),
        "E": Scenario((1.5, 0.5, 0, 0), (1, 2.3, 2.5, 20)),
        "F": Scenario((0.5, 0.5, 0.5, 0.5), (1, 2.8, 3, 3.2)),
        "G": Scenario((0, 0, 0, 0), (1, 1.1, 1.2, 1.3)),
        "H": Scenario((0.6, 0.6, 0.4, 0.4), (1, 2.8, 3, 3.2)),
        "I": Scenario((0.75, 0.75, 0.25, 0.25), (1, 2.8, 3, 3.2)),
    }
)


def cells(sources: Sources) -> Iterator[Cell]:
    """The trees, error rates and powers of each scenario."""
    return table_cells(SIMULATION.scenarios, sources.draws)
