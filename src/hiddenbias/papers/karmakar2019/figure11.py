"""Figure 11: amplification curves."""

from hiddenbias.figures.sensitivity import amplification_curves
from hiddenbias.figures.style import Plot
from hiddenbias.papers.sources import Sources


def draw(sources: Sources) -> Plot:
    """The curves of the six values of Γ that the thesis draws."""
    return amplification_curves([1.25, 1.75, 2.25, 2.75, 3.25, 3.75])
