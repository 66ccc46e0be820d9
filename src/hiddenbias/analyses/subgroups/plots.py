"""The figures of an analysis of effect modification, from whichever tables it has."""

from typing import TYPE_CHECKING

from hiddenbias.analyses.subgroups.wording import MOST_OUTCOMES_DESCRIBED
from hiddenbias.findings.findings import Findings

if TYPE_CHECKING:
    from hiddenbias.figures.style import Plot


def draw(findings: Findings) -> "dict[str, Plot]":
    """The tree, the differences by group, and bounds or deviates against Γ.

    The first outcome's figures are `tree`, `boxes` and `curves`; the second's `tree_2` and so on.
    """
    from hiddenbias.figures import subgroups
    from hiddenbias.figures.tree import tree_diagram

    outcomes, plots = findings.table.frame["outcome"].unique(), {}
    for place, outcome in enumerate(outcomes[:MOST_OUTCOMES_DESCRIBED], 1):
        own = {key: t.frame[t.frame["outcome"] == outcome] for key, t in findings.extras.items()}
        suffix = f"_{place}" * (place > 1)
        if len(own.get("tree", ())) > 1:
            plots[f"tree{suffix}"] = tree_diagram(own["tree"], findings.facts["response"])
        plots[f"boxes{suffix}"] = subgroups.group_boxes(own["differences"])
        plots[f"curves{suffix}"] = (
            subgroups.deviate_curves(own["curves"])
            if "deviates" in own
            else subgroups.bound_curves(own["curves"], findings.facts["alpha"])
        )
    return plots
