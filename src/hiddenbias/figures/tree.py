"""A regression tree, drawn from left to right so that each leaf has a line to itself."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd

from hiddenbias.figures.labels import shortened
from hiddenbias.figures.style import BLUE, GREY, PALE, Plot, new_figure

# All in inches, which are also the units of the axes.
_ROW, _LETTER, _GAP, _BAR = 0.52, 0.068, 0.25, 1.1
_WRAP = 26


def tree_diagram(nodes: pd.DataFrame, response: str) -> Plot:
    """`nodes` has `outcome`, `node`, `parent`, `condition`, `sets`, `mean_rank` and `number`.

    A parent comes before its children, and only a leaf has a `number`.
    """
    outcome, nodes = nodes["outcome"].iloc[0], nodes.set_index("node")
    labels = nodes["condition"].map(lambda text: textwrap.wrap(shortened(text, 70), _WRAP))
    leaves, row = nodes[nodes["number"].notna()], max(_ROW, 0.15 * labels.map(len).max() + 0.2)
    x, y = _places(nodes, labels.map(lambda lines: _GAP + _LETTER * max(map(len, lines))), row)
    right = x.max() + 0.1
    width, height = right + 2.05 + _BAR, row * len(leaves) + 0.45
    figure = new_figure(height + 0.1, width + 0.1)
    axes = figure.add_axes((0.01, 0.01, 0.98, 0.98))
    figure.set_layout_engine("none")
    axes.set(xlim=(-0.08, width), ylim=(height - 0.45 - row / 2, -0.45 - row / 2))
    axes.set_axis_off()
    line: dict[str, Any] = {"color": GREY, "linewidth": 1, "linestyle": "-"}
    for node, parent in nodes["parent"].iloc[1:].items():
        end = right if node in leaves.index else x[node]
        axes.plot([x[parent], x[parent], end], [y[parent], y[node], y[node]], **line)
        axes.text(x[parent] + 0.07, y[node] - 0.04, "\n".join(labels[node]), va="bottom", size=8)
    inner = nodes.index.difference(leaves.index)
    axes.scatter(x[inner], y[inner], s=18, color=GREY, zorder=3)
    axes.scatter(np.full(len(leaves), right), y[leaves.index], s=30, color=BLUE, zorder=3)
    bars = right + 1.6
    for node, leaf in leaves.iterrows():
        axes.text(right + 0.12, y[node], f"Group {leaf['number']}", va="center", weight="bold")
        axes.text(bars - 0.2, y[node], f"{leaf['sets']:,}", va="center", ha="right")
        axes.text(bars + _BAR + 0.07, y[node], f"{leaf['mean_rank']:.2f}", va="center")
    axes.barh(y[leaves.index], _BAR, 0.14, bars, color=PALE)
    axes.barh(y[leaves.index], _BAR * leaves["mean_rank"], 0.14, bars, color=BLUE)
    top = -row / 2 - 0.08
    axes.text(bars - 0.2, top, "Sets", ha="right", color=GREY)
    axes.text(bars, top, "Mean rank", color=GREY)
    axes.text(0, top - 0.17, shortened(outcome, int(width / 0.09)), size=10)
    return Plot(
        figure,
        f"The regression tree for {outcome}, grown on the ranks of the {response}. Each leaf shows "
        "how many sets grew it, and their mean rank on a scale from 0 to 1.",
    )


def _places(nodes: pd.DataFrame, lengths: pd.Series, row: float) -> tuple[pd.Series, pd.Series]:
    """Each fork lies beyond its own label, and level with the middle of its children."""
    x, y = pd.Series(0.0, nodes.index), pd.Series(np.nan, nodes.index)
    for node, parent in nodes["parent"].iloc[1:].items():
        x[node] = x[parent] + lengths[node]
    leaves = nodes.index[nodes["number"].notna()]
    y[leaves] = row * np.arange(len(leaves))
    for node in nodes.index.difference(leaves)[::-1]:
        y[node] = y[nodes["parent"] == node].mean()
    return x, y
