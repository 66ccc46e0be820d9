import math

import numpy as np
import pytest
from scipy import stats

from hiddenbias.errors import InputError
from hiddenbias.sensitivity import (
    design_sensitivity,
    pair_bound,
    pairs_needed,
    population_scores,
    power,
)

U878 = {"name": "u", "m": 8, "lo": 7, "hi": 8}


@pytest.mark.parametrize("shift", [0.1, 0.5, 1, 3])
def test_closed_forms_for_normal_differences(shift):
    normal, cdf = stats.norm(shift), stats.norm.cdf
    gain, loss = (s * cdf(s) + stats.norm.pdf(s) for s in (shift, -shift))
    expected = {
        "sign": cdf(shift) / cdf(-shift),
        "wilcoxon": cdf(shift * math.sqrt(2)) / cdf(-shift * math.sqrt(2)),
        "mean": gain / loss,
    }
    for name, value in expected.items():
        assert design_sensitivity(normal, name) == pytest.approx(value, rel=1e-8)


@pytest.mark.parametrize(
    ("distribution", "statistic", "printed"),
    [(stats.norm(0.5), U878, 5.1), (stats.t(3, 1), "wilcoxon", 6.0), (stats.t(3, 1), U878, 6.8)],
)
def test_values_printed_by_hsu_small_and_rosenbaum(distribution, statistic, printed):
    assert round(design_sensitivity(distribution, statistic), 1) == printed


@pytest.mark.parametrize(
    "statistic", [{"name": "huber", "inner": 0.5}, "ranked_huber", U878, "mean"]
)
def test_mixture_is_the_limit_of_large_samples(statistic):
    rng, parts = np.random.default_rng(0), [stats.t(5, 0.2), stats.norm(3, 4)]
    sample = np.concatenate(
        [p.rvs(n, random_state=rng) for p, n in zip(parts, (450_000, 150_000), strict=True)]
    )
    found = design_sensitivity(parts, statistic, weights=[3, 1])
    assert pair_bound(sample, statistic).sensitivity_value(0.5) == pytest.approx(found, rel=0.015)


def test_groups_under_the_pooled_scale_add_up_to_the_mixture():
    parts = [stats.norm(0.5), stats.norm(5, 5)]
    pooled = population_scores(parts, "huber")
    groups = [population_scores(part, "huber", scale=pooled.scale) for part in parts]
    assert np.mean([group.positive for group in groups]) == pytest.approx(pooled.positive)
    assert np.mean([group.negative for group in groups]) == pytest.approx(pooled.negative)


def test_extreme_distributions():
    assert design_sensitivity(stats.uniform(0.1, 1)) == math.inf
    assert design_sensitivity(stats.uniform(-1, 4), "sign") == pytest.approx(3)
    expected = stats.cauchy.cdf(1) / stats.cauchy.cdf(-1)
    assert design_sensitivity(stats.cauchy(1), "wilcoxon") == pytest.approx(expected)
    with pytest.raises(InputError, match="no mean"):
        design_sensitivity(stats.cauchy(1), "mean")


@pytest.mark.parametrize(
    "statistic",
    ["sign", "wilcoxon", U878, "mean", {"name": "huber", "inner": 1, "trim": 2}, "ranked_huber"],
)
def test_power_agrees_with_simulation(statistic):
    distribution, pairs = stats.logistic(0.9), 800
    gamma = 0.78 * design_sensitivity(distribution, statistic)
    sample = 0.9 + np.random.default_rng(1).logistic(size=(2500, pairs))
    simulated = (pair_bound(sample, statistic).p_upper(gamma) <= 0.05).mean()
    assert 0.2 < simulated < 0.98
    # Three standard errors of the simulation.
    assert power(distribution, statistic, pairs=pairs, gamma=gamma) == pytest.approx(
        simulated, abs=0.03
    )


@pytest.mark.parametrize("statistic", ["sign", "wilcoxon", U878, "huber", "ranked_huber"])
def test_power_without_an_effect_is_the_level(statistic):
    for alternative in ("greater", "less", "two-sided"):
        found = power(stats.t(4), statistic, pairs=100, alternative=alternative)
        assert found == pytest.approx(0.05, abs=1e-6)


def test_pairs_needed_is_the_first_count_with_the_power():
    needed = pairs_needed(stats.norm(0.5), U878, gamma=3, power=0.9)
    short, enough = power(stats.norm(0.5), U878, pairs=[needed - 1, needed], gamma=3)
    assert short < 0.9 <= enough
