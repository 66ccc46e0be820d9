"""Growing a tree on a sample's exactly matched sets, and describing its leaves."""

from dataclasses import dataclass
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, Context
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.sample import Sample
from hiddenbias.analyses.subgroups.grouping import Grouping, level_label
from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.errors import InputError, suggest
from hiddenbias.files.values import spell
from hiddenbias.findings.findings import Table
from hiddenbias.sensitivity import pair_differences
from hiddenbias.settings import Settings
from hiddenbias.subgroups import Tree, magnitude_tree
from hiddenbias.subgroups.membership import NO_GROUP, refuse_too_many, shared_values
from hiddenbias.subgroups.tree import Branch, grow_tree

# rpart's default suits a thousand sets or more. The best split of pure noise explains up to about
# 10 / n of the variation, so on fewer sets that default grows dozens of leaves from nothing.
_USUAL_COMPLEXITY, _NOISE = 0.01, 10


@dataclass(frozen=True)
class Grown:
    """A tree, and whether each set of the sample was `used` to grow it."""

    tree: Tree
    used: Bools

    @property
    def warnings(self) -> list[str]:
        """A sentence if the tree rests on a minority of the sets."""
        if 2 * self.used.sum() >= self.used.size:
            return []
        return [
            f"Only {self.used.sum():,} of {self.used.size:,} sets agree on every modifier and "
            "could grow the tree. Name fewer modifiers, match on them with `exact:`, or give "
            "numeric ones a `tolerance`."
        ]


def pair_responses(sample: Sample, outcome: str, settings: Settings) -> Floats:
    """The pair differences, with rounding error out of ties unless the settings keep it."""
    raw, values = sample.differences(outcome), sample.outcomes[outcome].to_numpy()
    return raw if settings["ties"] == "raw" else pair_differences(values[0::2], values[1::2])


def grow(sample: Sample, differences: Floats, settings: Settings, *, signed: bool) -> Grown:
    """The tree of the sets that agree on every modifier; it sees signs only if `signed`."""
    modifiers, tolerance = settings["modifiers"], settings["tolerance"]
    for name in set(tolerance) - set(modifiers):
        raise InputError(f"`tolerance` names {name!r}, no modifier. {suggest(name, modifiers)}")
    shared = shared_values(sample.columns[modifiers], sample.sets, tolerance=tolerance)
    used = shared.notna().all(axis=1).to_numpy()
    if used.sum() < (needed := max(settings["min_split"], 2 * settings["min_leaf"])):
        counts = phrases.listing(f"{name}: {n:,}" for name, n in shared.count().items())
        raise InputError(
            f"A tree needs {needed:,} sets that agree on every modifier, and there are "
            f"{used.sum():,} of {used.size:,} (sets that agree on {counts}). Name fewer modifiers, "
            "match on them with `exact:`, or give numeric ones a `tolerance`."
        )
    usual = min(max(_USUAL_COMPLEXITY, _NOISE / used.sum()), 1)
    tree = (grow_tree if signed else magnitude_tree)(
        differences[used],
        shared[used],
        complexity=settings.get("complexity", usual),
        min_split=int(settings["min_split"]),
        min_leaf=int(settings["min_leaf"]),
    )
    refuse_too_many(len(tree.leaves))
    return Grown(tree, used)


def leaves_of_members(tree: Tree, sample: Sample, modifiers: list[str]) -> tuple[Ints, Ints]:
    """The first and the last leaf of each set's members; the first is -1 if one has no leaf."""
    leaves = pd.Series(tree.leaf_of(sample.columns[modifiers])).groupby(sample.sets)
    return leaves.min().to_numpy(), leaves.max().to_numpy()


def in_leaves(tree: Tree, sample: Sample, modifiers: list[str], warnings: list[str]) -> Grouping:
    """Each set in the leaf of all its members, or else in none."""
    first, last = leaves_of_members(tree, sample, modifiers)
    group = np.where(first == last, first, NO_GROUP)
    if outside := int((group == NO_GROUP).sum()):
        warnings = [
            *warnings,
            f"The members of {outside:,} of {phrases.count(len(group), 'matched set')} fall in "
            "different leaves of the tree, or lack a value that it needs. These sets are in no "
            "subgroup.",
        ]
    return Grouping(sample, group, leaf_labels(tree, sample), warnings)


def leaf_labels(tree: Tree, sample: Sample) -> list[str]:
    """The conditions of each leaf, in words."""
    return [
        "; ".join(_branch_label(branch, sample) for branch in path) or "all"
        for _, path in tree.leaves
    ]


def tree_nodes(outcome: str, tree: Tree, sample: Sample) -> pd.DataFrame:
    """One row for each node, a parent before its children."""
    numbers = {id(leaf): number for number, (leaf, _) in enumerate(tree.leaves, 1)}
    rows: list[dict[str, Any]] = []

    def add(node: Tree, parent: int) -> None:
        own = len(rows) + 1
        condition = _branch_label(node.branch, sample) if node.branch else "all"
        row = {"outcome": outcome, "node": own, "parent": parent, "condition": condition}
        rows.append(
            row | {"sets": node.size, "mean_rank": node.mean, "number": numbers.get(id(node))}
        )
        for child in node.children:
            add(child, own)

    add(tree, 0)
    return pd.DataFrame(rows).astype({"number": "Int64"})


def tree_table(nodes: list[pd.DataFrame]) -> Table:
    """The nodes of every outcome's tree."""
    caption = "The nodes of the tree, with the sets that grew it; `number` marks the leaves."
    return Table(pd.concat(nodes, ignore_index=True), caption, shown=False)


def tree_methods(response: str, settings: Settings) -> str:
    """A sentence on how the tree was grown."""
    within = phrases.listing(f"{name} within {t:g}" for name, t in settings["tolerance"].items())
    usual = f"the larger of {_USUAL_COMPLEXITY} and {_NOISE} over the number of sets"
    return (
        f"A regression tree (complexity {settings.get('complexity', usual)}, at least "
        f"{settings['min_split']} sets to split and {settings['min_leaf']} in a leaf) was fitted "
        f"to the ranks of the {response} on {phrases.listing(settings['modifiers'], most=30)}, "
        f"in the sets that agree on all of these{f' ({within})' if within else ''}."
    )


def _branch_label(branch: Branch, sample: Sample) -> str:
    name = branch.column
    if branch.levels is not None:
        return level_label(name, " or ".join(map(spell, branch.levels)))
    values = sample.columns[name].dropna().unique()
    if len(values) == 2 and len(own := values[branch.holds(values)]) == 1:
        return level_label(name, own[0])
    above, at_most = (_cut_label(cut, values) for cut in (branch.above, branch.at_most))
    if np.isinf(branch.at_most):
        return f"{name} > {above}"
    return f"{name} ≤ {at_most}" if np.isinf(branch.above) else f"{above} < {name} ≤ {at_most}"


def _cut_label(cut: float, values: Floats) -> str:
    """`cut` to three digits, or as many more as it takes to divide `values` as it does."""
    for digits, rounding in product(range(3, 16), (ROUND_HALF_EVEN, ROUND_FLOOR)):
        rounded = float(Context(digits, rounding).create_decimal(cut))
        if np.array_equal(values <= rounded, values <= cut):
            return spell(rounded)
    return spell(cut)
