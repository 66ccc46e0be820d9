"""Equivalence: is the effect smaller than a margin, even if hidden bias is masking part of it?"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.comparisons import Basis, about, check_shift, comparison
from hiddenbias.analyses.method import Scoring
from hiddenbias.analyses.sample import Layout, Sample
from hiddenbias.analyses.terms import Terms
from hiddenbias.errors import InputError, suggest
from hiddenbias.sensitivity import Comparison


@dataclass(frozen=True)
class EquivalenceResult:
    """`table` has a row for each outcome and Γ; `values` the Γ up to which each is equivalent."""

    settings: "Equivalence"
    terms: Terms
    table: pd.DataFrame
    margins: dict[str, float]
    values: dict[str, float]
    bases: dict[str, Basis]

    @property
    def ranked(self) -> list[str]:
        """The outcomes, from the one that withstands the most bias."""
        return sorted(self.values, key=self.values.__getitem__, reverse=True)


@dataclass(frozen=True, kw_only=True)
class Equivalence(Scoring):
    """Tests, at each Γ, of the hypothesis that an effect is at least its margin in size."""

    margin: float | dict[str, float]
    effect: Literal["additive", "tobit"]

    def check(self, sample: Sample, layout: Layout | None) -> None:
        """Also refuse an outcome that has no margin, or cannot be shifted by one."""
        super().check(sample, layout)
        for name in _margins(list(sample.outcomes), self.margin):
            with about(name):
                check_shift(sample, name, self.effect)
                if sample.outcomes[name].is_event:
                    raise InputError(
                        "a binary outcome cannot be shifted by a margin. Use "
                        "`method: sensitivity`, and read the confidence interval of the odds ratio."
                    )

    def run(self, sample: Sample) -> EquivalenceResult:
        """Test each outcome on its own."""
        margins = _margins(list(sample.outcomes), self.margin)
        compared = {name: comparison(sample, name, self, effect=self.effect) for name in margins}
        tables, values, bases = [], {}, {}
        for name, one in compared.items():
            with about(name):
                rows, values[name] = _test(one, margins[name], self.gamma)
            low, high = one.bound(-margins[name]), one.bound(margins[name])
            bases[name] = Basis.of(one, low if low.exact or low.doubtful else high)
            normal = np.maximum(low.p_normal(self.gamma), high.p_normal(self.gamma, "less"))
            tail = np.where(rows["p_low"] >= rows["p_high"], low.distribution, high.distribution)
            rows = rows.assign(distribution=tail, p_normal=normal)
            tables.append(rows.assign(outcome=name)[["outcome", *rows]])
        table = pd.concat(tables, ignore_index=True)
        return EquivalenceResult(self, sample.terms, table, margins, values, bases)


def _margins(outcomes: list[str], margin: float | dict[str, float]) -> dict[str, float]:
    if not isinstance(margin, dict):
        return dict.fromkeys(outcomes, margin)
    for name in margin:
        if name not in outcomes:
            raise InputError(
                f"`margin` names {name!r}, which is not an outcome here. {suggest(name, outcomes)}"
            )
    if lacking := [name for name in outcomes if name not in margin]:
        raise InputError(
            f"`margin` has no value for {phrases.listing(lacking)}. "
            "Add one, or narrow the analysis with `outcomes:`."
        )
    return {name: margin[name] for name in outcomes}


def _test(comparison: Comparison, margin: float, gamma: list[float]) -> tuple[pd.DataFrame, float]:
    unbiased = comparison.intervals(1.0, 2 * comparison.alpha)
    if comparison.contrasts and unbiased.ci_low == unbiased.ci_high == 0:
        raise InputError(
            f"with so many ties, {comparison.statistic.title} rejects every margin, however small "
            "and whatever the average effect. Use `statistic: mean` or, if the tied value is a "
            "floor at zero, `effect: tobit`."
        )
    found = comparison.equivalence(margin, gamma)
    intervals = comparison.intervals(gamma, 2 * comparison.alpha)
    # If the statistic is not monotone in the effect, rejecting the margins alone is not enough.
    beyond = np.maximum(-intervals.ci_low, intervals.ci_high) > 1.001 * margin
    rejected = found.p_upper <= comparison.alpha
    if (rejected & beyond).any():
        raise InputError(
            f"{comparison.statistic.title} rejects the margin but not every larger effect, so it "
            "cannot show equivalence. Use the default statistic and an additive effect."
        )
    columns = {"gamma": np.asarray(gamma, dtype=float), "margin": float(margin)}
    tests = {"p_upper": found.p_upper, "p_low": found.p_low, "p_high": found.p_high}
    rows = pd.DataFrame({**columns, **tests, "equivalent": rejected, **vars(intervals)})
    return rows, found.sensitivity_value
