"""The tables and sentences of the analyses of one outcome at a time."""

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.cautions import cautions, tie_cautions
from hiddenbias.analyses.one_outcome import wording
from hiddenbias.analyses.one_outcome.equivalence import EquivalenceResult
from hiddenbias.analyses.one_outcome.events import Events
from hiddenbias.analyses.one_outcome.headlines import equivalence_headlines, sensitivity_headlines
from hiddenbias.analyses.one_outcome.sensitivity import Sensitivity, SensitivityResult, Verdict
from hiddenbias.analyses.wording import (
    MOST_OUTCOMES_DESCRIBED,
    bias_in_words,
    claim,
    described,
    gamma_in_words,
    several_outcomes,
    sides,
    tail,
)
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.phrases import the_group

_ESTIMATES = {
    "additive": "effect",
    "tobit": "Tobit effect",
    "odds_ratio": "odds ratio",
    "hazard_ratio": "hazard ratio",
}
_ASSUMPTIONS = {
    "additive": ", if it is the same for everyone",
    "tobit": ", if it is the same for everyone until it reaches zero",
    "odds_ratio": "",
    "hazard_ratio": ", if it is the same at all times",
}
_WIDEST_FACTOR = 5


def sensitivity_findings(result: SensitivityResult) -> Findings:
    """The bounds of each outcome, in the order of the study."""
    settings, alpha = result.settings, result.settings.alpha
    methods, citations = described(result.bases, result.terms, settings.adjust)
    level, tails = f"{100 * (1 - alpha):g}%", sides(settings.alternative, result.terms)
    estimation, sources = _estimation(result)
    first, second = map(the_group, result.terms.groups)
    values = pd.DataFrame(result.verdicts)[["outcome", "sensitivity_value", "informative_sets"]]
    return Findings(
        Table(
            result.table,
            f"At each Γ, the largest and smallest P-value for {_hypothesis(settings)} "
            f"({tails}), the range of point estimates for {first} against {second}, and the "
            f"two-sided {level} confidence interval. Γ = 1 means no hidden bias.",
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
            **_event_tables(result.events, level),
        },
        headlines=sensitivity_headlines(result),
        summary=_summary(result) + several_outcomes(len(values)),
        warnings=cautions(result.bases, result.terms)
        + tie_cautions(result.bases, result.table, result.terms),
        methods=f"{methods} Tests were {tails}. Estimates and {level} confidence "
        "intervals were found by inverting the tests, and Γ was interpreted by amplification. "
        + estimation,
        citations=[*citations, *sources],
        facts={"alpha": alpha, "null_effect": settings.null_effect, "paired": result.paired},
    )


def equivalence_findings(result: EquivalenceResult) -> Findings:
    """Whether each outcome's effect is within its margin, and up to what bias."""
    alpha, values, table = result.settings.alpha, result.values, result.table
    summary = [_equivalent(result, name) for name in list(values)[:MOST_OUTCOMES_DESCRIBED]]
    summary += ["The other outcomes are in the tables."] * (len(values) > len(summary))
    methods, citations = described(result.bases, result.terms, result.settings.adjust)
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
        headlines=equivalence_headlines(result),
        summary=summary + several_outcomes(len(values)),
        warnings=_wide_margins(result)
        + cautions(result.bases, result.terms)
        + tie_cautions(result.bases, table, result.terms),
        methods=f"Equivalence was tested by two one-sided tests at level {alpha:g}. {methods}",
        citations=["rosenbaum2009equivalence", *citations],
        facts={"alpha": alpha, "order": result.ranked},
    )


def _hypothesis(settings: Sensitivity) -> str:
    return f"an effect of {settings.null_effect:g}" if settings.null_effect else "no effect"


def _event_tables(events: Events, level: str) -> dict[str, Table]:
    tables = {
        "events": Table(
            events.counts,
            "Events and totals by group. In `risk`, sets are weighted as in the balance table.",
        ),
        "risks": Table(
            events.contrasts,
            f"The difference and the ratio of those risks, with large-sample {level} intervals "
            "that assume no hidden bias. `average_effect` bounds the difference under bias.",
        ),
        "follow_up": Table(
            events.follow_up,
            "Events and totals by group, with the times to the event or to the end of follow-up.",
        ),
        "survival": Table(events.curves, "Kaplan-Meier curves of the matched groups.", False),
    }
    return {key: table for key, table in tables.items() if len(table.frame)}


def _estimation(result: SensitivityResult) -> tuple[str, list[str]]:
    """What each kind of estimate is, for a methods section, and the citations for it."""
    effects = set(result.table["effect"])
    ways = {
        "Effects were assumed to be the same for everyone.": effects & {"additive", "tobit"},
        "Odds ratios were conditional on the sets.": "odds_ratio" in effects,
        "Risks weighted each set by its number of treated units, and their differences and ratios "
        "had cluster-robust intervals.": len(result.events.contrasts),
        "Hazard ratios were those of a Cox model stratified by set, with the discrete likelihood "
        "for ties, and Kaplan-Meier curves weighted each set by its number of treated units. "
        "Censoring was assumed to be unrelated to the event, given the group and the set.": (
            "hazard_ratio" in effects
        ),
    }
    citations = ["hodges1963", "rosenbaum2009amplification"]
    return " ".join(filter(ways.get, ways)), citations + ["kaplan1958"] * (
        "hazard_ratio" in effects
    )


def _summary(result: SensitivityResult) -> list[str]:
    terms, sentences = result.terms, []
    for found in result.verdicts[:MOST_OUTCOMES_DESCRIBED]:
        name = found.outcome
        parts = [_estimate(result, name)]
        if not terms.outcomes[name].is_measured:
            parts.append(wording.occurrences(name, result.events, terms, result.settings.alpha))
        sentences.append(wording.paragraph(terms.labels[name], *parts, _verdict(result, found)))
    if rest := result.verdicts[MOST_OUTCOMES_DESCRIBED:]:
        significant = sum(one.sensitivity_value >= 1 for one in rest)
        best = max(rest, key=lambda one: one.sensitivity_value)
        sentences.append(
            f"Of the other {phrases.count(len(rest), 'outcome')}, {significant:,} would be "
            "significant without hidden bias."
        )
        if significant:
            value = gamma_in_words(best.sensitivity_value)
            sentences[-1] += f" Of these, {terms.labels[best.outcome]} withstands most: {value}."
    if any(_beyond_pairs(result, name) for name in terms.outcomes):
        sentences.append(
            "Some sets are larger than pairs. There a treatment that changed only the spread of "
            "a measurement could also reject the hypothesis, and if effects vary the estimate is "
            "not their average. `method: average_effect` estimates and tests that average."
        )
    return sentences


def _beyond_pairs(result: SensitivityResult, name: str) -> bool:
    return result.terms.outcomes[name].is_measured and result.bases[name].design != "pairs"


def _verdict(result: SensitivityResult, found: Verdict) -> str:
    settings, terms, name = result.settings, result.terms, found.outcome
    direction, value = settings.alternative, found.sensitivity_value
    opposite = direction != "two-sided" and found.p_two_sided <= settings.alpha
    if direction == "two-sided" and value >= 1:
        direction = "greater" if found.higher else "less"
    shown = claim(terms, name, direction)
    if settings.null_effect:
        shown += f" once {_hypothesis(settings)} is taken away"
    if value >= 1 and _beyond_pairs(result, name):
        first, second = map(the_group, terms.groups)
        shown = (
            f"the hypothesis of {_hypothesis(settings)} on every unit is rejected, towards "
            f"{tail(terms, direction, [name])} in {first} than in {second}"
        ).replace("no effect on every unit", "no effect on any unit")
    return wording.verdict(shown, found.p, value, settings.alpha, settings.alternative, opposite)


def _estimate(result: SensitivityResult, name: str) -> str:
    rows, outcome = result.table[result.table["outcome"] == name], result.terms.outcomes[name]
    row = rows.loc[rows["gamma"].idxmin()]
    effect, ends = row["effect"], row[["estimate_low", "estimate_high", "ci_low", "ci_high"]]
    shift = effect in ("additive", "tobit")
    if shift and outcome.is_event:
        return ""  # No event is shifted by one amount for everyone; its risks are quoted.
    if row["ci_low"] == row["ci_high"]:
        return "Ties shrink the confidence interval to a point, so no estimate is quoted."
    if not shift and row["ci_low"] == 0 and np.isinf(row["ci_high"]):
        return "The outcome differs within too few sets for an effect to be estimated."
    first, second = map(the_group, result.terms.groups)
    bias = "Without hidden bias" if row["gamma"] == 1 else f"At Γ = {row['gamma']:g}"
    text = (
        f"{bias}, the estimated {_ESTIMATES[effect]} is {_range(*ends[:2])} "
        f"({wording.interval(row['ci_low'], row['ci_high'], result.settings.alpha)})"
        f" for {first} against {second}{_ASSUMPTIONS[effect]}."
    )
    if effect == "additive" and (ratios := wording.factors(outcome, ends)):
        text += (
            f" That multiplies {wording.before_transform(outcome)} by {_range(*ratios[:2])} "
            f"({phrases.between(*ratios[2:])})."
        )
    return text


def _range(least: float, most: float) -> str:
    low, high = phrases.number(least), phrases.number(most)
    return low if low == high else f"between {low} and {high}"


def _equivalent(result: EquivalenceResult, name: str) -> str:
    outcome, label = result.terms.outcomes[name], result.terms.labels[name]
    margin, value = result.margins[name], result.values[name]
    size = f"±{margin:g}" + f" on the {outcome.transform} scale" * bool(outcome.transform)
    if ratios := wording.factors(outcome, (-margin, margin)):
        size += f" (a factor of {phrases.between(*ratios)} on {wording.before_transform(outcome)})"
    if value < 1:
        return (
            f"{label}: even without hidden bias, the data cannot rule out an effect as large as "
            f"{size}. That is not evidence that there is one."
        )
    return (
        f"{label}: an effect that is the same for everyone is smaller than {size} at level "
        f"{result.settings.alpha:g}; large effects on a few are not ruled out. To mask a larger "
        f"effect, hidden bias would have to exceed {bias_in_words(value)}"
    )


def _wide_margins(result: EquivalenceResult) -> list[str]:
    """A warning for each margin that was probably meant in the outcome's own units."""
    return [
        f"The margin of {margin:g} applies to {result.terms.labels[name]}, and so allows any "
        f"effect up to a factor of {phrases.number(ratios[0])}. For a margin in the original "
        "units, analyse the outcome without `transform`."
        for name, margin in result.margins.items()
        if (ratios := wording.factors(result.terms.outcomes[name], [margin]))
        and ratios[0] > _WIDEST_FACTOR
    ]
