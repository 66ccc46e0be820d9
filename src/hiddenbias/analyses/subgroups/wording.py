"""Sentences that every analysis of effect modification needs."""

import numpy as np

from hiddenbias import phrases
from hiddenbias.analyses.method import Testing
from hiddenbias.analyses.subgroups.grouping import Unplaced
from hiddenbias.analyses.subgroups.trees import Growing
from hiddenbias.analyses.terms import Terms
from hiddenbias.analyses.wording import (
    bias_in_words,
    effect_sought,
    gamma_in_words,
    outcome_listing,
    p_in_words,
    titles_of,
)
from hiddenbias.findings.headlines import Caution
from hiddenbias.subgroups.complexity import NOISE, USUAL_COMPLEXITY

NOT_A_CONTRAST = (
    "A subgroup without a significant result may still be affected, and a difference between "
    "subgroups in sensitivity to bias is not itself a test that their effects differ."
)
AFTER_CLOSED_TESTING = (
    "The largest P-value at each Γ after closed testing. All of these may be compared "
    "with α: the chance of any false claim in a row is at most α."
)
DIFFERENCES = "Each set's subgroup, and the difference between the means of its two groups."
NODES = "The nodes of the tree, with the sets that grew it; `number` marks the leaves."
# What a tree was fitted to, by whether it saw signs.
RESPONSES = {False: "absolute pair differences", True: "signed differences in the planning sample"}
_TIMED = (
    " For a time to an event, a set's difference was its part of the log-rank statistic, which in "
    "a pair says only who had the event first, if either is known to have."
)


def overall(
    outcome: str, test: str, p: float, value: float, settings: Testing, terms: Terms
) -> str:
    """The verdict of `test` on the hypothesis of no effect, from its P-value without bias."""
    label, evidence = terms.labels[outcome], p_in_words(p)
    effect = effect_sought(settings.alternative, terms, [outcome])
    if np.isnan(value):
        return f"{label}: even without hidden bias, {test} does not show {effect} ({evidence})."
    return (
        f"{label}: {test} shows {effect}, for at least some units ({evidence} without hidden "
        f"bias). The P-value stays at or below {settings.alpha:g} for any hidden bias up to "
        f"{bias_in_words(value)}"
    )


def beside_pooled(outcome: str, value: float) -> str:
    """What one test of all the sets, with this sensitivity value, would have said."""
    verdict = "is not significant"
    if value >= 1:
        verdict = f"withstands bias up to {gamma_in_words(value)}"
    return f"{outcome}: for comparison, one test of all the sets, ignoring subgroups, {verdict}."


def tree_methods(settings: Growing, terms: Terms, *, signed: bool) -> str:
    """A sentence on how the tree was grown."""
    titles = titles_of(terms)
    within = phrases.listing(
        f"{titles(name)} within {t:g}" for name, t in settings.tolerance.items()
    )
    usual = f"the larger of {USUAL_COMPLEXITY} and {NOISE} over the number of sets"
    return (
        f"A regression tree (complexity {settings.complexity or usual}, at least "
        f"{settings.min_split} sets to split and {settings.min_leaf} in a leaf) was fitted to the "
        f"ranks of the {RESPONSES[signed]} on {titles.listing(settings.modifiers)}, "
        f"in the sets that agree on all of these{f' ({within})' if within else ''}."
    ) + _TIMED * any(one.is_time for one in terms.outcomes.values())


def inexact(unplaced: Unplaced, fate: str, terms: Terms) -> list[str]:
    """A warning that counts the sets without a level of some modifier, if there are any."""
    titles = titles_of(terms)
    counts = phrases.listing(f"{titles(name)}: {n:,}" for name, n in unplaced.by_modifier.items())
    return [
        f"The members of {unplaced.sets:,} of {phrases.count(unplaced.total, 'matched set')} "
        f"differ on a modifier or lack its value ({counts}). These sets {fate}. Matching with "
        "`exact:` avoids this."
    ] * bool(unplaced.sets)


def across_leaves(unplaced: Unplaced, noun: str, fate: str) -> list[str]:
    """A warning that counts the sets in no one leaf of a tree, if there are any."""
    return [
        f"The members of {unplaced.sets:,} of {phrases.count(unplaced.total, noun)} fall in "
        f"different leaves of the tree, or lack a value that it needs. {fate}"
    ] * bool(unplaced.sets)


def by_outcome(sentences: dict[str, list[str]], terms: Terms) -> list[str]:
    """Each distinct sentence once, after its outcomes unless it holds for them all."""
    outcomes: dict[str, list[str]] = {}
    for outcome, own in sentences.items():
        for sentence in own:
            outcomes.setdefault(sentence, []).append(outcome)
    return [
        sentence
        if len(names) == len(sentences)
        else Caution(f"{outcome_listing(terms, names)}: {sentence}", names)
        for sentence, names in outcomes.items()
    ]
