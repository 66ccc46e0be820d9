"""Table 4: large-sample power of cross-screening and of the Bonferroni method."""

import math
from collections.abc import Iterator

from scipy.special import ndtr, ndtri

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.sources import Sources


def cells(sources: Sources) -> Iterator[Cell]:
    """Equations (8) and (11), for a half-sample deviate of mean `shift` and variance 1."""
    for shift in (1, 2, 3):
        row = f"ncp={shift}"
        # Both halves must pass at 0.05, and at least one at 0.025.
        lenient, strict = ndtr(shift + ndtri(0.05)), ndtr(shift + ndtri(0.025))
        yield Cell(row, "method=cross_screening", lenient**2 - (lenient - strict) ** 2)
        for hypotheses in (1, 10, 50, 100, 250, 500):
            power = ndtr(math.sqrt(2) * shift + ndtri(0.025 / hypotheses))
            yield Cell(row, f"method=bonferroni;K={hypotheses}", power)
