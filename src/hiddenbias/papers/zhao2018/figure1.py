"""Figure 1: the balance of four covariates in the 234 pairs."""

from hiddenbias.figures.style import Plot
from hiddenbias.papers.balance_panels import balance_panels
from hiddenbias.papers.study_sources import StudySources

_TITLES = {
    "age": "Age (years)",
    "income": "Income over the poverty level",
    "education": "Education (level)",
    "smoking.now": "Cigarettes a month",
}


def draw(sources: StudySources) -> Plot:
    """The covariates that the paper shows."""
    return balance_panels(sources, "fish", _TITLES)
