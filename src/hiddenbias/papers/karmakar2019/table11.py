"""Table 11: three evidence factors for the effect of Catholic schooling on wages."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy import special

from hiddenbias.papers.cells import Cell, within
from hiddenbias.papers.karmakar2019.printed_bounds import SCHOOL_FACTORS, school_bounds
from hiddenbias.papers.printed_products import combined_cell
from hiddenbias.papers.study_sources import StudySources
from hiddenbias.phrases import p_value
from hiddenbias.sensitivity import amplified_gamma

_GAMMAS = (1, 1.1, 1.2, 1.25)
_ROWS = [
    *product(["stratified", "adjusted"], [0], _GAMMAS),
    *product(["adjusted"], [500, 1000], _GAMMAS[:-1]),
]
_AMPLIFICATIONS = [(1, 1), (1.4, 1.8), (1.75, 2), (2, 2)]
# The author's blocks were recomputed, and two programs for his heuristic place 23 men differently.
_DEVIATES = 0.2


def cells(sources: StudySources) -> Iterator[Cell]:
    """The bounds in the author's blocks, the printed bounds combined, and the amplifications."""
    for analysis, effect, gamma in _ROWS:
        row = f"analysis={analysis};beta={effect};gamma={gamma}"
        inputs = school_bounds(sources, row)
        yield combined_cell(row, "combined", inputs, "truncated_product")
        if "schools_thesis" in sources.studies:
            yield from _factors(sources, row, analysis, effect, gamma)
    for treatment, outcome in _AMPLIFICATIONS:
        gamma = float(amplified_gamma(treatment, outcome))
        yield Cell(f"lambda={treatment};delta={outcome}", "gamma", gamma)


def _factors(
    sources: StudySources, row: str, analysis: str, effect: int, gamma: float
) -> Iterator[Cell]:
    bounds = sources.analysis("schools_thesis", analysis).table.frame
    at = bounds.set_index(["null_effect", "gamma"]).loc[effect, gamma]
    for column, factor in SCHOOL_FACTORS.items():
        p = at[f"p_{factor}"]
        low, high = special.ndtr(special.ndtri(p) + np.array([-_DEVIATES, _DEVIATES]))
        note = _own_blockings(sources, analysis, (effect, gamma), factor)
        yield within(row, column, p, low, high, note)


def _own_blockings(sources: StudySources, analysis: str, at: tuple[int, float], factor: str) -> str:
    if "schools" not in sources.studies:
        return ""
    found = sources.analysis("schools", analysis)
    kept = found.table.frame.set_index(["null_effect", "gamma"]).loc[at, f"p_{factor}"]
    spread = found.extras["blockings"].frame.set_index(["null_effect", "gamma", "factor"])
    ours = spread.loc[(*at, factor)]
    return (
        f"Our own {ours['blockings']} blockings give {p_value(ours['p_least'])} to "
        f"{p_value(ours['p_most'])}, and the one that `schools` keeps gives {p_value(kept)}."
    )
