"""The few covariates whose balance a paper draws."""

from collections.abc import Mapping

from hiddenbias.figures.balance import covariate_boxes
from hiddenbias.figures.style import Plot
from hiddenbias.papers.study_sources import StudySources


def balance_panels(sources: StudySources, study: str, titles: Mapping[str, str]) -> Plot:
    """A panel for each row of the study's balance table that `titles` names."""
    found = sources.balance(study)
    means = found.table.frame.set_index("covariate").loc[list(titles)].rename(titles).reset_index()
    quantiles = found.extras["quantiles"].frame.replace({"covariate": titles})
    return covariate_boxes(means, quantiles, found.facts["groups"])
