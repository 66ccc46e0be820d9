"""How P-values and intervals change with Γ, and what a value of Γ means."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from hiddenbias.figures.labels import shortened
from hiddenbias.figures.style import (
    BLUE,
    GREY,
    PALE,
    PALETTE,
    SKY,
    VERMILION,
    Plot,
    new_figure,
)
from hiddenbias.findings.headlines import effect_name
from hiddenbias.sensitivity import amplify

_GAMMA = "Hidden bias Γ"
_MOST_PANELS = 6
_MOST_MARKED = 25
_LOWEST_P = 1e-6
_DASHES = ("-", "--", "-.")


def sensitivity_curves(curves: pd.DataFrame, order: Sequence[str], alpha: float) -> Plot:
    """`p_upper` against `gamma` for each `outcome`; the first few in `order` are named."""
    figure = new_figure(3.6)
    axes = figure.subplots()
    by_outcome = curves.groupby("outcome")
    for place, name in enumerate(order):
        rows = by_outcome.get_group(name)
        (line,) = axes.plot(rows["gamma"], rows["p_upper"], "-", color=PALE, lw=0.8, zorder=1)
        if place < len(PALETTE):
            line.set(color=PALETTE[place], ls=_DASHES[place % len(_DASHES)], lw=1.5, zorder=2)
    level = axes.axhline(alpha, color=GREY, linestyle=":", linewidth=1)
    named = axes.lines[: min(len(order), len(PALETTE))]
    labels = [shortened(name, 28) for name in order[: len(named)]]
    figure.legend([*named, level], [*labels, f"α = {alpha:g}"], loc="outside right upper")
    lowest = min(max(curves["p_upper"].min() / 2, _LOWEST_P), alpha / 5)
    axes.set(yscale="log", ylim=(lowest, 1.3), ylabel="Largest possible P-value")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda p, _: f"{p:.8f}".rstrip("0").rstrip(".")))
    axes.yaxis.set_minor_formatter(NullFormatter())
    _gamma_axis(axes, curves["gamma"].max())
    axes.set_xlim(1, curves["gamma"].max())
    others = " Outcomes that are more sensitive than the named ones are grey."
    return Plot(
        figure,
        "The largest P-value that each amount of hidden bias could produce. A result withstands "
        "any bias to the left of where its curve crosses the dotted line."
        + others
        * (len(order) > len(PALETTE)),
    )


def intervals_by_gamma(table: pd.DataFrame, order: Sequence[str], level: float) -> Plot:
    """Estimates and confidence intervals against `gamma`, a panel for each of the first outcomes.

    A `margin` column is drawn as two lines; an `effect` that is a ratio gets a log scale.
    """
    shown = order[:_MOST_PANELS]
    across = len(shown) if len(shown) <= 3 else 2 if len(shown) == 4 else 3
    down = math.ceil(len(shown) / across)
    figure = new_figure(3.2 if down == 1 else 2.3 * down)
    for place, name in enumerate(shown):
        axes = figure.add_subplot(down, across, place + 1)
        _draw_intervals(axes, table[table["outcome"] == name].sort_values("gamma"))
        width = 66 // across
        axes.set_title(textwrap.fill(shortened(name, 2 * width), width))
    caption = (
        f"The range of point estimates (dark) and the {100 * level:g}% confidence interval (light) "
        "at each amount of hidden bias. An arrow marks an end that the data cannot bound."
    )
    if "margin" in table:
        caption += " The effect is shown to be small while the interval lies between the red lines."
    if len(order) > len(shown):
        caption += f" Of the {len(order):,} outcomes, the first {len(shown)} are shown."
    return Plot(figure, caption)


def _draw_intervals(axes: Axes, rows: pd.DataFrame) -> None:
    effect = rows["effect"].iloc[0] if "effect" in rows else "additive"
    ratio = effect.endswith("_ratio")
    gamma = rows["gamma"].to_numpy()
    ends = rows[["ci_low", "ci_high", "estimate_low", "estimate_high"]].to_numpy().T
    margins = [sign * rows["margin"].iloc[0] for sign in (-1, 1)] if "margin" in rows else []
    with np.errstate(divide="ignore"):
        scaled = np.log(ends) if ratio else ends
    finite = [0, *margins, *scaled[np.isfinite(scaled)]]
    pad = 0.12 * (np.ptp(finite) or 1)
    limits = np.array([min(finite) - pad, max(finite) + pad])
    limits = np.exp(limits) if ratio else limits
    low, high, least, most = np.clip(ends, *limits)
    if gamma.size > _MOST_MARKED:
        axes.fill_between(gamma, low, high, color=SKY, linewidth=0)
        axes.fill_between(gamma, least, most, color=BLUE)
    else:
        axes.vlines(gamma, low, high, color=SKY, linewidth=2)
        axes.vlines(gamma, least, most, color=BLUE, linewidth=5)
        axes.plot(np.tile(gamma, 2), [*least, *most], "_", color=BLUE, markersize=8, mew=1.5)
    for end, limit, marker in zip(scaled[:2], limits, "v^", strict=True):
        open_ends = gamma[np.isinf(end)]
        axes.scatter(open_ends, np.full(open_ends.size, limit), c=SKY, marker=marker, clip_on=False)
    axes.axhline(1 if ratio else 0, color=GREY, linestyle=":", linewidth=1)
    for margin in margins:
        axes.axhline(margin, color=VERMILION, linestyle="--", linewidth=1)
    if ratio:
        axes.set_yscale("log")
        plain_log_ticks(axes, "y", limits[1] / limits[0])
    axes.set(ylim=limits, ylabel=effect_name(effect).capitalize())
    _gamma_axis(axes, gamma.max())
    if gamma.size == 1:
        axes.set_xticks(gamma)


def amplification_curves(gammas: Sequence[float], labels: Sequence[str] | None = None) -> Plot:
    """The pairs (Δ, Λ) that amount to each of the first few `gammas`, all above 1."""
    shown = gammas[: len(PALETTE)]
    figure = new_figure(3.8)
    axes = figure.subplots()
    edge = max(8.0, 2 * math.ceil(max(shown) + 0.25)) if labels is None else 6 * max(shown)
    names = [f"Γ = {gamma:g}" for gamma in shown]
    for place, gamma in enumerate(shown):
        treatment = gamma + np.geomspace((gamma**2 - 1) / edge, edge, 200)
        dashes = _DASHES[place % len(_DASHES)]
        axes.plot(amplify(gamma, treatment), treatment, color=PALETTE[place], linestyle=dashes)
        if labels is not None:
            names[place] = f"{shortened(labels[place], 28)} ({names[place]})"
    if edge > 20:
        axes.set(xscale="log", yscale="log")
        for which in "xy":
            plain_log_ticks(axes, which, edge)
    axes.set(xlim=(1, edge), ylim=(1, edge), box_aspect=1)
    axes.set_xlabel("Δ: factor on the odds of the higher (or lower) outcome")
    axes.set_ylabel("Λ: factor on the odds of treatment")
    axes.grid(color=PALE, linewidth=0.5)
    figure.legend(axes.lines, names, loc="outside right upper")
    caption = (
        "Each point of a curve is an unmeasured covariate, described by its effects on treatment "
        "and on the outcome within a matched pair, that amounts to the same Γ."
    )
    if labels is not None:
        caption += " A covariate below or to the left of a curve cannot explain that result away."
    if len(gammas) > len(shown):
        caption += f" The first {len(shown)} of {len(gammas):,} curves are shown."
    return Plot(figure, caption)


def _gamma_axis(axes: Axes, largest: float) -> None:
    axes.set_xlabel(_GAMMA)
    if largest > 6:
        axes.set_xscale("log")
        plain_log_ticks(axes, "x", largest)


def plain_log_ticks(axes: Axes, which: str, span: float) -> None:
    """Ticks without exponents on the log axis `which`, whose ends are in the ratio `span`."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    steps = (1, 1.5, 2, 3, 5, 7) if span < 6 else (1, 2, 5) if span < 500 else (1,)
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())
