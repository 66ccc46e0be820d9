"""The figures of the analyses of one outcome at a time."""

import numpy as np

from hiddenbias.analyses.one_outcome.equivalence import EquivalenceResult
from hiddenbias.analyses.one_outcome.sensitivity import SensitivityResult
from hiddenbias.analyses.wording import rounded_down
from hiddenbias.figures.differences import difference_boxes
from hiddenbias.figures.sensitivity import (
    amplification_curves,
    intervals_by_gamma,
    sensitivity_curves,
)
from hiddenbias.figures.style import Plot


def sensitivity_plots(result: SensitivityResult) -> dict[str, Plot]:
    """Sensitivity curves, intervals against Γ, amplification, and the differences themselves."""
    withstood = {one.outcome: rounded_down(one.sensitivity_value) for one in result.ranked}
    order, alpha = list(withstood), result.settings.alpha
    plots = {
        "curves": sensitivity_curves(result.curves, order, alpha),
        "intervals": intervals_by_gamma(result.table, order, 1 - alpha),
    }
    if robust := {name: value for name, value in withstood.items() if value > 1}:
        plots["amplification"] = amplification_curves(list(robust.values()), list(robust))
    elif (gammas := np.setdiff1d(result.table["gamma"], 1)).size:
        plots["amplification"] = amplification_curves(gammas.tolist())
    if not result.boxes.empty:
        plots["differences"] = difference_boxes(result.boxes, paired=result.paired)
    return plots


def equivalence_plots(result: EquivalenceResult) -> dict[str, Plot]:
    """The intervals against Γ, between the margins."""
    level = 1 - 2 * result.settings.alpha
    return {"intervals": intervals_by_gamma(result.table, result.ranked, level)}
