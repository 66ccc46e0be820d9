"""Table 2: size and expected P-value of a Wilcoxon test when Γ exceeds the true bias."""

import math
from collections.abc import Iterator
from itertools import product

from scipy.special import ndtr, ndtri

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.sources import Sources
from hiddenbias.planning import null_behaviour

_TRUE_AND_ASSUMED = [(1, 1), (1, 1.1), (1, 1.25), (1.1, 1.25), (1.25, 1.25), (1.25, 1.5), (1.5, 2)]


def cells(sources: Sources) -> Iterator[Cell]:
    """Equation (7), and equation (6) both as printed and as the table was computed."""
    for (true_gamma, gamma), pairs in product(_TRUE_AND_ASSUMED, (100, 250, 500)):
        found = null_behaviour(range(1, pairs + 1), gamma=gamma, true_gamma=true_gamma)
        row, column = f"gamma_true={true_gamma};gamma={gamma}", f"quantity=size_bound;I={pairs}"
        fitted = ndtr(ndtri(found.size) * _spread(true_gamma) / _spread(gamma))
        yield Cell(row, column, float(found.size)).or_fitted(Cell(row, column, fitted))
        yield Cell(row, f"quantity=expected_p;I={pairs}", float(found.expected_p))


def _spread(gamma: float) -> float:
    """The standard deviation of one pair's sign."""
    return math.sqrt(gamma) / (1 + gamma)
