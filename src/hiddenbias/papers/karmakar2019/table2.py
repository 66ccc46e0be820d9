"""Table 2: joint evidence on radiation, by Fisher's method from the printed bounds."""

from collections.abc import Iterator
from itertools import product

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.karmakar2019.printed_bounds import RADIATION_GAMMAS, radiation_bound
from hiddenbias.papers.printed_products import combined_cell
from hiddenbias.papers.sources import Sources


def cells(sources: Sources) -> Iterator[Cell]:
    """The joint evidence at each pair of Γs."""
    for gammas in product(*RADIATION_GAMMAS.values()):
        inputs = [
            radiation_bound(sources, *one) for one in zip(RADIATION_GAMMAS, gammas, strict=True)
        ]
        row = "gamma_1={};gamma_2={}".format(*gammas)
        yield combined_cell(row, "joint_evidence", inputs, "fisher")
