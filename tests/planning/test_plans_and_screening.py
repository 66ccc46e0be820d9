import numpy as np
import pytest
from scipy import optimize, stats

from hiddenbias.errors import InputError
from hiddenbias.planning import adjust_unsplit, cross_screen, follow_plan, make_plan
from hiddenbias.sensitivity import pair_bounds, set_bound

STATISTICS = ["wilcoxon", "sign"]


def bound_by_hand(differences, statistic, sign, kappa):
    """Equation (5) of Zhao, Small and Rosenbaum."""
    q = stats.rankdata(abs(differences)) if statistic == "wilcoxon" else np.ones(len(differences))
    excess = q[sign * differences > 0].sum() - kappa * q.sum()
    return stats.norm.sf(excess / np.sqrt(kappa * (1 - kappa) * (q**2).sum()))


def plan_by_hand(half):
    def kappa(row, statistic, sign):
        return optimize.brentq(
            lambda k: bound_by_hand(row, statistic, sign, k) - 0.05, 1e-9, 1 - 1e-9
        )

    best = [
        (*max((kappa(row, s, sign), s, sign) for s in STATISTICS for sign in (1, -1)), outcome)
        for outcome, row in enumerate(half)
    ]
    return sorted(best, key=lambda entry: -round(entry[0], 9))


@pytest.fixture
def halves():
    shifts = np.array([0, 0.8, -0.7, 0, 0.4, 0.1])[:, None]
    return np.random.default_rng(1).standard_t(3, (2, 6, 80)) + shifts


def test_plan_follows_the_sensitivity_values(halves):
    plan = make_plan(pair_bounds(halves[0], STATISTICS))
    kappas, statistics, signs, outcomes = map(np.array, zip(*plan_by_hand(halves[0]), strict=True))
    np.testing.assert_array_equal(plan.outcome, outcomes)
    np.testing.assert_array_equal(plan.sign, signs)
    np.testing.assert_array_equal(np.array(STATISTICS)[plan.statistic], statistics)
    np.testing.assert_allclose(plan.sensitivity_value, kappas / (1 - kappas))
    assert plan.sensitivity_value[-1] < 1


def test_cross_screening_equals_the_four_steps_of_the_paper(halves):
    found = cross_screen(*(pair_bounds(half, STATISTICS) for half in halves), gamma=1.5)
    for alpha in (1e-4, 0.005, 0.05, 0.5):
        rejected = [set(), set()]
        for tested in (0, 1):
            for _, statistic, sign, outcome in plan_by_hand(halves[1 - tested]):
                if bound_by_hand(halves[tested][outcome], statistic, sign, 0.6) > alpha / 2:
                    break
                rejected[tested].add(outcome)
        assert set(np.flatnonzero(found.p_adjusted <= alpha)) == rejected[0] | rejected[1]
        assert set(np.flatnonzero(found.p_replicated <= alpha)) == rejected[0] & rejected[1]
    assert {1, 2} <= rejected[0] & rejected[1]


def test_one_half_cannot_change_the_tests_chosen_for_it(halves):
    other = pair_bounds(halves[1], STATISTICS)
    before, after = (
        cross_screen(pair_bounds(half, STATISTICS), other, keep=2)
        for half in (halves[0], -halves[0, ::-1])
    )
    np.testing.assert_array_equal(before.first.sign, after.first.sign)
    np.testing.assert_array_equal(before.first.statistic, after.first.statistic)
    assert not np.array_equal(before.second.sign, after.second.sign)


def test_outcomes_that_are_not_kept_are_not_tested(halves):
    plan = make_plan(pair_bounds(halves[0], STATISTICS), keep=1, alternative="less")
    tests = follow_plan(plan, pair_bounds(halves[1], STATISTICS), procedure="bonferroni")
    np.testing.assert_array_equal(tests.sign, [0, 0, -1, 0, 0, 0])
    np.testing.assert_array_equal(tests.p_adjusted == 1, tests.sign == 0)


def test_opposite_directions_do_not_replicate():
    # Many small gains and a few large losses: the sign test and the mean point opposite ways.
    def half(gains, losses):
        values = np.r_[np.linspace(1, 2, gains), -np.linspace(50, 60, losses)]
        return pair_bounds(values[None], ["sign", "mean"])

    found = cross_screen(half(1000, 80), half(300, 200))
    assert max(found.first.p_adjusted, found.second.p_adjusted) < 0.001
    assert found.first.sign == -found.second.sign
    assert found.p_replicated == 1


def test_unsplit_pays_for_every_tail_and_statistic(halves):
    tests = adjust_unsplit(pair_bounds(halves[0], STATISTICS), 1.5, procedure="bonferroni")
    smallest = [
        min(bound_by_hand(row, s, sign, 0.6) for s in STATISTICS for sign in (1, -1))
        for row in halves[0]
    ]
    np.testing.assert_allclose(tests.p_adjusted, np.minimum(24 * np.array(smallest), 1))


def test_a_batch_equals_its_rows():
    batch = np.random.default_rng(2).normal(0.3, 1, (2, 4, 5, 30))
    together = cross_screen(*(pair_bounds(h, STATISTICS) for h in batch), procedure="recycling")
    for row in range(4):
        parts = (pair_bounds(half[row], STATISTICS) for half in batch)
        alone = cross_screen(*parts, procedure="recycling")
        np.testing.assert_allclose(together.p_adjusted[row], alone.p_adjusted)


@pytest.fixture(scope="module")
def biased_halves():
    """One real effect, and five true nulls under the worst bias of Γ = 2."""
    rng = np.random.default_rng(3)
    shape = (2, 3000, 6, 60)
    differences = np.abs(rng.normal(size=shape)) * np.where(rng.random(shape) < 2 / 3, 1, -1)
    differences[:, :, 0] += 3
    return [pair_bounds(half, ["wilcoxon", "u"]) for half in differences]


@pytest.mark.parametrize(
    "procedure", ["bonferroni", "holm", "fixed_sequence", "fallback", "recycling"]
)
def test_family_wise_error_under_the_worst_bias(biased_halves, procedure):
    limit = 0.05 + 3 * np.sqrt(0.05 * 0.95 / 3000)
    first, second = biased_halves
    crossed = cross_screen(first, second, 2, keep=3, procedure=procedure)
    single = follow_plan(make_plan(first, keep=3), second, 2, procedure=procedure)
    for found in (crossed, single):
        assert (found.p_adjusted[:, 0] <= 0.05).mean() > 0.99
        assert 0.01 < (found.p_adjusted[:, 1:] <= 0.05).any(axis=1).mean() < limit
    # Planning on the sample that is tested is the mistake that this test must be able to see.
    peeked = follow_plan(make_plan(second, keep=3), second, 2, procedure="fixed_sequence")
    assert (peeked.p_adjusted[:, 1:] <= 0.05).any(axis=1).mean() > 2 * limit


def test_matched_sets():
    treated, sets = np.arange(240) % 3 == 0, np.arange(240) // 3
    outcomes = np.random.default_rng(4).normal(size=(2, 4, 240))
    outcomes[:, 2] -= 1.5 * treated
    parts = ([set_bound(half, treated, sets, s) for s in ("huber", "mean")] for half in outcomes)
    found = cross_screen(*parts, gamma=2)
    assert list(np.flatnonzero(found.p_adjusted <= 0.05)) == [2]
    assert found.sign[2] == -1


def test_refusals(halves):
    bounds = pair_bounds(halves[0], STATISTICS)
    with pytest.raises(InputError, match="at least 1"):
        make_plan(bounds, keep=0)
    with pytest.raises(InputError, match="at least one candidate"):
        make_plan([])
    with pytest.raises(InputError, match="axis that runs over the outcomes"):
        make_plan(pair_bounds(halves[0, 0], STATISTICS))
    with pytest.raises(InputError, match="one Γ at a time"):
        cross_screen(bounds, bounds, [1, 2])
    with pytest.raises(InputError, match="use bonferroni or holm"):
        adjust_unsplit(bounds, procedure="fixed_sequence")
