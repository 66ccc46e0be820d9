"""Figure 4: the drivers of the three eras, before and after matching."""

from hiddenbias.figures.style import Plot
from hiddenbias.papers.karmakar2019.crashes import crash_balance
from hiddenbias.papers.sources import Sources


def draw(sources: Sources) -> Plot:
    """Sex, age and belt use."""
    return crash_balance(sources, ["female", "driver_age", "belted: yes"])
