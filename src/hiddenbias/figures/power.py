"""Pictures of power."""

import numpy as np
import pandas as pd
from matplotlib.ticker import NullLocator

from hiddenbias.figures.style import GREY, Plot, new_figure

_MOST_TICKS = 5


def power_curves(curves: pd.DataFrame, target: float) -> Plot:
    """Power against the number of pairs: a panel for each Γ and method, a line a statistic."""
    n_rows, n_columns = curves["gamma"].nunique(), curves["method"].nunique()
    figure = new_figure(height=1.0 + 2.2 * n_rows, width=7.5 if n_columns > 1 else 5.5)
    grid = figure.subplots(n_rows, n_columns, sharex=True, sharey=True, squeeze=False)
    tried = np.unique(curves["pairs"])
    wanted = np.geomspace(tried[0], tried[-1], _MOST_TICKS)
    ticks = np.unique(tried[np.abs(np.log(wanted[:, None] / tried)).argmin(axis=1)])
    panels = curves.groupby(["gamma", "method"], sort=False)
    for axes, ((gamma, method), panel) in zip(grid.flat, panels, strict=True):
        axes.axhline(target, color=GREY, linestyle=":", linewidth=1)
        for statistic, curve in panel.groupby("statistic", sort=False):
            pairs, power, reach = curve["pairs"], curve["power"], 2 * curve["power_error"]
            (line,) = axes.plot(pairs, power, marker="o", markersize=3, label=statistic)
            low, high = (power - reach).clip(0), (power + reach).clip(upper=1)
            axes.fill_between(pairs, low, high, color=line.get_color(), alpha=0.15, linewidth=0)
        axes.set(title=f"{method}\nΓ = {gamma:g}", xscale="log", ylim=(-0.02, 1.02))
        axes.set_xticks(ticks, [f"{tick:,}" for tick in ticks], fontsize=8)
        axes.xaxis.set_minor_locator(NullLocator())
    for axes in grid[:, 0]:
        axes.set_ylabel("Power")
    for axes in grid[-1]:
        axes.set_xlabel("Pairs")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return Plot(
        figure,
        "The chance of a finding that is insensitive to a bias of Γ, when the effects are real and "
        "there is no bias. Bands span two Monte Carlo errors; the dotted line is the target.",
    )
