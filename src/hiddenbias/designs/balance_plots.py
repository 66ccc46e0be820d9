"""The figures of a design's balance."""

from hiddenbias.designs.balance import ACCEPTABLE, Assessment
from hiddenbias.figures.balance import covariate_boxes, love_plot
from hiddenbias.figures.style import Plot


def balance_plots(result: Assessment) -> dict[str, Plot]:
    """The Love plot and the covariates' distributions; nothing when there are no covariates."""
    found = result.balance
    if found is None or found.means.empty:
        return {}
    return {
        "love": love_plot(result.rows, limit=ACCEPTABLE),
        "boxes": covariate_boxes(found.means, found.quantiles, result.groups),
    }
