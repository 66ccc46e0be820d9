"""A case-control study with narrow and marginal cases, as two evidence factors."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from hiddenbias.analyses.evidence.declaring import (
    Declared,
    FactorAnalysis,
    outcome_tests,
    side_by_side,
    three_marks,
)
from hiddenbias.analyses.evidence.result import FactorResult, joint_analysis
from hiddenbias.analyses.sample import Layout, Sample
from hiddenbias.errors import InputError
from hiddenbias.evidence import (
    case_control_factors,
)
from hiddenbias.evidence.overlap import amplify_overlapping
from hiddenbias.phrases import listing

NEEDED = {"first": "log_delta_first", "second": "log_delta_second", "both": "log_delta_both"}


@dataclass(frozen=True, kw_only=True)
class Overlap:
    """Two confounders, and the first one's share of the bias in each factor."""

    treatment_odds: float
    narrow: float
    broad: float

    def needed(self, factors: pd.DataFrame) -> pd.DataFrame:
        """The log odds ratios with case status that reach each factor's sensitivity value."""
        gamma, odds = factors["sensitivity_value"].clip(1, 1e6), self.treatment_odds
        share = factors["factor"].map({"narrow": self.narrow, "broad": self.broad})
        shares = zip(NEEDED.values(), (share, 1 - share, 1), strict=True)
        needed = {key: np.log(amplify_overlapping(gamma, odds, part)) for key, part in shares}
        return factors[["outcome", "null_effect", "factor"]].assign(gamma=gamma, **needed)


@dataclass(frozen=True, kw_only=True)
class CaseControlResult(FactorResult):
    """`overlap` has what two confounders need in order to explain each factor."""

    settings: "CaseControl"
    overlap: pd.DataFrame | None


@dataclass(frozen=True, kw_only=True)
class CaseControl(FactorAnalysis):
    """Exposure among narrow against marginal cases, and among all cases against controls."""

    overlap: Overlap | None = None
    weights: dict[str, str] = field(default_factory=dict)
    # Not a setting: two values leave no doubt about what is tied.
    ties: Literal["tolerant"] = "tolerant"

    @property
    def names(self) -> list[str]:
        """The factors' names."""
        return ["narrow", "broad"]

    def check(self, sample: Sample, layout: Layout | None) -> None:
        """Also refuse an exposure that is graded."""
        super().check(sample, layout)
        if graded := [name for name, one in sample.outcomes.items() if not one.is_event]:
            raise InputError(
                f"An exposure must take two values, unlike {listing(graded)}. Derive one that "
                "does, with `when:`, and list it under `outcomes:`."
            )

    def run(self, sample: Sample) -> CaseControlResult:
        """The joint analysis of each exposure."""
        narrow, marginal, control = three_marks(sample, "narrow cases, marginal cases and controls")
        statistic = self.statistic or "mantel_haenszel"
        weights = {name: _set_weights(sample, column) for name, column in self.weights.items()}
        factors = case_control_factors(
            narrow, marginal, control, sample.sets, statistic=statistic, weights=weights
        )
        declared = Declared(list(factors), [side_by_side(sample, factor) for factor in factors])
        found = joint_analysis(sample, self, declared, outcome_tests(sample, self, declared))
        overlap = self.overlap.needed(found.factors) if self.overlap else None
        return CaseControlResult(**vars(found), overlap=overlap)


def _set_weights(sample: Sample, name: str) -> pd.Series:
    """Each set's mean of the column, which does not depend on who in it was exposed."""
    column = sample.columns[name]
    if not pd.api.types.is_numeric_dtype(column) or not column.between(0, np.inf, "left").all():
        raise InputError(
            f"The weight {name!r} must be a number of 0 or more for every matched unit. Fill in "
            "any missing values, or choose another column under `weights:`."
        )
    return column.groupby(sample.matched["set"]).mean()
