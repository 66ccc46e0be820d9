import itertools

import numpy as np
import pytest
from scipy import stats

from hiddenbias.errors import InputError
from hiddenbias.sensitivity import pair_bound, set_bound

FOR_SETS = ["mean", "huber", "van_elteren", "aligned_rank"]
DESIGNS = {
    "sets": ([0, 0, 0, 1, 1, 2, 2, 2, 2], [1, 0, 0, 1, 0, 1, 0, 0, 0]),
    "full": ([0, 0, 0, 1, 1, 2, 2, 2, 2], [1, 1, 0, 1, 0, 1, 0, 0, 0]),
    "strata": ([0, 0, 0, 0, 1, 1, 1, 1, 1], [1, 1, 0, 0, 1, 1, 1, 0, 0]),
    "samples": ([0] * 9, [1, 1, 1, 1, 0, 0, 0, 0, 0]),
}


def small_study(design, seed):
    sets, treated = map(np.array, DESIGNS[design])
    return np.random.default_rng(seed).normal(2.5 * treated).round(1), treated, sets


def plain_scores(name, outcome, sets):
    together = sets[:, None] == sets
    sizes = together.sum(axis=1)
    aligned = outcome - together @ outcome / sizes
    if name == "van_elteren":
        ranks = (together * ((outcome[:, None] > outcome) + (outcome[:, None] == outcome) / 2)).sum(
            1
        )
        return (ranks + 0.5) / (sizes + 1)
    if name == "huber":
        gaps = outcome[:, None] - outcome
        scale = np.median(np.abs(gaps[together & ~np.eye(sets.size, dtype=bool)]))
        return (together * np.clip(gaps / scale / 3, -1, 1)).sum(axis=1) / sizes
    return aligned if name == "mean" else stats.rankdata(aligned.round(9))


def enumerate_model(scores, treated, sets, gamma):
    """The total under every assignment, and its chances (rows) under every u in {0, 1}^n."""
    corners = np.array(list(itertools.product([0, 1], repeat=sets.size)))
    member = sets[:, None] == np.unique(sets)
    assignments = corners[(corners @ member == treated @ member).all(axis=1)]
    weights = float(gamma) ** (corners @ assignments.T)
    return assignments @ scores, weights / weights.sum(axis=1, keepdims=True)


def enumerated_moments(name, design, seed, gamma, sign):
    outcome, treated, sets = small_study(design, seed)
    scores = sign * plain_scores(name, outcome, sets)
    totals, chances = enumerate_model(scores, treated, sets, gamma)
    means = chances @ totals
    return scores @ treated - means, chances @ totals**2 - means**2


@pytest.mark.parametrize("name", FOR_SETS)
@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("gamma", [1, 2, 7.3])
@pytest.mark.parametrize(("alternative", "sign"), [("greater", 1), ("less", -1)])
def test_separable_bound_has_the_largest_mean_then_variance(name, design, gamma, alternative, sign):
    excess, variance = enumerated_moments(name, design, 1, gamma, sign)
    largest = variance[excess < excess.min() + 1e-9].max()
    bound = set_bound(*small_study(design, 1), {"name": name, "bound": "separable"})
    assert bound.deviate(gamma, alternative) == pytest.approx(excess.min() / np.sqrt(largest))
    moments = bound.moments(gamma, alternative)
    assert (moments.observed - moments.expectation).sum() == pytest.approx(excess.min())
    assert moments.variance.sum() == pytest.approx(largest)


@pytest.mark.parametrize("name", FOR_SETS)
@pytest.mark.parametrize("seed", range(3))
def test_taylor_correction_maximises_the_linearised_critical_value(name, seed):
    excess, variance = enumerated_moments(name, "strata", seed, 3, 1)
    sd = np.sqrt(variance[excess < excess.min() + 1e-9].max())
    best = np.argmax(stats.norm.isf(0.01) * variance / (2 * sd) - excess)
    bound = set_bound(*small_study("strata", seed), {"name": name, "bound": "taylor"}, alpha=0.01)
    assert bound.deviate(3) == pytest.approx(excess[best] / np.sqrt(variance[best]))


@pytest.mark.parametrize("name", FOR_SETS)
@pytest.mark.parametrize("seed", range(3))
def test_two_sample_bound_is_the_worst_of_all_confounders(name, seed):
    outcome, treated, _ = small_study("samples", seed)
    excess, variance = enumerated_moments(name, "samples", seed, 1.6, 1)
    assert excess.min() > 0
    worst = (excess / np.sqrt(variance)).min()
    assert set_bound(outcome, treated, None, name).deviate(1.6) == pytest.approx(worst)


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("gamma", [1, 2.5])
def test_exact_binary_bounds_are_the_extremes_over_all_confounders(design, gamma):
    sets, treated = map(np.array, DESIGNS[design])
    events = np.array([1, 0, 1, 1, 0, 1, 0, 1, 0])
    totals, chances = enumerate_model(events, treated, sets, gamma)
    bound = set_bound(events, treated, sets, "mantel_haenszel")
    for alternative, sign in (("greater", 1), ("less", -1)):
        tails = chances @ (sign * totals >= sign * (events @ treated))
        assert bound.p_upper(gamma, alternative) == pytest.approx(tails.max())
        assert bound.p_lower(gamma, alternative) == pytest.approx(tails.min())


def test_exact_pair_bounds_are_the_extremes_over_all_confounders():
    sets, treated = np.arange(10) // 2, np.tile([1, 0], 5)
    differences = np.array([2.0, -1.0, 3.5, 0.5, 4.0])
    scores = np.column_stack([differences, -differences]).ravel()
    totals, chances = enumerate_model(scores, treated, sets, 2)
    tails = chances @ (totals >= differences.sum())
    bound = set_bound(scores, treated, sets, {"name": "mean", "distribution": "exact"})
    assert (bound.p_lower(2), bound.p_upper(2)) == pytest.approx((tails.min(), tails.max()))


def test_two_samples_without_bias_are_scipys_rank_sum_test():
    rng = np.random.default_rng(2)
    treated = rng.random(3000) < 0.3
    outcome = rng.normal(0.1 * treated).round(1)
    expected = stats.mannwhitneyu(outcome[treated], outcome[~treated], use_continuity=False)
    bound = set_bound(outcome, treated)
    assert bound.p_upper(1, "two-sided") == pytest.approx(expected.pvalue)
    assert bound.p_upper(1 + 1e-9, "two-sided") == pytest.approx(expected.pvalue, rel=1e-5)


def test_van_elteren_in_pairs_is_the_sign_test():
    outcome = np.random.default_rng(3).normal([0.6, 0], size=(40, 2)).round(1)
    bound = set_bound(outcome.ravel(), [1, 0] * 40, np.arange(80) // 2, "van_elteren")
    sign = pair_bound(outcome[:, 0] - outcome[:, 1], "sign")
    assert bound.p_upper([1, 2]) == pytest.approx(sign.p_upper([1, 2]))
    assert bound.p_lower([1, 2]) == pytest.approx(sign.p_lower([1, 2]))
    for alternative in ("greater", "less"):
        expected = sign.sensitivity_value(0.05, alternative)
        assert bound.sensitivity_value(0.05, alternative) == pytest.approx(expected)


@pytest.mark.parametrize("name", [*FOR_SETS, "mantel_haenszel"])
def test_batch_with_changing_design_equals_each_row_alone(name):
    rng = np.random.default_rng(4)
    treated, kept = rng.random((2, 6, 48)) < np.array([0.4, 0.85])[:, None, None]
    sets = np.arange(48) // 12 * 2 + rng.integers(0, 2, (6, 48))
    sets[1], kept[2] = 3, False
    outcome = rng.normal(treated).round(1)
    outcome = 1.0 * (outcome > 0.5) if name == "mantel_haenszel" else outcome
    batch = set_bound(outcome, treated, sets, name, where=kept)
    found = batch.p_upper([1, 2]), batch.sensitivity_value(), batch.informative
    for row, keep in enumerate(kept):
        alone = set_bound(outcome[row, keep], treated[row, keep], sets[row, keep], name)
        assert found[0][row] == pytest.approx(alone.p_upper([1, 2]))
        assert found[1][row] == pytest.approx(alone.sensitivity_value())
        assert found[2][row] == alone.informative


@pytest.mark.parametrize("name", [*FOR_SETS, "mantel_haenszel"])
def test_outcomes_tied_within_sets_are_no_evidence(name):
    sets, treated = map(np.array, DESIGNS["strata"])
    bound = set_bound(0.1 + 0.7 * sets, treated, sets, name)
    assert bound.p_upper(2, "less") == bound.p_upper() == bound.p_lower(2) == 1
    assert bound.sensitivity_value() == bound.informative == 0


def test_default_statistic_follows_the_design():
    found = {design: set_bound(*small_study(design, 0)).statistic.name for design in DESIGNS}
    assert list(found.values()) == ["huber", "huber", "van_elteren", "van_elteren"]
    sets, treated = DESIGNS["sets"]
    assert set_bound(treated, treated, sets).statistic.name == "mantel_haenszel"
    assert set_bound([2, 0, 0, 1, 1, 0, 0, 0, 0], treated, sets).statistic.name == "aligned_rank"


@pytest.mark.parametrize(
    ("outcome", "statistic", "message"),
    [
        (range(9), "wilcoxon", "needs matched pairs.*huber, mean, van_elteren, aligned_rank"),
        (range(9), "mantel_haenszel", "binary outcome.*huber"),
        ([0, 1, 0] * 3, "mcnemar", "matched pairs.*mantel_haenszel"),
        ([2, 0, 0, 1, 1, 0, 0, 0, 0], "huber", "scale of zero.*quantile"),
        ([*range(8), -np.inf], "mean", "infinite"),
        (range(8), "mean", "for each unit"),
    ],
)
def test_what_does_not_fit_is_refused(outcome, statistic, message):
    sets, treated = DESIGNS["sets"]
    with pytest.raises(InputError, match=message):
        set_bound(outcome, treated, sets, statistic)
