"""Sentences on one outcome: what its test shows, what was estimated, and who had its event."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.one_outcome.events import Events
from hiddenbias.analyses.terms import Terms
from hiddenbias.analyses.wording import bias_in_words, p_in_words
from hiddenbias.cohort.outcomes import Outcome
from hiddenbias.phrases import the_group
from hiddenbias.settings import Alternative

_BASES = {"log": math.e, "log2": 2.0, "log10": 10.0}


def paragraph(label: str, *sentences: str) -> str:
    """The `sentences` that are not empty, after the `label` of their outcome."""
    first, *others = filter(None, sentences)
    rest = (text[0].upper() + text[1:] for text in others)
    return " ".join([f"{label}: {first[0].lower()}{first[1:]}", *rest])


def verdict(
    claim: str, p: float, value: float, alpha: float, alternative: Alternative, opposite: bool
) -> str:
    """Whether `claim` is shown, and up to what bias; `opposite` if only its reverse could be."""
    test = sided(p, alternative)
    if value >= 1:
        return (
            f"{claim} ({test} without hidden bias). The P-value stays at or below {alpha:g} for "
            f"any hidden bias up to {bias_in_words(value)}"
        )
    return (
        f"even without hidden bias, the data do not show that {claim} ({test})."
        + (
            " The difference lies in the direction that was not tested; unless the direction was "
            "fixed beforehand, use `alternative: two-sided`."
        )
        * opposite
    )


def sided(p: float, alternative: Alternative) -> str:
    """A P-value with its number of sides."""
    return f"{'two-sided' if alternative == 'two-sided' else 'one-sided'} {p_in_words(p)}"


def interval(low: float, high: float, alpha: float) -> str:
    """A confidence interval with its level."""
    return f"{100 * (1 - alpha):g}% confidence interval {phrases.between(low, high)}"


def factors(outcome: Outcome, effects: Iterable[float]) -> list[float]:
    """What `effects` on a logarithm multiply the outcome by; nothing on any other scale."""
    if outcome.transform not in _BASES or not outcome.is_measured:
        return []
    with np.errstate(over="ignore"):
        return np.power(_BASES[outcome.transform], list(effects)).tolist()


def before_transform(outcome: Outcome) -> str:
    """The quantity whose logarithm or root was analysed."""
    subject, sign = outcome.subject, "+" if outcome.offset > 0 else "-"
    return f"({subject} {sign} {abs(outcome.offset):g})" if outcome.offset else subject


def occurrences(name: str, events: Events, terms: Terms, alpha: float) -> str:
    """The events in each group, with the risks that they make or the time that they took."""
    timed = terms.outcomes[name].is_time
    rows = _own(events.follow_up if timed else events.counts, name)
    counts = " and ".join(
        f"{row['events']:,} of {row['units']:,} in {the_group(row['group'])}"
        for row in rows.to_dict("records")
    )
    # A label such as "Died" must not be read as the event, if that is Alive.
    event = terms.outcomes[name].event
    named = f", {event.level}," if event and event.guessed else ""
    if timed:
        # The table of outcomes weights its medians by set.
        plain = "unweighted " * events.weighted[name]
        medians = " and ".join(map(phrases.number, rows["time_median"]))
        return (
            f"The event{named} occurred in {counts}. Their {plain}median times to the event or to "
            f"the end of follow-up were {medians} ({terms.outcomes[name].time})."
        )
    risks = " and ".join(map(percent, rows["risk"]))
    weighted = "weighted " * events.weighted[name]
    text = f"The event{named} occurred in {counts}: {weighted}risks of {risks}"
    contrasts = _own(events.contrasts, name).set_index("effect").dropna()
    if "risk_difference" in contrasts.index:
        estimate, low, high = 100 * contrasts.loc["risk_difference", "estimate":]
        text += f", a difference of {points(estimate)} ({interval(low, high, alpha)})"
    if "risk_ratio" in contrasts.index:
        estimate, low, high = contrasts.loc["risk_ratio", "estimate":]
        text += f" and a ratio of {phrases.number(estimate)} ({phrases.between(low, high)})"
    return f"{text}."


def percent(risk: float) -> str:
    """A risk in percent."""
    return f"{phrases.number(100 * risk)}%" if risk < 0.1 else f"{100 * risk:.1f}%"


def points(difference: float) -> str:
    """A difference of percentages."""
    return f"{phrases.number(difference)} percentage points"


def _own(frame: pd.DataFrame, outcome: str) -> pd.DataFrame:
    return frame[frame["outcome"] == outcome]
