"""What a power calculation shows: its tables, a recommendation for each Γ, and its figure."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hiddenbias.findings.findings import Findings, Table
from hiddenbias.phrases import count, listing, number
from hiddenbias.settings import Settings
from hiddenbias.simulation.draws import Draws
from hiddenbias.simulation.power import calculation_of
from hiddenbias.simulation.power.curves import CURVE, power_curves, sizes_needed
from hiddenbias.simulation.power.outcomes import OutcomePower
from hiddenbias.simulation.power.wording import Words, words_for

if TYPE_CHECKING:
    from hiddenbias.figures.style import Plot


def summarise(draws: Draws, settings: Settings) -> Findings:
    """Power curves, the size that each approach needs, its limits, and a recommendation."""
    plan = calculation_of(settings)
    words, curves, limits = words_for(plan), power_curves(draws, plan), plan.limits()
    needs, sets = sizes_needed(curves, plan.target), f"{words.unit}s"
    names = dict(zip(CURVE[1:], words.columns, strict=True)) | {"size": sets}
    names |= {name: f"{sets}_{name}" for name in ("enough", "needed", "needed_error")}
    extras = {
        f"{sets}_needed": Table(
            needs.rename(columns=names),
            f"{sets.capitalize()} for {plan.target:.0%} power, best first: the smallest number "
            "tried that is enough, and the interpolated number with its Monte Carlo error. A blank "
            "lies outside the numbers tried.",
        ),
        "design_sensitivity": Table(
            limits.sensitivities,
            "Design sensitivity: at a larger Γ, power falls to zero as the study grows."
            + words.limits,
        ),
    }
    if len(limits.slopes):
        extras["bahadur_slope"] = Table(limits.slopes, words.slopes)
    if isinstance(plan, OutcomePower) and (unaffected := plan.unaffected()) is not None:
        extras["size"] = Table(
            unaffected,
            f"For an outcome with no effect and a bias of at most `true_gamma`: the largest chance "
            f"that its one-sided bound at `gamma` is at most {plan.alpha:g} (`size`), and the "
            "smallest expected value of that bound. Both use the Normal approximation.",
        )
    summary = [
        _recommendation(words.rivals(rows), curves, limits.ceiling, plan.target, words)
        for _, rows in needs.groupby("gamma")
    ]
    return Findings(
        Table(
            curves.rename(columns=names),
            "Power of the sensitivity analysis, with its Monte Carlo standard error.",
        ),
        extras,
        summary=summary + words.remarks(needs),
        methods=(
            f"For each number of {sets}, {curves['replicates'].iloc[0]:,} studies were simulated "
            f"with no hidden bias {words.methods()}"
        ),
        citations=words.citations,
        facts={"target": plan.target},
        result=curves.assign(method=curves["method"].map(words.panel), unit=sets),
    )


def draw(findings: Findings) -> "dict[str, Plot]":
    """The power curves."""
    from hiddenbias.figures.power import power_panels

    return {"curves": power_panels(findings.result, findings.facts["target"])}


def _recommendation(
    needs: pd.DataFrame, curves: pd.DataFrame, ceiling: float, power: float, words: Words
) -> str:
    def approach(row: pd.Series) -> str:
        return words.approach(row["method"], row["choice"])

    def has(row: pd.Series) -> str:
        return (
            f"power {row['power']:.2f} (± {row['power_error']:.3f}) at "
            f"{count(row['size'], words.unit)}"
        )

    best, target, sets = needs.iloc[0], f"{power:.0%} power", f"{words.unit}s"
    opening, curve = words.setting(best["gamma"]), curves.merge(needs[CURVE].head(1))
    if pd.isna(best["enough"]):
        if ceiling <= best["gamma"]:
            return f"{opening}, more {sets} will not bring {target}: {words.ceiling(ceiling)}."
        return (
            f"{opening}, none of the numbers of {sets} tried gives {target}. The best is "
            f"{approach(best)}, with {has(curve.iloc[-1])}. Add larger `{sets}`."
        )
    reached = has(curve[curve["size"] == best["enough"]].iloc[0])
    if pd.isna(best["needed"]):
        return (
            f"{opening}, the fewest {sets} tried already give {target}: {approach(best)} has "
            f"{reached}. Add smaller `{sets}` to find the least."
        )
    needed, error = best["needed"], best["needed_error"]
    gaps = (needs["needed"] - needed) / np.hypot(needs["needed_error"], error)
    close = [approach(row) for _, row in needs[(gaps < 2).fillna(False)][1:].iterrows()]
    return (
        f"{opening}, {target} takes about {count(needed, words.unit)} (Monte Carlo error "
        f"{number(error, 2)}) by the best approach tried: {approach(best)}. It has {reached}."
    ) + (f" As good within that error: {listing(close, 3)}." if close else "")
