"""Sensitivity analysis of each outcome: bounds on P-values, estimates and intervals at each Γ."""

from dataclasses import asdict, dataclass
from typing import Literal

import numpy as np
import pandas as pd

from hiddenbias.analyses.comparisons import (
    Basis,
    about,
    check_shift,
    comparison,
    gamma_grid,
    tail_columns,
)
from hiddenbias.analyses.method import Testing
from hiddenbias.analyses.one_outcome.events import Events, events_by_group
from hiddenbias.analyses.sample import Layout, Sample
from hiddenbias.analyses.terms import Terms
from hiddenbias.boxes import tukey_box
from hiddenbias.errors import InputError
from hiddenbias.sensitivity import Bound, Comparison
from hiddenbias.sensitivity.counts import CountBound
from hiddenbias.sensitivity.sets import SetBound
from hiddenbias.sensitivity.statistic import suitable

_FEWEST_FOR_A_BOX = 5
_BOX_PARTS = {
    "whislo": "whisker_low",
    "q1": "quartile_low",
    "med": "median",
    "q3": "quartile_high",
    "whishi": "whisker_high",
}


@dataclass(frozen=True)
class Verdict:
    """One outcome's test without hidden bias, and the Γ that it withstands."""

    outcome: str
    p: float
    p_two_sided: float
    higher: bool
    sensitivity_value: float
    informative_sets: int


@dataclass(frozen=True)
class SensitivityResult:
    """`table` has a row for each outcome and Γ, and `curves` the bounds on a finer grid."""

    settings: "Sensitivity"
    terms: Terms
    table: pd.DataFrame
    verdicts: list[Verdict]
    curves: pd.DataFrame
    boxes: pd.DataFrame
    bases: dict[str, Basis]
    paired: bool
    events: Events

    @property
    def ranked(self) -> list[Verdict]:
        """The verdicts, from the one that withstands the most bias."""
        return sorted(self.verdicts, key=lambda one: -one.sensitivity_value)


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Testing):
    """Bounds on each outcome's P-value, estimate and confidence interval at each Γ."""

    null_effect: float
    adjust_for_sets: bool
    effect: Literal["additive", "tobit"]

    def check(self, sample: Sample, layout: Layout | None) -> None:
        """Also refuse an effect that an outcome cannot have."""
        super().check(sample, layout)
        for name, outcome in sample.outcomes.items() if layout else []:
            with about(name):
                check_shift(sample, name, self.effect)
                counted = suitable(self.statistic, "pairs", outcome.kind).definition.counts
                if self.null_effect and counted and not self.adjust:
                    raise InputError(
                        "A binary outcome or a time to an event cannot be shifted by an effect. "
                        "Remove `null_effect`, and read the confidence interval of the ratio."
                    )

    def check_adjust(self, sample: Sample, *, for_sets: bool = True) -> None:
        """The regression may go without indicators of the sets."""
        super().check_adjust(sample, for_sets=self.adjust_for_sets)

    def run(self, sample: Sample) -> SensitivityResult:
        """Test each outcome on its own."""
        options = {"effect": self.effect, "adjust_for_sets": self.adjust_for_sets}
        compared = {name: comparison(sample, name, self, **options) for name in sample.outcomes}
        bounds: dict[str, Bound] = {}
        tables = []
        for name, one in compared.items():
            with about(name):
                bounds[name] = one.bound(self.null_effect)
                tables.append(_rows(name, one, bounds[name], self))
        verdicts = [_verdict(name, bound, self) for name, bound in bounds.items()]
        gamma = gamma_grid(self, [one.sensitivity_value for one in verdicts])
        curves = [
            pd.DataFrame(
                {"outcome": name, "gamma": gamma, "p_upper": bound.p_upper(gamma, self.alternative)}
            )
            for name, bound in bounds.items()
        ]
        measured = {n: one for n, one in compared.items() if sample.outcomes[n].is_measured}
        return SensitivityResult(
            self,
            sample.terms,
            pd.concat(tables, ignore_index=True),
            verdicts,
            pd.concat(curves, ignore_index=True),
            _boxes(measured),
            {name: Basis.of(one, bounds[name]) for name, one in compared.items()},
            sample.is_paired,
            events_by_group(sample, self.alpha),
        )


def _rows(name: str, comparison: Comparison, bound: Bound, settings: Sensitivity) -> pd.DataFrame:
    gamma, alternative = np.asarray(settings.gamma, dtype=float), settings.alternative
    columns = {
        "outcome": name,
        "gamma": gamma,
        "p_upper": bound.p_upper(gamma, alternative),
        "p_lower": bound.p_lower(gamma, alternative),
        **asdict(comparison.intervals(gamma)),
        "effect": bound.effect if isinstance(bound, CountBound) else comparison.effect,
        "statistic": comparison.statistic.label,
    }
    if isinstance(bound, SetBound) and comparison.design == "strata":
        for way in ("separable", "taylor"):
            columns[f"p_{way}"] = bound.using(way).p_normal(gamma, alternative)
    return pd.DataFrame(columns | tail_columns(bound, gamma, alternative))


def _verdict(name: str, bound: Bound, settings: Sensitivity) -> Verdict:
    return Verdict(
        name,
        p=float(bound.p_upper(1, settings.alternative)),
        p_two_sided=float(bound.p_upper(1, "two-sided")),
        # The deviate of `adaptive` can be positive in both directions.
        higher=bool(bound.p_upper(1, "greater") < bound.p_upper(1, "less")),
        sensitivity_value=float(bound.sensitivity_value(settings.alpha, settings.alternative)),
        informative_sets=int(bound.informative),
    )


def _boxes(comparisons: dict[str, Comparison]) -> pd.DataFrame:
    """Tukey's box for each outcome, one number to a row."""
    rows = []
    for name, one in comparisons.items():
        differences = one.differences()
        if differences.size < _FEWEST_FOR_A_BOX:
            continue
        box = tukey_box(differences)
        rows += [(name, part, box[key]) for key, part in _BOX_PARTS.items()]
        rows += [(name, "outlier", value) for value in box["fliers"]]
    return pd.DataFrame(rows, columns=["outcome", "part", "value"])
