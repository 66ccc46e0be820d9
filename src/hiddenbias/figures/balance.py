"""Pictures of covariate balance."""

import math
import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from hiddenbias.figures.labels import shortened
from hiddenbias.figures.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PALE,
    PURPLE,
    SKY,
    VERMILION,
    Plot,
    new_figure,
)

_MOST_LOVE_ROWS = 40
_MOST_PANELS = 20
_COLOURS = (SKY, PALE, ORANGE, GREEN, PURPLE, VERMILION)
_BOX_PARTS = {"whislo": "p05", "q1": "p25", "med": "p50", "q3": "p75", "whishi": "p95"}


def love_plot(means: pd.DataFrame, *, limit: float) -> Plot:
    """Each covariate's absolute standardised difference before and after matching."""
    shown = _least_balanced(means, _MOST_LOVE_ROWS)
    sizes = shown[["std_diff_before", "std_diff_after"]].abs()
    sizes = sizes.sort_values("std_diff_before", kind="stable", na_position="first")
    finite = sizes.to_numpy()[np.isfinite(sizes.to_numpy())]
    edge = 1.08 * max(finite.max(initial=0), 1.5 * limit)
    before, after = sizes.clip(upper=edge).to_numpy().T
    rows = np.arange(len(sizes))

    figure = new_figure(height=1.1 + 0.21 * len(sizes))
    axes = figure.subplots()
    axes.hlines(rows, before, after, color=PALE, zorder=1)
    axes.axvline(limit, color=GREY, linestyle=":", linewidth=1)
    if "before" in (stages := _stages(means)):
        axes.scatter(before, rows, facecolor="white", edgecolor=GREY, clip_on=False, label="Before")
    axes.scatter(after, rows, color=BLUE, s=22, clip_on=False, zorder=3, label="After matching")
    axes.set_yticks(rows, [shortened(name, 44) for name in shown["covariate"][sizes.index]])
    axes.set(xlim=(-0.015 * edge, edge), ylim=(-0.7, len(sizes) - 0.3))
    axes.set_xlabel("Absolute standardised difference")
    figure.legend(loc="outside upper right", ncols=2)
    caption = (
        f"Standardised differences {' and '.join(stages)} matching. The dotted line is at {limit}."
    )
    if np.isinf(sizes.to_numpy()).any():
        caption += " A point on the right edge is infinite: the groups do not overlap at all."
    return Plot(figure, caption + _omission(shown, means))


def covariate_boxes(means: pd.DataFrame, quantiles: pd.DataFrame, groups: list[str]) -> Plot:
    """A panel for each covariate: boxes for those in `quantiles`, bars of shares for the rest."""
    shown, stages = _least_balanced(means, _MOST_PANELS), _stages(means)
    n_columns = min(len(shown), 4 if len(groups) <= 3 else 2)
    n_rows = math.ceil(len(shown) / n_columns)
    figure = new_figure(height=0.4 + 1.75 * n_rows, width=7.5 if n_columns > 1 else 4)
    for position, (_, row) in enumerate(shown.iterrows()):
        axes = figure.add_subplot(n_rows, n_columns, position + 1)
        boxes = quantiles[quantiles["covariate"] == row["covariate"]]
        if boxes.empty:
            _draw_bars(axes, row, groups, stages)
        else:
            _draw_boxes(axes, boxes, groups, stages)
        title = shortened(row["covariate"], 44)
        axes.set_title(textwrap.fill(title, 24 if n_columns > 2 else 44), fontsize=9)
        axes.set_xticks(range(len(stages)), [stage.capitalize() for stage in stages])
        axes.set_xlim(-0.55, len(stages) - 0.45)
        axes.tick_params(labelsize=7.5)
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    keys = [Patch(facecolor=_colour(place), edgecolor=GREY) for place in range(len(groups))]
    names = [shortened(group, 20) for group in groups]
    figure.legend(keys, names, loc="outside upper center", ncols=min(len(groups), 2 * n_columns))
    caption = (
        f"Covariates {' and '.join(stages)} matching, with the groups side by side. Boxes show the "
        "median and quartiles, whiskers the 5th and 95th percentiles, dots the extremes; bars show "
        "shares. In a good match the boxes or bars after matching are alike."
    )
    return Plot(figure, caption + _omission(shown, means))


def _stages(means: pd.DataFrame) -> list[str]:
    """Data that hold only matched people have no "before"."""
    return ["before"] * bool(means["std_diff_before"].notna().any()) + ["after"]


def _colour(group: int) -> str:
    return _COLOURS[group % len(_COLOURS)]


def _slots(groups: list[str], group: int) -> tuple[float, float]:
    """A group's distance from the middle of its stage, and the width of its box or bar."""
    pitch = 0.76 / len(groups)
    return pitch * (group - (len(groups) - 1) / 2), 0.85 * pitch


def _draw_bars(axes: Axes, row: pd.Series, groups: list[str], stages: list[str]) -> None:
    for place, group in enumerate(groups):
        offset, width = _slots(groups, place)
        shares = [row[f"mean_{stage}_{group}"] for stage in stages]
        places = np.arange(len(stages)) + offset
        axes.bar(places, shares, width, color=_colour(place), edgecolor=GREY, linewidth=0.7)
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")


def _draw_boxes(axes: Axes, boxes: pd.DataFrame, groups: list[str], stages: list[str]) -> None:
    line = {"color": GREY, "linewidth": 0.7, "linestyle": "-"}
    for group, rows in boxes.groupby("group"):
        place = groups.index(str(group))
        (offset, width), colour = _slots(groups, place), _colour(place)
        axes.bxp(
            [
                {part: row[column] for part, column in _BOX_PARTS.items()}
                | {"fliers": [row["min"], row["max"]]}
                for _, row in rows.iterrows()
            ],
            [stages.index(stage) + offset for stage in rows["stage"]],
            widths=width,
            patch_artist=True,
            showcaps=False,
            manage_ticks=False,
            boxprops={"facecolor": colour, "edgecolor": GREY, "linewidth": 0.7},
            whiskerprops=line,
            medianprops=line | {"color": "black", "linewidth": 1.2},
            flierprops={"marker": ".", "markersize": 3, "mfc": GREY, "mec": GREY},
        )


def _least_balanced(means: pd.DataFrame, most: int) -> pd.DataFrame:
    """At most `most` rows, in their order: those that differ most, at either stage."""
    # Doubling lets imbalance that remains come before imbalance that was removed.
    concern = np.fmax(2 * means["std_diff_after"].abs(), means["std_diff_before"].abs())
    return means.loc[concern.fillna(0).nlargest(most).index.sort_values()]


def _omission(shown: pd.DataFrame, means: pd.DataFrame) -> str:
    if len(shown) == len(means):
        return ""
    return f" Of the {len(means):,} rows of the table, the {len(shown)} least balanced are shown."
