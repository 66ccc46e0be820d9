"""Table 11: three evidence factors for the effect of Catholic schooling on wages."""

from collections.abc import Iterator
from itertools import product

from scipy import special

from hiddenbias.combining import combine
from hiddenbias.papers.cells import Cell, within
from hiddenbias.papers.karmakar2019.printed_bounds import (
    SCHOOL_FACTORS,
    from_printed,
    school_bounds,
)
from hiddenbias.papers.sources import Sources
from hiddenbias.phrases import p_value
from hiddenbias.sensitivity import amplified_gamma

_GAMMAS = (1, 1.1, 1.2, 1.25)
_ROWS = [
    *product(["stratified", "adjusted"], [0], _GAMMAS),
    *product(["adjusted"], [500, 1000], _GAMMAS[:-1]),
]
_AMPLIFICATIONS = [(1, 1), (1.4, 1.8), (1.75, 2), (2, 2)]
# On the scale of Normal deviates; the manifest gives the reason.
_BETWEEN_BLOCKINGS = 2


def cells(sources: Sources) -> Iterator[Cell]:
    """Our blocking's bounds, the printed bounds combined, and the amplifications."""
    for analysis, effect, gamma in _ROWS:
        row = f"analysis={analysis};beta={effect};gamma={gamma}"
        inputs = school_bounds(sources, row)
        yield from_printed(row, "combined", inputs, lambda p: combine(p, "truncated_product"))
        if "schools" in sources.studies:
            yield from _factors(sources, row, analysis, effect, gamma)
    for treatment, outcome in _AMPLIFICATIONS:
        gamma = float(amplified_gamma(treatment, outcome))
        yield Cell(f"lambda={treatment};delta={outcome}", "gamma", gamma)


def _factors(
    sources: Sources, row: str, analysis: str, effect: int, gamma: float
) -> Iterator[Cell]:
    found = sources.analysis("schools", analysis)
    bounds = found.table.frame.set_index(["null_effect", "gamma"]).loc[effect, gamma]
    spread = found.extras["blockings"].frame.set_index(["null_effect", "gamma", "factor"])
    for column, factor in SCHOOL_FACTORS.items():
        p, others = bounds[f"p_{factor}"], spread.loc[effect, gamma, factor]
        low, high = (special.ndtr(special.ndtri(p) + s * _BETWEEN_BLOCKINGS) for s in (-1, 1))
        note = (
            f"Judged to within {_BETWEEN_BLOCKINGS} Normal deviates, because the blocking is our "
            f"own; our {others['blockings']} blockings give {p_value(others['p_least'])} to "
            f"{p_value(others['p_most'])}."
        )
        yield within(row, column, p, low, high, note)
