"""The malaria pairs under each kind of score, for Figures 1 and 2."""

from hiddenbias.figures.style import Plot
from hiddenbias.figures.subgroups import score_boxes
from hiddenbias.papers.study_sources import StudySources

_ANALYSES = {
    "Mean difference": "submax_mean",
    "M-statistic": "submax_m",
    "Group M-statistic": "submax_group_m",
}


def scores_by(sources: StudySources, modifiers: list[str]) -> Plot:
    """Box plots of the scores for each combination of `modifiers`."""
    scores = {}
    for title, analysis in _ANALYSES.items():
        rows = sources.analysis("malaria", analysis).extras["differences"].frame
        scores[title] = rows.groupby("set")["score"].first()
    levels = rows.pivot(index="set", columns="modifier", values="group")[modifiers]
    return score_boxes(scores, levels.agg("\n".join, axis=1), "Change in log2 titre")
