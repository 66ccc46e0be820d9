"""Figure 2: the scored pair differences in the four cells of age and sex."""

from hiddenbias.figures.style import Plot
from hiddenbias.papers.fan2024.scored_pairs import scores_by
from hiddenbias.papers.study_sources import StudySources


def draw(sources: StudySources) -> Plot:
    """A panel for each kind of score."""
    return scores_by(sources, ["age_group", "sex"])
