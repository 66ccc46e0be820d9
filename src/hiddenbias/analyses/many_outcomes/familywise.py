"""P-values that are adjusted for many outcomes, however they were adjusted, at each Γ."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from hiddenbias.analyses.comparisons import gamma_grid
from hiddenbias.analyses.method import Analysis
from hiddenbias.arrays import Floats, Ints
from hiddenbias.planning.plans import TAILS
from hiddenbias.sensitivity.bound import largest_rejecting_gamma

# From Γ to each outcome's adjusted P-value, and the sign of its test (0 if it had none).
Adjusted = Callable[[float], tuple[Floats, Ints]]

_MOST_VALUES = 5


@dataclass(frozen=True)
class Rejection:
    """An outcome's adjusted P-value and direction without bias, and the Γ that it withstands."""

    outcome: str
    p: float
    higher: bool
    sensitivity_value: float


@dataclass(frozen=True)
class Familywise:
    """`table` has a row for each outcome and Γ, and `curves` the same on a finer grid.

    Of the `outcomes`, those that were tested are `ranked`, least sensitive first. Some are
    `rejected` without bias, and the first few of these are the `strongest`.
    """

    outcomes: list[str]
    table: pd.DataFrame
    curves: pd.DataFrame
    ranked: list[str]
    rejected: list[str]
    strongest: list[Rejection]

    @property
    def order(self) -> list[str]:
        """The tested outcomes, the `strongest` first."""
        return list(dict.fromkeys([*(one.outcome for one in self.strongest), *self.ranked]))


def familywise(outcomes: list[str], adjusted: Adjusted, settings: Analysis) -> Familywise:
    """The adjusted P-values at each Γ, and the outcomes that they show to be affected."""
    adjusted, alpha = cache(adjusted), settings.alpha
    table = _table(outcomes, adjusted, np.unique(settings.gamma))
    unbiased, signs = adjusted(1.0)
    ranked = _least_sensitive_first(table, pd.Series(unbiased, outcomes)[signs != 0])
    rejected = [name for name in ranked if unbiased[outcomes.index(name)] <= alpha]
    strongest = [
        Rejection(outcomes[k], unbiased[k], signs[k] > 0, _sensitivity_value(adjusted, k, alpha))
        for k in map(outcomes.index, rejected[:_MOST_VALUES])
    ]
    strongest.sort(key=lambda one: -one.sensitivity_value)
    grid = gamma_grid(settings, [one.sensitivity_value for one in strongest])
    curves = _table(outcomes, adjusted, grid).dropna(subset="p_adjusted")
    return Familywise(outcomes, table, curves, ranked, rejected, strongest)


def _table(outcomes: list[str], adjusted: Adjusted, gammas: Floats) -> pd.DataFrame:
    p, signs = np.stack([adjusted(float(gamma)) for gamma in gammas], axis=-1)
    # A larger Γ includes the smaller ones, whatever an approximate worst case may say.
    p = np.where(signs == 0, np.nan, np.maximum.accumulate(p, axis=-1)).ravel()
    return pd.DataFrame(
        {
            "outcome": np.repeat(outcomes, len(gammas)),
            "gamma": np.tile(gammas.astype(float), len(outcomes)),
            "p_adjusted": p,
            "alternative": pd.Series(signs.ravel()).map(TAILS).where(p < 1),
        }
    )


def _least_sensitive_first(table: pd.DataFrame, unbiased: pd.Series) -> list[str]:
    """The tested outcomes, by their bounds at the largest Γ, then the next, and so on down to 1."""
    wide = table.pivot(index="outcome", columns="gamma", values="p_adjusted").loc[unbiased.index]
    return unbiased.index[np.lexsort([unbiased, *wide.to_numpy().T])].tolist()


def _sensitivity_value(adjusted: Adjusted, position: int, alpha: float) -> float:
    return largest_rejecting_gamma(lambda gamma: adjusted(gamma)[0][position], alpha)
