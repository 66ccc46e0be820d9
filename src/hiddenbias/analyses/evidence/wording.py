"""What an analysis by evidence factors has shown, in sentences."""

import math
from collections.abc import Mapping

import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.evidence.tables import Evidence
from hiddenbias.evidence import attribution


def conclusions(
    outcome: str, effect: float, tables: Mapping[str, pd.DataFrame], evidence: Evidence
) -> list[str]:
    """The conclusions for one outcome and one null effect, from its `tables`."""
    settings, count = evidence.settings, len(evidence.names)
    greater = settings["alternative"] == "greater"
    hypothesis = "the hypothesis of no effect"
    if effect:
        hypothesis = f"an effect of at {'most' if greater else 'least'} {phrases.number(effect, 6)}"
    joint = float(attribution(evidence.p(1.0), settings["combiner"]).joint)
    test = (
        f"{hypothesis} (one-sided P = {phrases.p_value(joint)} for "
        f"{'higher' if greater else 'lower'} values, assuming no bias)"
    ).replace("= <", "<")
    first, *more = tables["claims"]["sensitivity_value"]
    if math.isnan(first):
        return [
            f"{outcome}: together the {count} factors do not reject {test}. That does not show "
            "it to be true."
        ]
    sentences = [
        f"{outcome}: together the {count} factors reject {test}, and still do if none is biased "
        f"by more than Γ = {up_to(first)}.",
        _concurrence(more),
        _each_alone(tables["factors"]),
    ]
    return [" ".join(sentences)]


def up_to(gamma: float) -> str:
    """A sensitivity value rounded down, so that the claim holds at the value shown.

    >>> up_to(1.259), up_to(1.00349)
    ('1.25', '1.0034')
    """
    places = 2 if gamma >= 1.01 else 4
    return "∞" if math.isinf(gamma) else f"{math.floor(gamma * 10**places) / 10**places:.{places}f}"


def _concurrence(values: list[float]) -> str:
    claims = [
        f"{_how_many(k, len(values) + 1)} up to Γ = {up_to(value)}"
        for k, value in enumerate(values, start=2)
        if not math.isnan(value)
    ]
    if not claims:
        return (
            "The data do not show that more than one factor supports this, so a flaw in a single "
            "comparison could explain it."
        )
    return f"The rejection is supported by {phrases.listing(claims, most=12)}."


def _how_many(k: int, count: int) -> str:
    if k < count:
        return f"at least {k} factors"
    return "both factors" if count == 2 else f"all {count} factors"


def _each_alone(factors: pd.DataFrame) -> str:
    values = dict(zip(factors["factor"], factors["sensitivity_value"], strict=True))
    strong = [f"{name} up to Γ = {up_to(value)}" for name, value in values.items() if value >= 1]
    weak = [name for name, value in values.items() if value < 1]
    if not strong:
        return "No factor rejects on its own."
    silent = f"; {phrases.listing(weak, most=12)} {'does' if len(weak) == 1 else 'do'} not"
    return (
        "Taken alone, with no allowance for their number, these reject: "
        f"{phrases.listing(strong, most=12)}{silent * bool(weak)}."
    )
