"""The balance of the airbag match, for Figures 4 and 5."""

from dataclasses import replace

from hiddenbias.figures.balance import covariate_boxes
from hiddenbias.figures.style import Plot
from hiddenbias.papers.sources import Sources


def crash_balance(sources: Sources, covariates: list[str]) -> Plot:
    """These rows of the balance table, in each era, before and after matching."""
    found = sources.balance("airbags")
    means = found.table.frame.set_index("covariate").loc[covariates].reset_index()
    plot = covariate_boxes(means, found.extras["quantiles"].frame, found.facts["groups"])
    source = "The thesis draws all models of car; only the Dodge Ram crashes are public."
    return replace(plot, caption=f"{plot.caption} {source}")
