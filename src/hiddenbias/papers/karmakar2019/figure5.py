"""Figure 5: the crashes of the three eras, before and after matching."""

from hiddenbias.figures.style import Plot
from hiddenbias.papers.karmakar2019.crashes import crash_balance
from hiddenbias.papers.sources import Sources


def draw(sources: Sources) -> Plot:
    """The direction of impact, rollover and fire."""
    impacts = [f"impact: {side}" for side in ("left", "right", "front", "rear")]
    return crash_balance(sources, [*impacts, "rollover", "fire"])
