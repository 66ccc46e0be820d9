"""Differences, bounds and deviates by subgroup."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from hiddenbias.boxes import tukey_box
from hiddenbias.figures.labels import shortened
from hiddenbias.figures.sensitivity import sensitivity_curves
from hiddenbias.figures.style import BLUE, GREY, PALE, PALETTE, SKY, Plot, new_figure

_DASHES = ("-", "--", "-.")
_LONGEST_KEY = 24
# Huge deviates would flatten the place where the curves cross the critical value.
_DEVIATES_SHOWN = (-8, 16)


def group_boxes(differences: pd.DataFrame, sides: Sequence[str] = ("treated", "control")) -> Plot:
    """A box of `difference` for each `group`, in the order of their `number`."""
    outcome, groups = differences["outcome"].iloc[0], differences.groupby(["number", "group"])
    values = {}
    for (number, label), rows in groups:
        text = f"{number}. {shortened(label, 110)} (n={len(rows):,})"
        values[textwrap.fill(text, 46)] = tukey_box(rows["difference"])
    lines = max((label.count("\n") + 1 for label in values), default=1)
    figure = new_figure(0.9 + max(0.38, 0.17 * lines) * len(values))
    axes = figure.subplots()
    draw_boxes(axes, values, orientation="horizontal")
    axes.set_xlabel(f"{shortened(outcome, 36)}: {' minus '.join(shortened(s, 20) for s in sides)}")
    return Plot(
        figure,
        f"The differences in {outcome} within the matched sets of each subgroup. A box spans the "
        "middle half, with a line at the median.",
    )


def bound_curves(curves: pd.DataFrame, alpha: float) -> Plot:
    """`p_upper` against `gamma` for the `pooled` and `combined` tests and for each `group`."""
    outcome = curves["outcome"].iloc[0]
    numbers = curves["number"].astype(str)
    fit = curves["group"].str.len().max() <= _LONGEST_KEY
    names = numbers + ". " + curves["group"] if fit else "Group " + numbers
    curves = curves.assign(outcome=names.where(curves["test"] == "group", curves["group"]))
    strength = np.log(curves["p_upper"]).groupby(curves["outcome"], sort=False).sum()
    order = [*strength.index[1::-1], *strength.iloc[2:].sort_values(kind="stable").index]
    caption = (
        f"The largest P-value for {outcome} that each amount of hidden bias could produce: for the "
        "subgroups combined, for one test of all the sets, and for each subgroup before closed "
        "testing." + " The most sensitive subgroups are grey." * (len(order) > len(PALETTE))
    )
    return Plot(sensitivity_curves(curves, order, alpha).figure, caption)


def deviate_curves(curves: pd.DataFrame) -> Plot:
    """Each `group`'s `deviate` against `gamma`, with the `critical_value` of the largest."""
    outcome, largest = curves["outcome"].iloc[0], curves[curves["test"] == "maximum"]
    groups = dict(list(curves[curves["test"] == "group"].groupby("group", sort=False)))
    named = sorted(groups, key=lambda name: -groups[name]["deviate"].iloc[-1])[: len(PALETTE)]
    figure = new_figure(3.6)
    axes = figure.subplots()
    keys: dict[Any, str] = {}
    for name, rows in groups.items():
        style: dict[str, Any] = {"color": PALE, "linestyle": "-", "linewidth": 0.8, "zorder": 1}
        if name in named:
            style = {"color": PALETTE[len(keys)], "linestyle": _DASHES[len(keys) % len(_DASHES)]}
        (line,) = axes.plot(rows["gamma"], rows["deviate"], **style)
        keys |= {line: shortened(name, 30)} if name in named else {}
    (line,) = axes.plot(largest["gamma"], largest["critical_value"], color="black", linestyle=":")
    keys[line] = "Critical value"
    figure.legend(keys.keys(), keys.values(), loc="outside right upper")
    axes.set(xlabel="Hidden bias Γ", ylabel="Deviate", xlim=(1, largest["gamma"].max()))
    axes.set_ylim(*np.clip(axes.get_ylim(), *_DEVIATES_SHOWN))
    return Plot(
        figure,
        f"The deviates for {outcome} in the worst case at each amount of hidden bias. The test "
        "finds an effect while any curve is above the dotted line."
        + " The weakest comparisons are grey."
        * (len(groups) > len(named)),
    )


def score_boxes(scores: Mapping[str, pd.Series], groups: pd.Series, outcome: str) -> Plot:
    """A panel for each way of scoring the same sets, with a box for each of `groups`."""
    figure = new_figure(1.1 + 0.5 * groups.nunique())
    panels = figure.subplots(1, len(scores), sharex=True, sharey=True, squeeze=False)[0]
    for axes, (title, values) in zip(panels, scores.items(), strict=True):
        boxes = {str(label): tukey_box(own) for label, own in values.groupby(groups)}
        draw_boxes(axes, boxes, orientation="horizontal")
        axes.set_title(title)
    figure.supxlabel(f"{outcome}: treated minus control", size=9)
    return Plot(
        figure,
        "Pair differences as each statistic scores them, in the outcome's units. Trimming all "
        "pairs together cuts every group at the same points; trimming by cell follows its spread.",
    )


def draw_boxes(
    axes: Axes,
    boxes: Mapping[str, dict[str, Any]],
    *,
    orientation: Literal["horizontal", "vertical"],
) -> None:
    """`boxes` with their labels, in order from the left or the top, and a line at zero."""
    line = {"color": BLUE, "linewidth": 0.8, "linestyle": "-"}
    places = np.arange(len(boxes))
    axes.bxp(
        list(boxes.values()),
        places,
        widths=0.6,
        orientation=orientation,
        patch_artist=True,
        showcaps=False,
        manage_ticks=False,
        boxprops={"facecolor": SKY, "edgecolor": BLUE},
        whiskerprops=line,
        medianprops=line | {"color": "black", "linewidth": 1.2},
        flierprops={"marker": ".", "markersize": 3, "mfc": BLUE, "mec": "none"},
    )
    across = orientation == "horizontal"
    (axes.axvline if across else axes.axhline)(0, color=GREY, linestyle=":", linewidth=1)
    (axes.set_yticks if across else axes.set_xticks)(places, list(boxes))
    if across:
        axes.set_ylim(len(boxes) - 0.4, -0.6)
    else:
        axes.set_xlim(-0.6, len(boxes) - 0.4)


def draw_densities(axes: Axes, samples: Mapping[str, ArrayLike]) -> None:
    """Gaussian kernel densities with twice Silverman's bandwidth, and a line at zero."""
    from scipy.stats import gaussian_kde, iqr

    arrays = [np.asarray(sample, dtype=float) for sample in samples.values()]
    grid = np.linspace(min(map(np.min, arrays)), max(map(np.max, arrays)), 300)
    for values, label, dashes in zip(arrays, samples, _DASHES, strict=False):
        sd = values.std(ddof=1)
        factor = 2 * 0.9 * min(sd, iqr(values) / 1.34 or sd) * values.size**-0.2 / sd
        axes.plot(grid, gaussian_kde(values, factor)(grid), linestyle=dashes, label=label)
    axes.axvline(0, color=GREY, linestyle=":", linewidth=1)
    axes.set(ylabel="Density", ylim=(0, None))
