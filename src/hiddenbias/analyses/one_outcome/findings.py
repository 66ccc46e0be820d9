"""The tables and sentences of the analyses of one outcome at a time."""

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.cautions import cautions, tie_cautions
from hiddenbias.analyses.one_outcome.equivalence import EquivalenceResult
from hiddenbias.analyses.one_outcome.sensitivity import Sensitivity, SensitivityResult, Verdict
from hiddenbias.analyses.wording import (
    MOST_OUTCOMES_DESCRIBED,
    SIDES,
    bias_in_words,
    described,
    p_in_words,
    several_outcomes,
)
from hiddenbias.findings.findings import Findings, Table

_ESTIMATES = {"additive": "effect", "tobit": "Tobit effect", "odds_ratio": "odds ratio"}
_DIRECTIONS = {"greater": "higher", "less": "lower", "two-sided": "different"}


def sensitivity_findings(result: SensitivityResult) -> Findings:
    """The bounds of each outcome, the most robust first."""
    settings, alpha = result.settings, result.settings.alpha
    methods, citations = described(result.bases, settings.adjust)
    level, sides = f"{100 * (1 - alpha):g}%", SIDES[settings.alternative]
    values = pd.DataFrame(result.verdicts)[["outcome", "sensitivity_value", "informative_sets"]]
    return Findings(
        Table(
            result.table,
            f"At each Γ, the largest and smallest P-value for {_hypothesis(settings)} "
            f"({sides}), the range of point estimates, and the two-sided {level} "
            "confidence interval. Γ = 1 means no hidden bias.",
        ),
        extras={
            "values": Table(
                values,
                f"The Γ at which the largest P-value reaches {alpha:g}. A value below 1 means "
                "that the result is not significant even without hidden bias.",
            ),
            "curves": Table(result.curves, "Bounds on a fine grid of Γ.", False),
            "differences": Table(
                result.boxes, "Box plot statistics of the differences within sets.", False
            ),
        },
        summary=_summary(result) + several_outcomes(len(values)),
        warnings=cautions(result.bases) + tie_cautions(result.bases, result.table),
        methods=f"{methods} Tests were {sides}. Estimates and {level} confidence "
        "intervals were found by inverting the tests, and Γ was interpreted by amplification.",
        citations=[*citations, "hodges1963", "rosenbaum2009amplification"],
        facts={"alpha": alpha, "null_effect": settings.null_effect, "paired": result.paired},
    )


def equivalence_findings(result: EquivalenceResult) -> Findings:
    """Whether each outcome's effect is within its margin, and up to what bias."""
    alpha, values, table = result.settings.alpha, result.values, result.table
    shown = result.ranked[:MOST_OUTCOMES_DESCRIBED]
    summary = [_equivalent(name, result.margins[name], values[name], alpha) for name in shown]
    methods, citations = described(result.bases, result.settings.adjust)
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
        summary=summary + several_outcomes(len(values)),
        warnings=cautions(result.bases) + tie_cautions(result.bases, table),
        methods=f"Equivalence was tested by two one-sided tests at level {alpha:g}. {methods}",
        citations=["rosenbaum2009equivalence", *citations],
        facts={"alpha": alpha, "order": result.ranked},
    )


def _hypothesis(settings: Sensitivity) -> str:
    return f"an effect of {settings.null_effect:g}" if settings.null_effect else "no effect"


def _summary(result: SensitivityResult) -> list[str]:
    sentences, table = [], result.table
    for found in result.ranked[:MOST_OUTCOMES_DESCRIBED]:
        estimate = _estimate(table[table["outcome"] == found.outcome], result.settings.alpha)
        sentences.append(f"{found.outcome}: {_verdict(found, result.settings)} {estimate}")
    if rest := result.ranked[MOST_OUTCOMES_DESCRIBED:]:
        significant = sum(one.sensitivity_value >= 1 for one in rest)
        sentences.append(
            f"Of the other {phrases.count(len(rest), 'outcome')}, {significant:,} would be "
            "significant without hidden bias; none withstands more bias than those above."
        )
    return sentences


def _verdict(found: Verdict, settings: Sensitivity) -> str:
    alpha, alternative, value = settings.alpha, settings.alternative, found.sensitivity_value
    sided = "two-sided" if alternative == "two-sided" else "one-sided"
    test = f"{sided} {p_in_words(found.p)}"
    if alternative == "two-sided" and value >= 1:
        alternative = "greater" if found.higher else "less"
    claim = f"treated units have {_DIRECTIONS[alternative]} outcomes than their controls"
    if settings.null_effect:
        claim += f" once {_hypothesis(settings)} is taken away"
    if value >= 1:
        return (
            f"{claim} ({test} without hidden bias). The P-value stays at or below {alpha:g} for "
            f"any hidden bias up to {bias_in_words(value)}"
        )
    verdict = f"even without hidden bias, the data do not show that {claim} ({test})."
    if alternative != "two-sided" and found.p_two_sided <= alpha:
        verdict += (
            " The difference lies in the direction that was not tested; unless the direction was "
            "fixed beforehand, use `alternative: two-sided`."
        )
    return verdict


def _estimate(rows: pd.DataFrame, alpha: float) -> str:
    row = rows.loc[rows["gamma"].idxmin()]
    if row["ci_low"] == row["ci_high"]:
        return "Ties shrink the confidence interval to a point, so no estimate is quoted."
    if row["effect"] == "odds_ratio" and row["ci_low"] == 0 and np.isinf(row["ci_high"]):
        return "The outcome differs within too few sets for an effect to be estimated."
    what = _ESTIMATES[row["effect"]]
    low, high = phrases.number(row["estimate_low"]), phrases.number(row["estimate_high"])
    estimate = low if low == high else f"between {low} and {high}"
    bias = "Without hidden bias" if row["gamma"] == 1 else f"At Γ = {row['gamma']:g}"
    return (
        f"{bias}, the estimated {what} is {estimate} ({100 * (1 - alpha):g}% confidence interval "
        f"{phrases.number(row['ci_low'])} to {phrases.number(row['ci_high'])})."
    )


def _equivalent(name: str, margin: float, value: float, alpha: float) -> str:
    if value < 1:
        return (
            f"{name}: even without hidden bias, the data cannot rule out an effect as large as "
            f"±{margin:g}. That is not evidence that there is one."
        )
    return (
        f"{name}: an effect that is the same for everyone is smaller than ±{margin:g} at level "
        f"{alpha:g}; large effects on a few are not ruled out. To mask a larger effect, hidden "
        f"bias would have to exceed {bias_in_words(value)}"
    )
