"""The figures of the analyses by evidence factors."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hiddenbias.analyses.evidence.case_control import NEEDED, CaseControlResult
from hiddenbias.analyses.evidence.reinforced import ReinforcedResult
from hiddenbias.analyses.evidence.result import FactorResult, Hypothesis
from hiddenbias.analyses.evidence.two_controls import TwoControlResult
from hiddenbias.analyses.wording import titles_of
from hiddenbias.combining import Combiner
from hiddenbias.figures.evidence import (
    decision_map,
    evidence_curves,
    overlapping_confounders,
    sensitive_region,
)
from hiddenbias.figures.sensitivity import amplification_curves, sensitivity_curves
from hiddenbias.figures.strata import stratum_densities
from hiddenbias.figures.style import Plot
from hiddenbias.findings.numbers import rounded_down
from hiddenbias.phrases import number

_MOST_OUTCOMES = 3


def factor_plots(result: FactorResult) -> dict[str, Plot]:
    """The bounds against Γ, the decision map of two factors, and the amplification curves."""
    settings, names = result.settings, result.names
    plots: dict[str, Plot] = {}
    for position, one in _drawn(result):
        main, claims = one.rows(result.table), one.rows(result.partial_conjunction)
        claims = claims[claims["combiner"] == Combiner.parse(settings.combiner).short_label]
        alone = main.set_index("gamma")[[f"p_{name}" for name in names]].set_axis(names, axis=1)
        together = claims.set_index("gamma").filter(like="p_at_least_")
        own = {"curves": evidence_curves(alone, together, settings.alpha)}
        factors = one.rows(result.factors)
        if decisions := result.decisions(one):
            own["map"] = decision_map(decisions, factors["bonferroni_value"])
        strong = factors[factors["sensitivity_value"].between(1.01, 1000)]
        if len(strong) and position == 1:
            withstood = strong["sensitivity_value"].map(rounded_down)
            own["amplification"] = amplification_curves(list(withstood), list(strong["factor"]))
        plots |= _named(own, result, one, position)
    return plots


def case_control_plots(result: CaseControlResult) -> dict[str, Plot]:
    """The usual figures, the sensitive region, and what overlapping confounders must be like."""
    plots = factor_plots(result)
    for position, one in _drawn(result):
        own = {"region": sensitive_region(found)} if (found := result.decisions(one)) else {}
        if result.overlap is not None:
            needed = one.rows(result.overlap).set_index("factor")[list(NEEDED.values())]
            needed = needed[needed.gt(0).all(axis=1) & np.isfinite(needed).all(axis=1)]
            if len(needed):
                own["overlap"] = overlapping_confounders(needed.set_axis(list(NEEDED), axis=1))
        plots |= _named(own, result, one, position)
    return plots


def reinforced_plots(result: ReinforcedResult) -> dict[str, Plot]:
    """The usual figures, and how well the strata control the covariates."""
    plots = factor_plots(result)
    if result.densities is not None:
        named = result.densities["covariate"].map(titles_of(result.terms).plain)
        plots["densities"] = stratum_densities(result.densities.assign(covariate=named))
    return plots


def two_control_plots(result: TwoControlResult) -> dict[str, Plot]:
    """The steps' bounds against Γ, for the first outcome."""
    table = result.table
    outcome = table["outcome"].iloc[0]
    steps = table[table["outcome"] == outcome].set_index("gamma").drop(columns="outcome")
    steps = steps.set_axis(["pooled", *result.terms.groups[1:], "beyond both"], axis=1).dropna(
        axis=1
    )
    curves = steps.melt(var_name="outcome", value_name="p_upper", ignore_index=False).reset_index()
    plot = sensitivity_curves(curves, list(steps), result.settings.alpha)
    caption = f"{result.terms.labels[outcome]}, a curve for each step. {plot.caption}"
    return {"curves": replace(plot, caption=caption)}


def _drawn(result: FactorResult) -> Iterator[tuple[int, Hypothesis]]:
    """The first few outcomes, each at the first null effect, numbered from 1."""
    first = [one for one in result.hypotheses if one.effect == result.hypotheses[0].effect]
    return enumerate(first[:_MOST_OUTCOMES], start=1)


def _named(
    plots: dict[str, Plot], result: FactorResult, one: Hypothesis, position: int
) -> dict[str, Plot]:
    """The `plots` under keys of their own, with the outcome in their captions."""
    effect = f", testing an effect of {number(one.effect, 6)}" if one.effect else ""
    suffix = f"_{position}" if position > 1 else ""
    return {
        key + suffix: replace(
            plot, caption=f"{result.terms.labels[one.outcome]}{effect}. {plot.caption}"
        )
        for key, plot in plots.items()
    }
