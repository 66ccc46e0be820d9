"""Pictures of power."""

import math

import numpy as np
import pandas as pd
from matplotlib.ticker import NullLocator

from hiddenbias.figures.style import GREY, Plot, new_figure

_MOST_TICKS, _MOST_COLUMNS = 5, 3
_MARKERS = "osD^v"


def power_panels(curves: pd.DataFrame, target: float) -> Plot:
    """Power against `size`, counted in `unit`: a panel for each Γ and method, a line a choice."""
    methods = curves["method"].nunique()
    n_columns = 2 if methods == 4 else min(methods, _MOST_COLUMNS)
    rows_each = math.ceil(methods / n_columns)
    n_rows = curves["gamma"].nunique() * rows_each
    figure = new_figure(height=1.0 + 2.2 * n_rows, width=7.5 if n_columns > 1 else 5.5)
    grid = figure.subplots(n_rows, n_columns, sharey=True, squeeze=False)
    by_gamma = grid.reshape(-1, rows_each * n_columns)
    for spare in by_gamma[:, methods:].flat:
        spare.set_axis_off()
    tried = np.unique(curves["size"])
    wanted = np.geomspace(tried[0], tried[-1], _MOST_TICKS)
    ticks = np.unique(tried[np.abs(np.log(wanted[:, None] / tried)).argmin(axis=1)])
    panels, lines = curves.groupby(["gamma", "method"], sort=False), {}
    looks = {
        choice: {"color": f"C{k}", "marker": _MARKERS[k % len(_MARKERS)]}
        for k, choice in enumerate(curves["choice"].unique())
    }
    for axes, ((gamma, method), panel) in zip(by_gamma[:, :methods].flat, panels, strict=True):
        axes.axhline(target, color=GREY, linestyle=":", linewidth=1)
        for choice, curve in panel.groupby("choice", sort=False):
            size, power, reach = curve["size"], curve["power"], 2 * curve["power_error"]
            (lines[choice],) = axes.plot(size, power, markersize=3.5, **looks[choice])
            low, high = (power - reach).clip(0), (power + reach).clip(upper=1)
            axes.fill_between(size, low, high, color=looks[choice]["color"], alpha=0.15, lw=0)
        axes.set(title=f"{method}\nΓ = {gamma:g}", xscale="log", ylim=(-0.02, 1.02))
        axes.set_xticks(ticks, [f"{tick:,}" for tick in ticks], fontsize=8)
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set_xlabel(curves["unit"].iloc[0].capitalize())
    for axes in grid[:, 0]:
        axes.set_ylabel("Power")
    figure.legend(lines.values(), lines.keys(), loc="outside lower center", ncols=4)
    return Plot(
        figure,
        "The chance of a finding that is insensitive to a bias of Γ, when the effects are real and "
        "there is no bias. Bands span two Monte Carlo errors; the dotted line is the target.",
    )
