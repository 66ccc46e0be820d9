"""Figure 3: the decision map of the radiation study, from the six printed bounds of Table 2."""

from dataclasses import replace

import numpy as np
from scipy import special

from hiddenbias.evidence.decisions import decide
from hiddenbias.figures.evidence import decision_map
from hiddenbias.figures.style import Plot
from hiddenbias.papers.karmakar2019.joint_power import ALPHA
from hiddenbias.papers.karmakar2019.printed_bounds import RADIATION_GAMMAS, radiation_bound
from hiddenbias.papers.sources import Sources

_AXES = {"a high dose": 1.5, "being in the city": 1.3}


def draw(sources: Sources) -> Plot:
    """In a large sample a deviate is nearly linear in log Γ, so three bounds fix each curve."""
    grids, curves, limits = [np.linspace(1, end, 201) for end in _AXES.values()], [], []
    for grid, (comparison, gammas) in zip(grids, RADIATION_GAMMAS.items(), strict=True):
        printed = [radiation_bound(sources, comparison, gamma).value for gamma in gammas]
        slope, intercept = np.polyfit(np.log(gammas), special.ndtri(printed), 1)
        curves.append(special.ndtr(intercept + slope * np.log(grid)))
        limits.append(np.exp((special.ndtri(ALPHA / 2) - intercept) / slope))
    plot = decision_map(decide(list(_AXES), grids, curves, "truncated_product", ALPHA), limits)
    source = (
        "We do not have the stratified counts, so each factor's bound is interpolated from the "
        "three printed in Table 2, as a Normal deviate that is linear in log Γ."
    )
    return replace(plot, caption=f"{plot.caption} {source}")
