"""Matches within `max_std_diff`, against an integer program on all pairs and the balance table."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from hiddenbias.errors import InfeasibleDesign, InputError
from hiddenbias.matching import (
    caliper,
    covariate_balance,
    mahalanobis,
    match,
    programs,
    rank_mahalanobis,
    tolls,
)


def people(seed, n, m, shift=0.5):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(n + m, 4))
    x[:n] += shift
    frame = pd.DataFrame({"a": x[:, 0], "b": x[:, 1].round(), "c": np.where(x[:, 2] > 0, "u", "v")})
    return frame, np.arange(n + m) < n, rng


def differences(found, covariates, treated):
    sets = np.full(len(treated), -1)
    sets[found.treated] = sets[found.control] = found.set
    table = covariate_balance(covariates, ~treated, sets).means
    return table.set_index("covariate")["std_diff_after"].abs()


def optimum(distance, covariates, n, limit, controls, stratum, level, sets):
    """The least total of `sets` whole sets within the limit and finely balanced, or None."""
    x = pd.get_dummies(covariates, drop_first=True).to_numpy(float)
    x = x / np.sqrt((x[:n].var(axis=0, ddof=1) + x[n:].var(axis=0, ddof=1)) / 2)
    table = distance.matrix(range(n), range(n, len(x)))
    row, col = np.nonzero(np.isfinite(table) & (stratum[:n, None] == stratum[n:]))
    levels = np.eye(2)[level[row]] - np.eye(2)[level[n + col]]

    def on_links(matrix, low, high):
        return LinearConstraint(np.pad(matrix, ((0, 0), (0, n))), low, high)

    links = controls * sets
    found = milp(
        np.r_[table[row, col], np.zeros(n)],
        integrality=1,
        bounds=Bounds(0, 1),
        constraints=[
            LinearConstraint(np.hstack([np.eye(n)[row].T, -controls * np.eye(n)]), 0, 0),
            on_links(np.eye(len(x) - n)[col].T, 0, 1),
            on_links(np.ones((1, len(row))), links, links),
            on_links((x[row] - x[n + col]).T, -limit * links, limit * links),
            on_links(levels.T, 0, 0),
        ],
        options={"mip_rel_gap": 0},
    )
    return found.fun


@pytest.mark.parametrize(
    ("few_arcs", "thin"),
    [(3_000, False), (0, False), (0, True)],
    ids=["all arcs", "some arcs", "presolved"],
)
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 6, 7])
def test_the_total_is_within_its_gap_of_the_integer_program(seed, few_arcs, thin, monkeypatch):
    monkeypatch.setattr(tolls, "_FEW_ARCS", few_arcs)
    monkeypatch.setattr(programs.Program, "_is_thin", thin)
    controls, n, m = 1 + seed % 2, 10, 32
    covariates, treated, rng = people(seed, n, m, 0.4 + 0.4 * (seed >= 4))
    distance = mahalanobis(covariates)
    if seed % 4 == 2:
        distance += caliper(covariates["b"], 1)
    stratum, level = (rng.integers(2, size=n + m) * (seed % 4 == case) for case in (0, 3))
    found = match(
        distance,
        treated,
        controls=controls,
        exact=stratum,
        fine_balance=level,
        balance=covariates,
        max_std_diff=0.1,
        partial=True,
    )
    problem = distance, covariates, n, 0.1, controls, stratum, level
    sets = found.set.max()
    assert differences(found, covariates, treated).max() <= 0.1 + 1e-9
    assert len(found.set) == controls * sets == controls * (n - len(found.unmatched))
    assert (stratum[found.treated] == stratum[found.control]).all()
    assert level[found.treated].sum() == level[found.control].sum()
    assert found.total - found.gap - 1e-6 <= optimum(*problem, sets) <= found.total + 1e-6
    assert sets <= found.most_sets
    assert found.most_sets == n or optimum(*problem, found.most_sets + 1) is None
    if few_arcs:
        assert found.gap <= 0.002 * found.total
        assert sets == n or optimum(*problem, sets + 1) is None


def test_a_tight_limit_costs_little_in_a_larger_study():
    covariates, treated, _ = people(1, 400, 1200, 0.4)
    found = match(rank_mahalanobis(covariates), treated, balance=covariates, max_std_diff=0.005)
    assert differences(found.unlimited, covariates, treated).max() > 0.02
    assert differences(found, covariates, treated).max() <= 0.005
    assert found.unlimited.total < found.total
    assert found.gap < 0.01 * found.total
    assert found.set.max() == found.most_sets == 400


def test_a_match_that_is_within_the_limit_is_left_as_it_is():
    covariates, treated, _ = people(2, 30, 200, 0.1)
    plain = match(mahalanobis(covariates), treated)
    found = match(mahalanobis(covariates), treated, balance=covariates, max_std_diff=0.5)
    assert list(found.control) == list(plain.control)
    assert found.unlimited is None


def test_each_covariate_can_have_its_own_limit():
    covariates, treated, _ = people(3, 80, 200)
    limits = {"a": 0.01, "c": 0}
    found = match(mahalanobis(covariates), treated, balance=covariates, max_std_diff=limits)
    got = differences(found, covariates, treated)
    assert got["a"] <= 0.01 < got["b"]
    assert got["c: v"] == 0


@pytest.mark.parametrize("shift", [0.3, 1.2])
def test_limits_hold_for_the_known_values_of_a_covariate_with_gaps(shift):
    covariates, treated, rng = people(4, 90, 200, shift)
    covariates.loc[rng.random(290) < 0.3, "a"] = np.nan
    found = match(
        mahalanobis(covariates), treated, balance=covariates, max_std_diff=0.02, partial=True
    )
    assert differences(found, covariates, treated).max() <= 0.02 + 1e-9
    assert (len(found.unmatched) > 0) == (shift > 1)
    assert found.set.max() >= 0.6 * found.most_sets


def test_a_refusal_gives_the_best_that_can_be_reached_and_the_covariate():
    # Only two of the controls smoke, so the share among four of them is at most a half.
    smokes = np.array([1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0])
    covariates = pd.DataFrame({"smokes": smokes, "age": [1, 2, 3, 4] * 3})
    best = 0.5 / np.sqrt(smokes[4:].var(ddof=1) / 2)
    with pytest.raises(InfeasibleDesign, match=f"all 4 treated units.* {best:.3g} or.*in smokes"):
        match(mahalanobis(covariates), range(4), balance=covariates, max_std_diff=0.1)


def test_a_refusal_blames_the_caliper_when_only_that_is_in_the_way():
    age = np.array([10.0, 20, 30, 9, 19, 29, 12, 22, 32])
    options = {"balance": pd.DataFrame({"age": age}), "max_std_diff": 0.05}
    assert match(mahalanobis(age), range(3), **options).set.max() == 3
    with pytest.raises(InfeasibleDesign, match=r"given the caliper.* 0\.105 or more"):
        match(mahalanobis(age) + caliper(age, 1), range(3), **options)


@pytest.mark.parametrize("controls", [1, 0.5])
def test_limits_hold_when_the_treated_are_the_larger_group(controls):
    covariates, treated, _ = people(5, 150, 40, 0.4)
    found = match(
        mahalanobis(covariates), treated, controls=controls, balance=covariates, max_std_diff=0.05
    )
    assert differences(found, covariates, treated).max() <= 0.05
    assert np.unique(found.control, return_counts=True)[1].tolist() == [1 / controls] * 40


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_std_diff": 0.1, "balance": None}, "needs the covariates"),
        ({}, "needs a limit"),
        ({"max_std_diff": -1}, "0 or more"),
        ({"max_std_diff": float("nan")}, "0 or more"),
        ({"max_std_diff": {"aa": 0.1}}, "Did you mean 'a'"),
        ({"max_std_diff": 0.1, "controls": (1, 2)}, "same number of controls"),
        ({"max_std_diff": 0.1, "controls": 0.4}, "1/2, 1/3"),
        ({"max_std_diff": 0.1, "balance": np.arange(30) < 10}, "No match can balance"),
    ],
)
def test_bad_requests_are_refused(options, message):
    covariates, treated, _ = people(6, 10, 20)
    with pytest.raises(InputError, match=message):
        match(mahalanobis(covariates), treated, **{"balance": covariates} | options)


def test_short_sets_that_share_a_control_are_weighed_as_in_the_table():
    # By control the closest match is balanced: (-1 + 1) / 2. By treated unit it is (-2 + 1) / 3.
    age = pd.DataFrame({"age": [9.0, 9, 21, 10, 20]})
    treated = np.arange(5) < 3
    options = {"controls": 0.5, "partial": True, "balance": age}
    assert len(match(mahalanobis(age), treated, **options, max_std_diff=0.05).treated) == 3
    with pytest.raises(InfeasibleDesign, match="No match of one or more whole sets meets"):
        match(mahalanobis(age), treated, **options, max_std_diff=0.01)


def test_whole_sets_within_a_caliper_come_near_the_most_and_raise_the_bound(monkeypatch):
    covariates, treated, _ = people(7, 90, 170, 0.6)
    distance = mahalanobis(covariates) + caliper(covariates["a"], 0.2)
    options = {"controls": 3, "partial": True, "balance": covariates, "max_std_diff": 0.1}
    found = match(distance, treated, **options)
    assert differences(found, covariates, treated).max() <= 0.1
    assert set(np.bincount(found.set)[1:]) == {3}
    # An integer program on all pairs, too slow to run here, keeps 49 and no more.
    assert 48 <= found.set.max() <= 49 <= found.most_sets <= 50
    monkeypatch.setattr(tolls, "_SWEPT_ARCS", 0)
    assert found.gap < match(distance, treated, **options).gap


def test_the_bound_on_the_sets_counts_on_a_covariate_with_gaps():
    covariates, treated, rng = people(4, 90, 200, 1.2)
    gappy = covariates[["a"]].mask(rng.random((290, 1)) < 0.2)
    found = match(mahalanobis(gappy), treated, balance=gappy, max_std_diff=0.05, partial=True)
    assert found.most_sets - 2 <= found.set.max() < 85


def test_a_refusal_says_what_else_stood_in_the_way():
    covariates, treated, _ = people(8, 6, 12, 1.5)
    options = {"balance": covariates[["a"]], "partial": True}
    with pytest.raises(InfeasibleDesign, match=r"given almost-exact matching\. Once units are"):
        match(mahalanobis(covariates), treated, almost_exact=treated, max_std_diff=0.01, **options)
    with pytest.raises(InfeasibleDesign, match="means of a that agree to the last digit"):
        match(mahalanobis(covariates), treated, max_std_diff=0, **options)


def test_the_bound_on_the_sets_knows_that_counts_are_whole(monkeypatch):
    monkeypatch.setattr(tolls, "_FEW_ARCS", 0)
    # No control smokes or drinks, and shares may differ by 0.15. The 4 treated units who do
    # neither could be joined by halves of a smoker and a drinker, but by no whole one.
    habits = pd.DataFrame({"smokes": [1] * 4 + [0] * 22, "drinks": [0] * 4 + [1] * 4 + [0] * 18})
    limit = 0.15 / np.sqrt(habits["smokes"][:12].var() / 2)
    found = match(mahalanobis(habits), range(12), balance=habits, max_std_diff=limit, partial=True)
    assert found.set.max() == found.most_sets == 4
