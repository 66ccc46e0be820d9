"""What a planning sample saw."""

import pandas as pd
from matplotlib.lines import Line2D

from hiddenbias.figures.labels import shortened
from hiddenbias.figures.sensitivity import plain_log_ticks
from hiddenbias.figures.style import BLUE, GREY, PALE, VERMILION, Plot, new_figure

_MOST_ROWS = 25
_RANGE = (0.2, 1000)
_COLOURS = {1: BLUE, 2: VERMILION}
_MARKERS = {"greater": "^", "less": "v"}


def planning_values(plans: pd.DataFrame) -> Plot:
    """Each `outcome`'s `sensitivity_value` in each `planning_part`, for the leading outcomes."""
    leading = plans.groupby("outcome", sort=False)["sensitivity_value"].max()
    names = leading.sort_values(ascending=False, kind="stable").index[:_MOST_ROWS]
    shown = plans[plans["outcome"].isin(names)]
    parts = sorted(shown["planning_part"].unique())
    figure = new_figure(height=1.3 + 0.21 * len(names))
    axes = figure.subplots()
    axes.axvline(1, color=GREY, linestyle=":", linewidth=1)
    for (part, tail, tested), rows in shown.groupby(["planning_part", "alternative", "tested"]):
        offset = 0.28 * (part - 1.5) * (len(parts) - 1)
        axes.scatter(
            rows["sensitivity_value"].clip(*_RANGE),
            names.get_indexer(rows["outcome"]) + offset,
            s=26,
            marker=_MARKERS[tail],
            edgecolor=_COLOURS[part],
            facecolor=_COLOURS[part] if tested else "white",
            zorder=3,
        )
    axes.set_yticks(range(len(names)), [shortened(name, 36) for name in names])
    axes.set(xscale="log", ylim=(len(names) - 0.4, -0.6))
    axes.set_xlabel("Sensitivity value Γ in the planning part")
    low, high = axes.get_xlim()
    plain_log_ticks(axes, "x", high / low)
    axes.grid(axis="y", color=PALE, linewidth=0.5)
    keys = [
        Line2D([], [], color=_COLOURS[part], marker="^", linestyle="", label=f"Part {part}")
        for part in parts
    ]
    figure.legend(handles=keys, loc="outside upper right", ncols=2)
    caption = (
        "How much bias each outcome withstood in the part that planned. Triangles point in the "
        "direction chosen, and are filled if the outcome went on to be tested in the other part. "
        "These values were picked as the best of several, so they are not findings."
    )
    if len(leading) > len(names):
        caption += f" Of {len(leading):,} outcomes, the leading {len(names)} are shown."
    if not shown["sensitivity_value"].between(*_RANGE).all():
        caption += f" Values outside {_RANGE[0]} to {_RANGE[1]:,} are drawn at those limits."
    return Plot(figure, caption)
