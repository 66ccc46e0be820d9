"""The figures of the analyses of effect modification."""

from hiddenbias.analyses.subgroups.combined import GroupsResult
from hiddenbias.analyses.subgroups.largest import LargestResult
from hiddenbias.analyses.subgroups.wording import RESPONSES
from hiddenbias.figures.style import Plot
from hiddenbias.figures.subgroups import bound_curves, deviate_curves, group_boxes
from hiddenbias.figures.tree import tree_diagram


def subgroup_plots(result: GroupsResult | LargestResult) -> dict[str, Plot]:
    """The tree, the differences by group, and bounds or deviates against Γ.

    The first outcome's figures are `tree`, `boxes` and `curves`; the second's `tree_2` and so on.
    """
    terms, differences, plots = result.terms, result.differences, {}
    for place, (outcome, curves) in enumerate(result.curves.groupby("outcome", sort=False), 1):
        suffix = f"_{place}" * (place > 1)
        if (grown := result.trees.get(str(outcome))) and grown.columns:
            plots[f"tree{suffix}"] = tree_diagram(grown.nodes, RESPONSES[grown.signed])
        if not terms.outcomes[str(outcome)].is_time:
            own = terms.labelled(differences[differences["outcome"] == outcome])
            plots[f"boxes{suffix}"] = group_boxes(own, terms.groups)
        plots[f"curves{suffix}"] = (
            deviate_curves(terms.labelled(curves))
            if isinstance(result, LargestResult)
            else bound_curves(terms.labelled(curves), result.settings.alpha)
        )
    return plots
