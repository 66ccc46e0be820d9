"""The largest deviate of a tree's nested groups (Hsu, Small and Rosenbaum 2013, section 4)."""

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.sample import Sample
from hiddenbias.analyses.subgroups import trees, wording
from hiddenbias.analyses.subgroups.grouping import Grouping
from hiddenbias.analyses.subgroups.largest import Largest, deviate_tables, normal_cautions
from hiddenbias.analyses.subgroups.plots import draw
from hiddenbias.analyses.subgroups.tables import differences_table, stacked
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.settings import Settings
from hiddenbias.studies import bounding
from hiddenbias.subgroups import Tree, nested_groups
from hiddenbias.subgroups.membership import NO_GROUP

__all__ = ["draw", "run"]

_RESPONSE = "absolute pair differences"


def run(sample: Sample, settings: Settings) -> Findings:
    """Test no effect in the leaf of largest differences, the two largest, and so on, at once."""
    settings = {"statistic": "wilcoxon"} | settings
    tests, groupings, nodes, leaves = [], {}, [], []
    for outcome in sample.outcomes:
        observed = sample.observed(outcome)
        with bounding.about(outcome):
            differences = trees.pair_responses(observed, outcome, settings)
            grown = trees.grow(observed, differences, settings, signed=False)
            entry, warnings = _entries(grown.tree, observed, settings["modifiers"])
            test = nested_groups(differences, entry, settings["statistic"], ties="raw")
        pooled = bounding.comparison(observed, outcome, settings)
        sizes = np.bincount(entry).cumsum().tolist()
        names = ["group 1", *(f"groups 1-{k}" for k in range(2, len(sizes)))][: len(sizes) - 1]
        tests.append(Largest(outcome, test, [*names, "all pairs"], sizes, pooled, settings))
        grouping = trees.in_leaves(grown.tree, observed, settings["modifiers"], [])
        groupings[outcome] = Grouping(
            observed, grouping.group, grouping.labels, grown.warnings + warnings
        )
        nodes.append(trees.tree_nodes(outcome, grown.tree, observed))
        leaves.append(_leaves(outcome, grown.tree, grouping.labels))
    table = stacked(one.table() for one in tests)
    methods, citations = bounding.described({one.outcome: one.pooled for one in tests}, settings)
    described = tests[: wording.MOST_OUTCOMES_DESCRIBED]
    return Findings(
        Table(table, "Each comparison's deviate at each Γ, and the bound for the largest.", False),
        extras={
            "groups": Table(
                stacked(leaves),
                "The leaves of the tree, in falling order of the mean rank of their absolute "
                "differences (scaled to at most 1), with the pairs that grew them.",
            ),
            **deviate_tables(tests, table),
            "tree": trees.tree_table(nodes),
            "differences": differences_table(groupings),
        },
        summary=[
            *(s for one in described for s in one.verdicts("the test by nested subgroups")),
            "This method tests only whether anyone is affected, and makes no claim about a "
            "particular subgroup; `subgroup_tree` does that.",
            *wording.several_outcomes(len(tests)),
        ],
        warnings=wording.by_outcome({name: one.warnings for name, one in groupings.items()})
        + normal_cautions(tests),
        methods=f"{trees.tree_methods(_RESPONSE, settings)} The hypothesis of no effect was "
        "tested in the leaf with the largest mean rank, in the two largest together, and so on up "
        "to all pairs, and the largest deviate was referred to the multivariate Normal "
        f"distribution of them all. {methods} {wording.sides(settings)}",
        citations=["hsu2013", "breiman1984", "rosenbaum2012", *citations],
        facts={"alpha": settings["alpha"], "response": _RESPONSE},
    )


def _entries(tree: Tree, sample: Sample, modifiers: list[str]) -> tuple[np.ndarray, list[str]]:
    """The first nested group that holds both members of each pair."""
    first, last = trees.leaves_of_members(tree, sample, modifiers)
    entry = np.where(first == NO_GROUP, len(tree.leaves) - 1, last)
    if not (apart := int(((first != last) | (first == NO_GROUP)).sum())):
        return entry, []
    return entry, [
        f"The members of {apart:,} of {phrases.count(len(entry), 'pair')} fall in different leaves "
        "of the tree, or lack a value that it needs. Such a pair enters only the comparisons that "
        "hold both its members."
    ]


def _leaves(outcome: str, tree: Tree, labels: list[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "outcome": outcome,
            "number": np.arange(len(labels)) + 1,
            "group": labels,
            "sets": [leaf.size for leaf, _ in tree.leaves],
            "mean_rank": [leaf.mean for leaf, _ in tree.leaves],
        }
    )
