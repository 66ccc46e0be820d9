"""How much of the covariates' variation the strata remove."""

import math

import pandas as pd

from hiddenbias.figures.labels import shortened
from hiddenbias.figures.style import BLUE, GREY, Plot, new_figure
from hiddenbias.phrases import number


def stratum_densities(densities: pd.DataFrame) -> Plot:
    """A panel for each `covariate`: the `overall` and `within` densities against `value`."""
    panels = densities.groupby("covariate", sort=False)
    across = min(len(panels), 3)
    down = math.ceil(len(panels) / across)
    figure = new_figure(0.5 + 1.9 * down)
    for position, (name, rows) in enumerate(panels, start=1):
        axes = figure.add_subplot(down, across, position)
        lines = [
            *axes.plot(rows["value"], rows["overall"], color=GREY, linestyle="--"),
            *axes.plot(rows["value"], rows["within"], color=BLUE, linestyle="-"),
        ]
        axes.set_title(f"{shortened(str(name), 24)}\nF = {number(rows['f_ratio'].iloc[0], 4)}")
        axes.set_yticks([])
        axes.spines["left"].set_visible(False)
    figure.legend(lines, ["all units", "within strata"], loc="outside lower center", ncols=2)
    return Plot(
        figure,
        "Each covariate's density, and its density once the means of the strata are replaced by "
        "the overall mean. The narrower the solid curve, the more the strata control. F is the "
        "ratio of the variance between strata to that within them.",
    )
