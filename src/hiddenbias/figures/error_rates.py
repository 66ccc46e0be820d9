"""Simulated error rates beside the level that they should keep."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hiddenbias.figures.style import BLUE, GREY, PALE, VERMILION, Plot, new_figure

_MARKS = [(BLUE, "o"), (VERMILION, "X")]


def error_rate_strips(rates: pd.DataFrame, verdicts: Sequence[str], alpha: float) -> Plot:
    """A strip for each family, without bias and with it. `verdicts` go from best to worst."""
    line, families = pd.factorize(rates["family"])
    figure = new_figure(height=1.3 + 0.42 * len(families), width=7.5)
    # Steps of the golden ratio spread the points evenly across a strip.
    rates = rates.assign(height=line + 0.64 * (np.arange(len(rates)) * 0.618 % 1 - 0.5))
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for axes, biased, title in zip(panels, (False, True), ("Γ = 1", "Γ > 1"), strict=True):
        for strip in range(0, len(families), 2):
            axes.axhspan(strip - 0.5, strip + 0.5, color=PALE, alpha=0.5, linewidth=0)
        axes.axvline(alpha, color=GREY, linewidth=1)
        for verdict, (colour, marker) in zip(verdicts, _MARKS, strict=True):
            rows = rates[(rates["verdict"] == verdict) & ((rates["gamma"] > 1) == biased)]
            x, y = rows["error_rate"], rows["height"]
            axes.scatter(x, y, 14, colour, marker=marker, linewidths=0, label=verdict, zorder=3)
        above = rates[(rates["error_rate"] > alpha) & ((rates["gamma"] > 1) == biased)]
        rate, reach = above["error_rate"], 2 * above["monte_carlo_error"]
        axes.hlines(above["height"], (rate - reach).clip(0), rate, GREY, linewidth=0.4, alpha=0.6)
        axes.set(title=title, xlabel="Error rate", ylim=(len(families) - 0.5, -0.5))
    panels[0].set_yticks(range(len(families)), families)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return Plot(
        figure,
        f"Each point is one procedure in one setting, and the line is α = {alpha:g}. From each "
        "point above α, a whisker reaches down two Monte Carlo errors; slow procedures have fewer "
        "replicates, and so longer whiskers.",
    )
