"""Subgroups: fixed in advance, found by a tree, nested, and overlapping."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import product

import numpy as np

from hiddenbias.analyses.cautions import cautions
from hiddenbias.analyses.comparisons import Basis
from hiddenbias.analyses.subgroups.largest import Overlapping
from hiddenbias.analyses.subgroups.largest_findings import normal_cautions
from hiddenbias.arrays import Floats, Ints
from hiddenbias.combining.combiners import CombinerLike
from hiddenbias.sensitivity import Comparison, set_bound
from hiddenbias.sensitivity.statistic import StatisticLike
from hiddenbias.simulation.validity.bias import (
    RESPONSES,
    biased_differences,
    biased_outcomes,
    layout,
)
from hiddenbias.simulation.validity.case import ALPHA, Case, Check, Warnings, paired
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
    for responses, gamma in (("Normal", 2), ("skewed", 1)):
        run = partial(_submax_in_sets, responses)
        yield Case("submax", f"1:3, {responses}, no effect", gamma, 80, run, every=5)


def _fixed(affected: int, case: Case, rng: np.random.Generator, n: int) -> dict[str, Check]:
    group = np.arange(case.sets) % _GROUPS
    differences = biased_differences("Normal", (n, case.sets), case.gamma, rng)
    differences += _EFFECT * (group < affected)
    bounds, checks = group_bounds(differences, group), {}
    warnings = _group_warnings(differences, np.broadcast_to(group, differences.shape))
    for name, combiner in _COMBINERS.items():
        tests = group_tests(bounds, case.gamma, combiner=combiner)
        p = tests.p_adjusted[:, affected:].min(axis=-1) if affected else tests.p_combined
        checks[f"closed testing, {name}" if affected else name] = Check(p <= ALPHA, warnings)
    return checks


def _fixed_in_sets(case: Case, rng: np.random.Generator, n: int) -> dict[str, Check]:
    treated, sets = layout([(1, 3)], case.sets // _GROUPS)
    fixed = RESPONSES["skewed"](rng, (_GROUPS * n, len(sets)))
    outcomes = np.split(biased_outcomes(fixed, treated, sets, "huber", case.gamma, rng), _GROUPS)
    bounds = {group: set_bound(y, treated, sets) for group, y in enumerate(outcomes)}

    def warnings(at: int) -> list[str]:
        within = {str(g): Comparison(y[at], treated, sets) for g, y in enumerate(outcomes)}
        return cautions(within, combined=_GROUPS)

    errors = group_tests(bounds, case.gamma).p_combined <= ALPHA
    return {"truncated_product(0.05)": Check(errors, warnings)}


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
        test = nested_groups(differences, by_size, statistic)

        def warnings(at: int, statistic: str = statistic) -> list[str]:
            sizes = np.bincount(by_size[at]).cumsum()
            return _maximum_warnings(sizes, paired(differences[at], statistic))

        checks[f"nested groups, {statistic}"] = Check(test.rejects(case.gamma, ALPHA), warnings)
    return checks


def _leaves(differences: Floats, leaf: Ints, has_effect: np.ndarray, gamma: float) -> Check:
    """A false claim is of any effect if there is none, or else in a leaf where nobody has one."""
    errors, counts = np.empty(len(leaf), dtype=bool), leaf.max(axis=-1) + 1
    # An empty group would count as a P-value of 1, so trees of one size are tested together.
    for count in np.unique(counts):
        rows = counts == count
        bounds = group_bounds(differences[rows], leaf[rows])
        tests = group_tests(bounds, gamma)
        true = np.stack([~(has_effect & (leaf == g))[rows].any(axis=-1) for g in bounds], -1)
        claimed = ((tests.p_adjusted <= ALPHA) & true).any(axis=-1)
        errors[rows] = claimed | (true.all(axis=-1) & (tests.p_combined <= ALPHA))
    return Check(errors, _group_warnings(differences, leaf))


def _submax(responses: str, case: Case, rng: np.random.Generator, n: int) -> dict[str, Check]:
    modifiers, checks = _modifiers(case.sets), {}
    differences = biased_differences(responses, (n, case.sets), case.gamma, rng)
    differences *= 1 + modifiers["b"]
    for name, (statistic, scale) in _SCORES.items():
        test = pair_submax(differences, modifiers, statistic, scale=scale)
        warnings = partial(_pair_submax_warnings, test.sizes, differences, statistic)
        checks[name] = Check(test.rejects(case.gamma, ALPHA), warnings)
    return checks


def _submax_claims(
    responses: str, case: Case, rng: np.random.Generator, n: int
) -> dict[str, Check]:
    modifiers, checks = _modifiers(case.sets), {}
    differences = biased_differences(responses, (n, case.sets), case.gamma, rng)
    differences += 4 * _EFFECT * modifiers["a"]
    for name, (statistic, scale) in _SCORES.items():
        test = pair_submax(differences, modifiers, statistic, scale=scale)
        p = test.p_adjusted(case.gamma)[:, test.comparisons.index(("a", 0))]
        warnings = partial(_pair_submax_warnings, test.sizes, differences, statistic)
        checks[f"closed testing, {name}"] = Check(p <= ALPHA, warnings)
    return checks


def _submax_in_sets(
    responses: str, case: Case, rng: np.random.Generator, n: int
) -> dict[str, Check]:
    treated, sets = layout([(1, 3)], case.sets)
    modifiers = {name: levels[sets] for name, levels in _modifiers(case.sets).items()}
    fixed, checks = RESPONSES[responses](rng, (n, len(sets))), {}
    for name, (statistic, scale) in _SCORES.items():
        outcome = biased_outcomes(fixed, treated, sets, statistic, case.gamma, rng)
        test = set_submax(outcome, treated, sets, modifiers, statistic, scale=scale)
        warnings = partial(_set_submax_warnings, test.sizes, outcome, treated, sets, statistic)
        checks[name] = Check(test.rejects(case.gamma, ALPHA), warnings)
    return checks


def _modifiers(sets: int) -> dict[str, Ints]:
    return {"a": np.arange(sets) % 2, "b": np.arange(sets) // 2 % 2}


def _group_warnings(differences: Floats, group: Ints) -> Warnings:
    return lambda at: cautions(
        {str(g): paired(differences[at, group[at] == g], "wilcoxon") for g in np.unique(group[at])}
    )


def _pair_submax_warnings(
    sizes: Ints, differences: Floats, statistic: StatisticLike, at: int
) -> list[str]:
    return _maximum_warnings(sizes, paired(differences[at], statistic))


def _set_submax_warnings(
    sizes: Ints,
    outcome: Floats,
    treated: np.ndarray,
    sets: Ints,
    statistic: StatisticLike,
    at: int,
) -> list[str]:
    return _maximum_warnings(sizes, Comparison(outcome[at], treated, sets, statistic))


def _maximum_warnings(sizes: Ints, pooled: Comparison) -> list[str]:
    labels = [str(number) for number in range(len(sizes))]
    return normal_cautions([Overlapping("outcome", labels, sizes.tolist(), Basis.of(pooled))])
