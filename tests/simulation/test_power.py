import re
from dataclasses import replace

import numpy as np
import pytest
from planned_power import findings, printed
from scipy import stats

from hiddenbias.errors import InputError
from hiddenbias.planning import adjust_unsplit, cross_screen, follow_plan, make_plan
from hiddenbias.planning.sample_size import crossing
from hiddenbias.sensitivity import Statistic, pair_bounds
from hiddenbias.simulation.many_outcomes import Scenario, replicate
from hiddenbias.simulation.power.summary import draw


@pytest.mark.parametrize(
    ("procedure", "keep"),
    [("fixed_sequence", None), ("fallback", 5), ("recycling", None), ("holm", 3)],
)
def test_scoring_only_what_matters_changes_no_decision(procedure, keep):
    choices = {"one": (Statistic("sign"),), "two": (Statistic("wilcoxon"), Statistic("u"))}
    scenario = Scenario(50, 8, (0.6, 0.3), stats.norm(), choices, gammas=(1.2, 1), alpha=0.3)
    scenario = replace(scenario, procedures=(procedure,), spread=3, keep=keep)
    suffix = "" if procedure == "fixed_sequence" else f"({procedure})"
    options = {"procedure": procedure, "spread": 3}
    found = replicate(scenario, np.random.default_rng(1), 300)
    differences = np.random.default_rng(1).normal(size=(300, 8, 50))
    differences[:, :2] += [[0.6], [0.3]]
    for name, choice in choices.items():
        whole = adjust_unsplit(pair_bounds(differences, choice), procedure="bonferroni")
        plan = make_plan(pair_bounds(differences[..., :10], choice), alpha=0.3, keep=keep)
        single = follow_plan(plan, pair_bounds(differences[..., 10:], choice), **options)
        halves = [pair_bounds(half, choice) for half in np.split(differences, 2, axis=-1)]
        crossed = cross_screen(*halves, alpha=0.3, keep=keep, **options)
        screened = {f"single_screening{suffix}": single, f"cross_screening{suffix}": crossed}
        for method, tests in ({"bonferroni": whole} | screened).items():
            expected = tests.p_adjusted[:, :2] <= 0.3
            assert 0.1 < expected.mean() < 0.9
            np.testing.assert_array_equal(found[f"{method}/{name}"][:, 1], expected)


@pytest.mark.parametrize(
    ("errors", "positive"),
    [
        ("normal", stats.norm.cdf(0.5)),
        ("logistic", stats.logistic.cdf(0.5 * np.pi / np.sqrt(3))),
        ({"name": "t", "df": 3}, stats.t.cdf(0.5 * np.sqrt(3), 3)),
    ],
)
def test_the_sign_test_has_binomial_power(errors, positive):
    found = findings(effects=0.5, errors=errors, pairs=[60, 150], statistics=["sign"], gamma=1.5)
    curve = found.table.frame
    pairs = curve["pairs"].to_numpy()
    critical = 0.6 * pairs + stats.norm.isf(0.025) * np.sqrt(0.24 * pairs)
    expected = stats.binom.sf(np.floor(critical), pairs, positive)
    assert (abs(curve["power"] - expected) < 3.5 * curve["power_error"]).all()
    limit = found.extras["design_sensitivity"].frame["design_sensitivity"].item()
    assert limit == pytest.approx(positive / (1 - positive), rel=1e-4)


def test_the_error_of_the_crossing_matches_its_spread():
    pairs, rng = np.array([100, 200, 400]), np.random.default_rng(2)
    truth = stats.norm.cdf(0.2 * np.sqrt(pairs) - 1.645)
    _, needed, error = np.array(
        [crossing(pairs, rng.binomial(1000, truth) / 1000, 1000, 0.8) for _ in range(400)]
    ).T
    assert needed.mean() == pytest.approx(((1.645 + 0.8416) / 0.2) ** 2, rel=0.01)
    assert error.mean() == pytest.approx(needed.std(), rel=0.15)


def test_each_kind_of_recommendation():
    found = findings(effects=0.5, pairs=[100, 400], gamma=[30, 4.5, 2, 1], replicates=200)
    easy, reached, short, hopeless = found.summary
    assert "fewest pairs tried already give 80% power" in easy
    assert (
        f"takes about {found.extras['pairs_needed'].frame['pairs_needed'].min()} pairs" in reached
    )
    assert "Add larger `pairs`" in short
    assert "more pairs will not bring" in hopeless
    assert "5.08" in hopeless
    assert len(draw(found)["curves"].figure.axes) == 4


def test_finding_any_effect_is_easier_than_finding_all():
    entry = {"effects": [0.9, 0.1], "outcomes": 5, "pairs": [100], "replicates": 100}
    assert findings(**entry, detect="any").table.frame["power"].min() > 0.8
    assert findings(**entry, detect="all").table.frame["power"].max() < 0.1


def test_expected_p_values_are_those_of_zhao2018_table_2():
    entry = {"effects": 1, "pairs": [100, 250, 500], "statistics": ["wilcoxon"], "replicates": 100}
    found = findings(**entry, gamma=[1, 1.1, 1.25, 1.5, 2], true_gamma=[1, 1.1, 1.25, 1.5])
    ours = found.extras["size"].frame.set_index(["true_gamma", "gamma", "pairs"])["expected_p"]
    cells = printed("zhao2018", "table2").filter(like="expected_p")
    assert len(cells) == 21
    for key, value in cells.items():
        true, gamma, pairs = map(float, re.findall(r"=([\d.]+)", key))
        assert ours[true, gamma, pairs] == pytest.approx(value, abs=0.005)


def test_the_slope_of_the_sign_test_is_a_binomial_divergence():
    found = findings(effects=0.5, pairs=[10], statistics=["sign"], gamma=[1.5, 3], replicates=100)
    positive = stats.norm.cdf(0.5)
    expected = [stats.entropy([positive, 1 - positive], [0.6, 0.4]), 0]
    assert found.extras["bahadur_slope"].frame["slope"].tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"effects": [1, 1], "outcomes": 1}, "2 `effects`"),
        ({"effects": 1, "outcomes": 100_000}, "at most 10,000,000"),
        ({"effects": 1, "statistics": ["van_elteren"]}, "rules out van_elteren"),
        ({"effects": 1, "statistics": ["u", {"name": "u"}]}, "twice"),
    ],
)
def test_refusals(entry, message):
    with pytest.raises(InputError, match=message):
        findings(**entry)
