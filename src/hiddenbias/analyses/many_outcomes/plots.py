"""The figures of the analyses of many outcomes."""

from dataclasses import replace

from hiddenbias.analyses.many_outcomes.combine import CombineResult
from hiddenbias.analyses.many_outcomes.multiple_outcomes import MultipleOutcomesResult
from hiddenbias.analyses.many_outcomes.screening import Explored, ScreeningResult
from hiddenbias.figures.plans import planning_values
from hiddenbias.figures.sensitivity import sensitivity_curves
from hiddenbias.figures.style import Plot

_CLAIMS_DRAWN = 6


def familywise_plots(result: MultipleOutcomesResult | ScreeningResult) -> dict[str, Plot]:
    """The adjusted P-values against Γ."""
    curves = result.adjusted.curves.rename(columns={"p_adjusted": "p_upper"})
    order = [result.terms.labels[name] for name in result.adjusted.order]
    plot = sensitivity_curves(result.terms.labelled(curves), order, result.settings.alpha)
    plot.figure.axes[0].set_ylabel("Largest possible adjusted P-value")
    caption = f"{plot.caption} P-values are adjusted for multiple testing."
    return {"curves": replace(plot, caption=caption)}


def screening_plots(result: ScreeningResult | Explored) -> dict[str, Plot]:
    """The adjusted P-values against Γ, and what the plans rested on."""
    if isinstance(result, Explored):
        seen = result.suggested.assign(planning_part=result.settings.explore, tested=False)
        return {"plans": planning_values(result.terms.labelled(seen))}
    return familywise_plots(result) | {
        "plans": planning_values(result.terms.labelled(result.plans))
    }


def combine_plots(result: CombineResult) -> dict[str, Plot]:
    """The evidence against Γ that at least one, two, ... outcomes are affected."""
    curves = result.curves.query(f"at_least <= {_CLAIMS_DRAWN}")
    curves = curves.assign(outcome=curves["at_least"].map("At least {} affected".format))
    plot = sensitivity_curves(curves, list(curves["outcome"].unique()), result.settings.alpha)
    caption = f"{plot.caption} Each curve is a claim about how many outcomes are affected."
    return {"curves": replace(plot, caption=caption)}
