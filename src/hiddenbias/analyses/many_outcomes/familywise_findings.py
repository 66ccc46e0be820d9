"""The tables and sentences of P-values that are adjusted for many outcomes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.cautions import cautions
from hiddenbias.analyses.many_outcomes.familywise import Familywise
from hiddenbias.analyses.many_outcomes.headlines import familywise_headlines
from hiddenbias.analyses.many_outcomes.multiple_outcomes import MultipleOutcomesResult
from hiddenbias.analyses.method import Testing
from hiddenbias.analyses.terms import Terms
from hiddenbias.analyses.wording import (
    bias_in_words,
    described,
    effect_sought,
    gamma_in_words,
    p_in_words,
    tail,
)
from hiddenbias.combining.adjusting import PROCEDURES
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.phrases import the_group

PROCEDURE_SOURCES = {
    "bonferroni": [],
    "holm": ["holm1979"],
    "fixed_sequence": ["rosenbaum2008"],
    "fallback": ["wiens2003"],
    "recycling": ["burman2009"],
}
_MOST_GAMMAS_SHOWN = 8


def multiple_outcomes_findings(result: MultipleOutcomesResult) -> Findings:
    """The adjusted P-values, and all that they were adjusted for."""
    settings = result.settings
    found = familywise_findings(result.adjusted, settings, result.terms)
    tails, statistics = settings.tails, len(settings.candidates)
    bounds, citations = described(result.bases, result.terms, settings.adjust)
    unadjusted = Table(result.candidates, "Every one-sided bound, unadjusted.", shown=False)
    return replace(
        found,
        extras=found.extras | {"candidates": unadjusted},
        warnings=cautions(result.bases, result.terms),
        methods=f"{bounds} Each outcome's smallest one-sided bound was multiplied by "
        f"{tails * statistics} ({phrases.count(tails, 'tail')}, "
        f"{phrases.count(statistics, 'statistic')}), and then adjusted for "
        f"{phrases.count(len(result.adjusted.outcomes), 'outcome')} by "
        f"{PROCEDURES[settings.procedure]}.",
        citations=[*citations, *PROCEDURE_SOURCES[settings.procedure]],
    )


def familywise_findings(found: Familywise, settings: Testing, terms: Terms) -> Findings:
    """The table of adjusted P-values, its overview and curves, and the conclusions."""
    summary = [_headline(found.rejected, terms, settings)]
    first, second = map(the_group, terms.groups)
    for place, one in enumerate(found.strongest):
        # Only the first is spelt out; the others would repeat the explanation.
        value = one.sensitivity_value
        bias = bias_in_words(value) if place == 0 else f"{gamma_in_words(value)}."
        way = tail(terms, "greater" if one.higher else "less", [one.outcome])
        summary.append(
            f"{terms.labels[one.outcome]} is affected, towards {way} in {first} than in {second} "
            f"(adjusted {p_in_words(one.p)} without bias), and stays significant up to "
            f"a hidden bias of {bias}"
        )
    return Findings(
        Table(found.table, "Adjusted P-value bounds; blank where no test was made.", shown=False),
        extras={
            "overview": _overview(found.table, found.ranked, settings.alpha),
            "curves": Table(found.curves, "The same on a fine grid.", False),
        },
        summary=summary,
        headlines=familywise_headlines(found, settings),
        facts={"alpha": settings.alpha, "order": found.order},
    )


def _headline(rejected: list[str], terms: Terms, settings: Testing) -> str:
    outcomes = len(terms.outcomes)
    control = f"with the family-wise error rate held at {settings.alpha:g}"
    if not rejected:
        return (
            f"The tests find {effect_sought(settings.alternative, terms)} for none of "
            f"{phrases.count(outcomes, 'outcome')}, even without hidden bias, {control}. That does "
            "not show there is no effect."
        )
    return (
        f"Of {phrases.count(outcomes, 'outcome')}, {len(rejected):,} "
        f"{'is' if len(rejected) == 1 else 'are'} shown to be affected if there is no "
        f"hidden bias, {control}: {phrases.listing(map(terms.labels.get, rejected))}."
    )


def _overview(table: pd.DataFrame, ranked: list[str], alpha: float) -> Table:
    wide = table.pivot(index="outcome", columns="gamma", values="p_adjusted").loc[ranked]
    spaced = np.linspace(0, wide.shape[1] - 1, _MOST_GAMMAS_SHOWN).round().astype(int)
    shown = wide.iloc[:, np.unique(spaced)]
    informative = shown.min(axis=1) < 1
    caption = f"Adjusted P-value bounds: those at or below {alpha:g} withstand that much bias."
    if informative.any() and not informative.all():
        shown = shown[informative]
        caption += (
            f" Not shown: {phrases.count(int((~informative).sum()), 'outcome')} with only 1s."
        )
    if untested := table["outcome"].nunique() - len(ranked):
        caption += f" No test was made of {phrases.count(untested, 'outcome')}."
    shown.columns = [f"p at Γ = {gamma:.10g}" for gamma in shown.columns]
    return Table(shown.rename_axis("outcome").reset_index(), caption)
