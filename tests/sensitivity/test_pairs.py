import itertools
import math

import numpy as np
import pytest
from scipy import stats

from hiddenbias.errors import InputError
from hiddenbias.sensitivity import (
    amplified_gamma,
    amplify,
    pair_bound,
    pair_bounds,
    pair_differences,
)
from hiddenbias.sensitivity.statistic import as_statistic

STATISTICS = [
    {"name": "sign"},
    {"name": "wilcoxon"},
    {"name": "mean"},
    {"name": "huber", "inner": 0.5},
    {"name": "ranked_huber"},
    {"name": "u", "m": 5, "lo": 3, "hi": 4},
    {"name": "u", "scores": "approximate"},
]
each_statistic = pytest.mark.parametrize(
    "statistic", STATISTICS, ids=lambda s: as_statistic(s).label
)


def rounded_differences(shape, seed=0):
    return np.random.default_rng(seed).normal(0.5, 1, shape).round(1)


@each_statistic
@pytest.mark.parametrize("gamma", [1, 2.5])
def test_exact_tails_equal_full_enumeration(statistic, gamma):
    differences = np.array([0.0, 0.4, -0.4, 1.3, 0.7, -0.2, 2.6, 0.7, 1.1, -1.8, 5.0])
    bound = pair_bound(differences, statistic | {"distribution": "exact"})
    positive = np.array(list(itertools.product([0, 1], repeat=differences.size)))
    totals, observed = positive @ np.abs(bound.scores), bound.scores.clip(0).sum()

    def chances(odds):
        return odds ** positive.sum(axis=1) / (1 + odds) ** differences.size

    above, below = totals >= observed - 1e-9, totals <= observed + 1e-9
    assert bound.p_upper(gamma) == pytest.approx(chances(gamma)[above].sum())
    assert bound.p_lower(gamma) == pytest.approx(chances(1 / gamma)[above].sum())
    assert bound.p_upper(gamma, "less") == pytest.approx(chances(1 / gamma)[below].sum())


def test_wilcoxon_without_bias_is_scipys():
    tied = rounded_differences(80)
    expected = stats.wilcoxon(tied[tied != 0], method="asymptotic", correction=False)
    assert pair_bound(tied[tied != 0]).p_upper(1, "two-sided") == pytest.approx(expected.pvalue)
    untied = np.random.default_rng(1).normal(0.3, 1, 45)
    exact = pair_bound(untied, {"name": "wilcoxon", "distribution": "exact"})
    expected = stats.wilcoxon(untied, alternative="greater", method="exact")
    assert exact.p_upper() == pytest.approx(expected.pvalue)


def test_exact_u_scores_count_subsets():
    differences = np.random.default_rng(2).normal(0.3, 1, 10)
    subsets = np.array([sorted(s, key=abs) for s in itertools.combinations(differences, 5)])
    scores = pair_bound(differences, {"name": "u", "m": 5, "lo": 3, "hi": 4}).scores
    assert scores.clip(0).sum() / 10 == pytest.approx((subsets[:, 2:4] > 0).sum(axis=1).mean())


def test_u_scores_reach_their_limit_at_a_million_pairs():
    differences = np.random.default_rng(3).normal(0.5, 1, 1_000_000)
    named = [
        {"name": "u", "m": 40, "lo": 30, "hi": 40, "scores": s} for s in ("exact", "approximate")
    ]
    exact, approximate = (b.sensitivity_value() for b in pair_bounds(differences, named))
    assert 5 < exact < 10
    assert exact == pytest.approx(approximate, rel=1e-4)


def test_ranked_huber_is_trimmed_size_times_its_rank():
    differences = np.array([0, 1, -2, 2, 3, 4, 9, 10, -40.0])
    trimmed = np.minimum(np.abs(differences) / 3, 3)
    expected = np.sign(differences) * trimmed * stats.rankdata(trimmed)
    assert 3 * pair_bound(differences, "ranked_huber").scores == pytest.approx(expected)


def test_tiny_p_values_keep_their_digits():
    differences = np.arange(1.0, 301)
    for name in ("sign", "wilcoxon"):
        exact = pair_bound(differences, {"name": name, "distribution": "exact"})
        assert math.log(exact.p_upper(2)) == pytest.approx(300 * math.log(2 / 3), rel=1e-12)
    normal = pair_bound(differences, "sign").p_upper()
    assert math.log(normal) == pytest.approx(stats.norm.logsf(math.sqrt(300)))
    assert 0 < pair_bound(np.ones(5000), "sign").p_upper() < 1e-300


@pytest.mark.parametrize("distribution", ["normal", "exact"])
@pytest.mark.parametrize("alternative", ["greater", "two-sided"])
def test_bound_equals_alpha_at_the_sensitivity_value(distribution, alternative):
    bound = pair_bound(rounded_differences(60), {"name": "wilcoxon", "distribution": distribution})
    value = bound.sensitivity_value(0.1, alternative)
    assert bound.p_upper(value, alternative) == pytest.approx(0.1)
    wrong_way = bound.sensitivity_value(0.1, "less")
    assert wrong_way < 1
    assert bound.p_lower(1 / wrong_way, "less") == pytest.approx(0.1)


@each_statistic
@pytest.mark.parametrize("decimals", [1, 15])
def test_masked_batch_equals_each_subset_alone(statistic, decimals):
    rng = np.random.default_rng(4)
    differences, kept = rng.normal(0.4, 1, (3, 1, 40)).round(decimals), rng.random((4, 40)) < 0.6
    kept[0] = False
    batch = pair_bound(differences, statistic, where=kept)
    assert batch.p_upper([1, 2]).shape == (3, 4, 2)
    for i, j in np.ndindex(3, 4):
        alone = pair_bound(differences[i, 0, kept[j]], statistic)
        assert batch.p_upper([1, 2])[i, j] == pytest.approx(alone.p_upper([1, 2]))
        assert batch.sensitivity_value()[i, j] == pytest.approx(alone.sensitivity_value())
        assert batch.scores[i, j, kept[j]] == pytest.approx(alone.scores)
        assert not batch.scores[i, j, ~kept[j]].any()


def test_noise_is_a_tie_unless_ties_are_raw():
    noisy = [0.1 + 0.2, -0.3, 0.1 + 0.2 - 0.3, 1.0]
    assert pair_bound(noisy).scores.tolist() == [2.5, -2.5, 0, 4]
    assert pair_bound(noisy, ties="raw").scores.tolist() == [3, -2, 1, 4]


@pytest.mark.parametrize("offset", [1e6, 1e9, 1e12])
def test_noise_from_large_outcomes_is_a_tie(offset):
    treated, control = np.random.default_rng(5).integers(0, 30, (2, 200))
    found = pair_differences(offset + treated / 10, offset + control / 10)
    assert np.array_equal(pair_bound(found).scores, pair_bound(treated - control).scores)


def test_different_values_stay_different():
    close = [1e-7, -2e-7, 1.0, -(1 + 1e-9), 5.0, 7.0, 8, 9, 10, 11, 12, 1e15]
    assert np.abs(pair_bound(close).scores).tolist() == list(range(1, 13))
    # One pair of huge outcomes is imprecise, and must not join its precise neighbours.
    found = pair_differences([1.0, 1e12 + 1.001, 1.002], [0, 1e12, 0])
    assert found[0] != found[2]
    dense = 1e11 + np.random.default_rng(6).normal(0, 1, 20_000)
    assert np.unique(np.abs(pair_differences(dense, 1e11))).size > 1000


@each_statistic
@pytest.mark.parametrize("differences", [[], [0, 0, 0], [np.nan, np.nan]])
def test_nothing_to_compare_is_no_evidence(statistic, differences):
    for distribution in ("normal", "exact"):
        bound = pair_bound(differences, statistic | {"distribution": distribution})
        assert bound.p_upper(2, "less") == bound.p_upper() == bound.p_lower(2) == 1
        assert bound.sensitivity_value() == bound.informative == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pair_bound([1, np.inf]), "infinite"),
        (lambda: pair_bound([1, 2]).p_upper(0.9), "from 1"),
        (lambda: pair_bound([1, 2]).p_upper(np.nan), "from 1"),
        (lambda: pair_bound([1, 2]).p_upper(1, "grater"), "greater"),
        (lambda: pair_bound([1, 2]).sensitivity_value(0.7), "alpha"),
        (lambda: pair_bound([0, 0, 0, 1], "huber"), "quantile: 0.9"),
        (lambda: pair_bound([1, 2], "van_elteren"), "wilcoxon"),
        (lambda: pair_bound([1, 2], "wilcox"), "Did you mean 'wilcoxon'"),
        (lambda: pair_bound([1, 2], {"name": "u", "m": 4}), "lo ≤ hi ≤ m"),
        (lambda: pair_bound([1, 2], {"name": "sign", "trim": 2}), "no parameter"),
        (lambda: pair_bound([1, 2], {"name": "huber", "inner": 3}), "inner < trim"),
        (lambda: amplify(2, 0.5), "at least 1"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_amplification_gives_the_same_chance_of_a_positive_difference():
    treatment, outcome = 3.0, amplify(1.8, 3.0)
    agree = (treatment * outcome + 1) / ((1 + treatment) * (1 + outcome))
    assert agree == pytest.approx(1.8 / 2.8)
    assert amplified_gamma(treatment, outcome) == pytest.approx(1.8)


@pytest.mark.parametrize("ties", ["tolerant", "raw"])
@pytest.mark.parametrize(
    "planted",
    [
        (0.7, -0.3),
        (1, -1 - 1e-9),
        (-1, 1 + 1e-9),
        (1, -1 - 1e-14),
        (1e-6, -1e-6 - 1e-12),
        (0, 1),
        (1e-13, 1),
        (1e-60, -1e-61),
        (1e60, -1e61),
        (np.nan, 1),
        (1 + 2**-24, -1 - 2**-24 - 1e-15),
    ],
)
def test_single_precision_sort_of_a_batch_changes_nothing(ties, planted):
    differences = np.random.default_rng(7).normal(0.2, 1, (12, 30))
    differences[10, :2] = planted
    for batch in pair_bounds(differences, ["sign", "wilcoxon", "u"], ties=ties):
        alone = [pair_bound(row, batch.statistic, ties=ties).deviate(2) for row in differences]
        assert batch.deviate(2) == pytest.approx(alone, rel=1e-12)
