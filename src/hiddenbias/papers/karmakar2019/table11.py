"""Table 11: three evidence factors for the effect of Catholic schooling on wages."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy import special

from hiddenbias.papers.cells import Cell, within
from hiddenbias.papers.karmakar2019.printed_bounds import SCHOOL_FACTORS, school_bounds
from hiddenbias.papers.printed_products import combined_cell
from hiddenbias.papers.sources import Sources
from hiddenbias.papers.tolerance import FALSE_ALARM
from hiddenbias.phrases import p_value
from hiddenbias.sensitivity import amplified_gamma

_GAMMAS = (1, 1.1, 1.2, 1.25)
_ROWS = [
    *product(["stratified", "adjusted"], [0], _GAMMAS),
    *product(["adjusted"], [500, 1000], _GAMMAS[:-1]),
]
_AMPLIFICATIONS = [(1, 1), (1.4, 1.8), (1.75, 2), (2, 2)]
# The standard deviation of each factor's Normal deviate over 222 blockings, in a separate run.
_BETWEEN_BLOCKINGS = {"urban_rural": 0.32, "religion": 0.39, "direct": 0.56}


def cells(sources: Sources) -> Iterator[Cell]:
    """The median bounds of our blockings, the printed bounds combined, and the amplifications."""
    for analysis, effect, gamma in _ROWS:
        row = f"analysis={analysis};beta={effect};gamma={gamma}"
        inputs = school_bounds(sources, row)
        yield combined_cell(row, "combined", inputs, "truncated_product")
        if "schools" in sources.studies:
            yield from _factors(sources, row, analysis, effect, gamma)
    for treatment, outcome in _AMPLIFICATIONS:
        gamma = float(amplified_gamma(treatment, outcome))
        yield Cell(f"lambda={treatment};delta={outcome}", "gamma", gamma)


def _factors(
    sources: Sources, row: str, analysis: str, effect: int, gamma: float
) -> Iterator[Cell]:
    found = sources.analysis("schools", analysis)
    kept = found.table.frame.set_index(["null_effect", "gamma"]).loc[effect, gamma]
    spread = found.extras["blockings"].frame.set_index(["null_effect", "gamma", "factor"])
    for column, factor in SCHOOL_FACTORS.items():
        ours = spread.loc[effect, gamma, factor]
        median, reach = ours["p_median"], _reach(column, ours["blockings"])
        low, high = special.ndtr(special.ndtri(median) + np.array([-reach, reach]))
        note = (
            f"The median of our {ours['blockings']} blockings, judged to within {reach:.2f} Normal "
            f"deviates. They give {p_value(ours['p_least'])} to {p_value(ours['p_most'])}, and the "
            f"one that the study keeps gives {p_value(kept[f'p_{factor}'])}."
        )
        yield within(row, column, median, low, high, note)


def _reach(column: str, blockings: int) -> float:
    """How far one more blocking, the thesis's, may lie from the median of so many, in deviates.

    A factor's cells rise and fall together, so the chance of a false alarm is shared among factors.
    """
    critical = -special.ndtri(FALSE_ALARM / (2 * len(_BETWEEN_BLOCKINGS)))
    return critical * _BETWEEN_BLOCKINGS[column] * math.sqrt(1 + math.pi / (2 * blockings))
