"""The tables and sentences of average effects."""

import math

import pandas as pd
from scipy.special import ndtri

from hiddenbias import phrases
from hiddenbias.analyses.one_outcome import wording
from hiddenbias.analyses.one_outcome.average_effect import Averaged, AverageResult
from hiddenbias.analyses.one_outcome.headlines import average_headlines
from hiddenbias.analyses.wording import (
    MOST_OUTCOMES_DESCRIBED,
    compared,
    outcome_listing,
    several_outcomes,
    sides,
)
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.findings.headlines import Caution
from hiddenbias.phrases import the_group

# With fewer informative sets than this, Student's t can be a poor guide.
_FEW = 30
# With fewer degrees of freedom, a few sets decide the estimate.
_FEW_DEGREES = 10
# An interval that reaches this much further than the Normal one is explained.
_NOTICEABLE, _SKEWED, _MANY_DEGREES = 1.1, 1.02, 100


def average_findings(result: AverageResult) -> Findings:
    """Each outcome's average effect, whom it is averaged over, and the bias that it withstands."""
    settings, terms, verdicts = result.settings, result.terms, result.verdicts
    alpha, tails = settings.alpha, sides(settings.alternative, terms)
    level, (first, second) = f"{100 * (1 - alpha):g}%", terms.groups
    weights = (
        f"number of units in {the_group(first)}" if settings.population == "treated" else "size"
    )
    summary = [_sentences(result, one) for one in verdicts[:MOST_OUTCOMES_DESCRIBED]]
    if len(verdicts) > len(summary):
        summary.append("The other outcomes are in the tables.")
    if any(one.sensitivity_value >= 1 and one.bounds_bias for one in verdicts):
        summary.append(
            "These bounds let the effect vary from unit to unit in the least favourable way, so "
            "they are cautious, above all in sets larger than pairs."
        )
    return Findings(
        Table(
            result.table,
            f"At each Γ, the largest P-value for an average effect of {settings.null_effect:g} "
            f"({tails}), the range of estimates ({first} minus {second}), and the two-sided "
            f"{level} confidence interval. Γ = 1 means no hidden bias, as the standard error "
            "assumes. The interval inverts the test, so it can be wider than the standard error "
            "suggests, and longer on one side.",
        ),
        extras={
            "values": Table(
                _overview(result),
                "Each group's weighted mean (for an event, its risk) among the units analysed, and "
                f"the Γ at which the largest P-value reaches {alpha:g}. That is empty if the "
                "result is not significant even without hidden bias.",
            ),
            "curves": Table(result.curves, "Bounds on a fine grid of Γ.", False),
        },
        summary=summary + several_outcomes(len(verdicts)),
        warnings=_cautions(result),
        methods=(
            "The average effect was estimated by the mean of the differences within matched sets, "
            f"each weighted by its {weights}. {_variance(result)} Hidden bias was bounded without "
            "assuming a constant effect, under a model in which two units of a set differ in their "
            "odds of treatment by at most a factor Γ; the variance was then at least that of a "
            f"constant effect under the worst bias. Tests were {tails}, and referred to Student's "
            "t with an allowance for skewness in sets larger than pairs, and for continuity in an "
            "outcome with two values."
        ),
        citations=["rosenbaum2002", "fogarty2020", "fogarty2023", "rosenbaum2009amplification"],
        headlines=average_headlines(result),
        facts={"alpha": alpha, "null_effect": settings.null_effect},
    )


def _overview(result: AverageResult) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "outcome": one.outcome,
            "treated_units": one.populations[0].analysed,
            "control_units": one.populations[1].analysed,
            "treated_mean": one.means[0],
            "control_mean": one.means[1],
            "degrees_of_freedom": one.degrees_of_freedom,
            "sensitivity_value": one.sensitivity_value,
            "informative_sets": one.informative_sets,
        }
        for one in result.verdicts
    )


def _sentences(result: AverageResult, found: Averaged) -> str:
    parts = [_estimate(result, found), _population(result, found), _test(result, found)]
    return wording.paragraph(result.terms.labels[found.outcome], *parts)


def _estimate(result: AverageResult, found: Averaged) -> str:
    outcome, alpha = result.terms.outcomes[found.outcome], result.settings.alpha
    scale = 100 if outcome.is_event else 1
    ends = (found.estimate, found.standard_error, found.ci_low, found.ci_high)
    estimate, error, low, high = (scale * end for end in ends)
    spread = f"standard error {phrases.number(error)}; {wording.interval(low, high, alpha)}"
    if not error:
        spread = "the same in every set, so it has no standard error"
    size = wording.points(estimate) if outcome.is_event else phrases.number(estimate)
    means = " and ".join(
        f"{(wording.percent if outcome.is_event else phrases.number)(mean)} in {the_group(group)}"
        for mean, group in zip(found.means, result.terms.groups, strict=True)
    )
    source = f", from {'risks' if outcome.is_event else 'means'} of {means}"
    source *= not outcome.differenced
    text = f"without hidden bias, the average effect is estimated at {size} ({spread}){source}."
    text += _width(result, found)
    if ratios := wording.factors(outcome, (estimate, low, high)):
        text += (
            f" That multiplies the geometric mean of {wording.before_transform(outcome)} by "
            f"{phrases.number(ratios[0])} ({phrases.between(*ratios[1:])})."
        )
    return text


def _width(result: AverageResult, found: Averaged) -> str:
    """Why the interval is not what a reader would work out from the standard error."""
    error, tail = found.standard_error, result.settings.alpha / 2
    below, above = found.estimate - found.ci_low, found.ci_high - found.estimate
    if not error or not -_NOTICEABLE * ndtri(tail) * error < max(below, above) < math.inf:
        return ""
    degrees = f"{found.degrees_of_freedom:,.0f}"
    reasons = {
        f"Student's t with {degrees} degrees of freedom": found.degrees_of_freedom < _MANY_DEGREES,
        "skewness": max(below, above) > _SKEWED * min(below, above),
        "continuity": result.terms.outcomes[found.outcome].is_event,
    }
    allowed = phrases.listing(reason for reason, holds in reasons.items() if holds)
    return (
        f" The interval reaches {below / error:.1f} standard errors below the estimate and "
        f"{above / error:.1f} above, to allow for {allowed or 'ties'}."
    )


def _population(result: AverageResult, found: Averaged) -> str:
    """Whom the effect is averaged over, and who of the study is not among them."""
    everyone = result.settings.population == "everyone"
    counted = found.populations if everyone else found.populations[:1]
    whose = "of both groups" if everyone else f"of {the_group(result.terms.groups[0])}"
    total = sum(one.in_study for one in counted)
    matched = sum(one.matched for one in counted)
    analysed = sum(one.analysed for one in counted)
    if analysed == total:
        return f"It is an average over all {phrases.count(total, 'unit')} {whose}."
    lost = {
        "were not matched": total - matched,
        "were left out of this analysis": matched - analysed,
    }
    dropped = " or ".join(f"the {n:,} that {why}" for why, n in lost.items() if n)
    return (
        f"It is an average over {analysed:,} of the {total:,} units {whose}, and need not hold for "
        f"{dropped.replace('the 1 that were', 'the one that was')}."
    )


def _test(result: AverageResult, found: Averaged) -> str:
    settings, value, direction = (
        result.settings,
        found.sensitivity_value,
        result.settings.alternative,
    )
    if direction == "two-sided" and value >= 1:
        direction = "greater" if found.estimate > settings.null_effect else "less"
    event, null = result.terms.outcomes[found.outcome].is_event, settings.null_effect
    claim = compared(result.terms, "the risk is" if event else "the mean is", direction)
    if settings.null_effect:
        side = {"greater": "above", "less": "below", "two-sided": "not"}[direction]
        claim = (
            f"the average effect is {side} {wording.points(100 * null) if event else f'{null:g}'}"
        )
    if not found.bounds_bias and not math.isnan(value):
        text = (
            f"{claim} ({wording.sided(found.p, settings.alternative)}), if there is no hidden bias."
        )
    else:
        opposite = settings.alternative != "two-sided" and found.p_two_sided <= settings.alpha
        text = wording.verdict(
            claim, found.p, value, settings.alpha, settings.alternative, opposite
        )
    return text


def _variance(result: AverageResult) -> str:
    within = [one.outcome for one in result.verdicts if not one.bounds_bias]
    if len(within) == len(result.verdicts):
        return "Its variance was estimated within strata."
    others = f" (within strata for {outcome_listing(result.terms, within)})" * bool(within)
    return f"Its variance was estimated between sets{others}."


def _cautions(result: AverageResult) -> list[str]:
    verdicts = result.verdicts
    unbounded = [one.outcome for one in verdicts if not one.bounds_bias]
    few = [one.outcome for one in verdicts if one.bounds_bias and one.informative_sets < _FEW]
    heavy = [
        one.outcome
        for one in verdicts
        if one.degrees_of_freedom < _FEW_DEGREES and one.outcome not in few
    ]
    texts = {
        "The strata are too few and too large for the average effect on {} to be bounded above "
        "Γ = 1. Use `method: sensitivity` for that, or match in small sets.": unbounded,
        f"Fewer than {_FEW} sets differ in {{}}, so the standard error and the P-values are rough. "
        "`method: sensitivity` has an exact test of no effect.": few,
        "A few units carry much of the weight in the average effect on {}, so its standard error "
        f"has under {_FEW_DEGREES} degrees of freedom and is rough.": heavy,
    }
    return [
        Caution(text.format(outcome_listing(result.terms, own)), own)
        for text, own in texts.items()
        if own
    ]
