"""Table 4: groups found by a tree, when the variance changes with the covariates."""

from collections.abc import Iterator

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.hsu2015.attentive import Scenario, simulation, table_cells
from hiddenbias.papers.sources import Sources

SIMULATION = simulation(
    {
        "J": Scenario((1, 1, 0, 0), (1, 2.5, 2.6, 9), (2 / 3, 4 / 3, 1, 1)),
        "K": Scenario((1, 1, 0, 0), (1, 2.5, 2.6, 9), (2 / 3, 2 / 3, 4 / 3, 4 / 3)),
        "L": Scenario((1, 1, 0, 0), (1, 2.5, 2.6, 9), (4 / 3, 4 / 3, 2 / 3, 2 / 3)),
        "M": Scenario((0, 0, 0, 0), (1, 1.1, 1.2, 1.3), (2 / 3, 4 / 3, 2 / 3, 4 / 3)),
        "N": Scenario((0, 0, 0, 0), (1, 1.1, 1.2, 1.3), (2 / 3, 4 / 3, 4 / 3, 2 / 3)),
        "O": Scenario((1.5, 0.5, 0, 0), (1, 2.3, 2.5, 20), (4 / 3, 2 / 3, 1, 1)),
        "P": Scenario((1.5, 0.5, 0, 0), (1, 2.3, 2.5, 20), (1.8, 0.2, 1, 1)),
        "Q": Scenario((1.5, 0, 0, 0.5), (1, 2.3, 2.5, 15), (4 / 3, 1, 1, 2 / 3)),
        "R": Scenario((1.5, 0, 0, 0.5), (1, 2.3, 2.5, 15), (1.8, 1, 1, 0.2)),
        "S": Scenario((0.75, 0.75, 0.25, 0.25), (1, 2.8, 3, 3.2), (2 / 3, 2 / 3, 4 / 3, 4 / 3)),
        "T": Scenario((0.75, 0.75, 0.25, 0.25), (1, 2.8, 3, 3.2), (4 / 3, 4 / 3, 2 / 3, 2 / 3)),
        "U": Scenario((0.5, 0.5, 0.5, 0.5), (1, 3, 3.2, 3.4), (0.25, 0.75, 1, 2)),
    }
)


def cells(sources: Sources) -> Iterator[Cell]:
    """The trees, error rates and powers of each scenario."""
    return table_cells(SIMULATION.scenarios, sources.draws)
