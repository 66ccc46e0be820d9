"""Sentences that every analysis of effect modification needs."""

import numpy as np

from hiddenbias import phrases
from hiddenbias.settings import Settings
from hiddenbias.studies import bounding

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


def overall(outcome: str, test: str, p: float, value: float, settings: Settings) -> str:
    """The verdict of `test` on the hypothesis of no effect, from its P-value without bias."""
    evidence, effect = bounding.p_in_words(p), _EFFECTS[settings["alternative"]]
    if np.isnan(value):
        return f"{outcome}: even without hidden bias, {test} does not show {effect} ({evidence})."
    return (
        f"{outcome}: {test} shows {effect} for at least some units ({evidence} without hidden "
        f"bias). The P-value stays at or below {settings['alpha']:g} for any hidden bias up to "
        f"{bounding.bias_in_words(value)}"
    )


def beside_pooled(outcome: str, value: float) -> str:
    """What one test of all the sets, with this sensitivity value, would have said."""
    verdict = "is not significant"
    if value >= 1:
        verdict = f"withstands bias up to {bounding.gamma_in_words(value)}"
    return f"{outcome}: for comparison, one test of all the sets, ignoring subgroups, {verdict}."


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
    return f"Tests were {bounding.SIDES[settings['alternative']]}."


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
