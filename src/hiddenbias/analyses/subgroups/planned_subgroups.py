"""Groups found in a planning sample (Hsu, Small and Rosenbaum 2013, section 5)."""

from dataclasses import replace
from typing import Any

import numpy as np

from hiddenbias.analyses.sample import Sample
from hiddenbias.analyses.splitting import split_sample
from hiddenbias.analyses.subgroups import trees
from hiddenbias.analyses.subgroups.combined import WithinGroups, combined_findings
from hiddenbias.analyses.subgroups.grouping import Grouping
from hiddenbias.analyses.subgroups.plots import draw
from hiddenbias.findings.findings import Findings
from hiddenbias.sensitivity import pair_differences
from hiddenbias.settings import Settings
from hiddenbias.studies import bounding
from hiddenbias.subgroups import Tree

__all__ = ["draw", "plan", "run"]

_RESPONSE = "signed differences in the planning sample"


def plan(sample: Sample, settings: Settings) -> dict[str, Any]:
    """For each outcome, the tree of the signed differences in the planning sample."""
    plans = {}
    for outcome in sample.outcomes:
        observed = sample.observed(outcome)
        whole = Grouping(observed, np.zeros(len(np.unique(observed.sets)), dtype=int), ["all"])
        means = whole.differences(outcome)
        differences = means["difference"].to_numpy()
        if settings["ties"] != "raw":
            differences = pair_differences(means["treated"], means["control"])
        with bounding.about(outcome):
            grown = trees.grow(observed, differences, settings, signed=True)
        plans[outcome] = {
            "groups": trees.leaf_labels(grown.tree, observed),
            "tree": grown.tree.as_mapping(),
            "warnings": grown.warnings,
        }
    return {"outcomes": plans}


def run(sample: Sample, settings: Settings, plans: dict[int, dict[str, Any]]) -> Findings:
    """Test the planned groups in the rest of the sample, as if they had been fixed in advance."""
    split, tested, nodes = split_sample(sample, settings), [], []
    for outcome in sample.outcomes:
        planned, observed = plans[1]["outcomes"][outcome], sample.part(2).observed(outcome)
        tree = Tree.from_mapping(planned["tree"])
        grouping = trees.in_leaves(tree, observed, settings["modifiers"], planned["warnings"])
        tested.append(WithinGroups.of(outcome, grouping, settings))
        nodes.append(trees.tree_nodes(outcome, tree, observed))
    how = (
        f"{split.description} Part 1 was used for planning and then set aside. "
        f"{trees.tree_methods(_RESPONSE, settings)} Its leaves were tested in part 2."
    )
    found = combined_findings(tested, settings, how)
    planning = sample.part(1).matched["set"].nunique()
    return replace(
        found,
        extras=found.extras | {"tree": trees.tree_table(nodes)},
        summary=[
            *found.summary,
            f"The groups were chosen with {planning:,} planning sets, which enter no test.",
        ],
        warnings=split.warnings + found.warnings,
        citations=[*found.citations, "breiman1984", "heller2009"],
        facts=found.facts | {"response": _RESPONSE},
    )
