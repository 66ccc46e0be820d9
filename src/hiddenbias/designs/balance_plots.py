"""The figures of a design's balance."""

import pandas as pd

from hiddenbias.designs.balance import ACCEPTABLE, Assessment
from hiddenbias.figures.balance import covariate_boxes, love_plot
from hiddenbias.figures.overlap import overlap_plot
from hiddenbias.figures.style import Plot
from hiddenbias.findings.titles import Titles


def balance_plots(result: Assessment, titles: Titles) -> dict[str, Plot]:
    """The Love plot, the covariates' distributions and the scores'; nothing without covariates."""
    found = result.balance
    if found is None or found.means.empty:
        return {}

    def named(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.assign(covariate=list(map(titles.plain, frame["covariate"])))

    plots = {
        "love": love_plot(named(result.rows), limit=ACCEPTABLE),
        "boxes": covariate_boxes(named(found.means), named(found.quantiles), result.groups),
    }
    if result.overlap is not None:
        score = "The design's own propensity scores" if result.other_score else "Propensity scores"
        plots["overlap"] = overlap_plot(result.overlap, score)
    return plots
