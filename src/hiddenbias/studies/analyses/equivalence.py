"""Equivalence: is the effect smaller than a margin, even if hidden bias is masking part of it?"""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.errors import InputError, suggest
from hiddenbias.sensitivity import Comparison
from hiddenbias.settings import Settings
from hiddenbias.studies import bounding
from hiddenbias.studies.findings import Findings, Table
from hiddenbias.studies.sample import Sample

if TYPE_CHECKING:
    from hiddenbias.figures.style import Plot

_OUTCOMES_DESCRIBED = 8


def run(sample: Sample, settings: Settings) -> Findings:
    """Test, at each Γ, the hypothesis that an outcome's effect is at least its margin in size."""
    alpha, margins = settings["alpha"], _margins(list(sample.outcomes), settings["margin"])
    comparisons = {name: bounding.comparison(sample, name, settings) for name in margins}
    tables, values = [], {}
    for name, comparison in comparisons.items():
        with bounding.about(name):
            rows, values[name] = _test(comparison, margins[name], settings["gamma"])
        tables.append(rows.assign(outcome=name)[["outcome", *rows]])
    table = pd.concat(tables, ignore_index=True)
    ranked = sorted(values, key=values.__getitem__, reverse=True)
    summary = [_verdict(n, margins[n], values[n], alpha) for n in ranked[:_OUTCOMES_DESCRIBED]]
    if len(ranked) > 1:
        summary.append(f"These tests are not adjusted for looking at {len(ranked):,} outcomes.")
    methods, citations = bounding.described(comparisons, settings)
    return Findings(
        Table(
            table,
            "At each Γ, the largest P-value for an effect at least as large as the margin, in "
            "either direction (p_upper), downwards (p_low) and upwards (p_high), and the "
            f"{100 * (1 - 2 * alpha):g}% confidence interval that goes with these tests.",
        ),
        extras={
            "values": Table(
                pd.DataFrame({"outcome": list(values), "sensitivity_value": list(values.values())}),
                "The largest Γ at which equivalence is shown; below 1, it is never shown.",
            )
        },
        summary=summary,
        warnings=bounding.cautions(comparisons) + bounding.tie_cautions(comparisons, table),
        methods=f"Equivalence was tested by two one-sided tests at level {alpha:g}. {methods}",
        citations=["rosenbaum2009equivalence", *citations],
        facts={"alpha": alpha, "order": ranked},
    )


def draw(findings: Findings) -> "dict[str, Plot]":
    """The intervals against Γ, between the margins."""
    from hiddenbias.figures.sensitivity import intervals_by_gamma

    level = 1 - 2 * findings.facts["alpha"]
    return {"intervals": intervals_by_gamma(findings.table.frame, findings.facts["order"], level)}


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
    if comparison.binary:
        raise InputError(
            "a binary outcome cannot be shifted by a margin. Use `method: sensitivity`, and read "
            "the confidence interval of the odds ratio."
        )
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


def _verdict(name: str, margin: float, value: float, alpha: float) -> str:
    if value < 1:
        return (
            f"{name}: even without hidden bias, the data cannot rule out an effect as large as "
            f"±{margin:g}. That is not evidence that there is one."
        )
    return (
        f"{name}: an effect that is the same for everyone is smaller than ±{margin:g} at level "
        f"{alpha:g}; large effects on a few are not ruled out. To mask a larger effect, hidden "
        f"bias would have to exceed {bounding.bias_in_words(value)}"
    )
