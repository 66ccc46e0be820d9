import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial.distance import cdist
from scipy.special import expit, softmax

from hiddenbias.errors import InputError
from hiddenbias.matching import (
    Distance,
    caliper,
    mahalanobis,
    mismatch,
    propensity_score,
    rank_mahalanobis,
)
from hiddenbias.matching.covariates import covariate_matrix

both_distances = pytest.mark.parametrize("make", [mahalanobis, rank_mahalanobis])


def square(distance):
    return distance.matrix(range(len(distance)), range(len(distance)))


@pytest.fixture
def x():
    rng = np.random.default_rng(0)
    mixed = rng.normal(size=(40, 3)) @ rng.normal(size=(3, 3))
    return np.column_stack([mixed[:, :2], mixed[:, 2].round(), rng.random(40) < 0.15])


def test_mahalanobis_is_scipys(x):
    expected = cdist(x, x, "mahalanobis", VI=np.linalg.inv(np.cov(x.T)))
    assert square(mahalanobis(x)) == pytest.approx(expected)


def test_rank_mahalanobis_follows_its_definition_with_a_nominal_covariate(x):
    race = np.resize([0, 0, 1, 2, 0, 1, 0], len(x))
    ranks = stats.rankdata(np.column_stack([x, np.eye(3)[race]]), axis=0)
    covariance = np.cov(ranks.T)
    stretch = np.sqrt(np.arange(len(x)).var(ddof=1) / np.diag(covariance))
    inverse = np.linalg.pinv(covariance * np.outer(stretch, stretch), rcond=1e-10)
    found = rank_mahalanobis(pd.DataFrame(x).assign(race=race.astype(str)))
    assert square(found) == pytest.approx(cdist(ranks, ranks, "mahalanobis", VI=inverse))


@both_distances
def test_constant_repeated_and_rescaled_covariates_change_nothing(make, x):
    padded = np.column_stack([x * [1e-9, 1e12, 1, 1] + [0, 0, 1e6, 0], np.full(40, 0.1), -x[:, 0]])
    assert square(make(padded)) == pytest.approx(square(make(x)))
    assert not square(make(np.ones((5, 2)))).any()


def test_a_collinear_covariate_or_more_covariates_than_units(x):
    padded = np.column_stack([x, x[:, 0] - 3 * x[:, 1]])
    assert square(mahalanobis(padded)) == pytest.approx(square(mahalanobis(x)))
    assert square(mahalanobis(x[:3])) == pytest.approx(2 * (1 - np.eye(3)))


@both_distances
def test_identical_units_are_at_distance_zero(make, x):
    assert not make(np.tile(x, (3, 1)))(np.arange(80), np.arange(40, 120)).any()


def test_missing_values_are_filled_and_flagged():
    frame = pd.DataFrame(
        {"n": pd.array([1, None, 5], "Int64"), "t": ["b", None, "a"], "empty": np.nan}
    )
    assert covariate_matrix(frame).to_dict("list") == {
        "n": [1, 3, 5],
        "n (missing)": [0, 1, 0],
        "t: a": [0, 0, 1],
        "t: b": [1, 0, 0],
        "t (missing)": [0, 1, 0],
        "empty (missing)": [1, 1, 1],
    }


def test_sums_are_weighted_and_know_the_triangle_inequality(x):
    first, second = mahalanobis(x[:, :2]), mismatch(x[:, 2:])
    total = np.float64(2) * first + second * 0.5
    values = square(total)
    assert values == pytest.approx(2 * square(first) + 0.5 * (x[:, None] != x)[..., 2:].sum(-1))
    assert values == pytest.approx(total(np.arange(40)[:, None], np.arange(40)))
    assert total.is_metric
    assert Distance.from_matrix(values).is_metric
    assert not Distance.from_matrix(values**2).is_metric
    assert not (total + caliper(x[:, 0], 1, penalty=5)).is_metric


def test_a_caliper_includes_its_edge_and_penalises_only_the_excess():
    values = [0.1, 0.4, 0.4 + 1e-9, 0.9]
    assert list(caliper(values, 0.3)(0, [1, 2, 3])) == [0, np.inf, np.inf]
    assert caliper(values, 0.3, penalty=10)(0, [1, 3]) == pytest.approx([0, 5])


@pytest.mark.parametrize("groups", [2, 3])
def test_propensity_scores_solve_the_likelihood_equations(groups):
    rng = np.random.default_rng(1)
    x = rng.normal(size=(300, 2))
    group = (x @ rng.normal(size=(2, groups)) + rng.gumbel(size=(300, groups))).argmax(axis=1)
    score = propensity_score(np.column_stack([x * 1e6, x.sum(axis=1), np.ones(300)]), group)
    fitted = softmax(np.column_stack([np.zeros(300), score.logits]), axis=1)
    design = np.column_stack([np.ones(300), x])
    assert not score.separated
    assert design.T @ (np.eye(groups)[group] - fitted) == pytest.approx(0, abs=1e-6)
    assert np.linalg.matrix_rank(np.column_stack([design, score.logits]), tol=1e-8) == 3
    relabelled = propensity_score(x, (group + 1) % groups)
    assert square(mahalanobis(relabelled.logits)) == pytest.approx(
        square(mahalanobis(score.logits))
    )


@pytest.mark.parametrize("groups", [2, 3])
def test_complete_separation_keeps_the_order_and_finite_logits(groups):
    score = propensity_score(np.arange(60), np.arange(60) * groups // 60)
    assert score.separated
    assert (np.diff(score.logits, axis=0) > 0).all()
    assert np.abs(score.logits).max() < 20


@pytest.mark.parametrize("seed", range(4))
def test_a_level_in_one_group_only_does_not_distort_the_other_scores(seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=500)
    treated = rng.random(500) < expit(x)
    rare = np.isin(np.arange(500), np.flatnonzero(treated == seed % 2)[:3])
    score = propensity_score(np.column_stack([x, rare]), treated)
    assert score.separated
    assert np.abs(score.logits).max() < 10
    without = propensity_score(x[~rare], treated[~rare])
    assert score.logits[~rare] == pytest.approx(without.logits, abs=0.1)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: mahalanobis(pd.DataFrame({"bmi": [1, np.inf]})), "'bmi' has infinite"),
        (lambda: mahalanobis(pd.DataFrame({"id": map(str, range(600))})), "600 levels"),
        (lambda: -1 * mahalanobis([1, 2]), "must be positive"),
        (lambda: mahalanobis([1, 2]) + mahalanobis([1, 2, 3]), "cannot be added"),
        (lambda: caliper([1, np.nan], 1, name="age"), "caliper on age needs a finite"),
        (lambda: Distance.from_matrix([[0, 1], [2, 0]]), "symmetric"),
        (lambda: propensity_score([1, 2], ["a", "a"]), "two or more groups"),
    ],
)
def test_unusable_input_is_named(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_coefficients_are_those_of_a_logit_regression_on_the_terms():
    from statsmodels.formula.api import logit

    rng = np.random.default_rng(7)
    people = pd.DataFrame({"age": rng.normal(50, 9, 300), "town": rng.choice(list("abc"), 300)})
    treated = (rng.random(300) < people["age"] / 120).astype(int)
    expected = logit("treated ~ age + town", people.assign(treated=treated)).fit(disp=False).params
    people = people.assign(months=12 * people["age"], one=1)
    found = propensity_score(people, treated).coefficients(people)[0]
    assert list(found.index) == ["(intercept)", "age", "town: b", "town: c"]
    assert found.tolist() == pytest.approx(expected.iloc[[0, 3, 1, 2]].tolist())
