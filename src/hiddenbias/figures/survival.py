"""Kaplan-Meier curves of the matched groups, with the numbers at risk."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator, PercentFormatter

from hiddenbias.figures.labels import shortened
from hiddenbias.figures.style import BLUE, VERMILION, Plot, new_figure

_LINES = ((BLUE, "-"), (VERMILION, "--"))


def survival_curves(curves: pd.DataFrame, outcome: str, time: str) -> Plot:
    """`event_free` against `time` for each `group`, above its numbers `at_risk`."""
    figure = new_figure(4.2)
    axes, table = figure.subplots(2, sharex=True, height_ratios=[7, 1])
    longest = curves["time"].max() or 1.0
    ticks = np.array(MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(0, longest))
    ticks = ticks[ticks <= longest]
    groups = curves.groupby("group", sort=False)
    for place, ((_, rows), (colour, dashes)) in enumerate(zip(groups, _LINES, strict=True)):
        steps = np.append(0, rows["time"]), np.append(1, rows["event_free"])
        axes.step(*steps, where="post", color=colour, linestyle=dashes)
        at_risk = np.append(rows["at_risk"], 0)[rows["time"].searchsorted(ticks)]
        for tick, units in zip(ticks, at_risk, strict=True):
            table.text(tick, place, f"{units:,}", ha="center", va="center", fontsize=8)
    names = [shortened(str(group), 20) for group, _ in groups]
    figure.legend(axes.lines, names, loc="outside right upper")
    axes.set(xlim=(-0.04 * longest, 1.02 * longest), xticks=ticks, ylim=(0, 1.02))
    axes.set(title=shortened(outcome, 78), xlabel=shortened(time, 78))
    axes.set_ylabel("Free of the event")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.tick_params(labelbottom=True)
    table.set(ylim=(1.5, -0.5), frame_on=False)
    table.set_yticks([0, 1], names, fontsize=8)
    table.set_title("Number at risk", loc="left", fontsize=8)
    table.tick_params(length=0, labelbottom=False)
    return Plot(
        figure,
        f"Kaplan-Meier curves of the matched groups for {outcome}. Sets are weighted as in the "
        "balance table, and the numbers at risk are not. The curves assume no hidden bias.",
    )
