"""Sentences that every analysis of effect modification needs."""

import numpy as np

from hiddenbias import phrases
from hiddenbias.studies import bounding
from hiddenbias.studies.findings import Settings

MOST_OUTCOMES_DESCRIBED = 5
NOT_A_CONTRAST = (
    "A subgroup without a significant result may still be affected, and a difference between "
    "subgroups in sensitivity to bias is not itself a test that their effects differ."
)

_EFFECTS = {
    "greater": "that treatment raises the outcome",
    "less": "that treatment lowers the outcome",
    "two-sided": "that treatment changes the outcome",
}
_SIDES = {
    "greater": "Tests were one-sided, against higher outcomes under treatment.",
    "less": "Tests were one-sided, against lower outcomes under treatment.",
    "two-sided": "Tests were two-sided (twice the smaller one-sided bound).",
}


def overall(outcome: str, test: str, p: float, value: float, settings: Settings) -> str:
    """The verdict of `test` on the hypothesis of no effect, from its P-value without bias."""
    shown, effect = phrases.p_value(p), _EFFECTS[settings["alternative"]]
    evidence = f"P {shown}" if shown.startswith("<") else f"P = {shown}"
    if np.isnan(value):
        return f"{outcome}: even without hidden bias, {test} does not show {effect} ({evidence})."
    return (
        f"{outcome}: {test} shows {effect} for at least some units ({evidence} without hidden "
        f"bias). The P-value stays at or below {settings['alpha']:g} for any hidden bias up to "
        f"{bounding.bias_in_words(value)}"
    )


def beside_pooled(outcome: str, value: float) -> str:
    """What one test of all the sets, with this sensitivity value, would have said."""
    verdict = f"withstands bias up to {bias(value)}" if value >= 1 else "is not significant"
    return f"{outcome}: for comparison, one test of all the sets, ignoring subgroups, {verdict}."


def bias(value: float) -> str:
    """A sensitivity value, rounded down.

    >>> bias(1.789)
    'Γ = 1.78'
    """
    return bounding.bias_in_words(value).partition(". ")[0]


def several_outcomes(count: int) -> list[str]:
    """The caveat that an analysis of more than one outcome needs."""
    if count == 1:
        return []
    rest = " The tables give those that are not described here." * (count > MOST_OUTCOMES_DESCRIBED)
    return [
        f"Each of the {count:,} outcomes is tested alone, with no allowance for the rest.{rest}"
    ]


def sides(settings: Settings) -> str:
    """A sentence on the direction of the tests."""
    return _SIDES[settings["alternative"]]


def gamma_grid(settings: Settings, values: list[float], points: int) -> np.ndarray:
    """Values of Γ for a figure, to beyond those of the settings and the sensitivity `values`."""
    return np.geomspace(1, np.nanmax([*settings["gamma"], *np.multiply(values, 1.3), 1.5]), points)


def by_outcome(sentences: dict[str, list[str]]) -> list[str]:
    """Each distinct sentence once, after its outcomes unless it holds for them all."""
    outcomes: dict[str, list[str]] = {}
    for outcome, own in sentences.items():
        for sentence in own:
            outcomes.setdefault(sentence, []).append(outcome)
    return [
        sentence if len(names) == len(sentences) else f"{phrases.listing(names)}: {sentence}"
        for sentence, names in outcomes.items()
    ]
