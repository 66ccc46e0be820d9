"""Figure 10: the biases that could explain away the benefit of screening, from Table 7."""

from dataclasses import replace

import numpy as np

from hiddenbias.evidence.decisions import decide
from hiddenbias.figures.evidence import sensitive_region
from hiddenbias.figures.style import Plot
from hiddenbias.papers.karmakar2019.joint_power import ALPHA
from hiddenbias.papers.karmakar2019.screening_counts import COMPARISONS, unstratified_bound
from hiddenbias.papers.sources import Sources

_GAMMAS = np.linspace(1, 2, 201)
_NAMES = ["distal against proximal cases", "all cases against controls"]


def draw(sources: Sources) -> Plot:
    """Both biases up to 2, as far as section 4.7 reads the figure."""
    curves = [unstratified_bound(sources, one).p_upper(_GAMMAS, "less") for one in COMPARISONS]
    decisions = decide(_NAMES, [_GAMMAS] * 2, curves, "truncated_product", ALPHA)
    plot = sensitive_region(decisions)
    limit = _GAMMAS[decisions.joint[-1]].max()
    compared = (
        f"With Γ = 2 between the cases, the evidence stands up to {limit:.3f} against the "
        "controls; the thesis, with its matched sets, has 1.35."
    )
    return replace(plot, caption=f"{plot.caption} {compared}")
