"""Figure 5: the crashes of the three eras, before and after matching."""

from hiddenbias.figures.style import Plot
from hiddenbias.papers.karmakar2019.crashes import crash_balance
from hiddenbias.papers.study_sources import StudySources


def draw(sources: StudySources) -> Plot:
    """The direction of impact, rollover and fire."""
    impacts = {
        f"impact: {side}": f"{side.capitalize()} impact"
        for side in ("left", "right", "front", "rear")
    }
    return crash_balance(sources, impacts | {"rollover": "Rollover", "fire": "Fire"})
