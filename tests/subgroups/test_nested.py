import numpy as np
import pytest
from scipy import stats

from hiddenbias.errors import InputError
from hiddenbias.sensitivity import pair_bound
from hiddenbias.subgroups import nested_groups

GROUPS = np.arange(120) % 3
DIFFERENCES = np.random.default_rng(1).normal(np.array([1.0, 0.3, 0])[GROUPS])


def test_deviates_and_bound_follow_the_papers_recipe():
    scores = np.zeros((3, 120))
    for k in range(3):
        scores[k, k >= GROUPS] = stats.rankdata(np.abs(DIFFERENCES[k >= GROUPS]))
    chance, norms = 2.5 / 3.5, np.linalg.norm(scores, axis=1)
    excess = scores @ (DIFFERENCES > 0) - chance * scores.sum(axis=1)
    deviates = excess / (np.sqrt(chance * (1 - chance)) * norms)
    normal = stats.multivariate_normal(cov=scores @ scores.T / np.outer(norms, norms), seed=1)
    normal.abseps = 1e-7
    below = normal.cdf([deviates.max()] * 3)
    test = nested_groups(DIFFERENCES, GROUPS)
    assert test.deviates(2.5) == pytest.approx(deviates)
    assert test.p_upper(2.5) == pytest.approx(1 - below, rel=1e-3)


def test_one_group_is_the_ordinary_test():
    test, bound = nested_groups(DIFFERENCES, np.zeros(120, int)), pair_bound(DIFFERENCES)
    for alternative in ("greater", "less", "two-sided"):
        assert test.p_upper(1.5, alternative) == pytest.approx(bound.p_upper(1.5, alternative))
    assert test.sensitivity_value() == pytest.approx(bound.sensitivity_value())


def test_a_pair_in_no_group_enters_only_the_last_comparison():
    unplaced = np.where(np.arange(120) < 30, -1, GROUPS)
    deviates = nested_groups(DIFFERENCES, unplaced).deviates()
    assert deviates[0] == pytest.approx(pair_bound(DIFFERENCES[unplaced == 0]).deviate())
    assert deviates[-1] == pytest.approx(pair_bound(DIFFERENCES).deviate())


def test_a_comparison_that_cannot_vary_costs_nothing():
    tied = np.where(GROUPS == 0, 0, DIFFERENCES + 0.3)
    without = nested_groups(tied, np.maximum(GROUPS - 1, 0)).p_upper(1.2)
    assert nested_groups(tied, GROUPS).p_upper(1.2) == pytest.approx(without, rel=1e-3)
    nothing = nested_groups(np.zeros(120), GROUPS)
    assert nothing.p_upper() == 1
    assert np.isnan(nothing.sensitivity_value())


def test_size_is_alpha_under_the_worst_bias():
    rng = np.random.default_rng(2)
    biased = np.abs(rng.normal(size=(3000, 450))) * np.where(rng.random((3000, 450)) < 2 / 3, 1, -1)
    assert 0.03 < nested_groups(biased, np.arange(450) % 3).rejects(2).mean() < 0.06


def test_adaptive_is_refused():
    with pytest.raises(InputError, match="one statistic"):
        nested_groups(DIFFERENCES, GROUPS, "adaptive")


def test_exact_tails_are_joined_by_bonferroni():
    differences, groups = np.array([5, 7, 6, 9, 8, 1, -2, 3, -4, 2.5]), np.arange(10) // 5
    test = nested_groups(differences, groups, {"name": "wilcoxon", "distribution": "exact"})
    # All pairs: the negative ranks are 2 and 5, and 19 of 1,024 subsets sum to at most 7.
    assert (test.distribution, test.p_upper()) == ("bonferroni", pytest.approx(2 * 19 / 1024))
