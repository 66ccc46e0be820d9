"""Figures for evidence factors: bounds against Γ, and maps of the biases of two factors."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from hiddenbias.arrays import Ints
from hiddenbias.evidence.decisions import Decisions
from hiddenbias.figures.labels import shortened
from hiddenbias.figures.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PALE,
    SKY,
    VERMILION,
    Plot,
    new_figure,
)

_SMALLEST_SHOWN = 1e-6
_MOST_MARKED = 20
_LABEL = 24


def evidence_curves(alone: pd.DataFrame, together: pd.DataFrame, alpha: float) -> Plot:
    """Bounds against Γ, the index: a column for each factor, and one for each "at least k"."""
    figure = new_figure(4.0)
    left, right = figure.subplots(1, 2, sharey=True)
    right.set_prop_cycle(color=colormaps["cividis"](np.linspace(0, 0.85, together.shape[1])))
    lowest = min(alone.min(axis=None), together.min(axis=None))
    left.set_ylim(min(max(lowest, _SMALLEST_SHOWN), alpha) / 1.5, 1.5)
    claims = [f"at least {k}" for k in range(1, together.shape[1] + 1)]
    panels = [
        (left, alone, list(alone), "Each factor"),
        (right, together, claims, "How many agree"),
    ]
    for axes, frame, labels, title in panels:
        marker = "o" if len(frame) <= _MOST_MARKED else None
        lines = axes.plot(frame.index, frame.clip(lower=np.finfo(float).tiny), marker=marker, ms=3)
        axes.axhline(alpha, color=GREY, linewidth=0.8, linestyle="--")
        axes.set(title=title, xlabel="Γ, the same for every factor", yscale="log")
        axes.legend(
            lines,
            [shortened(label, 20) for label in labels],
            loc="upper center",
            bbox_to_anchor=(0.5, -0.17),
            ncols=2,
            fontsize=8,
        )
    left.set_ylabel("Upper bound on the P-value")
    left.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
    left.minorticks_off()
    return Plot(
        figure,
        "The largest P-value that a hidden bias of Γ allows: for each factor alone, and for the "
        "claim that at least so many factors show an effect. A claim stands while its curve is "
        f"below the dashed line at {alpha:g}. Bounds below {_SMALLEST_SHOWN:g} are off the scale.",
    )


def decision_map(decisions: Decisions, bonferroni: Iterable[float]) -> Plot:
    """What a rejection rests on at each pair of Γs, with the limits of Bonferroni's method."""
    first, second = (shortened(name, _LABEL) for name in decisions.names)
    kinds = {
        "not rejected": "white",
        "rejected only jointly": ORANGE,
        f"rejected by {first}": SKY,
        f"rejected by {second}": GREEN,
        "rejected by both": BLUE,
    }
    codes = decisions.joint + decisions.alone @ np.array([1, 2])
    axes, handles = _regions(decisions, codes, kinds)
    for value, line, gammas in zip(
        bonferroni, (axes.axvline, axes.axhline), decisions.gammas, strict=True
    ):
        if gammas[0] <= value <= gammas[-1]:
            line(value, color="black", linestyle="--", linewidth=1)
    limit = Line2D([], [], color="black", linestyle="--", linewidth=1, label="Bonferroni's limits")
    return _with_legend(
        axes,
        [*handles, limit],
        "The decision when each factor is biased by at most its own Γ. One error rate covers the "
        "whole coloured region; the attribution to a factor keeps it at any one point. "
        "Bonferroni's method rejects left of, or below, a dashed line.",
    )


def sensitive_region(decisions: Decisions) -> Plot:
    """The pairs of Γs that could explain the joint evidence away."""
    kinds = {"sensitive: bias could explain it": GREY, "the evidence stands": PALE}
    axes, handles = _regions(decisions, decisions.joint.astype(np.int64), kinds)
    return _with_legend(
        axes, handles, "Only biases in the dark region could explain the joint evidence away."
    )


def hypothesis_diagram(decisions: Decisions, true_bias: tuple[float, float]) -> Plot:
    """The true null hypotheses, and those that the joint test retains."""
    axes = _regions(decisions, np.zeros(decisions.joint.shape, np.int64), {"": "white"})[0]
    (across, up), (right, top) = decisions.gammas, decisions.gammas[:, -1]
    true = axes.fill_between([true_bias[0], right], true_bias[1], top, color=PALE, linewidth=0)
    lowest = np.append(up, top)[decisions.joint.sum(axis=1)]
    retained = axes.fill_between(
        across, lowest, top, where=lowest < top, facecolor="none", edgecolor=BLUE, hatch="//"
    )
    axes.plot(*true_bias, "o", color=VERMILION, label="the actual biases")
    true.set_label("true hypotheses")
    retained.set_label("not rejected")
    return _with_legend(
        axes,
        [true, retained, *axes.lines],
        "An illustration. If there is no effect, every hypothesis that allows at least the actual "
        "biases is true. The hypotheses that are not rejected extend up and to the right, so none "
        "of the true ones is rejected unless the corner is: one test's error rate covers them all.",
    )


def overlapping_confounders(needed: pd.DataFrame) -> Plot:
    """For each factor, the index, the δ = log Δ needed of the `first`, the `second` and `both`."""
    figure = new_figure(4.2, 6.4)
    axes = figure.subplots()
    reach = 1.25 * needed.max(axis=None)
    first = np.geomspace(1e-3 * reach, reach, 600)
    for name, row in needed.iterrows():
        beyond = first[first > row["both"]]
        axes.plot(beyond, 1 / (1 / row["both"] - 1 / beyond), color=GREEN, linestyle="-")
        for xs, ys, colour in [
            ([row["first"]] * 2, [0, row["second"]], VERMILION),
            ([0, row["first"]], [row["second"]] * 2, BLUE),
        ]:
            axes.plot(xs, ys, color=colour, linestyle=":")
        axes.plot(row["first"], row["second"], "o", color="black")
        text = f"{name}\n{row['first']:.2f} or {row['second']:.2f}; both {row['both']:.2f}"
        right = row["first"] > reach / 2
        axes.annotate(
            text,
            (row["first"], row["second"]),
            xytext=(0 if right else 6, 8),
            textcoords="offset points",
            ha="center" if right else "left",
            fontsize=8,
        )
    axes.set(xlim=(0, reach), ylim=(0, reach))
    axes.set_xlabel("δ needed if only the first confounder acts", color=VERMILION)
    axes.set_ylabel("δ needed if only the second confounder acts", color=BLUE)
    return Plot(
        figure,
        "How strongly confounders must bear on case status, as a log odds ratio δ, to explain each "
        "comparison. Along a green curve the δ needed if both act, 1 / (1/x + 1/y), is constant. "
        "A critic who blames a single confounder needs a much stronger one for some comparison.",
    )


def _regions(decisions: Decisions, codes: Ints, kinds: dict[str, str]) -> tuple[Axes, list[Patch]]:
    axes = new_figure(4.0).subplots()
    across, up = decisions.gammas
    # A cell takes the decision at its far corner, which holds throughout it.
    axes.pcolormesh(
        across,
        up,
        codes[1:, 1:].T,
        cmap=ListedColormap(list(kinds.values())),
        vmin=-0.5,
        vmax=len(kinds) - 0.5,
        rasterized=True,
    )
    first, second = (shortened(name, 40) for name in decisions.names)
    axes.set(xlabel=f"Γ for {first}", ylabel=f"Γ for {second}")
    axes.set(xlim=across[[0, -1]], ylim=up[[0, -1]])
    axes.spines[:].set_visible(True)
    patches = [
        Patch(facecolor=colour, edgecolor=GREY, label=kind) for kind, colour in kinds.items()
    ]
    return axes, patches[::-1]


def _with_legend(axes: Axes, handles: list, caption: str) -> Plot:
    axes.legend(handles=handles, loc="upper left", bbox_to_anchor=(1.02, 1))
    figure = axes.get_figure(root=True)
    assert figure is not None
    return Plot(figure, caption)
