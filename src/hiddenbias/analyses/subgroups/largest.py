"""Tests by the largest deviate, as nested groups and the submax method make them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hiddenbias.analyses.comparisons import Basis, gamma_grid
from hiddenbias.analyses.subgroups.grouping import MOST_OUTCOMES_DRAWN, Subgrouping, Unplaced
from hiddenbias.analyses.subgroups.tables import stacked
from hiddenbias.analyses.subgroups.trees import Grown
from hiddenbias.analyses.terms import Terms
from hiddenbias.arrays import Floats
from hiddenbias.sensitivity import Comparison
from hiddenbias.subgroups import MaximumTest

_CURVE_POINTS = 13


@dataclass(frozen=True)
class Largest:
    """The test's `p` without bias, and the Γ up to which it rejects, or else NaN.

    At that Γ the largest deviate is the `strongest`. One test of all sets has `pooled_value`.
    Each comparison has a label and a number of sets.
    """

    outcome: str
    labels: list[str]
    sizes: list[int]
    basis: Basis
    p: float
    sensitivity_value: float
    strongest: str | None
    pooled_value: float
    unplaced: Unplaced


@dataclass(frozen=True)
class LargestResult:
    """`table` has a row for each outcome, Γ and comparison. `trees` is empty if none was grown."""

    settings: Subgrouping
    terms: Terms
    tested: list[Largest]
    table: pd.DataFrame
    curves: pd.DataFrame
    differences: pd.DataFrame
    balance: pd.DataFrame
    trees: dict[str, Grown]


@dataclass(frozen=True)
class Deviates:
    """One outcome's `test`, beside the `pooled` comparison of all its sets."""

    outcome: str
    test: MaximumTest
    labels: list[str]
    sizes: list[int]
    pooled: Comparison
    settings: Subgrouping

    def by_gamma(self, gammas: Floats) -> pd.DataFrame:
        """For each of the rising `gammas`, a row for the largest deviate and one for each."""
        alternative, alpha = self.settings.alternative, self.settings.alpha
        deviates = np.array([self.test.deviates(gamma, alternative) for gamma in gammas])
        # The correlations of pairs do not depend on Γ.
        distinct = gammas[:1] if self.pooled.design == "pairs" else gammas
        critical = [self.test.critical_value(gamma, alpha, alternative) for gamma in distinct]
        columns = {
            "test": ["maximum", *["group"] * len(self.labels)],
            "group": ["maximum", *self.labels],
            "sets": [max(self.sizes), *self.sizes],
        }
        rows = pd.DataFrame({"outcome": self.outcome, "gamma": gammas})
        rows = rows.merge(pd.DataFrame(columns), how="cross")
        rows["deviate"] = np.column_stack([deviates.max(axis=1), deviates]).ravel()
        rows["critical_value"] = np.broadcast_to(critical, gammas.shape).repeat(
            len(self.labels) + 1
        )
        return rows

    def table(self) -> pd.DataFrame:
        """`by_gamma` at the Γ of the settings, with the bound for the largest deviate."""
        gammas = np.unique(self.settings.gamma).astype(float)
        p = [self.test.p_upper(gamma, self.settings.alternative) for gamma in gammas]
        rows = self.by_gamma(gammas)
        # The model at one Γ contains those at smaller ones.
        rows.loc[rows["test"] == "maximum", "p_upper"] = np.maximum.accumulate(p)
        normal = [self.test.p_normal(gamma, self.settings.alternative) for gamma in gammas]
        rows["distribution"] = self.test.distribution
        rows.loc[rows["test"] == "maximum", "p_normal"] = np.maximum.accumulate(normal)
        return rows

    def largest(self, unplaced: Unplaced) -> Largest:
        """The verdict on the hypothesis of no effect."""
        alpha, alternative = self.settings.alpha, self.settings.alternative
        value, strongest = self.test.sensitivity_value(alpha, alternative), None
        if not np.isnan(value):
            strongest = self.labels[int(self.test.deviates(value, alternative).argmax())]
        p, alone = float(self.test.p_upper(1.0, alternative)), np.nan
        if len(self.labels) > 1:
            alone = float(self.pooled.bound().sensitivity_value(alpha, alternative))
        tail, doubtful = str(self.test.distribution), self.test.doubtful
        basis = replace(Basis.of(self.pooled), distribution=tail, doubtful=doubtful)
        compared = self.outcome, self.labels, self.sizes, basis
        return Largest(*compared, p, value, strongest, alone, unplaced)


def deviate_curves(tests: list[Deviates], tested: list[Largest]) -> pd.DataFrame:
    """The first outcomes' deviates, on a grid of Γ that passes their sensitivity values."""
    return stacked(
        one.by_gamma(gamma_grid(one.settings, [found.sensitivity_value], _CURVE_POINTS))
        for one, found in zip(tests[:MOST_OUTCOMES_DRAWN], tested, strict=False)
    )
