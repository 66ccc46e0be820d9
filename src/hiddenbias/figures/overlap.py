"""A picture of how two groups overlap in their propensity scores."""

import pandas as pd

from hiddenbias.figures.labels import shortened
from hiddenbias.figures.style import PALETTE, Plot, new_figure


def overlap_plot(bins: pd.DataFrame, scores: str) -> Plot:
    """Back-to-back histograms of `scores`, from each `group`'s shares between `low` and `high`."""
    figure = new_figure(height=3.0)
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    groups = bins.groupby("group", sort=False)
    for axes, stage in zip(panels, ("before", "after"), strict=True):
        for (label, own), sign, colour in zip(groups, (1, -1), PALETTE, strict=False):
            edges = [*own["low"], own["high"].iloc[-1]]
            name = shortened(str(label), 30)
            axes.stairs(sign * own[stage], edges, fill=True, color=colour, label=name)
        axes.axhline(0, color="white", linewidth=0.8)
        axes.set(title=f"{stage.capitalize()} matching", xlabel="Logit of the propensity score")
        axes.yaxis.set_major_formatter(lambda share, _: f"{100 * abs(share):g}%")
    panels[0].set_ylabel("Share of the group")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return Plot(
        figure,
        f"{scores} in the two groups, weighted after matching as in the balance table. "
        "Where one group has units and the other has none, there is no one to compare. In a good "
        "match the lower half of the right-hand panel mirrors the upper.",
    )
