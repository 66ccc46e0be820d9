"""The figures of the analyses of one outcome at a time."""

from collections.abc import Mapping

import numpy as np

from hiddenbias.analyses.one_outcome.average_effect import AverageResult
from hiddenbias.analyses.one_outcome.equivalence import EquivalenceResult
from hiddenbias.analyses.one_outcome.sensitivity import SensitivityResult
from hiddenbias.figures.differences import difference_boxes
from hiddenbias.figures.sensitivity import (
    amplification_curves,
    intervals_by_gamma,
    sensitivity_curves,
)
from hiddenbias.figures.style import Plot
from hiddenbias.figures.survival import survival_curves
from hiddenbias.findings.numbers import rounded_down

_MOST_TIMES = 6


def sensitivity_plots(result: SensitivityResult) -> dict[str, Plot]:
    """The figures of any bounds, the differences themselves, and Kaplan-Meier curves."""
    terms = result.terms
    plots = _bound_plots(result, {one.outcome: one.sensitivity_value for one in result.verdicts})
    if not result.boxes.empty:
        boxes = terms.labelled(result.boxes)
        plots["differences"] = difference_boxes(boxes, terms.groups, paired=result.paired)
    curves = result.events.curves
    for place, name in enumerate(curves["outcome"].unique()[:_MOST_TIMES], 1):
        outcome = terms.outcomes[name]
        plots["survival" + f"_{place}" * (place > 1)] = survival_curves(
            curves[curves["outcome"] == name],
            terms.labels[name],
            f"Time ({outcome.time})" if outcome.time.isidentifier() else outcome.time,
        )
    return plots


def average_plots(result: AverageResult) -> dict[str, Plot]:
    """Sensitivity curves, intervals against Γ, and amplification."""
    return _bound_plots(result, {one.outcome: one.sensitivity_value for one in result.verdicts})


def equivalence_plots(result: EquivalenceResult) -> dict[str, Plot]:
    """The intervals against Γ, between the margins."""
    terms, level = result.terms, 1 - 2 * result.settings.alpha
    order = list(terms.labels.values())
    return {"intervals": intervals_by_gamma(terms.labelled(result.table), order, level)}


def _bound_plots(
    result: SensitivityResult | AverageResult, values: Mapping[str, float]
) -> dict[str, Plot]:
    terms, alpha = result.terms, result.settings.alpha
    values = {terms.labels[name]: np.nan_to_num(value) for name, value in values.items()}
    order = sorted(values, key=values.__getitem__, reverse=True)
    plots = {
        "curves": sensitivity_curves(terms.labelled(result.curves), order, alpha),
        "intervals": intervals_by_gamma(terms.labelled(result.table), list(values), 1 - alpha),
    }
    withstood = {label: rounded_down(values[label]) for label in order}
    if robust := {label: value for label, value in withstood.items() if value > 1}:
        plots["amplification"] = amplification_curves(list(robust.values()), list(robust))
    elif (gammas := np.setdiff1d(result.table["gamma"], 1)).size:
        plots["amplification"] = amplification_curves(gammas.tolist())
    return plots
