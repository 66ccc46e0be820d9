"""A treated group against two control groups, tested in order."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hiddenbias.analyses.comparisons import Basis, about, bases
from hiddenbias.analyses.evidence.declaring import (
    observed_outcome,
    outcome_names,
    three_marks,
)
from hiddenbias.analyses.method import Testing
from hiddenbias.analyses.sample import Sample
from hiddenbias.analyses.terms import Terms
from hiddenbias.evidence.control_groups import control_groups_in_order
from hiddenbias.sensitivity import Comparison


@dataclass(frozen=True)
class TwoControlResult:
    """`table` has each step's bound for each outcome and Γ."""

    settings: "TwoControls"
    table: pd.DataFrame
    terms: Terms
    bases: dict[str, Basis]


@dataclass(frozen=True, kw_only=True)
class TwoControls(Testing):
    """The first of three groups against the other two, pooled and then one at a time."""

    def run(self, sample: Sample) -> TwoControlResult:
        """Each step's P-value bound at each Γ, adjusted for the steps before it."""
        treated, first, second = three_marks(sample, "the treated and then the two control groups")
        gammas, frames, plain = np.unique(self.gamma).astype(float), [], {}
        (_, one, other), labels = sample.groups, sample.terms.labels
        for outcome in outcome_names(sample):
            values, kind = observed_outcome(sample, outcome), sample.outcomes[outcome].kind
            with about(outcome):
                for name, controls in [("both", first | second), (one, first), (other, second)]:
                    among = np.where(treated | controls, values, np.nan)
                    plain[f"{labels[outcome]} against {name}"] = Comparison(
                        among,
                        treated,
                        sample.sets,
                        self.statistic,
                        alpha=self.alpha,
                        kind=kind,
                        distribution=self.distribution,
                    )
                found = control_groups_in_order(
                    values,
                    treated,
                    first,
                    second,
                    sample.sets,
                    gamma=gammas,
                    alternative=self.alternative,
                    statistic=self.statistic,
                    kind=kind,
                    ties=self.ties,
                    distribution=self.distribution,
                    level=self.level(),
                )
            steps = {f"p_{step}": p for step, p in vars(found).items()}
            frames.append(pd.DataFrame({"outcome": outcome, "gamma": gammas, **steps}))
        table = pd.concat(frames, ignore_index=True)
        return TwoControlResult(self, table, sample.terms, bases(plain))
