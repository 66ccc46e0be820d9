"""The findings of a test by the largest deviate: nested groups, and the submax method."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.subgroups import wording
from hiddenbias.analyses.subgroups.tables import stacked, widened
from hiddenbias.arrays import Floats
from hiddenbias.findings.findings import Table
from hiddenbias.sensitivity import Comparison
from hiddenbias.settings import Settings
from hiddenbias.studies import bounding
from hiddenbias.subgroups import MaximumTest

_CURVE_POINTS = 13
_FEW_SETS = 30


@dataclass(frozen=True)
class Largest:
    """One outcome's test, with a label and a number of sets for each comparison."""

    outcome: str
    test: MaximumTest
    labels: list[str]
    sizes: list[int]
    pooled: Comparison
    settings: Settings

    @cached_property
    def sensitivity_value(self) -> float:
        """The largest Γ at which the test rejects; NaN if there is none."""
        return self.test.sensitivity_value(self.settings["alpha"], self.settings["alternative"])

    def by_gamma(self, gammas: Floats) -> pd.DataFrame:
        """For each of the rising `gammas`, a row for the largest deviate and one for each."""
        alternative, alpha = self.settings["alternative"], self.settings["alpha"]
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
        gammas = np.unique(self.settings["gamma"]).astype(float)
        p = [self.test.p_upper(gamma, self.settings["alternative"]) for gamma in gammas]
        rows = self.by_gamma(gammas)
        # The model at one Γ contains those at smaller ones.
        rows.loc[rows["test"] == "maximum", "p_upper"] = np.maximum.accumulate(p)
        return rows

    def verdicts(self, test: str) -> list[str]:
        """Sentences on the hypothesis of no effect, in which the method is called `test`."""
        alpha, alternative = self.settings["alpha"], self.settings["alternative"]
        p, value = float(self.test.p_upper(1.0, alternative)), self.sensitivity_value
        sentences = [wording.overall(self.outcome, test, p, value, self.settings)]
        if len(self.labels) == 1:
            return [*sentences, f"{self.outcome}: no subgroup was found, so there is one test."]
        if not np.isnan(value):
            strongest = self.labels[int(self.test.deviates(value, alternative).argmax())]
            sentences[0] += f" At that Γ the largest deviate is that of {strongest}."
        pooled = float(self.pooled.bound().sensitivity_value(alpha, alternative))
        return [*sentences, wording.beside_pooled(self.outcome, pooled)]


def deviate_tables(tests: list[Largest], table: pd.DataFrame) -> dict[str, Table]:
    """The deviates laid out for reading, the sensitivity values, and the curves of the figure."""
    maximum = table[table["test"] == "maximum"]
    wide = widened(table[table["test"] == "group"], "deviate")
    wide = wide[["outcome", "gamma", *_headings(tests)]]
    wide["maximum"] = maximum["deviate"].to_numpy()
    wide[["critical_value", "p_upper"]] = maximum[["critical_value", "p_upper"]].to_numpy()
    values = pd.DataFrame(
        {
            "outcome": [one.outcome for one in tests],
            "sensitivity_value": [one.sensitivity_value for one in tests],
        }
    )
    curves = [
        one.by_gamma(bounding.gamma_grid(one.settings, [one.sensitivity_value], _CURVE_POINTS))
        for one in tests[: wording.MOST_OUTCOMES_DESCRIBED]
    ]
    alpha = tests[0].settings["alpha"]
    return {
        "deviates": Table(
            wide,
            f"Each comparison's deviate at each Γ. The test finds an effect at level {alpha:g} "
            "when the maximum reaches the critical value; `p_upper` is its largest P-value.",
        ),
        "values": Table(values, f"The Γ at which the largest P-value reaches {alpha:g}.", False),
        "curves": Table(stacked(curves), "Deviates on a grid of Γ.", False),
    }


def _headings(tests: list[Largest]) -> list[str]:
    """Every outcome's labels, in the order of the outcome that has the most."""
    fullest = sorted(tests, key=lambda one: -len(one.labels))
    return list(dict.fromkeys(label for one in fullest for label in one.labels))


def normal_cautions(tests: list[Largest]) -> list[str]:
    """Warnings about comparisons that are too small for their deviates to be Normal."""
    small = [
        f"{one.outcome} in {label} ({size})"
        for one in tests
        for label, size in zip(one.labels, one.sizes, strict=True)
        if size < _FEW_SETS
    ]
    warnings = []
    if small:
        warnings.append(
            f"The Normal approximation rests on fewer than {_FEW_SETS} sets for "
            f"{phrases.listing(small)}, so the P-values may be too small. Use larger groups."
        )
    if rough := [one.outcome for one in tests if one.pooled.binary or _mostly_tied(one)]:
        warnings.append(
            f"For {phrases.listing(rough)} the outcome is binary or seldom differs within a set, "
            "and the Normal approximation can give P-values that are too small. The method "
            "`subgroups` has exact tests."
        )
    # Skewness falls with the root of the size, and the comparisons share the level.
    skewed = {
        one.outcome: (
            one.pooled.skewness * (max(one.sizes) / max(min(one.sizes), 1)) ** 0.5,
            one.settings["alpha"] / len(one.labels),
        )
        for one in tests
    }
    return warnings + bounding.skewness_cautions(skewed)


def _mostly_tied(one: Largest) -> bool:
    """Whether ties leave too few sets in all, or by proportion in a comparison that has enough."""
    smallest = min((size for size in one.sizes if size >= _FEW_SETS), default=max(one.sizes))
    return one.pooled.contrasts * smallest / max(one.sizes) < _FEW_SETS
