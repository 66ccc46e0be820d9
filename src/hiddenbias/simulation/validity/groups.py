"""Subgroups: fixed in advance, found by a tree, nested, and overlapping."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import product

import numpy as np

from hiddenbias.arrays import Floats, Ints
from hiddenbias.combining.combiners import CombinerLike
from hiddenbias.sensitivity import set_bound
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
    rest = slice(case.sets // 2, None)
    by_size, planned = np.empty((2, n, case.sets), dtype=np.int64)
    for at, row in enumerate(differences):
        own = {name: column[at] for name, column in columns.items()}
        by_size[at] = magnitude_tree(row, own).leaf_of(own)
        planning = {name: column[: rest.start] for name, column in own.items()}
        planned[at] = grow_tree(row[: rest.start], planning).leaf_of(own)
    checks = {
        "tree of sizes": _leaves(differences, by_size, has_effect, case.gamma),
        "planned tree": _leaves(
            differences[:, rest], planned[:, rest], has_effect[:, rest], case.gamma
        ),
    }
    if affected:
        return {f"{name}, closed testing": check for name, check in checks.items()}
    for statistic in ("wilcoxon", "u"):
        test = nested_groups(differences, by_size, in_a_study(statistic))
        checks[f"nested groups, {statistic}"] = Check(test.rejects(case.gamma, ALPHA))
    return checks


def _leaves(differences: Floats, leaf: Ints, has_effect: np.ndarray, gamma: float) -> Check:
    """A false claim is of any effect if there is none, or else in a leaf where nobody has one."""
    errors, counts = np.empty(len(leaf), dtype=bool), leaf.max(axis=-1) + 1
    # An empty group would count as a P-value of 1, so trees of one size are tested together.
    for count in np.unique(counts):
        rows = counts == count
        bounds = group_bounds(differences[rows], leaf[rows], in_a_study("wilcoxon", count))
        tests = group_tests(bounds, gamma)
        true = np.stack([~(has_effect & (leaf == g))[rows].any(axis=-1) for g in bounds], -1)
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
