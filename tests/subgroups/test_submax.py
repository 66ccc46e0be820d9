from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hiddenbias.errors import InputError
from hiddenbias.sensitivity.normal_maximum import maximum_tail
from hiddenbias.subgroups import pair_submax, set_submax, submax_design_sensitivity, submax_power
from hiddenbias.subgroups.submax import TooManyUnions

REFERENCE = Path(__file__).parents[1] / "reference"
MODIFIERS = pd.DataFrame({"a": np.arange(200) % 2, "b": np.arange(200) // 100})
DIFFERENCES = (0.3 + np.random.default_rng(1).standard_t(3, 200)) * (1 + 4 * MODIFIERS["a"].values)
SCORES = [("mean", "group"), ("huber", "pooled"), ("huber", "group")]


def test_the_r_package_agrees():
    units = pd.read_csv(REFERENCE / "pairs.csv")
    expected = pd.read_csv(REFERENCE / "expected.csv")
    expected = expected[expected["method"].str.startswith("submax")]
    test = set_submax(
        units["y"], units["z"], units["set"], units[["young", "female"]], scale="pooled"
    )
    names = [f"deviate_{name}" for name in ("all", "old", "young", "male", "female")]
    assert len(expected) == 18
    for gamma, rows in expected.groupby("gamma"):
        values = rows.set_index("quantity")["value"]
        assert test.deviates(gamma) == pytest.approx(values[names].to_numpy(), rel=1e-8)
        assert test.critical_value(gamma) == pytest.approx(values["critical_value"], abs=0.005)


def test_group_scores_are_trimmed_at_three_medians_of_their_cell():
    cells = pd.Series(np.abs(DIFFERENCES)).groupby([MODIFIERS["a"], MODIFIERS["b"]])
    limit = 3 * cells.transform("median").to_numpy()
    test = pair_submax(DIFFERENCES, MODIFIERS)
    assert test.scores == pytest.approx(np.clip(DIFFERENCES, -limit, limit))
    assert test.p_upper(1.3) == pytest.approx(
        pair_submax(test.scores, MODIFIERS, "mean").p_upper(1.3)
    )


def worst_moments(scores, gamma):
    candidates = []
    for bias in product([1, gamma], repeat=len(scores)):
        chance = np.array(bias) / sum(bias)
        mean = chance @ scores
        candidates.append((round(mean, 12), chance @ scores**2 - mean**2))
    return max(candidates)


@pytest.mark.parametrize(("statistic", "scale"), SCORES)
def test_sets_of_several_sizes_agree_with_enumeration(statistic, scale):
    rng = np.random.default_rng(2)
    # One cell holds only pairs, and is scored by other code than the rest.
    cell = np.arange(40) % 4
    sizes = np.where(cell == 0, 2, rng.integers(2, 5, 40))
    outcomes = [
        (rng.standard_t(2, n) + np.eye(n)[0]) * (1 + c) for n, c in zip(sizes, cell, strict=True)
    ]
    gaps = [np.abs(np.subtract.outer(y, y))[np.triu_indices(len(y), 1)] for y in outcomes]
    excess, variance = np.zeros((2, 40))
    for i, y in enumerate(outcomes):
        peers = [gaps[j] for j in range(40) if scale == "pooled" or cell[j] == cell[i]]
        limit = np.inf if statistic == "mean" else 3 * np.median(np.concatenate(peers))
        scores = np.clip(np.subtract.outer(y, y), -limit, limit).sum(axis=1) / len(y)
        mean, variance[i] = worst_moments(scores, 1.8)
        excess[i] = scores[0] - mean
    members = np.array([cell >= 0, cell < 2, cell >= 2, cell % 2 == 0, cell % 2 == 1])
    sets = np.arange(40).repeat(sizes)
    test = set_submax(
        np.concatenate(outcomes),
        np.diff(sets, prepend=-1),
        sets,
        {"a": cell[sets] // 2, "b": cell[sets] % 2},
        statistic,
        scale=scale,
    )
    assert test.deviates(1.8) == pytest.approx(members @ excess / np.sqrt(members @ variance))


@pytest.mark.parametrize(("statistic", "scale"), SCORES)
def test_closed_testing_tests_every_union_on_its_own_sets(statistic, scale):
    members = np.array([[True] * 200, *(MODIFIERS[m] == level for m in "ab" for level in (0, 1))])
    cell = 2 * MODIFIERS["a"] + MODIFIERS["b"]
    expected = np.zeros(5)
    for subset in (list(some) for size in range(1, 6) for some in combinations(range(5), size)):
        union = members[subset].any(axis=0)
        sizes = pd.Series(np.abs(DIFFERENCES)).where(union)
        median = sizes.groupby(cell if scale == "group" else 0 * cell).transform("median")
        limit = np.inf if statistic == "mean" else 3 * median.fillna(0).to_numpy()
        scores = members[~(members & ~union).any(axis=1)] * np.clip(DIFFERENCES, -limit, limit)
        norms = np.linalg.norm(scores, axis=1)
        p = maximum_tail(
            (scores.sum(axis=1) / norms).max(), scores @ scores.T / np.outer(norms, norms)
        )
        expected[subset] = np.maximum(expected[subset], p)
    test = pair_submax(DIFFERENCES, MODIFIERS, statistic, scale=scale)
    assert test.p_adjusted() == pytest.approx(expected, rel=1e-6)


def test_a_huge_effect_elsewhere_does_not_move_a_subgroups_claim():
    claims = [
        pair_submax(DIFFERENCES + shift * MODIFIERS["a"].values, MODIFIERS[["a"]], scale="pooled")
        for shift in (50, 5000)
    ]
    assert claims[0].p_adjusted()[1] == claims[1].p_adjusted()[1] > 1e-6


def test_a_pair_without_a_level_enters_only_the_other_comparisons():
    modifiers = MODIFIERS.assign(a=MODIFIERS["a"].mask(np.arange(200) < 20))
    assert pair_submax(DIFFERENCES, modifiers).sizes.tolist() == [200, 90, 90, 100, 100]


def test_results_do_not_depend_on_units_direction_or_batching():
    test = pair_submax(DIFFERENCES, MODIFIERS)
    batch = pair_submax([DIFFERENCES * 1e6, -DIFFERENCES], MODIFIERS)
    assert batch.p_upper(1.2)[0] == pytest.approx(test.p_upper(1.2), rel=1e-9)
    assert batch.p_adjusted(1.2, "less")[1] == pytest.approx(test.p_adjusted(1.2), rel=1e-9)
    assert batch.p_upper(1.2, "two-sided") == pytest.approx(2 * test.p_upper(1.2), rel=1e-9)
    assert test.p_upper(test.sensitivity_value()) == pytest.approx(0.05, rel=1e-3)


def test_a_tiny_bound_is_not_rounded_to_zero():
    test = pair_submax(np.abs(DIFFERENCES) + 10, MODIFIERS)
    one = stats.norm.sf(test.deviates().max())
    assert 0 < one < test.p_upper() <= 5.000001 * one < 1e-30


@pytest.mark.parametrize(("statistic", "scale"), SCORES)
def test_design_sensitivity_is_the_limit_of_a_large_sample(statistic, scale):
    populations, shares = [stats.norm(2, 4), stats.logistic(0.3, 0.5)], [1, 3]
    rng = np.random.default_rng(3)
    drawn = [
        one.rvs(60_000 * n, random_state=rng) for one, n in zip(populations, shares, strict=True)
    ]
    level = np.repeat([0, 1], [len(part) for part in drawn])
    scores = pair_submax(np.concatenate(drawn), {"a": level}, statistic, scale=scale).scores
    ratios = [
        q[q > 0].sum() / -q[q < 0].sum() for q in (scores, scores[level == 0], scores[level == 1])
    ]
    found = submax_design_sensitivity(
        populations, {"a": [0, 1]}, statistic, scale=scale, weights=shares
    )
    assert found == pytest.approx(ratios, rel=0.03)


@pytest.mark.parametrize(
    ("statistic", "scale", "gamma"),
    [("mean", "group", 5.5), ("huber", "group", 5.5), ("huber", "pooled", 4.7)],
)
def test_power_is_that_of_simulated_studies(statistic, scale, gamma):
    populations, sizes = [stats.norm(4, 5), stats.norm(0.2, 1)], [600, 400]
    rng = np.random.default_rng(5)
    drawn = [
        one.rvs((2000, n), random_state=rng) for one, n in zip(populations, sizes, strict=True)
    ]
    test = pair_submax(np.hstack(drawn), {"a": np.repeat([0, 1], sizes)}, statistic, scale=scale)
    found = submax_power(
        populations, {"a": [0, 1]}, statistic, pairs=1000, gamma=gamma, scale=scale, weights=sizes
    )
    assert 0.1 < found < 0.9
    assert found == pytest.approx(test.rejects(gamma).mean(), abs=0.035)


def test_power_without_an_effect_is_the_level():
    modifiers = {"a": [0, 0, 1, 1], "b": [0, 1, 0, 1]}
    cells = [stats.t(4, 0, scale) for scale in (1, 2, 3, 4)]
    assert submax_power(cells, modifiers, pairs=500) == pytest.approx(0.05, abs=0.002)


def test_what_the_method_cannot_do_is_refused():
    with pytest.raises(InputError, match="`huber` or `mean`"):
        pair_submax(DIFFERENCES, MODIFIERS, "wilcoxon")
    with pytest.raises(InputError, match="For strata"):
        set_submax([1, 2, 3, 4], [1, 1, 0, 0], [1] * 4, {"a": [1] * 4})
    with pytest.raises(InputError, match="scale of zero"):
        pair_submax(np.where(np.arange(200) < 70, 0, DIFFERENCES), MODIFIERS).p_upper()
    with pytest.raises(TooManyUnions):
        pair_submax(DIFFERENCES, {"site": np.arange(200) % 11}).p_adjusted()
