"""The figure of a weighted sum of outcomes."""

from hiddenbias.analyses.many_outcomes.composite import CompositeResult
from hiddenbias.figures.sensitivity import sensitivity_curves
from hiddenbias.figures.style import Plot

_NAME = "Weighted sum"


def composite_plots(result: CompositeResult) -> dict[str, Plot]:
    """The bound against Γ."""
    curves = result.curves.assign(outcome=_NAME)
    return {"curves": sensitivity_curves(curves, [_NAME], result.settings.alpha)}
