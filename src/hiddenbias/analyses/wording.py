"""Words that every family of analyses needs."""

import math
from collections.abc import Mapping, Sequence

from hiddenbias import phrases
from hiddenbias.analyses.comparisons import Basis
from hiddenbias.analyses.selection import Selection

MOST_OUTCOMES_DESCRIBED = 5
EFFECTS = {"greater": "an increase", "less": "a decrease", "two-sided": "an effect"}
SIDES = {
    "greater": "one-sided, against higher outcomes under treatment",
    "less": "one-sided, against lower outcomes under treatment",
    "two-sided": "two-sided (twice the smaller one-sided bound)",
}
_WORST_CASES = {
    "separable": "the separable approximation to the worst case",
    "taylor": "the Taylor correction to the separable approximation",
    "strata": "the larger of the separable approximation and its Taylor correction",
    "samples": "the worst of all splits of the ordered scores",
}


def p_in_words(p: float) -> str:
    """A P-value as a sentence quotes it.

    >>> p_in_words(0.04), p_in_words(0.0)
    ('P = 0.04', 'P < 1e-300')
    """
    shown = phrases.p_value(p)
    return f"P {shown}" if shown.startswith("<") else f"P = {shown}"


def rounded_down(gamma: float) -> float:
    """A sensitivity value to two decimals, or four if it is close to 1, and never overstated."""
    scale = 100 if gamma >= 1.01 else 10_000
    return math.floor(gamma * scale) / scale


def gamma_in_words(gamma: float) -> str:
    """A sensitivity value of at least 1, rounded down.

    >>> gamma_in_words(1.789), gamma_in_words(1.00437)
    ('Γ = 1.78', 'Γ = 1.0043')
    """
    if math.isinf(gamma):
        return "Γ = ∞"
    return f"Γ = {rounded_down(gamma):.{2 if gamma >= 1.01 else 4}f}"


def bias_in_words(gamma: float) -> str:
    """A sensitivity value above 1, rounded down, and a confounder that would amount to it.

    >>> bias_in_words(1.2549)[:64]
    'Γ = 1.25. In a matched pair, that is the bias from an unmeasured'
    """
    shown = rounded_down(gamma)
    # The point of the amplification curve at which Λ = Δ.
    odds = phrases.number(shown + math.sqrt(shown**2 - 1))
    return (
        f"{gamma_in_words(gamma)}. In a matched pair, that is the bias from an unmeasured "
        f"covariate that multiplies by {odds} both the odds of treatment and the odds of having "
        "the higher (or the lower) outcome."
    )


def described(
    comparisons: Mapping[str, Basis], adjust: Sequence[str] = ()
) -> tuple[str, list[str]]:
    """Sentences for a methods section on how the bounds were found, and their citation keys."""
    users: dict[str, list[str]] = {}
    citations = ["rosenbaum2002"]
    for name, found in comparisons.items():
        statistic, how = found.statistic, ""
        citations += statistic.definition.citations
        if found.design != "pairs" and not statistic.definition.counts:
            usual = "separable" if found.design == "sets" else found.design
            case = usual if statistic.bound == "auto" else statistic.bound
            how = f" and {_WORST_CASES[case]}"
            citations += ["gastwirth2000"] if case == "separable" else ["rosenbaum2018"]
        tail = "its exact distribution" if statistic.exact else "the Normal approximation"
        users.setdefault(f"{statistic.title}, with {tail}{how}", []).append(name)
    ways = [way + f" ({phrases.listing(names)})" * (len(users) > 1) for way, names in users.items()]
    text = (
        "P-values were bounded under a model in which two units of a matched set differ in their "
        f"odds of treatment by at most a factor Γ, using {'; '.join(ways)}."
    )
    if adjust:
        text += (
            " Each hypothesis was tested on the residuals of a Huber regression on set indicators "
            f"and {phrases.listing(adjust, most=30)}; missing covariates were filled "
            "in and flagged."
        )
        citations.append("rosenbaum2002adjustment")
    return text, list(dict.fromkeys(citations))


def several_outcomes(count: int) -> list[str]:
    """The caveat of an analysis that tests `count` outcomes, each on its own."""
    text = (
        f"Each of the {count:,} outcomes is tested alone, with no allowance for the rest. The "
        "methods `multiple_outcomes` and `cross_screening` make that allowance."
    )
    return [text] * (count > 1)


def exclusions(selection: Selection) -> list[str]:
    """Sentences that count who is left out of an analysis."""
    narrowed = [
        f"This analysis uses units {step.which}, in sets that still hold a comparison: "
        f"{step.kept:,} of {phrases.count(step.before, 'matched unit')}."
        + " Its Γ bounds the odds of having such a treatment rather than none."
        * step.by_dose
        for step in selection.steps
    ]
    return narrowed + [
        f"{gap.outcome} is missing for {phrases.count(gap.units, 'unit')}. Its analysis leaves "
        f"them out, and {phrases.count(gap.partners, 'other unit')} in "
        f"{phrases.count(gap.sets, 'set')} left with nothing to compare."
        for gap in selection.gaps
    ]
