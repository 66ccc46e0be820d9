"""Figure 1: the balance of three continuous covariates before the earthquake."""

from hiddenbias.figures.style import Plot
from hiddenbias.papers.balance_panels import balance_panels
from hiddenbias.papers.study_sources import StudySources

_TITLES = {"age": "Age (years)", "education": "Education (years)", "work_income": "Work income"}


def draw(sources: StudySources) -> Plot:
    """The covariates that the paper shows."""
    return balance_panels(sources, "earthquake", _TITLES)
