"""Every analysis gives up the Normal tail where it is poor, and warns if told to keep it."""

import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hiddenbias import run_study
from hiddenbias.analyses.cautions import cautions
from hiddenbias.analyses.comparisons import Basis
from hiddenbias.analyses.terms import Terms
from hiddenbias.sensitivity import Comparison, set_bound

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
    (TWO, {"method": "composite", "weights": {"y": 1, "w": 1}, "planned": True}),
    (THREE, {"method": "three_groups", "apart": "highest"} | MEAN),
    (THREE, {"method": "two_controls"} | MEAN),
]


@pytest.fixture
def analysed(tmp_path):
    def run(treatment, analysis, sets, size=4, extreme=False, zeros=0, effect=0, **settings):
        rng, units = np.random.default_rng(1), np.arange(sets * size)
        y = rng.normal(size=(2, units.size))
        if extreme:
            y[:, rng.choice(units, 8, replace=False)] += 50
        y[:, ::size] += effect * (np.arange(sets) % 2)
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
        return run_study({"studies": {"trial": study | settings}}).analyses["main"]

    return run


def numbers(found):
    tables = (table.frame for table in (found.table, *found.extras.values()))
    return np.concatenate(
        [one.filter(regex="^p_(?!normal)").to_numpy(float).ravel() for one in tables]
    )


def assert_repaired(analysed, *study, **data):
    default, insisted = (analysed(*study, **data, **s) for s in ({}, {"distribution": "normal"}))
    assert "may be too small" in " ".join(insisted.warnings)
    assert "too small" not in " ".join(default.warnings)
    assert re.search("exact distribution|finite-sample", default.methods)
    assert not np.allclose(numbers(default), numbers(insisted), equal_nan=True)


@pytest.mark.parametrize(("treatment", "analysis"), IN_SETS, ids=[a["method"] for _, a in IN_SETS])
def test_few_sets_get_a_finite_sample_bound(analysed, treatment, analysis):
    assert_repaired(analysed, treatment, analysis, 20)


@pytest.mark.parametrize("method", ["sensitivity", "subgroups", "submax"])
def test_a_large_sample_keeps_the_normal_tail_unless_it_is_skewed(analysed, method):
    analysis = (
        {"method": method} | MEAN | ({} if method == "sensitivity" else {"modifiers": ["sex"]})
    )
    assert_repaired(analysed, TWO, analysis, 100, extreme=True)
    table = analysed(TWO, analysis, 1000).table.frame
    assert set(table["distribution"].dropna()) == {"normal"}
    assert table["p_upper"].equals(table["p_normal"])


@pytest.mark.parametrize("method", ["subgroup_tree", "nested_subgroups"])
def test_trees_on_few_pairs(analysed, method):
    assert_repaired(analysed, TWO, {"method": method, "modifiers": ["sex"]}, 20, size=2)


TREES = [(TWO, {"method": m, "modifiers": ["sex"]}) for m in ("subgroup_tree", "nested_subgroups")]


@pytest.mark.parametrize(
    ("treatment", "analysis"), IN_SETS + TREES, ids=[a["method"] for _, a in IN_SETS + TREES]
)
def test_sentences_name_outcomes_and_subgroups_by_their_labels(analysed, treatment, analysis):
    labels = {"y": "Gain", "w": "Loss", "sex": "Girl"}
    size = 2 if (treatment, analysis) in TREES else 4
    found = analysed(treatment, analysis, 24, size, effect=9, labels=labels, distribution="normal")
    text = " ".join([*found.sentences(), found.methods])
    assert "may be too small" in text
    assert not re.findall(r"\b(?:y|w|sex)\b", text)
    if analysis["method"] in ("subgroups", "submax", "subgroup_tree"):
        assert "Girl = 1" in text
        assert "sex = 1" in set(found.table.frame["group"])


def test_subgroups_that_are_large_but_mostly_tied(analysed):
    analysis = {"method": "submax", "modifiers": ["sex"]} | MEAN
    assert_repaired(analysed, TWO, analysis, 100, size=2, zeros=120)


def test_the_innermost_choice_wins(analysed):
    def tail(analysis, study):
        found = analysed(TWO, {"method": "sensitivity"} | analysis, 12, distribution=study)
        return found.table.frame["distribution"][0]

    assert tail({"distribution": "auto"}, "normal") == "exact"
    assert tail({"statistic": {"name": "mean", "distribution": "normal"}}, "exact") == "normal"


def test_the_sign_test_is_exact_while_its_steps_are_large():
    def tail(pairs):
        units = np.arange(2 * pairs)
        return set_bound(units, units % 2, units // 2, "sign", distribution="auto").distribution

    def size(pairs):
        least = np.ceil(pairs / 2 + stats.norm.isf(0.05) * np.sqrt(pairs) / 2)
        return stats.binom.sf(least - 1, pairs, 0.5)

    assert size(50) > 0.059
    assert [tail(50), tail(1500), tail(2500)] == ["exact", "exact", "normal"]
    assert size(np.arange(2000, 9000)).max() < 0.0525


def test_outliers_in_a_sample_too_large_for_the_recursion_are_flagged():
    outcome = np.random.default_rng(3).lognormal(0, 3, 3000)
    found = Basis.of(Comparison(outcome, np.arange(3000) % 2, None, "mean", distribution="auto"))
    assert found.distribution == "saddlepoint"
    assert "a few extreme values" in cautions({"y": found}, Terms({}, []))[0]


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
