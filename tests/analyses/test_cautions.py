"""Every analysis warns where the Normal approximation is known to reject too often."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hiddenbias import run_study
from hiddenbias.analyses.cautions import cautions
from hiddenbias.sensitivity import Comparison

TWO = {"column": "z", "treated": 1}
THREE = {"column": "arm", "groups": ["a", "b", "c"]}
FIRST, FLAGGED = {"column": "z", "equals": 1}, {"column": "flag", "equals": 1}
MEAN = {"statistic": "mean"}
IN_SETS = [
    (TWO, {"method": "sensitivity"} | MEAN),
    (TWO, {"method": "equivalence", "margin": 1} | MEAN),
    (TWO, {"method": "multiple_outcomes", "statistics": ["mean"]}),
    (TWO, {"method": "single_screening", "statistics": ["mean"]}),
    (TWO, {"method": "cross_screening", "statistics": ["mean"]}),
    (TWO, {"method": "combine"} | MEAN),
    (TWO, {"method": "subgroups", "modifiers": ["sex"]} | MEAN),
    (
        TWO,
        {"method": "planned_subgroups", "modifiers": ["sex"], "min_split": 4, "min_leaf": 2} | MEAN,
    ),
    (TWO, {"method": "submax", "modifiers": ["sex"]} | MEAN),
    (TWO, {"method": "elaborate_theory", "steps": {"flagged": FLAGGED}} | MEAN),
    (
        TWO,
        {
            "method": "evidence_factors",
            "factors": {
                "first": {"treated": FIRST} | MEAN,
                "second": {"treated": FLAGGED, "among": FIRST, "matched": False},
            },
        },
    ),
    (THREE, {"method": "three_groups", "apart": "highest"} | MEAN),
    (THREE, {"method": "two_controls"} | MEAN),
]


@pytest.fixture
def warnings(tmp_path):
    def run(treatment, analysis, sets, size=4, extreme=False, zeros=0):
        rng, units = np.random.default_rng(1), np.arange(sets * size)
        y = rng.normal(size=(2, units.size))
        if extreme:
            y[:, rng.choice(units, 8, replace=False)] += 50
        y[:, :zeros] = 0
        people = {
            "set": units // size,
            "z": 1 * (units % size == 0),
            "arm": np.array(list("abcc"))[units % size],
            "sex": units // size % 2,
            "flag": rng.integers(0, 2, units.size),
        }
        pd.DataFrame(people).assign(y=y[0], w=y[1]).to_csv(tmp_path / "data.csv", index=False)
        study = {
            "data": str(tmp_path / "data.csv"),
            "treatment": treatment,
            "outcomes": ["y", "w"],
            "design": {"method": "given", "sets": "set"},
            "gamma": [1],
            "analyses": {"main": analysis},
        }
        return " ".join(run_study({"studies": {"trial": study}}).analyses["main"].warnings)

    return run


@pytest.mark.parametrize(("treatment", "analysis"), IN_SETS, ids=[a["method"] for _, a in IN_SETS])
def test_few_sets_and_skewed_statistics_are_flagged(warnings, treatment, analysis):
    assert "rests on fewer than 30" in warnings(treatment, analysis, 20)
    assert "statistic is skewed" in warnings(treatment, analysis, 100, extreme=True)
    assert "Normal approximation" not in warnings(treatment, analysis, 200)


@pytest.mark.parametrize("method", ["subgroup_tree", "nested_subgroups"])
def test_trees_on_few_pairs_are_flagged(warnings, method):
    analysis = {"method": method, "modifiers": ["sex"]}
    assert "rests on fewer than 30" in warnings(TWO, analysis, 20, size=2)


def test_subgroups_that_are_large_but_mostly_tied_are_flagged(warnings):
    analysis = {"method": "submax", "modifiers": ["sex"]} | MEAN
    assert "seldom differs" in warnings(TWO, analysis, 100, size=2, zeros=120)


def test_the_sign_test_is_flagged_while_its_steps_are_large():
    def flagged(pairs, statistic="sign"):
        units = np.arange(2 * pairs)
        return cautions({"y": Comparison(units, units % 2, units // 2, statistic)})

    def size(pairs):
        least = np.ceil(pairs / 2 + stats.norm.isf(0.05) * np.sqrt(pairs) / 2)
        return stats.binom.sf(least - 1, pairs, 0.5)

    assert size(50) > 0.059
    assert "sign test" in flagged(50)[0]
    assert not flagged(50, {"name": "sign", "distribution": "exact"})
    assert not flagged(2000)
    assert size(np.arange(2000, 9000)).max() < 0.0525


def test_skewness_is_that_of_all_assignments():
    outcome = np.random.default_rng(2).lognormal(size=14)
    sets = np.repeat([0, 1, 2, 3], [2, 3, 4, 5])
    treated = np.array([1, 0, 1, 1, 0, 1, 0, 0, 0, 1, 1, 0, 0, 0])
    totals = [
        [outcome[sets == s] @ z for z in product((0, 1), repeat=s + 2) if sum(z) == m]
        for s, m in enumerate([1, 2, 1, 2])
    ]
    expected = stats.skew([sum(one) for one in product(*totals)])
    assert Comparison(outcome, treated, sets, "mean").skewness == pytest.approx(expected)
    assert Comparison(1e90 * outcome, treated, sets, "mean").skewness == pytest.approx(expected)


def test_the_stated_factor_is_about_the_real_one():
    rng = np.random.default_rng(3)
    outcome = rng.lognormal(size=(80, 4))
    found = Comparison(outcome.ravel(), np.tile([1, 0, 0, 0], 80), np.arange(320) // 4, "mean")
    centred = outcome - outcome.mean(axis=1, keepdims=True)
    totals = centred[np.arange(80), rng.integers(0, 4, (40_000, 80))].sum(axis=1)
    real = (totals >= stats.norm.isf(0.005) * totals.std()).mean() / 0.005
    (warning,) = cautions({"y": found}, combined=10)
    assert real > 1.3
    assert float(warning.split("y (")[1].split(")")[0]) == pytest.approx(real, rel=0.3)
