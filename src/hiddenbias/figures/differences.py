"""Box plots of treated-minus-control differences, for one outcome or for dozens."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes

from hiddenbias.figures.labels import shortened
from hiddenbias.figures.style import BLUE, GREY, SKY, Plot, new_figure

_MOST_PANELS = 6
_MOST_BOXES = 100


def difference_boxes(
    boxes: pd.DataFrame, groups: Sequence[str] = ("treated", "control"), *, paired: bool
) -> Plot:
    """One box for each `outcome`, from rows that give the `value` of each `part` of it.

    A few outcomes get an axis each, since their units may differ; many share one.
    """
    names = list(boxes["outcome"].unique())
    shown = names[:_MOST_BOXES]
    if len(shown) <= _MOST_PANELS:
        figure = new_figure(0.7 + 0.8 * len(shown))
        panels = figure.subplots(len(shown), squeeze=False)[:, 0]
        for axes, name in zip(panels, shown, strict=True):
            _draw(axes, boxes, [name])
    else:
        figure = new_figure(0.9 + 0.16 * len(shown))
        axes = figure.subplots()
        _draw(axes, boxes, shown)
        axes.tick_params("y", labelsize=7)
    what = "each matched pair" if paired else "each set, between the means of its two groups"
    axes.set_xlabel(f"Difference: {' minus '.join(shortened(group, 32) for group in groups)}")
    caption = (
        f"The difference in {what}. A box spans the middle half, with a line at the median; "
        "points lie more than one and a half box lengths beyond it."
    )
    if len(names) > len(shown):
        caption += f" The first {len(shown)} of {len(names):,} outcomes are shown."
    return Plot(figure, caption)


def _draw(axes: Axes, boxes: pd.DataFrame, names: list[str]) -> None:
    # A few collections draw far faster than matplotlib's seven artists for each box.
    rows = boxes[boxes["outcome"].isin(names)]
    outliers = rows[rows["part"] == "outlier"]
    box = (
        rows.drop(outliers.index).pivot(index="outcome", columns="part", values="value").loc[names]
    )
    places = pd.Series(range(len(names)), names)
    axes.axvline(0, color=GREY, linestyle=":", linewidth=1)
    axes.hlines(places, box["whisker_low"], box["whisker_high"], color=BLUE, linewidth=0.8)
    lengths = box["quartile_high"] - box["quartile_low"]
    axes.barh(places, lengths, 0.66, box["quartile_low"], color=SKY, edgecolor=BLUE, zorder=2)
    axes.vlines(box["median"], places - 0.33, places + 0.33, color="black", linewidth=1.2, zorder=3)
    axes.scatter(outliers["value"], places[outliers["outcome"]], s=4, color=BLUE, linewidths=0)
    axes.set_yticks(places, [shortened(name, 32) for name in names])
    axes.set_ylim(len(names) - 0.3, -0.7)
    axes.use_sticky_edges = False
    axes.tick_params("y", length=0)
