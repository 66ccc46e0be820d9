"""The balance of the airbag match, for Figures 4 and 5."""

from dataclasses import replace

from hiddenbias.figures.style import Plot
from hiddenbias.papers.balance_panels import balance_panels
from hiddenbias.papers.study_sources import StudySources


def crash_balance(sources: StudySources, titles: dict[str, str]) -> Plot:
    """These rows of the balance table, in each era, before and after matching."""
    plot = balance_panels(sources, "airbags", titles)
    source = "The thesis draws all models of car; its package has only the Dodge Ram crashes."
    return replace(plot, caption=f"{plot.caption} {source}")
