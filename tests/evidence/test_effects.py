import numpy as np
import pytest
from statsmodels.api import OLS
from statsmodels.sandbox.regression.gmm import IV2SLS

from hiddenbias.combining import combine
from hiddenbias.errors import InputError
from hiddenbias.evidence import reinforced_factors
from hiddenbias.evidence.control_groups import control_groups_in_order
from hiddenbias.evidence.effects import EffectTests
from hiddenbias.evidence.least_squares import two_stage_least_squares
from hiddenbias.sensitivity import set_bound
from hiddenbias.sensitivity.adjustment import robust_residuals

BLOCKS = np.arange(600) // 30


def instrument_study(strength=0.5, leak=0.0, seed=1):
    rng = np.random.default_rng(seed)
    near, age = rng.random(600) < 0.5, rng.normal(size=600)
    school = rng.random(600) < 0.25 + strength * near
    wage = 2 * school + leak * near + age + 0.1 * BLOCKS + rng.normal(size=600)
    return reinforced_factors({"near": near, "school": school}, BLOCKS), wage, school, age


def test_each_factor_agrees_with_a_comparison_of_its_own():
    factors, wage, school, age = instrument_study()
    tests = EffectTests(factors, wage, dose=school, covariates=age, blocks=BLOCKS)

    def alone(factor, effect, tail="greater"):
        residuals = robust_residuals(wage - effect * school, age, BLOCKS)
        return set_bound(residuals, factor.treated, factor.strata).p_upper(1.2, tail)

    expected = [alone(factor, 1.5) for factor in factors]
    assert tests.p_upper(1.2, null_effect=1.5) == pytest.approx(expected)
    for factor, found in zip(factors, tests.intervals(1.2), strict=True):
        assert alone(factor, found.ci_low - 0.02) < 0.025 < alone(factor, found.ci_low + 0.02)
        inside, outside = (alone(factor, found.ci_high + step, "less") for step in (-0.02, 0.02))
        assert outside < 0.025 < inside


def test_the_joint_interval_ends_where_the_combined_test_changes_its_mind():
    factors, wage, school, _ = instrument_study()
    tests = EffectTests(factors, wage, dose=school)
    low, high = tests.joint_interval(1.1, "fisher")
    for end, outward, tail in [(low, -0.02, "greater"), (high, 0.02, "less")]:
        outside, inside = (
            combine(tests.p_upper(1.1, tail, null_effect=end + step), "fisher")
            for step in (outward, -outward)
        )
        assert outside < 0.025 < inside


def test_factors_that_contradict_each_other_leave_no_effect_standing():
    factors, wage, school, _ = instrument_study(leak=2)
    low, high = EffectTests(factors, wage, dose=school).joint_interval()
    assert low > high


def test_an_instrument_stated_backwards_does_not_make_the_factors_contradict():
    (near, _), wage, school, _ = instrument_study()
    factors = reinforced_factors({"far": near.control, "school": school}, BLOCKS)
    tests, effects = EffectTests(factors, wage + 0.5 * school, dose=school), np.arange(0, 5, 0.02)
    above, below = (
        effects[[combine(tests.p_upper(1, tail, null_effect=e), "fisher") > 0.025 for e in effects]]
        for tail in ("greater", "less")
    )
    assert tests.joint_interval(1, "fisher") == pytest.approx((above[0], below[-1]), abs=0.03)


def test_an_instrument_that_moves_nobody_cannot_bound_the_effect():
    factors, wage, school, _ = instrument_study(strength=0)
    found = EffectTests(factors, wage, dose=school).intervals(1.5)[0]
    assert (found.ci_low, found.ci_high) == (-np.inf, np.inf)


def test_effects_that_make_no_sense_are_refused():
    factors, wage, school, _ = instrument_study()
    with pytest.raises(InputError, match="name a treatment"):
        EffectTests(factors, wage).bounds(1)
    with pytest.raises(InputError, match="binary"):
        EffectTests(factors, wage > 2, dose=school).bounds(1)


def test_two_stage_least_squares_agrees_with_statsmodels():
    factors, wage, school, age = instrument_study()
    instruments = np.array([factors[0].treated, np.random.default_rng(5).random(600) < 0.3], float)
    fixed = np.column_stack([age, BLOCKS[:, None] == np.arange(20)])
    stage = np.column_stack([instruments.T, fixed])
    theirs = IV2SLS(wage, np.column_stack([school, fixed]), stage).fit()
    strength = OLS(school * 1.0, stage).fit().compare_f_test(OLS(school * 1.0, fixed).fit())[0]
    # Neither a repeated covariate nor one that is constant within strata may count.
    ours = two_stage_least_squares(
        wage, school, instruments, covariates=[age, 2 * age, 0.1 * BLOCKS], strata=BLOCKS
    )
    assert [ours.estimate, ours.standard_error] == pytest.approx([theirs.params[0], theirs.bse[0]])
    assert ours.interval() == pytest.approx(theirs.conf_int()[0])
    assert (ours.p_value(), ours.first_stage_f) == pytest.approx((theirs.pvalues[0], strength))


def test_two_stage_least_squares_in_a_batch_with_a_useless_instrument():
    factors, wage, school, _ = instrument_study()
    instruments = np.array([[factors[0].treated], [np.ones(600)]])
    found = two_stage_least_squares(wage, school, instruments).estimate
    assert found[0] == pytest.approx(two_stage_least_squares(wage, school, instruments[0]).estimate)
    assert np.isnan(found[1])


def in_order(means, rng, sets=150, **options):
    group = np.tile([0, 1, 2], sets)
    outcome = np.take(means, group) + rng.normal(size=3 * sets)
    marks = (group == g for g in range(3))
    return control_groups_in_order(outcome, *marks, np.arange(3 * sets) // 3, **options)


@pytest.mark.parametrize(
    ("means", "claims"),
    [
        ((0, 0, 0), [False, False, False, False]),
        ((1.5, 1.5, 0), [True, False, True, False]),
        ((2, 1.3, 0), [True, True, True, False]),
        ((2, 0, 0.2), [True, True, True, True]),
    ],
)
def test_control_groups_in_order_stop_at_the_first_untrue_claim(means, claims):
    for sign, alternative in [(1, "greater"), (-1, "less")]:
        rng = np.random.default_rng(1)
        found = in_order(sign * np.array(means), rng, gamma=[1.2, 50], alternative=alternative)
        assert [p[0] <= 0.05 for p in vars(found).values()] == claims
        assert all(p[1] > 0.05 for p in vars(found).values())


def test_the_last_step_keeps_its_level_on_the_edge_of_its_hypothesis():
    rng = np.random.default_rng(2)
    errors = sum(
        in_order((2, 1, 0), rng, sets=40, statistic="mean").beyond <= 0.25 for _ in range(16)
    )
    assert errors <= 4
