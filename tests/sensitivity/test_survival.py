from itertools import product

import numpy as np
import pandas as pd
import pytest
from statsmodels.duration.hazard_regression import PHReg
from statsmodels.duration.survfunc import SurvfuncRight, survdiff

from hiddenbias.errors import InputError
from hiddenbias.sensitivity import Comparison, count_bound, event_times, set_bound
from hiddenbias.sensitivity.survival import kaplan_meier, times_and_events


def followed(seed, size=120, tied=False):
    rng = np.random.default_rng(seed)
    time = rng.exponential(3, size)
    return np.floor(time) if tied else time, rng.random(size) < 0.7, rng.random(size) < 0.4


# R's survival package: coxph and survdiff, stratified by set.
@pytest.mark.parametrize(
    ("name", "ratio", "chi_squared"),
    [("survival2", 2.57142857142856, 33.88), ("survival3", 2.34134722311956, 48.0659340659342)],
)
def test_hazard_ratio_and_log_rank_test_are_those_of_r(reference_folder, name, ratio, chi_squared):
    data = pd.read_csv(reference_folder / f"{name}.csv")
    found = Comparison(event_times(data["days"], data["died"]), data["z"], data["set"], kind="time")
    assert found.bound().deviate() ** 2 == pytest.approx(chi_squared, rel=1e-9)
    ends = found.intervals([1, 2])
    assert ends.estimate_low == pytest.approx([ratio, ratio / 2], rel=1e-9)
    assert ends.estimate_high == pytest.approx([ratio, ratio * 2], rel=1e-9)


def test_the_bound_for_pairs_is_a_binomial_tail(reference_folder):
    data = pd.read_csv(reference_folder / "survival2.csv")
    bound = set_bound(event_times(data["days"], data["died"]), data["z"], data["set"], "log_rank")
    expected = [2.62209735649836e-09, 0.000625141748130492, 0.47141739597407]
    assert bound.p_upper([1, 1.5, 2.5]) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("strata", [1, 4, 30])
def test_strata_of_any_size_agree_with_statsmodels(strata):
    sets = np.arange(120) % strata
    time, event, treated = followed(strata, tied=True)
    bound = set_bound(event_times(time, event), treated, sets, "log_rank")
    expected = survdiff(time + 1, event, treated, strata=sets)[0]
    assert bound.deviate() ** 2 == pytest.approx(expected)
    time, event, treated = followed(strata)
    cox = PHReg(time, treated[:, None] * 1.0, event, strata=sets).fit()
    found = Comparison(event_times(time, event), treated, sets, "log_rank").intervals()
    assert found.estimate_low == pytest.approx(np.exp(cox.params[0]))


def test_rows_missing_units_and_moments_by_set():
    _, _, treated = followed(0)
    sets = np.arange(120) % 20
    rows = np.array([event_times(*followed(seed, tied=True)[:2]) for seed in (1, 2, 3)])
    rows[1, ::3] = np.nan
    together = set_bound(rows, treated, sets, "log_rank")
    for at, row in enumerate(rows):
        seen = ~np.isnan(row)
        alone = set_bound(row[seen], treated[seen], sets[seen], "log_rank")
        assert together.p_upper(1.3)[at] == pytest.approx(alone.p_upper(1.3))
        assert together.sensitivity_value()[at] == pytest.approx(alone.sensitivity_value())
        assert together.informative[at] == alone.informative
    one = set_bound(rows[2, sets == 7], treated[sets == 7], None, "log_rank").moments(2)
    assert 0 < together.moments(2).variance[2, 7] == pytest.approx(one.variance[0])


def test_a_unit_censored_at_the_time_of_an_event_is_still_at_risk():
    values = event_times([0, 0, 5, 5, 2, 2, 0, 3], [1, 0, 1, 0, 1, 1, 0, 1])
    assert times_and_events(values)[1].tolist() == [1, 0, 1, 0, 1, 1, 0, 1]
    bound = Comparison(values, [1, 0] * 4, np.arange(8) // 2, kind="time").bound()
    assert (bound.informative, bound.p_upper()) == (2, pytest.approx(0.25))


def test_weights_in_kaplan_meier_act_as_repeated_units():
    time, event, treated = followed(5, tied=True)
    weights = 1 + 2 * treated
    times, share, at_risk = kaplan_meier(event_times(time, event), weights * 1.0)
    expected = SurvfuncRight(time.repeat(weights), event.repeat(weights))
    assert share[np.isin(times, expected.surv_times)] == pytest.approx(expected.surv_prob)
    assert at_risk.tolist() == [(time >= at).sum() for at in times]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: event_times([-1], [1]), "negative"),
        (lambda: event_times([1], [2]), "must be true or 1"),
        (lambda: Comparison([1, -2], [1, 0], None, "wilcoxon", kind="time"), "from: log_rank"),
        (lambda: Comparison([1, -2], [1, 0], None, "log_rank", kind="measurement"), "a time"),
        (lambda: Comparison([1, -2], [1, 0], kind="time").differences(), "no differences"),
        (lambda: Comparison([1, -2], [1, 0], kind="time").bound(1), "cannot be shifted"),
        (lambda: Comparison([1, -2], [1, 0], kind="time", effect="tobit"), "takes no"),
        (lambda: count_bound(1, 2, 1, 2, statistic="log_rank"), "mantel_haenszel, mcnemar\\."),
    ],
)
def test_times_are_never_taken_for_measurements(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(("size", "treated", "sets"), [(3, 1, 6), (4, 3, 5), (4, 2, 4), (6, 3, 2)])
@pytest.mark.parametrize("rough", [False, True], ids=["plain", "tied and censored"])
def test_the_level_holds_over_every_assignment_and_confounder(size, treated, sets, rough):
    rng, shape = np.random.default_rng(size), (sets, size)
    times = rng.integers(1, 4, shape) if rough else np.tile(np.arange(size), (sets, 1))
    followed = event_times(times, rng.random(shape) > 0.2 * rough).ravel()
    ways = np.array([way for way in product((0, 1), repeat=size) if sum(way) == treated])
    assignments = np.array(list(product(ways, repeat=sets))).reshape(-1, sets * size)
    bound = set_bound(followed, assignments, np.arange(sets * size) // size, "log_rank")
    confounders, largest = np.array(list(product((0, 1), repeat=size))), 0
    for gamma, alternative, alpha in product((1, 2), ("greater", "less"), (0.05, 0.1)):
        odds = float(gamma) ** (confounders @ ways.T)
        rates = (bound.p_upper(gamma, alternative) <= alpha).reshape([len(ways)] * sets)
        for _ in range(sets):
            rates = np.tensordot(rates, odds / odds.sum(axis=1, keepdims=True), (0, 1))
        largest = max(largest, rates.max() / alpha)
    assert 0.2 < largest <= 1 + 1e-9
