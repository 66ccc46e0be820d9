"""Figure 4: the drivers of the three eras, before and after matching."""

from hiddenbias.figures.style import Plot
from hiddenbias.papers.karmakar2019.crashes import crash_balance
from hiddenbias.papers.study_sources import StudySources


def draw(sources: StudySources) -> Plot:
    """Sex, age and belt use."""
    titles = {"female": "Female", "driver_age": "Age (years)", "belted: yes": "Belted"}
    return crash_balance(sources, titles)
