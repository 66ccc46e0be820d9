from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from hiddenbias.combining import combine
from hiddenbias.errors import InputError
from hiddenbias.subgroups import group_bounds, group_tests, magnitude_tree
from hiddenbias.subgroups.membership import shared_values

GROUPS = np.arange(150) % 5
DIFFERENCES = np.random.default_rng(1).normal(np.array([1.2, 0.7, 0.5, 0, -0.2])[GROUPS])


def test_each_group_is_ranked_on_its_own():
    found = group_tests(group_bounds(DIFFERENCES, GROUPS)).p_upper
    for group, p in enumerate(found):
        own = stats.wilcoxon(DIFFERENCES[group == GROUPS], alternative="greater", method="approx")
        assert p == pytest.approx(own.pvalue)


@pytest.mark.parametrize("combiner", ["truncated_product", "fisher", "simes", "stouffer", "holm"])
def test_closed_testing_equals_the_full_procedure(combiner):
    tests = group_tests(group_bounds(DIFFERENCES, GROUPS), 1.3, combiner=combiner)
    subsets = [list(some) for size in range(1, 6) for some in combinations(range(5), size)]
    for group in range(5):
        full = max(combine(tests.p_upper[some], combiner) for some in subsets if group in some)
        assert tests.p_adjusted[group] == pytest.approx(full)


def test_each_group_may_have_its_own_gamma():
    bounds = group_bounds(DIFFERENCES, GROUPS)
    gammas = {4: 1, 3: 1.5, 2: 2, 1: 2.5, 0: [3, 4]}
    found = group_tests(bounds, gammas).p_upper
    assert found[:, 0] == pytest.approx(bounds[0].p_upper([3, 4]))
    assert found[1, 1:] == pytest.approx([bounds[g].p_upper(gammas[g]) for g in range(1, 5)])
    with pytest.raises(InputError, match="one Γ for each"):
        group_tests(bounds, {0: 2})


def test_sensitivity_values_are_where_the_verdict_changes():
    bounds = group_bounds(DIFFERENCES, GROUPS)
    tests = group_tests(bounds)
    around = np.array([0.999, 1.001])
    before, after = group_tests(bounds, tests.sensitivity_value() * around).p_combined
    assert before <= 0.05 < after
    before, after = group_tests(bounds, tests.sensitivity_value(group=1) * around).p_adjusted[:, 1]
    assert before <= 0.05 < after
    assert np.isnan(tests.sensitivity_value(group=4))


def test_groups_may_differ_between_replicates():
    rng = np.random.default_rng(2)
    differences, groups = rng.normal(0.4, size=(3, 90)), rng.integers(-1, 3, (3, 90))
    together = group_tests(group_bounds(differences, groups, "huber"), [1, 2]).p_adjusted
    assert together.shape == (3, 2, 3)
    for found, one, own in zip(together, differences, groups, strict=True):
        assert found == pytest.approx(
            group_tests(group_bounds(one, own, "huber"), [1, 2]).p_adjusted
        )


def test_unaffected_leaves_are_rarely_rejected_under_the_worst_bias():
    rng, gamma, replicates = np.random.default_rng(3), 2, 400
    covariates = {"affected": np.arange(400) % 2, "noise": np.arange(400) // 200}
    errors = 0
    for _ in range(replicates):
        signs = np.where(rng.random(400) < gamma / (1 + gamma), 1, -1)
        differences = signs * np.abs(rng.normal(size=400)) + 3 * covariates["affected"]
        leaves = magnitude_tree(differences, covariates).leaf_of(covariates)
        null = np.bincount(leaves, covariates["affected"]) == 0
        errors += (
            group_tests(group_bounds(differences, leaves), gamma).p_adjusted[null] <= 0.05
        ).any()
    assert (
        stats.binom.ppf(0.001, replicates, 0.04) < errors < stats.binom.isf(0.001, replicates, 0.05)
    )


def test_too_many_groups_are_refused():
    with pytest.raises(InputError, match="limit is 100"):
        group_bounds(np.ones(101), np.arange(101))


def test_a_set_shares_a_value_only_if_every_member_has_it():
    units = {"sex": ["f", "f", "f", None, "m", "m", "m"], "dose": [0.1, 0.4, 1, 1, 2, 2, 2.31]}
    shared = shared_values(units, [1, 1, 2, 2, 3, 3, 3], tolerance={"dose": 0.3})
    assert shared["sex"].fillna("none").tolist() == ["f", "none", "m"]
    assert shared["dose"].tolist() == pytest.approx([0.25, 1, np.nan], nan_ok=True)
    with pytest.raises(InputError, match="labels"):
        shared_values(units, [1, 1, 2, 2, 3, 3, 3], tolerance={"sex": 1})


def test_a_lone_group_keeps_its_own_bound():
    tests = group_tests(group_bounds([3, 1, 2, -1, 2, -3, 4], [0] * 7))
    assert 0.05 < tests.p_upper[0] == tests.p_combined == tests.p_adjusted[0] < 0.5
