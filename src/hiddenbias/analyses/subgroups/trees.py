"""Growing a tree on a sample's exactly matched sets, and describing its leaves."""

from dataclasses import dataclass, replace
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, Context
from itertools import product
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hiddenbias import phrases
from hiddenbias.analyses.method import each_observed
from hiddenbias.analyses.sample import Layout, Sample, require_pairs
from hiddenbias.analyses.subgroups.grouping import Grouping, Subgrouping, Unplaced, level_label
from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.errors import InputError, suggest
from hiddenbias.files.values import spell
from hiddenbias.sensitivity import pair_differences, set_bound
from hiddenbias.subgroups import Tree, magnitude_tree
from hiddenbias.subgroups.complexity import usual_complexity
from hiddenbias.subgroups.membership import NO_GROUP, refuse_too_many, shared_values
from hiddenbias.subgroups.tree import Branch, grow_tree


@dataclass(frozen=True, kw_only=True)
class Growing(Subgrouping):
    """An analysis that finds its subgroups with a regression tree."""

    tolerance: dict[str, float]
    min_split: int
    min_leaf: int
    complexity: float | None = None
    if_too_few: ClassVar[str] = (
        "Lower `min_split` and `min_leaf`, name fewer modifiers, give numeric ones a `tolerance`, "
        "or use `method: subgroups`."
    )

    def check(self, sample: Sample, layout: Layout | None) -> None:
        """Also refuse a tolerance for anything but a numeric modifier, and too few sets."""
        super().check(sample, layout)
        modifiers = self.modifiers_of(sample)
        for name in set(self.tolerance) - set(modifiers):
            raise InputError(f"`tolerance` names {name!r}, no modifier. {suggest(name, modifiers)}")
        shared_values(sample.columns[list(self.tolerance)][:1], [0], tolerance=self.tolerance)
        if not layout:
            return
        grown_on, limit = self.growing_part(sample, layout)
        for observed in each_observed(grown_on):
            if sample.design:
                _agreeing(observed, replace(self, modifiers=modifiers))
                continue
            most = min(limit, _most_agreeing(observed, modifiers, self.tolerance))
            if most < self.fewest_sets:
                raise InputError(
                    f"A tree needs {self.fewest_sets:,} sets that agree on every modifier, and "
                    f"there can be {most:,} at most. {self.if_too_few}"
                )

    @property
    def fewest_sets(self) -> int:
        """With fewer sets, no tree can split."""
        return max(self.min_split, 2 * self.min_leaf)

    def growing_part(self, sample: Sample, layout: Layout) -> tuple[Sample, int]:
        """The units that may grow the tree, and the most sets that they may form."""
        return sample, len(sample.matched)

    def modifiers_of(self, sample: Sample) -> list[str]:
        """The covariates on which the tree may split."""
        return self.modifiers


@dataclass(frozen=True)
class Grown:
    """A tree's `nodes`, the `columns` that it splits on, and the sets `used` of a `total`."""

    nodes: pd.DataFrame
    columns: list[str]
    used: int
    total: int
    signed: bool


def pair_responses(sample: Sample, outcome: str, settings: Growing) -> Floats:
    """The pair differences, with rounding error out of ties unless the settings keep it."""
    if sample.outcomes[outcome].is_time:
        require_pairs("pairs" if sample.is_paired else "sets")
        return excess_events(sample.values[outcome], sample.treated, sample.sets)
    raw, values = sample.differences(outcome), sample.values[outcome].to_numpy()
    return raw if settings.ties == "raw" else pair_differences(values[0::2], values[1::2])


def excess_events(followed: ArrayLike, treated: Bools, sets: Ints) -> Floats:
    """Each set's events among the treated, less those that the log-rank test expects.

    In a pair its size says whether anyone had the event while both were followed. That does not
    depend on who was treated, even if one group is followed for longer.
    """
    moments = set_bound(followed, treated, sets, "log_rank").moments()
    return (moments.observed - moments.expectation).round(12)


def grow(
    sample: Sample, differences: Floats, settings: Growing, *, signed: bool
) -> tuple[Tree, Bools]:
    """A tree, and the sets that agree on every modifier and grew it. It sees signs if `signed`."""
    shared, used = _agreeing(sample, settings)
    tree = (grow_tree if signed else magnitude_tree)(
        differences[used],
        shared[used],
        complexity=settings.complexity or usual_complexity(used.sum()),
        min_split=settings.min_split,
        min_leaf=settings.min_leaf,
    )
    refuse_too_many(len(tree.leaves))
    return tree, used


def _agreeing(sample: Sample, settings: Growing) -> tuple[pd.DataFrame, Bools]:
    """Each set's modifiers, and the sets that agree on all of them, if those are enough."""
    modifiers, tolerance = settings.modifiers, settings.tolerance
    shared = shared_values(sample.columns[modifiers], sample.sets, tolerance=tolerance)
    used = shared.notna().all(axis=1).to_numpy()
    if used.sum() < (needed := settings.fewest_sets):
        counts = phrases.listing(f"{name}: {n:,}" for name, n in shared.count().items())
        raise InputError(
            f"A tree needs {needed:,} sets that agree on every modifier, and there are "
            f"{used.sum():,} of {used.size:,} (sets that agree on {counts}). Name fewer modifiers, "
            "match on them with `exact:`, or give numeric ones a `tolerance`."
        )
    return shared, used


def _most_agreeing(sample: Sample, modifiers: list[str], tolerance: dict[str, float]) -> int:
    """The most sets of these units that any match could make agree on every modifier."""
    known = sample.where(sample.columns[modifiers].notna().all(axis=1))
    cells = [known.columns[name] for name in modifiers if name not in tolerance]
    counts = pd.get_dummies(known.matched["group"]).groupby(cells or known.sets).sum()
    return int(counts.min(axis=1).sum())


def minority(used: int, total: int) -> list[str]:
    """A warning if a tree rests on a minority of the sets. A plan holds it in these words."""
    return [
        f"Only {used:,} of {total:,} sets agree on every modifier and could grow the tree. Name "
        "fewer modifiers, match on them with `exact:`, or give numeric ones a `tolerance`."
    ] * bool(2 * used < total)


def leaves_of_members(tree: Tree, sample: Sample, modifiers: list[str]) -> tuple[Ints, Ints]:
    """The first and the last leaf of each set's members; the first is -1 if one has no leaf."""
    leaves = pd.Series(tree.leaf_of(sample.columns[modifiers])).groupby(sample.sets)
    return leaves.min().to_numpy(), leaves.max().to_numpy()


def in_leaves(tree: Tree, sample: Sample, modifiers: list[str]) -> Grouping:
    """Each set in the leaf of all its members, or else in none."""
    first, last = leaves_of_members(tree, sample, modifiers)
    group = np.where(first == last, first, NO_GROUP)
    unplaced = Unplaced(int((group == NO_GROUP).sum()), len(group))
    return Grouping(sample, group, leaf_labels(tree, sample), unplaced)


def leaf_labels(tree: Tree, sample: Sample) -> list[str]:
    """The conditions of each leaf, in words."""
    return [
        "; ".join(_branch_label(branch, sample) for branch in path) or "all"
        for _, path in tree.leaves
    ]


def as_grown(outcome: str, tree: Tree, sample: Sample, total: int, *, signed: bool) -> Grown:
    """A tree that had `total` sets to grow on, with a parent's row before its children's."""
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
    nodes = pd.DataFrame(rows).astype({"number": "Int64"})
    return Grown(nodes, tree.columns, tree.size, total, signed)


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
