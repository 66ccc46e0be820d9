"""Figure 1: the true and the retained hypotheses of two factors, in a made-up example."""

import numpy as np
from scipy import special

from hiddenbias.evidence.decisions import decide
from hiddenbias.figures.evidence import hypothesis_diagram
from hiddenbias.figures.style import Plot
from hiddenbias.papers.sources import Sources


def draw(sources: Sources) -> Plot:
    """Two factors whose deviates fall with log Γ, as they do in large samples."""
    gamma = np.linspace(1, 3, 201)
    p = special.ndtr(4 * np.log(gamma) - 3)
    decisions = decide(
        ["the first factor", "the second factor"], [gamma] * 2, [p] * 2, "fisher", 0.05
    )
    return hypothesis_diagram(decisions, true_bias=(1.9, 1.8))
