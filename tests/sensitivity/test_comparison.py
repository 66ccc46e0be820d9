from dataclasses import astuple

import numpy as np
import pytest

from hiddenbias.errors import InputError
from hiddenbias.sensitivity import Comparison, pair_bound, set_bound
from hiddenbias.sensitivity.adjustment import robust_residuals
from hiddenbias.sensitivity.intervals import Search, invert


def paired(differences, statistic=None, **options):
    outcome = np.column_stack([differences, np.zeros(len(differences))]).ravel()
    return Comparison(
        outcome, [1, 0] * len(differences), np.arange(outcome.size) // 2, statistic, **options
    )


def stratified(seed=0, units=120, size=6):
    rng = np.random.default_rng(seed)
    sets, treated = np.arange(units) // size, rng.random(units) < 0.5
    covariates = rng.normal(size=(units, 2))
    outcome = 2 * treated + covariates @ [3, -2] + np.sin(sets) + rng.standard_t(3, units)
    return outcome, treated, sets, covariates


@pytest.mark.parametrize("pairs", [12, 13, 14])
def test_wilcoxon_estimate_and_exact_interval_are_walsh_averages(pairs):
    differences = np.random.default_rng(pairs).normal(1, 1, pairs)
    walsh = np.sort(((differences[:, None] + differences) / 2)[np.triu_indices(pairs)])
    found = paired(differences, {"name": "wilcoxon", "distribution": "exact"}).intervals()
    assert (found.estimate_low, found.estimate_high) == pytest.approx(
        [np.median(walsh)] * 2, abs=1e-6
    )
    # The tabled two-sided 5% points of the signed rank statistic.
    critical = {12: 13, 13: 17, 14: 21}[pairs]
    expected = walsh[critical], walsh[-1 - critical]
    assert (found.ci_low, found.ci_high) == pytest.approx(expected, abs=1e-6)


def test_sign_mean_and_rank_sum_give_their_classical_estimates():
    differences = np.random.default_rng(1).normal(1, 1, 30)
    for name, expected in (("sign", np.median(differences)), ("mean", differences.mean())):
        assert paired(differences, name).intervals().estimate_low == pytest.approx(
            expected, abs=1e-6
        )
    outcome, treated, _, _ = stratified()
    shift = np.median(outcome[treated, None] - outcome[~treated])
    assert Comparison(outcome, treated).intervals().estimate_high == pytest.approx(shift, abs=1e-5)


@pytest.mark.parametrize("name", ["mean", "huber", "van_elteren", "aligned_rank"])
@pytest.mark.parametrize("adjusted", [False, True])
def test_interval_ends_where_the_test_starts_to_reject(name, adjusted):
    outcome, treated, sets, covariates = stratified()
    comparison = Comparison(
        outcome, treated, sets, name, covariates=covariates if adjusted else None
    )
    found = comparison.intervals(1.5)
    assert found.ci_low < found.estimate_low < 2.5
    assert 1.5 < found.estimate_high < found.ci_high
    for end, outwards in ((found.ci_low, -1e-4), (found.ci_high, 1e-4)):
        beyond, within = (comparison.bound(end + step) for step in (outwards, -outwards))
        assert beyond.p_upper(1.5, "two-sided") <= 0.05 < within.p_upper(1.5, "two-sided")


@pytest.mark.parametrize("name", ["sign", "wilcoxon", "huber", "mean"])
def test_too_few_pairs_cannot_bound_the_effect(name):
    found = paired([1.0, 2, 4], name).intervals([1, 2])
    assert np.isneginf(found.ci_low).all()
    assert np.isposinf(found.ci_high).all()
    assert (found.estimate_low >= 1).all()
    assert (found.estimate_high <= 4).all()


@pytest.mark.parametrize("name", ["sign", "wilcoxon", "huber", "mean", "aligned_rank"])
@pytest.mark.parametrize("value", [0, -2.5])
def test_identical_differences_give_that_value(name, value):
    assert astuple(paired([value] * 20, name).intervals()) == pytest.approx([value] * 4, abs=1e-6)


def test_interval_of_a_redescending_statistic_holds_every_accepted_effect():
    statistic = {"name": "u", "m": 8, "lo": 6, "hi": 7}
    differences = np.random.default_rng(2).standard_t(2, 40)
    effects = np.linspace(-20, 20, 2001)
    accepted = effects[
        pair_bound(differences - effects[:, None], statistic).p_upper(2, "two-sided") > 0.05
    ]
    found = paired(differences, statistic).intervals(2)
    assert (found.ci_low, found.ci_high) == pytest.approx(
        (accepted.min(), accepted.max()), abs=0.03
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_tobit_effect_is_recovered_where_an_additive_one_is_diluted(sign):
    rng = np.random.default_rng(3)
    higher = rng.exponential(4, 3000)
    treated, sets = np.tile([True, False], 1500), np.arange(3000) // 2
    outcome = np.where(treated == (sign > 0), higher, np.maximum(higher - 3, 0))
    tobit = Comparison(outcome, treated, sets, effect="tobit")
    found = tobit.intervals()
    assert found.ci_low < 3 * sign < found.ci_high
    assert abs(Comparison(outcome, treated, sets).intervals().estimate_low) < 2.2
    expected = set_bound(np.maximum(higher - 3, 0), treated, sets).p_upper(1.2)
    assert tobit.bound(3 * sign).p_upper(1.2) == pytest.approx(expected)


@pytest.mark.parametrize("strength", [0.6, -0.6])
def test_instrument_with_mean_scores_gives_walds_estimate(strength):
    rng = np.random.default_rng(4)
    instrument = rng.random(400) < 0.5
    dose = 1.0 * (rng.random(400) < 0.5 + strength * (instrument - 0.5))
    outcome = 2 * dose + rng.normal(size=400)
    wald = np.cov(outcome, instrument)[0, 1] / np.cov(dose, instrument)[0, 1]

    def test(effect):
        return set_bound(outcome - effect * dose, instrument, None, "mean")

    found = invert(test, 1, 0.05, Search(centre=0, step=0.1, spread=2, reach=10))
    assert (found.estimate_low, found.estimate_high) == pytest.approx((wald, wald), abs=1e-5)
    assert 1 < found.ci_low < wald < found.ci_high < 3


def test_equivalence_holds_when_the_shorter_interval_is_within_the_margin():
    comparison = paired(np.random.default_rng(5).normal(0.1, 1, 200))
    found = comparison.intervals(1.3, alpha=0.1)
    edge = max(-found.ci_low, found.ci_high)
    assert comparison.equivalence(edge + 1e-4, 1.3).p_upper <= 0.05
    assert comparison.equivalence(edge - 1e-4, 1.3).p_upper > 0.05
    assert comparison.equivalence(edge).sensitivity_value == pytest.approx(1.3, abs=0.005)


def test_residuals_are_those_of_statsmodels_with_indicator_columns():
    import statsmodels.api as sm

    outcome, _, sets, covariates = stratified(units=300, size=15)
    columns = np.column_stack([covariates, sets[:, None] == np.unique(sets)])
    expected = sm.RLM(outcome, columns, sm.robust.norms.HuberT(1.345)).fit(tol=1e-12, maxiter=300)
    redundant = np.column_stack([covariates, covariates.sum(axis=1), 0.1 * sets, np.ones(300)])
    assert robust_residuals(outcome, redundant, sets) == pytest.approx(expected.resid, abs=1e-6)


def test_adjustment_skips_missing_outcomes_and_sharpens_the_interval():
    outcome, treated, sets, covariates = stratified()
    outcome[:5] = np.nan
    residuals = robust_residuals(outcome, covariates, sets)
    assert np.isnan(residuals[:5]).all()
    assert residuals[5:] == pytest.approx(robust_residuals(outcome[5:], covariates[5:], sets[5:]))
    plain, adjusted = (
        Comparison(outcome, treated, sets, covariates=given).intervals()
        for given in (None, covariates)
    )
    assert adjusted.ci_high - adjusted.ci_low < (plain.ci_high - plain.ci_low) / 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: paired([1, -2, 3], effect="tobit"), "never negative"),
        (lambda: paired([1, 2, 3]).equivalence(0), "positive"),
        (lambda: paired([1, 0, 1]).bound(0.5), "odds or hazard ratio"),
        (lambda: paired([1, 2, 2, 2], "huber").bound(2), "scale of zero"),
        (lambda: paired([1, 0, 1], "mcnemar", covariates=range(6)), "no longer binary"),
        (lambda: paired([1, 2], covariates=[1, 2, np.nan, 4]), "missing"),
        (lambda: Comparison([1, 2], [1, 1]), "No set has both"),
        (lambda: Comparison([1, 2], [1, 2]), "0 for controls"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
