"""Joint evidence from several outcomes: is any of them affected, how many, and which?"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special

from hiddenbias import phrases
from hiddenbias.analyses.many_outcomes.candidates import Scored, score_outcomes
from hiddenbias.analyses.sample import Sample
from hiddenbias.arrays import Floats
from hiddenbias.combining import Combiner, closed_testing, combine, partial_conjunction
from hiddenbias.errors import InputError
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.sensitivity.bound import largest_rejecting_gamma
from hiddenbias.settings import Settings
from hiddenbias.studies import bounding

if TYPE_CHECKING:
    from hiddenbias.figures.style import Plot

_CURVE_POINTS = 25
_CLAIMS_DRAWN = 6


def run(sample: Sample, settings: Settings) -> Findings:
    """Combine the outcomes' bounds at each Γ, with closed testing and partial conjunctions."""
    combiner, alpha = Combiner.parse(settings["combiner"]), settings["alpha"]
    if combiner.assumes_independence and not settings["independent"]:
        raise InputError(
            f"Outcomes of the same people are usually dependent, and then {combiner.label} can "
            "give too small a P-value. Use `combiner: bonferroni` or, if the outcomes are known "
            "to be independent, add `independent: true`."
        )
    outcomes, gammas = list(sample.outcomes), np.unique(settings["gamma"]).astype(float)
    if len(outcomes) < 2:
        raise InputError(
            "Combining needs two or more outcomes. For one, use `method: sensitivity`."
        )
    (scored,) = score_outcomes(sample, settings, alpha / len(outcomes))
    p = _bounds(scored, gammas, settings)
    value = largest_rejecting_gamma(
        lambda gamma: combine(scored.p_upper(gamma, settings["alternative"]), combiner), alpha
    )
    fine = bounding.gamma_grid(settings, [value], _CURVE_POINTS)
    each = pd.DataFrame(
        {
            "outcome": np.repeat(outcomes, len(gammas)),
            "gamma": np.tile(gammas, len(outcomes)),
            "p_upper": p.T.ravel(),
            "p_adjusted": closed_testing(p, combiner).T.ravel(),
        }
    )
    claims = _claims(gammas, p, combiner)
    bounds, citations = bounding.described(scored.comparisons, settings)
    return Findings(
        Table(
            pd.DataFrame({"gamma": gammas, "p_combined": combine(p, combiner)}),
            f"The largest P-value for no effect on any outcome, by {combiner.label}.",
        ),
        extras={
            "outcomes": Table(each, "Each outcome's bound, and that bound after closed testing."),
            "partial_conjunctions": Table(
                claims, "Bounds for the claim that at least so many outcomes are affected."
            ),
            "curves": Table(
                _claims(fine, _bounds(scored, fine, settings), combiner),
                "Partial conjunctions on a fine grid of Γ.",
                shown=False,
            ),
        },
        summary=_summary(outcomes, value, each, claims, settings),
        warnings=[
            *(_dependence(sample) if combiner.assumes_independence else []),
            *bounding.cautions(scored.comparisons),
        ],
        methods=f"{bounds} The bounds of {phrases.count(len(outcomes), 'outcome')} (alternative: "
        f"{settings['alternative']}) were combined by {combiner.label}"
        f"{', taking them to be independent' * combiner.assumes_independence}. Single outcomes "
        "were judged by closed testing, and their number by partial conjunction tests.",
        citations=[*citations, combiner.citation, "marcus1976", "benjamini2008"],
        facts={"alpha": alpha},
    )


def draw(findings: Findings) -> "dict[str, Plot]":
    """The evidence against Γ that at least one, two, ... outcomes are affected."""
    from hiddenbias.figures.sensitivity import sensitivity_curves

    curves = findings.extras["curves"].frame.query(f"at_least <= {_CLAIMS_DRAWN}")
    curves = curves.assign(outcome=curves["at_least"].map("At least {} affected".format))
    plot = sensitivity_curves(curves, list(curves["outcome"].unique()), findings.facts["alpha"])
    caption = f"{plot.caption} Each curve is a claim about how many outcomes are affected."
    return {"curves": replace(plot, caption=caption)}


def _bounds(scored: Scored, gammas: Floats, settings: Settings) -> Floats:
    """A row for each of the rising `gammas`, a column for each outcome."""
    return np.maximum.accumulate([scored.p_upper(g, settings["alternative"]) for g in gammas])


def _claims(gammas: Floats, p: Floats, combiner: Combiner) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "at_least": np.repeat(np.arange(1, p.shape[1] + 1), len(gammas)),
            "gamma": np.tile(gammas, p.shape[1]),
            "p_upper": partial_conjunction(p, combiner).T.ravel(),
        }
    )


def _summary(
    outcomes: list[str], value: float, each: pd.DataFrame, claims: pd.DataFrame, settings: Settings
) -> list[str]:
    names, alpha = phrases.listing(outcomes), settings["alpha"]
    effect = bounding.EFFECTS[settings["alternative"]]
    if np.isnan(value):
        return [
            f"Taken together, {names} give no significant evidence of {effect} at level "
            f"{alpha:g}, even without hidden bias. That does not show there is no effect."
        ]
    sentences = [
        f"Taken together, {names} give evidence at level {alpha:g} of {effect} in at least one "
        f"of them, and it withstands hidden bias up to {bounding.bias_in_words(value)}"
    ]
    shown = claims[claims["p_upper"] <= alpha].groupby("gamma")["at_least"].max()
    # One sentence for each number of outcomes, at the largest Γ that supports it.
    for gamma, least in shown.drop_duplicates(keep="last").head(3).items():
        named = each["outcome"][(each["gamma"] == gamma) & (each["p_adjusted"] <= alpha)]
        sentences.append(
            f"At Γ = {gamma:g} the evidence is for an effect on at least "
            f"{phrases.count(least, 'outcome')}; closed testing singles out "
            f"{phrases.listing(named) or 'none'}."
        )
    return sentences


def _dependence(sample: Sample) -> list[str]:
    """A reminder of the assumption, and what the data have to say against it."""
    warnings = ["These P-values are valid only if, as declared, the outcomes are independent."]
    ranks = sample.outcomes.rank()
    # What is left of the ranks once the sets, and any shift by treatment, are taken out.
    for factor in ("set", "group"):
        ranks -= ranks.groupby(sample.matched[factor], observed=True).transform("mean")
    correlations = ranks.fillna(0).corr().fillna(0).to_numpy() * np.tri(ranks.shape[1], k=-1)
    row, column = np.unravel_index(np.abs(correlations).argmax(), correlations.shape)
    freedom = len(ranks) - sample.matched["set"].nunique()
    by_chance = -special.ndtri(0.01 / ranks.shape[1] ** 2) / np.sqrt(freedom)
    if abs(correlations[row, column]) > by_chance:
        warnings.append(
            f"Within sets, {ranks.columns[column]} and {ranks.columns[row]} have a rank "
            f"correlation of {correlations[row, column]:.2f}, which is more than chance. "
            "They seem not to be independent: use `combiner: bonferroni`."
        )
    return warnings
