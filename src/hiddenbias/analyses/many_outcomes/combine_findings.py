"""The tables and sentences of outcomes whose evidence is combined."""

import numpy as np

from hiddenbias import phrases
from hiddenbias.analyses.cautions import cautions
from hiddenbias.analyses.many_outcomes.combine import CombineResult
from hiddenbias.analyses.many_outcomes.headlines import combine_headlines
from hiddenbias.analyses.wording import (
    bias_in_words,
    described,
    effect_sought,
    outcome_listing,
    sides,
)
from hiddenbias.combining import Combiner
from hiddenbias.findings.findings import Findings, Table


def combine_findings(result: CombineResult) -> Findings:
    """Whether any outcome is affected, how many are, and which."""
    settings, combiner = result.settings, Combiner.parse(result.settings.combiner)
    bounds, citations = described(result.bases, result.terms, settings.adjust)
    warnings = ["These P-values are valid only if, as declared, the outcomes are independent."]
    if result.dependent:
        first, second, correlation = result.dependent
        pair = outcome_listing(result.terms, [first, second])
        warnings.append(
            f"Within sets, {pair} have a rank correlation of {correlation:.2f}, "
            "which is more than chance. They seem not to be independent: use "
            "`combiner: bonferroni`."
        )
    return Findings(
        Table(
            result.table, f"The largest P-value for no effect on any outcome, by {combiner.label}."
        ),
        extras={
            "outcomes": Table(
                result.each, "Each outcome's bound, and that bound after closed testing."
            ),
            "partial_conjunctions": Table(
                result.claims, "Bounds for the claim that at least so many outcomes are affected."
            ),
            "curves": Table(result.curves, "Partial conjunctions on a fine grid of Γ.", False),
        },
        summary=_summary(result),
        headlines=combine_headlines(result),
        warnings=warnings * combiner.assumes_independence + cautions(result.bases, result.terms),
        methods=f"{bounds} The bounds of {phrases.count(len(result.outcomes), 'outcome')} "
        f"({sides(settings.alternative, result.terms)}) were combined by {combiner.label}"
        f"{', taking them to be independent' * combiner.assumes_independence}. Single outcomes "
        "were judged by closed testing, and their number by partial conjunction tests.",
        citations=[*citations, combiner.citation, "marcus1976", "benjamini2008"],
        facts={"alpha": settings.alpha},
    )


def _summary(result: CombineResult) -> list[str]:
    labels, alpha = result.terms.labels, result.settings.alpha
    names = phrases.listing(labels.values())
    value, each, claims = result.sensitivity_value, result.each, result.claims
    effect = effect_sought(result.settings.alternative, result.terms)
    if np.isnan(value):
        return [
            f"Taken together, {names} give no significant evidence of {effect} at level "
            f"{alpha:g}, even without hidden bias. That does not show there is no effect."
        ]
    sentences = [
        f"Taken together, {names} give evidence at level {alpha:g} of {effect} for at least one "
        f"of them, and it withstands hidden bias up to {bias_in_words(value)}"
    ]
    shown = claims[claims["p_upper"] <= alpha].groupby("gamma")["at_least"].max()
    # One sentence for each number of outcomes, at the largest Γ that supports it.
    for gamma, least in shown.drop_duplicates(keep="last").head(3).items():
        named = each["outcome"][(each["gamma"] == gamma) & (each["p_adjusted"] <= alpha)]
        sentences.append(
            f"At Γ = {gamma:g} the evidence is for an effect on at least "
            f"{phrases.count(least, 'outcome')}; closed testing singles out "
            f"{phrases.listing(named.map(labels)) or 'none'}."
        )
    return sentences
