"""The tables and sentences of a weighted sum of outcomes."""

import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.cautions import cautions
from hiddenbias.analyses.many_outcomes.composite import CompositeResult
from hiddenbias.analyses.wording import (
    bias_in_words,
    compared,
    described,
    gamma_in_words,
    p_in_words,
)
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.findings.headlines import Headline


def composite_findings(result: CompositeResult) -> Findings:
    """Whether the sum shows an effect, and how much bias that withstands."""
    settings, count = result.settings, len(result.weights)
    bounds, citations = described({"the weighted sum": result.basis}, result.terms)
    weights = pd.DataFrame({"outcome": list(result.weights), "weight": result.weights.values()})
    if result.best:
        weights["best_weight"] = list(result.best.values())
    if settings.planned:
        allowance = "The weights were fixed beforehand, and the test is one-sided."
    else:
        allowance = (
            f"P and Γ allow for any choice of weights, of either sign, for these {count} outcomes, "
            "by Scheffé's method."
        )
    values = pd.DataFrame({"sensitivity_value": [result.sensitivity_value]})
    return Findings(
        Table(result.table, f"The largest P-value for the weighted sum at each Γ. {allowance}"),
        extras={
            "weights": Table(
                weights,
                "The weights. They apply to scores, in which each outcome is divided by its own "
                "typical difference within sets, and not to the outcomes in their units.",
            ),
            "values": Table(values, f"The Γ at which P reaches {settings.alpha:g}.", False),
            "curves": Table(result.curves, "The bound on a fine grid of Γ.", False),
        },
        summary=[*_summary(result), allowance],
        warnings=cautions({"the weighted sum": result.basis}, result.terms),
        methods=f"Each of {count} outcomes was scored on its own scale, among the units that had "
        f"them all, and the weighted sum of the scores was tested. {allowance} {bounds}",
        citations=["rosenbaum2016", *citations],
        facts={"alpha": settings.alpha},
        headlines=[
            Headline(
                outcome=f"Weighted sum of {phrases.listing(result.terms.labels.values())}",
                p=result.p,
                alternative="greater" if settings.planned else "two-sided",
                sensitivity_value=result.sensitivity_value,
                note=allowance,
            )
        ],
    )


def _summary(result: CompositeResult) -> list[str]:
    alpha, found = result.settings.alpha, not result.settings.weights
    subject = f"The sum with weights {_weights(result, result.weights)}"
    subject += ", found by search," * found
    if result.p <= alpha:
        sentences = [
            f"{compared(result.terms, f'{subject} is', 'greater')} ({p_in_words(result.p)} without "
            f"hidden bias). At level {alpha:g} that withstands a bias of up to "
            f"{bias_in_words(result.sensitivity_value)}",
            "This is evidence of an effect on at least one of the outcomes; it does not say which.",
        ]
    else:
        sentences = [
            f"{compared(result.terms, f'{subject} is not significantly', 'greater')}, even without "
            f"hidden bias ({p_in_words(result.p)}). That does not show there is no effect."
        ]
    if result.best and result.best_value >= max(1.01 * result.sensitivity_value, 1):
        sentences.append(
            f"The weights {_weights(result, result.best)} withstand more: "
            f"{gamma_in_words(result.best_value)}."
        )
    if result.incomplete:
        sentences.append(
            f"The sum uses {phrases.count(result.units, 'unit')}. It leaves out "
            f"{result.incomplete:,} who lack an outcome, or are left with nobody to compare."
        )
    return sentences


def _weights(result: CompositeResult, weights: dict[str, float]) -> str:
    each = (f"{weight:.3g} for {result.terms.labels[name]}" for name, weight in weights.items())
    return phrases.listing(each, most=8)
