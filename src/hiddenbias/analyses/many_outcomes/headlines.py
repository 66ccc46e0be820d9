"""The rows that analyses of many outcomes give the first screen."""

import math

import pandas as pd

from hiddenbias.analyses.many_outcomes.combine import CombineResult
from hiddenbias.analyses.many_outcomes.familywise import Familywise
from hiddenbias.analyses.method import Testing
from hiddenbias.findings.headlines import Headline

_TABULATED = "Γ is the largest of those tried at which the outcome stays significant."


def familywise_headlines(found: Familywise, settings: Testing) -> list[Headline]:
    """Each outcome's adjusted P-value."""
    unbiased = _unbiased(found.curves)
    tried = _tried(pd.concat([found.table, found.curves]), settings.alpha)
    exact = {one.outcome: one.sensitivity_value for one in found.strongest}
    allowance = "P and Γ allow for testing several outcomes."
    return [
        Headline(
            outcome=name,
            p=unbiased[name],
            alternative=settings.alternative,
            sensitivity_value=exact.get(name, tried.get(name, 0)),
            note=allowance + f" {_TABULATED}" * (name in tried and name not in exact),
        )
        if name in unbiased
        else Headline(outcome=name, note="The plan left this outcome untested.")
        for name in found.outcomes
    ]


def combine_headlines(result: CombineResult) -> list[Headline]:
    """Each outcome after closed testing, and then all of them together."""
    settings, claims = result.settings, result.curves
    unbiased, tried = _unbiased(result.each), _tried(result.each, settings.alpha)
    each = [
        Headline(
            outcome=name,
            p=unbiased.get(name, math.nan),
            alternative=settings.alternative,
            sensitivity_value=tried.get(name, 0 if unbiased else math.nan),
            note=f"P and Γ allow for the other outcomes, by closed testing. {_TABULATED}",
        )
        for name in result.outcomes
    ]
    together = Headline(
        outcome="At least one of these",
        p=claims["p_upper"][(claims["at_least"] == 1) & (claims["gamma"] == 1)].iloc[0],
        alternative=settings.alternative,
        sensitivity_value=result.sensitivity_value,
    )
    return [*each, together]


def _unbiased(table: pd.DataFrame) -> dict[str, float]:
    return table[table["gamma"] == 1].set_index("outcome")["p_adjusted"].to_dict()


def _tried(table: pd.DataFrame, alpha: float) -> dict[str, float]:
    return table[table["p_adjusted"] <= alpha].groupby("outcome")["gamma"].max().to_dict()
