"""The rows that analyses of one outcome at a time give the first screen."""

import math

import pandas as pd

from hiddenbias.analyses.one_outcome.average_effect import Averaged, AverageResult
from hiddenbias.analyses.one_outcome.equivalence import EquivalenceResult
from hiddenbias.analyses.one_outcome.sensitivity import SensitivityResult, Verdict
from hiddenbias.findings.headlines import Headline
from hiddenbias.phrases import the_group

_NO_ESTIMATE = "Add 1 to `gamma:` for the estimate without hidden bias."
_OPPOSITE = "The difference lies in the direction that was not tested."


def sensitivity_headlines(result: SensitivityResult) -> list[Headline]:
    """Each outcome's estimate and test, and for an event the difference and ratio of its risks."""
    null, unbiased = result.settings.null_effect, _unbiased(result.table)
    risks, lines = result.events.contrasts.drop(columns="event"), []
    for one in result.verdicts:
        lines.append(
            Headline(
                outcome=one.outcome,
                comparison=f"against an effect of {null:g}" * bool(null),
                p=one.p,
                alternative=result.settings.alternative,
                sensitivity_value=one.sensitivity_value,
                **_estimate(unbiased.get(one.outcome)),
                note=" ".join(
                    [_NO_ESTIMATE] * (not unbiased) + _opposite(one, result.settings.alpha)
                ),
            )
        )
        own = risks[risks["outcome"] == one.outcome]
        lines += [Headline(**row) for row in own.to_dict("records")]
    return lines


def average_headlines(result: AverageResult) -> list[Headline]:
    """Each outcome's average effect and test."""
    settings, null = result.settings, result.settings.null_effect
    whose = (
        "both groups" if settings.population == "everyone" else the_group(result.terms.groups[0])
    )
    return [
        Headline(
            outcome=one.outcome,
            comparison=f"against an average effect of {null:g}" * bool(null),
            effect=one.effect,
            estimate=one.estimate,
            ci_low=one.ci_low if one.standard_error else math.nan,
            ci_high=one.ci_high if one.standard_error else math.nan,
            p=one.p,
            alternative=settings.alternative,
            sensitivity_value=one.sensitivity_value,
            note=" ".join(
                [f"An average over the units of {whose} that were analysed."]
                + ["It has no bound above Γ = 1."] * (not one.bounds_bias)
                + _opposite(one, settings.alpha)
            ),
        )
        for one in result.verdicts
    ]


def equivalence_headlines(result: EquivalenceResult) -> list[Headline]:
    """Each outcome's estimate, and the test that its effect is within the margin."""
    unbiased = _unbiased(result.table.assign(effect=result.settings.effect))
    return [
        Headline(
            outcome=name,
            comparison=f"within ±{margin:g}" + _scale(result.terms.outcomes[name].transform),
            level=1 - 2 * result.settings.alpha,
            p=unbiased[name]["p_upper"] if unbiased else math.nan,
            sensitivity_value=result.values[name],
            **_estimate(unbiased.get(name)),
            note="A test of equivalence: a small P shows that the effect is within the margin.",
        )
        for name, margin in result.margins.items()
    ]


def _opposite(found: Verdict | Averaged, alpha: float) -> list[str]:
    """Without it, a one-sided P-value near 1 reads as no difference."""
    return [_OPPOSITE] * bool(found.p_two_sided <= alpha < found.p)


def _scale(transform: str | None) -> str:
    return f" on the {transform} scale" * bool(transform)


def _unbiased(table: pd.DataFrame) -> dict[str, dict]:
    return {row["outcome"]: row for row in table[table["gamma"] == 1].to_dict("records")}


def _estimate(row: dict | None) -> dict:
    if row is None:
        return {}
    same = ("effect", "estimate_high", "ci_low", "ci_high")
    return {"estimate": row["estimate_low"]} | {key: row[key] for key in same}
