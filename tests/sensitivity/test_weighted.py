"""Weighted, adaptive and composite statistics, beyond what R computes."""

import numpy as np
import pytest
from scipy import stats

from hiddenbias.errors import InputError
from hiddenbias.sensitivity import (
    Comparison,
    Statistic,
    composite_bound,
    design_sensitivity,
    design_sensitivity_in_sets,
    pair_bound,
    set_bound,
)
from hiddenbias.simulation.validity.bias import layout
from hiddenbias.subgroups import pair_submax, set_submax

WEIGHTED = ["weighted_rank", "weighted_huber"]


def sample(design, count, effect=0.8, seed=0, outcomes=()):
    treated, sets = layout(design, count)
    outcome = np.random.default_rng(seed).normal(effect * treated, size=(*outcomes, sets.size))
    return outcome, treated, sets


@pytest.mark.parametrize("name", [*WEIGHTED, "adaptive"])
def test_pairs_get_the_same_bound_by_differences_and_as_sets(name):
    outcome, treated, sets = sample([(1, 1)], 50)
    # A second row with a larger set sends both rows down the route for sets.
    both = np.array([np.append(outcome, np.nan), np.append(outcome, 0.0)])
    as_sets = set_bound(both, np.append(treated, False), np.append(sets, 0), name)
    expected = pair_bound(outcome[::2] - outcome[1::2], name).p_upper([1, 2])
    assert as_sets.p_upper([1, 2])[0] == pytest.approx(expected)


def test_a_set_weighs_by_its_spread_and_not_by_its_size():
    outcome, treated, sets = sample([(1, 1), (1, 5)], 4000, effect=0)
    scores = set_bound(
        outcome, treated, sets, {"name": "weighted_rank", "m": 2, "lo": 2, "hi": 2}
    ).scores
    highest = np.maximum.reduceat(scores, np.flatnonzero(treated))
    weights = highest[::2] / (2 / 3 - 0.5), highest[1::2] / (6 / 7 - 0.5)
    assert np.mean(weights, axis=1) == pytest.approx([1, 1], abs=0.15)


@pytest.mark.parametrize("name", [*WEIGHTED, "huber", "adaptive"])
def test_design_sensitivity_by_quadrature_and_by_points_agree(name):
    in_pairs = design_sensitivity(stats.norm(0.7, np.sqrt(2)), name)
    in_sets = design_sensitivity_in_sets(stats.norm(0.7), stats.norm(), name, controls=1)
    assert in_sets == pytest.approx(in_pairs, rel=0.01)


def test_design_sensitivity_is_the_limit_of_the_sensitivity_value():
    value = set_bound(*sample([(1, 3)], 40_000, 0.7), "weighted_rank").sensitivity_value(0.5)
    limit = design_sensitivity_in_sets(stats.norm(0.7), stats.norm(), "weighted_rank", controls=3)
    assert limit == pytest.approx(value, rel=0.04)


def test_adaptive_pays_for_the_correlation_that_permutation_shows():
    outcome, treated, sets = sample([(1, 3), (2, 1)], 200, effect=0.2)
    parts = [set_bound(outcome, treated, sets, name) for name in ("mean", "weighted_rank")]
    rng = np.random.default_rng(1)
    shuffled = treated[np.argsort(sets + rng.random((4000, sets.size)))]
    rho = np.corrcoef([shuffled @ part.scores for part in parts])[0, 1]
    largest = max(part.deviate() for part in parts)
    expected = 1 - stats.multivariate_normal.cdf([largest] * 2, cov=[[1, rho], [rho, 1]])
    found = set_bound(outcome, treated, sets, {"name": "adaptive", "of": ["mean", "weighted_rank"]})
    assert found.p_upper() == pytest.approx(expected, rel=0.02)


def test_adaptive_estimates_by_its_first_statistic_and_inverts_its_own_test():
    data = sample([(1, 2)], 80)
    best = Comparison(*data, {"name": "adaptive", "of": ["huber", "aligned_rank"]})
    found, first = best.intervals(1.5), Comparison(*data, "huber").intervals(1.5)
    assert (found.estimate_low, found.estimate_high) == (first.estimate_low, first.estimate_high)
    assert best.bound(float(found.ci_low)).p_upper(1.5) == pytest.approx(0.025, rel=0.01)


def test_few_sets_make_adaptive_and_submax_pay_bonferroni():
    data = sample([(1, 2)], 8, effect=2)
    names = ["huber", "aligned_rank"]
    adaptive = set_bound(*data, {"name": "adaptive", "of": names, "distribution": "auto"})
    alone = [set_bound(*data, name, distribution="exact").p_upper(2) for name in names]
    assert adaptive.distribution == "bonferroni"
    assert adaptive.p_upper(2) == pytest.approx(2 * min(alone))
    young, statistic = data[2] < 4, {"name": "mean", "distribution": "auto"}
    alone = [set_bound(*data, statistic, where=w).p_upper(2) for w in (None, young, ~young)]
    assert set_submax(*data, {"young": young}, statistic).p_upper(2) == pytest.approx(
        3 * min(alone)
    )


def test_submax_has_one_finite_bound_for_pairs_however_they_are_given():
    outcome, treated, sets = sample([(1, 1)], 16, effect=1.5)
    statistic, young = {"name": "huber", "distribution": "auto"}, np.arange(16) % 3 == 0
    pairs = pair_submax(outcome[::2] - outcome[1::2], {"young": young}, statistic)
    units = set_submax(outcome, treated, sets, {"young": young[sets]}, statistic)
    assert units.p_adjusted(1.5) == pytest.approx(pairs.p_adjusted(1.5))
    assert pairs.p_upper(1.5) != pairs.p_normal(1.5)


def test_the_search_finds_the_weights_that_withstand_most():
    outcomes, treated, sets = sample([(1, 2)], 120, effect=0, outcomes=(2,))
    outcomes = outcomes + outcomes[::-1] / 2 + np.outer([1, -0.3], treated)
    angles = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    grid = [composite_bound(outcomes, treated, sets, [np.cos(a), np.sin(a)]) for a in angles]
    found = composite_bound(outcomes, treated, sets)
    value = found.sensitivity_value()
    assert value > 2
    assert max(bound.deviate(value) for bound in grid) <= found.deviate(value) + 1e-3


def test_a_composite_of_one_outcome_is_its_huber_test():
    outcomes, treated, sets = sample([(1, 2), (1, 1)], 40, outcomes=(2,))
    outcomes[1, :5] = np.nan
    found = composite_bound(outcomes, treated, sets, [3, 0], planned=True)
    expected = set_bound(outcomes[0], treated, sets, "huber", where=~np.isnan(outcomes[1]))
    assert found.p_upper([1, 2]) == pytest.approx(expected.p_upper([1, 2]))


def test_a_rare_event_counts_as_a_typical_difference():
    outcomes, treated, sets = sample([(1, 1)], 60, outcomes=(1,))
    bound = composite_bound(outcomes > 1.5, treated, sets, [1], planned=True)
    assert np.abs(bound.summed.scores).max() == pytest.approx(1 / 3 / 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda *data: composite_bound(*data, planned=True), "Give `weights`"),
        (lambda *data: composite_bound(*data, [1, 2, 3]), "one for each outcome"),
        (lambda *data: composite_bound(*data, [0, 0]), "not all zero"),
        (lambda *data: composite_bound(*data, statistic="mean"), "scores of `huber`"),
        (lambda *_: Statistic("adaptive", of=["u"]), "2 to 10"),
        (lambda *_: Statistic("adaptive", of=["u", "mcnemar"]), "remove 'mcnemar'"),
        (
            lambda *data: set_bound(*data, {"name": "adaptive", "of": ["mean", "u"]}),
            "needs matched",
        ),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call(*sample([(1, 2)], 10, outcomes=(2,)))
