"""The average effect on each outcome, bounded under hidden bias however effects vary."""

from dataclasses import asdict, dataclass
from typing import Literal

import numpy as np
import pandas as pd

from hiddenbias.analyses.comparisons import about, gamma_grid
from hiddenbias.analyses.method import Analysis
from hiddenbias.analyses.sample import Layout, Sample
from hiddenbias.analyses.terms import Terms
from hiddenbias.errors import InputError
from hiddenbias.sensitivity import AverageEffect
from hiddenbias.settings import Alternative

_ENDS = ["estimate_low", "estimate_high", "ci_low", "ci_high"]


@dataclass(frozen=True)
class Population:
    """Of the units of one group `in_study`, those `matched`, and of those the ones `analysed`."""

    in_study: int
    matched: int
    analysed: int


@dataclass(frozen=True)
class Averaged:
    """One outcome's average effect without hidden bias, and the Γ that its test withstands.

    `means` and `populations` have an entry for each group. `informative_sets` counts the sets
    whose difference is not the one under test. `bounds_bias` is as in `AverageEffect`.
    """

    outcome: str
    effect: str
    estimate: float
    standard_error: float
    ci_low: float
    ci_high: float
    p: float
    p_two_sided: float
    sensitivity_value: float
    informative_sets: int
    degrees_of_freedom: float
    bounds_bias: bool
    means: tuple[float, float]
    populations: list[Population]


@dataclass(frozen=True)
class AverageResult:
    """`table` has a row for each outcome and Γ, and `curves` the bounds on a finer grid."""

    settings: "Averaging"
    terms: Terms
    table: pd.DataFrame
    verdicts: list[Averaged]
    curves: pd.DataFrame


@dataclass(frozen=True, kw_only=True)
class Averaging(Analysis):
    """The mean effect in a `population`, with a standard error and bounds at each Γ."""

    population: Literal["treated", "everyone"]
    alternative: Alternative
    null_effect: float

    def check(self, sample: Sample, layout: Layout | None) -> None:
        """Also refuse a `null_effect` that no difference of risks can equal."""
        super().check(sample, layout)
        for name, outcome in sample.outcomes.items():
            if outcome.is_event and abs(self.null_effect) >= 1:
                raise InputError(
                    f"Outcome {name!r} is an event, so `null_effect` is a difference of risks, "
                    "between -1 and 1. For 5 percentage points write 0.05."
                )

    def run(self, sample: Sample) -> AverageResult:
        """Estimate each outcome's average effect on its own."""
        found = {name: self._average(sample, name) for name in sample.outcomes}
        verdicts = [self._verdict(sample, name, one) for name, one in found.items()]
        fine = gamma_grid(self, [one.sensitivity_value for one in verdicts])
        rows = [self._rows(one, found[one.outcome]) for one in verdicts]
        curves = [self._bounds(name, one, fine) for name, one in found.items()]
        table, grid = (pd.concat(frames, ignore_index=True) for frames in (rows, curves))
        return AverageResult(self, sample.terms, table, verdicts, grid)

    def _average(self, sample: Sample, name: str) -> AverageEffect:
        outcome, values = sample.outcomes[name], sample.values[name]
        values = outcome.happened(values) if outcome.is_event else values
        with about(name):
            return AverageEffect(values, sample.treated, sample.sets, population=self.population)

    def _bounds(self, name: str, found: AverageEffect, gamma: np.ndarray) -> pd.DataFrame:
        p = found.p_upper(gamma, self.alternative, null_effect=self.null_effect)
        return pd.DataFrame({"outcome": name, "gamma": gamma, "p_upper": p})

    def _rows(self, verdict: Averaged, found: AverageEffect) -> pd.DataFrame:
        gamma = np.asarray(self.gamma, dtype=float)
        rows = self._bounds(verdict.outcome, found, gamma)
        rows = rows.assign(**asdict(found.intervals(gamma, self.alpha)))
        if verdict.effect == "risk_difference":
            rows[_ENDS] = rows[_ENDS].clip(-1, 1)
        if not found.standard_error:
            rows[["ci_low", "ci_high"]] = np.nan
        return rows.assign(effect=verdict.effect, standard_error=found.standard_error)

    def _verdict(self, sample: Sample, name: str, found: AverageEffect) -> Averaged:
        ends, null = found.intervals(1.0, self.alpha), self.null_effect
        reach = 1.0 if sample.outcomes[name].is_event else np.inf
        return Averaged(
            name,
            effect="risk_difference" if sample.outcomes[name].is_event else "average",
            estimate=found.estimate,
            standard_error=found.standard_error,
            ci_low=max(float(ends.ci_low), -reach),
            ci_high=min(float(ends.ci_high), reach),
            p=float(found.p_upper(1, self.alternative, null_effect=null)),
            p_two_sided=float(found.p_upper(1, "two-sided", null_effect=null)),
            sensitivity_value=found.sensitivity_value(
                self.alpha, self.alternative, null_effect=null
            ),
            informative_sets=int((found.differences != null).sum()),
            degrees_of_freedom=found.degrees_of_freedom,
            bounds_bias=found.bounds_bias,
            means=(np.nan, np.nan) if sample.outcomes[name].differenced else found.means,
            populations=_populations(sample, name),
        )


def _populations(sample: Sample, outcome: str) -> list[Population]:
    analysed = sample.observed(outcome).matched["group"]
    everyone = sample.design.group if sample.design else analysed
    matched = everyone[sample.design.sets.notna()] if sample.design else analysed
    return [
        Population(*(int((units == group).sum()) for units in (everyone, matched, analysed)))
        for group in sample.groups
    ]
