"""Claims about the leaves of a tree (Hsu, Zubizarreta, Small and Rosenbaum 2015)."""

from dataclasses import replace
from typing import Any

from hiddenbias import phrases
from hiddenbias.analyses.sample import Sample
from hiddenbias.analyses.subgroups import trees, wording
from hiddenbias.analyses.subgroups.combined import WithinGroups, combined_findings
from hiddenbias.analyses.subgroups.plots import draw
from hiddenbias.errors import InputError
from hiddenbias.findings.findings import Findings
from hiddenbias.settings import Settings
from hiddenbias.studies import bounding
from hiddenbias.subgroups import Tree
from hiddenbias.subgroups.membership import NO_GROUP

__all__ = ["draw", "run"]

_RESPONSE = "absolute pair differences"


def run(sample: Sample, settings: Settings) -> Findings:
    """Grow a tree on the exact pairs' absolute differences, and test its leaves."""
    design = sample.design.facts if sample.design else {}
    basic = design.get("basic") or []
    settings = {"modifiers": basic, "re_pair": bool(basic)} | settings
    if not (modifiers := settings["modifiers"]):
        raise InputError("Name the `modifiers:` on which the tree may split.")
    tested, nodes, accounts = [], [], {}
    for outcome in sample.outcomes:
        observed = sample.observed(outcome)
        with bounding.about(outcome):
            differences = trees.pair_responses(observed, outcome, settings)
            grown = trees.grow(observed, differences, settings, signed=False)
        warnings = grown.warnings + _beyond_strength(grown.tree, design)
        if settings["re_pair"] and not grown.used.all():
            observed = _re_paired(observed, grown, modifiers, design.get("exact"))
            if lost := 2 * grown.used.size - len(observed.matched):
                warnings.append(
                    f"Re-pairing found no partner in the same subgroup for {lost:,} units, who "
                    "are left out of every test."
                )
        grouping = trees.in_leaves(grown.tree, observed, modifiers, warnings)
        tested.append(WithinGroups.of(outcome, grouping, settings))
        nodes.append(trees.tree_nodes(outcome, grown.tree, observed))
        placed = int((grouping.group != NO_GROUP).sum())
        accounts[outcome] = [_account(grown, placed, settings["re_pair"])]
    how = trees.tree_methods(_RESPONSE, settings) + (
        " The other pairs were broken, and their members paired again within the leaves; this "
        "assumes that the modifiers on which a new pair still differs do not affect treatment."
        if settings["re_pair"]
        else " Another pair joined a leaf only if both its members belong to it."
    )
    found = combined_findings(tested, settings, how)
    described = dict(list(accounts.items())[: wording.MOST_OUTCOMES_DESCRIBED])
    return replace(
        found,
        extras=found.extras | {"tree": trees.tree_table(nodes)},
        summary=found.summary + wording.by_outcome(described),
        citations=["hsu2015", "breiman1984", *found.citations],
        facts=found.facts | {"response": _RESPONSE},
    )


def _re_paired(
    sample: Sample, grown: trees.Grown, modifiers: list[str], strata: list[str] | None
) -> Sample:
    """The sample with the pairs that did not grow the tree formed again within its leaves."""
    from hiddenbias.matching import re_pair

    spare, sets = (~grown.used).repeat(2), sample.sets.copy()
    columns = sample.columns[spare]
    sets[spare] = re_pair(
        sets[spare],
        sample.treated[spare],
        columns[modifiers],
        grown.tree.leaf_of(columns[modifiers]),
        keep=columns[strata] if strata else None,
    )
    matched = sample.matched.assign(set=sets)[sets > 0].sort_values(["set", "group"])
    rows = matched.index
    return Sample(matched, sample.outcomes.loc[rows], sample.columns.loc[rows], sample.design)


def _beyond_strength(tree: Tree, design: dict[str, Any]) -> list[str]:
    if not design.get("basic"):
        return []
    used, strength = tree.columns, design["strength"]
    if others := [name for name in used if name not in design["basic"]]:
        cause = f"The tree splits on {phrases.listing(others)}, not among the basic covariates"
    elif len(used) > strength:
        cause = (
            f"The tree uses {len(used)} covariates ({phrases.listing(used)}), more than the "
            f"match's strength of {strength}"
        )
    else:
        return []
    return [f"{cause}, so the match does not ensure that every unit has a partner in its leaf."]


def _account(grown: trees.Grown, placed: int, re_paired: bool) -> str:
    tree, used = grown.tree, int(grown.used.sum())
    found = f"split on {phrases.listing(tree.columns)}" if tree.children else "found no split"
    text = f"The tree {found}, seeing only the sizes of the differences in {used:,} pairs."
    if spare := grown.used.size - used:
        fate = "and were paired again within the subgroups"
        if not re_paired:
            fate = "and join a subgroup only if both members belong to it"
        text += (
            f" The other {spare:,} do not agree on every modifier, {fate}; in all, the subgroups "
            f"hold {phrases.count(placed, 'pair')}."
        )
    return text
