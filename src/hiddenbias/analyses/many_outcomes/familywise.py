"""Reporting P-values that are adjusted for many outcomes, however they were adjusted."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.arrays import Floats, Ints
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.planning.plans import TAILS
from hiddenbias.sensitivity.bound import largest_rejecting_gamma
from hiddenbias.settings import Settings
from hiddenbias.studies import bounding

if TYPE_CHECKING:
    from hiddenbias.figures.style import Plot

# From Γ to each outcome's adjusted P-value, and the sign of its test (0 if it had none).
Adjusted = Callable[[float], tuple[Floats, Ints]]

PROCEDURE_SOURCES = {
    "bonferroni": [],
    "holm": ["holm1979"],
    "fixed_sequence": ["rosenbaum2008"],
    "fallback": ["wiens2003"],
    "recycling": ["burman2009"],
}
_OUTCOMES_DESCRIBED = 5
_MOST_GAMMAS_SHOWN = 8
_CURVE_POINTS = 25
_DIRECTIONS = {1: "higher", -1: "lower"}


def familywise_findings(outcomes: list[str], adjusted: Adjusted, settings: Settings) -> Findings:
    """The table of adjusted P-values, its overview and curves, and the conclusions."""
    adjusted, alpha = cache(adjusted), settings["alpha"]
    table = _table(outcomes, adjusted, np.unique(settings["gamma"]))
    unbiased, signs = adjusted(1.0)
    ranked = _least_sensitive_first(table, pd.Series(unbiased, outcomes)[signs != 0])
    rejected = [name for name in ranked if unbiased[outcomes.index(name)] <= alpha]
    values = {
        name: _sensitivity_value(adjusted, outcomes.index(name), alpha)
        for name in rejected[:_OUTCOMES_DESCRIBED]
    }
    values = dict(sorted(values.items(), key=lambda item: -item[1]))
    grid = bounding.gamma_grid(settings, values.values(), _CURVE_POINTS)
    curves = _table(outcomes, adjusted, grid)
    summary = [_headline(rejected, len(outcomes), settings)]
    for place, (name, value) in enumerate(values.items()):
        position = outcomes.index(name)
        # Only the first is spelt out; the others would repeat the explanation.
        bias = bounding.bias_in_words(value) if place == 0 else f"{bounding.gamma_in_words(value)}."
        summary.append(
            f"{name} is {_DIRECTIONS[signs[position]]} under treatment (adjusted "
            f"{bounding.p_in_words(unbiased[position])} without bias), and stays significant up to "
            f"a hidden bias of {bias}"
        )
    return Findings(
        Table(table, "Adjusted P-value bounds; blank where no test was made.", shown=False),
        extras={
            "overview": _overview(table, ranked, alpha),
            "curves": Table(curves.dropna(subset="p_adjusted"), "The same on a fine grid.", False),
        },
        summary=summary,
        facts={"alpha": alpha, "order": [*values, *(n for n in ranked if n not in values)]},
    )


def draw_curves(findings: Findings) -> "Plot":
    """The adjusted P-values against Γ."""
    from hiddenbias.figures.sensitivity import sensitivity_curves

    curves = findings.extras["curves"].frame.rename(columns={"p_adjusted": "p_upper"})
    plot = sensitivity_curves(curves, findings.facts["order"], findings.facts["alpha"])
    plot.figure.axes[0].set_ylabel("Largest possible adjusted P-value")
    return replace(plot, caption=f"{plot.caption} P-values are adjusted for multiple testing.")


def _table(outcomes: list[str], adjusted: Adjusted, gammas: Floats) -> pd.DataFrame:
    p, signs = np.stack([adjusted(float(gamma)) for gamma in gammas], axis=-1)
    # A larger Γ includes the smaller ones, whatever an approximate worst case may say.
    p = np.where(signs == 0, np.nan, np.maximum.accumulate(p, axis=-1)).ravel()
    return pd.DataFrame(
        {
            "outcome": np.repeat(outcomes, len(gammas)),
            "gamma": np.tile(gammas.astype(float), len(outcomes)),
            "p_adjusted": p,
            "alternative": pd.Series(signs.ravel()).map(TAILS).where(p < 1),
        }
    )


def _least_sensitive_first(table: pd.DataFrame, unbiased: pd.Series) -> list[str]:
    """The tested outcomes, by their bounds at the largest Γ, then the next, and so on down to 1."""
    wide = table.pivot(index="outcome", columns="gamma", values="p_adjusted").loc[unbiased.index]
    return unbiased.index[np.lexsort([unbiased, *wide.to_numpy().T])].tolist()


def _sensitivity_value(adjusted: Adjusted, position: int, alpha: float) -> float:
    return largest_rejecting_gamma(lambda gamma: adjusted(gamma)[0][position], alpha)


def _headline(rejected: list[str], outcomes: int, settings: Settings) -> str:
    control = f"with the family-wise error rate held at {settings['alpha']:g}"
    if not rejected:
        return (
            f"The tests find {bounding.EFFECTS[settings['alternative']]} in none of "
            f"{phrases.count(outcomes, 'outcome')}, even without hidden bias, {control}. That does "
            "not show there is no effect."
        )
    return (
        f"Of {phrases.count(outcomes, 'outcome')}, {len(rejected):,} "
        f"{'is' if len(rejected) == 1 else 'are'} shown to be affected if there is no "
        f"hidden bias, {control}: {phrases.listing(rejected)}."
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
