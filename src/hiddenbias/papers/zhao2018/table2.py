"""Table 2: size and expected P-value of a Wilcoxon test when Γ exceeds the true bias."""

import math
from collections.abc import Iterator

from scipy.special import ndtr, ndtri

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.sources import Sources

_TRUE_AND_ASSUMED = [(1, 1), (1, 1.1), (1, 1.25), (1.1, 1.25), (1.25, 1.25), (1.25, 1.5), (1.5, 2)]


def cells(sources: Sources) -> Iterator[Cell]:
    """Equation (7), and equation (6) with the denominator that the table was computed with."""
    for true_gamma, gamma in _TRUE_AND_ASSUMED:
        row = f"gamma_true={true_gamma};gamma={gamma}"
        for pairs in (100, 250, 500):
            true_mean, true_sd = _wilcoxon_moments(pairs, true_gamma)
            mean, sd = _wilcoxon_moments(pairs, gamma)
            margin = mean + ndtri(0.95) * sd - true_mean
            note = f"Equation (6) as printed gives {ndtr(-margin / true_sd):.5f}."
            size = ndtr(-margin / sd)
            yield Cell(row, f"quantity=size_bound;I={pairs}", size, note * (gamma > true_gamma))
            expected = ndtr((mean - true_mean) / math.hypot(sd, true_sd))
            yield Cell(row, f"quantity=expected_p;I={pairs}", expected)


def _wilcoxon_moments(pairs: int, gamma: float) -> tuple[float, float]:
    kappa, total = gamma / (1 + gamma), pairs * (pairs + 1) / 2
    return kappa * total, math.sqrt(kappa * (1 - kappa) * total * (2 * pairs + 1) / 3)
