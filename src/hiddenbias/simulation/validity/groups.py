"""Subgroups: fixed in advance, found by a tree, nested, and overlapping."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import product

import numpy as np

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.combining.combiners import CombinerLike
from hiddenbias.sensitivity import Bound, set_bound
from hiddenbias.simulation.validity.bias import (
    biased_differences,
    biased_outcomes,
    fixed_responses,
    layout,
)
from hiddenbias.simulation.validity.case import ALPHA, Case, Check, in_a_study
from hiddenbias.subgroups import (
    group_bounds,
    group_tests,
    magnitude_tree,
    nested_groups,
    pair_submax,
    set_submax,
)
from hiddenbias.subgroups.membership import NO_GROUP
from hiddenbias.subgroups.tree import grow_tree

_EFFECT = 3.0
_GROUPS = 4
_COMBINERS: Mapping[str, CombinerLike] = {
    "truncated_product(0.05)": {"name": "truncated_product", "truncation": 0.05},
    "truncated_product(0.2)": "truncated_product",
    "weighted stouffer": {"name": "stouffer", "weights": [4, 3, 2, 1]},
    **{
        name: name
        for name in ("bonferroni", "simes", "minimum_p", "fisher", "stouffer", "modified_additive")
    },
}
_SCORES = {
    "mean": ("mean", "pooled"),
    "huber, pooled scale": ("huber", "pooled"),
    "huber, group scale": ("huber", "group"),
}

# From some replicates, their sets' leaves and the number of leaves, to the bound in each leaf.
_LeafBounds = Callable[[Bools, Ints, int], Mapping[int, Bound]]


def cases() -> Iterator[Case]:
    """With no effect, the combined test is checked; with some, the claims about single groups."""
    for affected, (gamma, pairs) in product((0, 2), ((1, 40), (1.5, 40), (2, 240))):
        setting = f"{affected} of {_GROUPS} groups affected"
        yield Case("fixed subgroups", setting, gamma, pairs, partial(_fixed, affected))
    yield Case("fixed subgroups", "1:3, skewed, no effect", 1, 160, _fixed_in_sets, every=5)
    for affected, (gamma, pairs) in product((False, True), ((1, 40), (2, 300))):
        setting = "one level affected" if affected else "no effect"
        yield Case("trees", setting, gamma, pairs, partial(_trees, affected), every=15)
        run = partial(_submax_claims if affected else _submax, "heavy-tailed")
        yield Case("submax", f"pairs, {setting}", gamma, pairs, run, every=50 if affected else 4)
    for responses, gamma, sets in (
        ("Normal", 2, 80),
        ("skewed", 1, 16),
        ("skewed", 1, 80),
        ("skewed", 1, 240),
    ):
        run = partial(_submax_in_sets, responses)
        yield Case("submax", f"1:3, {responses}, no effect", gamma, sets, run, every=5)


def _fixed(affected: int, case: Case, rng: np.random.Generator, n: int) -> dict[str, Check]:
    group = np.arange(case.sets) % _GROUPS
    differences = biased_differences("Normal", (n, case.sets), case.gamma, rng)
    differences += _EFFECT * (group < affected)
    bounds, checks = group_bounds(differences, group, in_a_study("wilcoxon", _GROUPS)), {}
    for name, combiner in _COMBINERS.items():
        tests = group_tests(bounds, case.gamma, combiner=combiner)
        p = tests.p_adjusted[:, affected:].min(axis=-1) if affected else tests.p_combined
        checks[f"closed testing, {name}" if affected else name] = Check(p <= ALPHA)
    return checks


def _fixed_in_sets(case: Case, rng: np.random.Generator, n: int) -> dict[str, Check]:
    treated, sets = layout([(1, 3)], case.sets // _GROUPS)
    fixed = (
        fixed_responses("skewed", (n, _GROUPS, len(sets)), rng)
        .swapaxes(0, 1)
        .reshape(-1, len(sets))
    )
    outcomes = np.split(biased_outcomes(fixed, treated, sets, "huber", case.gamma, rng), _GROUPS)
    statistic = in_a_study("huber", _GROUPS)
    bounds = {group: set_bound(y, treated, sets, statistic) for group, y in enumerate(outcomes)}
    errors = group_tests(bounds, case.gamma).p_combined <= ALPHA
    return {"truncated_product(0.05)": Check(errors)}


def _trees(affected: bool, case: Case, rng: np.random.Generator, n: int) -> dict[str, Check]:
    columns = {name: rng.integers(0, 2, (n, case.sets)) for name in ("a", "b", "c")}
    has_effect = affected & (columns["a"] == 1)
    # Unequal spreads make the trees split where there is no effect.
    differences = biased_differences("Normal", (n, case.sets), case.gamma, rng)
    differences = differences * (1 + columns["b"]) + 2 * _EFFECT * has_effect
    by_size = leaves_by_size(differences, columns)

    def bounds(rows: Bools, leaf: Ints, count: int) -> Mapping[int, Bound]:
        return group_bounds(differences[rows], leaf, in_a_study("wilcoxon", count))

    trees = {"tree of sizes": by_size, "planned tree": planned_leaves(differences, columns)}
    checks = tree_checks(trees, bounds, has_effect, case.gamma)
    for statistic in () if affected else ("wilcoxon", "u"):
        test = nested_groups(differences, by_size, in_a_study(statistic))
        checks[f"nested groups, {statistic}"] = Check(test.rejects(case.gamma, ALPHA))
    return checks


def leaves_by_size(differences: Floats, columns: Mapping[str, Ints]) -> Ints:
    """Each pair's leaf in a tree of the absolute `differences`, for each replicate."""
    each = zip(differences, _by_replicate(columns), strict=True)
    return np.array([magnitude_tree(row, own).leaf_of(own) for row, own in each])


def planned_leaves(differences: Floats, columns: Mapping[str, Ints]) -> Ints:
    """Each set's leaf in a tree that the first half grew, seeing signs. That half is in none."""
    half, leaves = differences.shape[-1] // 2, np.empty(differences.shape, dtype=np.int64)
    for at, own in enumerate(_by_replicate(columns)):
        planning = {name: column[:half] for name, column in own.items()}
        leaves[at] = grow_tree(differences[at, :half], planning).leaf_of(own)
    leaves[:, :half] = NO_GROUP
    return leaves


def _by_replicate(columns: Mapping[str, Ints]) -> Iterator[dict[str, Ints]]:
    return (dict(zip(columns, own, strict=True)) for own in zip(*columns.values(), strict=True))


def tree_checks(
    trees: Mapping[str, Ints], bounds: _LeafBounds, has_effect: Bools, gamma: float
) -> dict[str, Check]:
    """The errors of testing each of the `trees`, which give every set's leaf."""
    suffix = ", closed testing" * bool(has_effect.any())
    return {name + suffix: _leaves(leaf, bounds, has_effect, gamma) for name, leaf in trees.items()}


def _leaves(leaf: Ints, bounds: _LeafBounds, has_effect: Bools, gamma: float) -> Check:
    """A false claim is of any effect if there is none, or else in a leaf where nobody has one."""
    errors, counts = np.empty(len(leaf), dtype=bool), leaf.max(axis=-1) + 1
    # An empty group would count as a P-value of 1, so trees of one size are tested together.
    for count in np.unique(counts):
        rows = counts == count
        each = bounds(rows, leaf[rows], count)
        tests = group_tests(each, gamma)
        true = np.stack([~(has_effect & (leaf == g))[rows].any(axis=-1) for g in each], -1)
        claimed = ((tests.p_adjusted <= ALPHA) & true).any(axis=-1)
        errors[rows] = claimed | (true.all(axis=-1) & (tests.p_combined <= ALPHA))
    return Check(errors)


def _submax(responses: str, case: Case, rng: np.random.Generator, n: int) -> dict[str, Check]:
    modifiers, checks = _modifiers(case.sets), {}
    differences = biased_differences(responses, (n, case.sets), case.gamma, rng)
    differences *= 1 + modifiers["b"]
    for name, (statistic, scale) in _SCORES.items():
        test = pair_submax(differences, modifiers, in_a_study(statistic), scale=scale)
        checks[name] = Check(test.rejects(case.gamma, ALPHA))
    return checks


def _submax_claims(
    responses: str, case: Case, rng: np.random.Generator, n: int
) -> dict[str, Check]:
    modifiers, checks = _modifiers(case.sets), {}
    differences = biased_differences(responses, (n, case.sets), case.gamma, rng)
    differences = np.where(modifiers["a"], np.abs(differences) + 4 * _EFFECT, differences)
    for name, (statistic, scale) in _SCORES.items():
        test = pair_submax(differences, modifiers, in_a_study(statistic), scale=scale)
        p = test.p_adjusted(case.gamma)[:, test.comparisons.index(("a", 0))]
        checks[f"closed testing, {name}"] = Check(p <= ALPHA)
    return checks


def _submax_in_sets(
    responses: str, case: Case, rng: np.random.Generator, n: int
) -> dict[str, Check]:
    treated, sets = layout([(1, 3)], case.sets)
    modifiers = {name: levels[sets] for name, levels in _modifiers(case.sets).items()}
    fixed, checks = fixed_responses(responses, (n, len(sets)), rng), {}
    for name, (statistic, scale) in _SCORES.items():
        outcome = biased_outcomes(fixed, treated, sets, statistic, case.gamma, rng)
        test = set_submax(outcome, treated, sets, modifiers, in_a_study(statistic), scale=scale)
        checks[name] = Check(test.rejects(case.gamma, ALPHA))
    return checks


def _modifiers(sets: int) -> dict[str, Ints]:
    return {"a": np.arange(sets) % 2, "b": np.arange(sets) // 2 % 2}
