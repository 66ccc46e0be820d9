from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from hiddenbias.errors import InputError
from hiddenbias.sensitivity import AverageEffect


def pairs(differences):
    units = np.arange(2 * len(differences))
    outcome = np.column_stack([differences, np.zeros(len(differences))]).ravel()
    return AverageEffect(outcome, units % 2 == 0, units // 2)


def test_pairs_without_bias_give_the_paired_t_test():
    differences = np.random.default_rng(1).normal(0.3, size=40)
    found, expected = pairs(differences), stats.ttest_1samp(differences, 0)
    assert found.p_upper(1, "two-sided") == pytest.approx(expected.pvalue)
    ends = found.intervals()
    assert (ends.ci_low, ends.ci_high) == pytest.approx(expected.confidence_interval())


def test_pairs_under_bias_give_the_larger_of_the_studentised_and_the_constant_effect_bound():
    rng, larger = np.random.default_rng(2), set()
    for d in (rng.normal(0.8, size=80), np.where(rng.random(80) < 0.1, -4, 1.5)):
        worst = d - np.abs(d) / 3
        variances = worst.var(ddof=1), (8 / 9 * d @ d - 80 * worst.mean() ** 2) / 79
        larger.add(np.argmax(variances))
        t = worst.mean() / np.sqrt(max(variances) / 80)
        assert pairs(d).p_upper(2) == pytest.approx(stats.t.sf(t, 79))
    assert larger == {0, 1}


@pytest.mark.parametrize("population", ["treated", "everyone"])
def test_a_full_match_gives_the_weighted_regression(reference_folder, population):
    data = pd.read_csv(reference_folder / "full.csv")
    share = data.groupby("set")["z"].transform("mean")
    weights = np.where(data["z"], 1 / share, 1 / (1 - share))
    weights = weights * share if population == "treated" else weights
    fit = sm.WLS(data["y"], sm.add_constant(data["z"]), weights)
    fit = fit.fit(cov_type="cluster", cov_kwds={"groups": data["set"]})
    found = AverageEffect(data["y"], data["z"], data["set"], population=population)
    assert found.estimate == pytest.approx(fit.params["z"], rel=1e-12)
    assert found.standard_error == pytest.approx(fit.bse["z"], rel=0.02)


@pytest.mark.parametrize(("size", "treated"), [(2, 1), (4, 1), (4, 3), (5, 2)])
def test_the_limits_are_the_extremes_of_an_assignments_chance(size, treated):
    ways = [list(way) for way in combinations(range(size), treated)]
    odds = np.array(
        [[2.5 ** np.array(u)[w].sum() for w in ways] for u in product((0, 1), repeat=size)]
    )
    chances = odds / odds.sum(axis=1, keepdims=True)
    found = AverageEffect(
        np.arange(2 * size), np.arange(2 * size) % size < treated, np.arange(2 * size) // size
    )
    limits = found._limits(2.5)
    assert limits.shrink == pytest.approx(1 / (len(ways) * chances.max()))
    assert limits.stretch == pytest.approx(1 / (len(ways) * chances.min()))
    assert np.exp(limits.log_chance) == pytest.approx(chances.max())


def test_intervals_and_the_sensitivity_value_invert_the_test(reference_folder):
    data = pd.read_csv(reference_folder / "sets.csv")
    found = AverageEffect(np.exp(data["y"] / 4) + data["z"], data["z"], data["set"])
    for gamma in (1, 1.4):
        ends = found.intervals(gamma, 0.1)
        assert found.p_upper(gamma, null_effect=ends.ci_low) == pytest.approx(0.05)
        assert found.p_upper(gamma, "less", null_effect=ends.ci_high) == pytest.approx(0.05)
        assert ends.ci_low < ends.estimate_low <= found.estimate <= ends.estimate_high
    assert found.p_upper(found.sensitivity_value()) == pytest.approx(0.05)
    assert np.isnan(found.sensitivity_value(alternative="less"))


def test_pairs_that_all_agree_withstand_no_more_bias_than_the_sign_test():
    for differences in (np.ones(12), 1 + np.arange(12) / 100):
        chance = 0.05 ** (1 / 12)
        assert 1 < pairs(differences).sensitivity_value() <= 1.0001 * chance / (1 - chance)
    sparse = pairs(np.r_[1, 1, 1, 1.01, np.zeros(196)])
    assert sparse.p_upper() == pytest.approx(1 / 16)
    assert sparse.intervals().ci_low <= 0


@pytest.mark.parametrize("size", [2, 4])
def test_an_event_keeps_the_level_whatever_the_number_of_sets_that_have_one(size):
    """Each of `count` sets has one event, so the treated have a binomial number of them."""
    sets, place = np.divmod(np.arange(60 * size), size)
    for count in (12, 20, 29, 37):
        for alternative, sign in (("greater", 1), ("less", -1)):
            # The most extreme total that an exact test of level 0.05 would not reject.
            law = stats.binom(count, 1 / size)
            hits = law.isf(0.05) if sign > 0 else law.ppf(0.05)
            events = (sets < count) & (place == (sets >= hits))
            assert AverageEffect(events, place == 0, sets).p_upper(1, alternative) > 0.05


def test_two_samples_give_welchs_test_and_no_bound_under_bias():
    # Mirrored values have no skewness to allow for.
    first, second = (np.append(x, -x) for x in (np.arange(1.0, 11), np.arange(1.0, 31) / 9))
    found = AverageEffect(np.append(first + 4, second), np.arange(80) < 20)
    expected = stats.ttest_ind(first + 4, second, equal_var=False, alternative="greater")
    assert found.p_upper([1, 1.01]) == pytest.approx([expected.pvalue, 1])
    assert not found.bounds_bias and found.intervals(1.5).ci_low == -np.inf


def test_the_risk_ratio_of_pairs_has_the_textbook_interval():
    cells = np.repeat([[1, 1], [1, 0], [0, 1], [0, 0]], [200, 300, 100, 1400], axis=0)
    found = AverageEffect(cells.ravel(), [1, 0] * 2000, np.arange(4000) // 2).ratio()
    half = 1.96 * np.sqrt((300 + 100) / (500 * 300))
    assert found == pytest.approx(5 / 3 * np.exp([0, -half, half]), rel=2e-4)


def test_a_skewed_estimate_has_a_longer_tail_however_the_sets_are_numbered():
    rng = np.random.default_rng(4)
    outcome, treated, sets = rng.lognormal(size=160), np.arange(160) % 4 == 0, np.arange(160) // 4
    found = AverageEffect(outcome, treated, sets)
    ends, half = found.intervals(), stats.t.ppf(0.975, 39) * found.standard_error
    assert ends.ci_low == pytest.approx(found.estimate - half)
    assert 1.05 * half < ends.ci_high - found.estimate < 1.5 * half
    again = AverageEffect(outcome, treated, rng.permutation(40)[sets]).intervals()
    assert again.ci_high == pytest.approx(ends.ci_high)


def test_one_pair_is_refused_and_a_constant_outcome_shows_nothing():
    with pytest.raises(InputError, match="needs two sets"):
        pairs([1.0])
    assert pairs(np.zeros(20)).p_upper([1, 2], "two-sided").tolist() == [1, 1]
    assert pairs(np.ones(60)).standard_error == 0
