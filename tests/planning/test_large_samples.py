from itertools import product

import numpy as np
import pytest
from scipy import special, stats

from hiddenbias.errors import InputError
from hiddenbias.planning import bahadur_slope, null_behaviour
from hiddenbias.sensitivity import design_sensitivity


def log_chances(scores, gamma):
    """The log chance of each total of whole `scores`, when each counts with odds `gamma`."""
    logs = np.full(scores.sum() + 1, -np.inf)
    logs[0] = 0
    for score in scores:
        logs = np.logaddexp(logs, np.log(gamma) + np.roll(logs, score)) - np.log1p(gamma)
    return logs


@pytest.mark.parametrize("gamma", [1, 2])
def test_the_slope_is_the_rate_at_which_the_exact_wilcoxon_bound_falls(gamma):
    # The statistic settles at the chance that two differences have a positive sum.
    share, tails = stats.norm.cdf(np.sqrt(2)), []
    for pairs in (150, 300):
        logs = log_chances(np.arange(1, pairs + 1), gamma)
        tail = special.logsumexp(logs[round(share * (len(logs) - 1)) :])
        # The Bahadur-Rao factor in front of the exponential falls like 1 / √pairs.
        tails.append(tail + np.log(pairs) / 2)
    rate = (tails[0] - tails[1]) / 150
    assert bahadur_slope(stats.norm(1), "wilcoxon", gamma=gamma) == pytest.approx(rate, rel=0.005)


@pytest.mark.parametrize("statistic", ["sign", "u", "huber", "mean"])
def test_the_slope_ends_at_the_design_sensitivity(statistic):
    limit = design_sensitivity(stats.t(4, 0.7), statistic)
    below, above = bahadur_slope(stats.t(4, 0.7), statistic, gamma=[0.99 * limit, 1.01 * limit])
    assert above == 0 < below < 1e-4


def test_differences_that_are_never_negative_leave_only_the_chance_of_all_signs():
    assert bahadur_slope(stats.uniform(1, 1), gamma=3) == pytest.approx(-np.log(0.75), rel=1e-3)


@pytest.mark.parametrize(("true", "gamma"), list(product([1, 1.25], [1.25, 1.5])))
def test_size_and_expected_bound_against_the_exact_distribution(true, gamma):
    ranks = np.arange(1, 151)
    chances, assumed = (np.exp(log_chances(ranks, odds)) for odds in (true, gamma))
    bounds = assumed[::-1].cumsum()[::-1]
    found = null_behaviour(ranks, gamma=gamma, true_gamma=true)
    assert found.expected_p == pytest.approx(chances @ bounds, abs=0.002)
    # The size lies far out in a tail, where a Normal approximation is close as a deviate.
    exact = special.ndtri(chances[bounds <= 0.05].sum())
    assert special.ndtri(found.size) == pytest.approx(exact, abs=0.05)


def test_scores_are_needed():
    with pytest.raises(InputError, match="one finite score"):
        null_behaviour([0, 0], gamma=2)
