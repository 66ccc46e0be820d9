import numpy as np
import pytest
from scipy import stats

from hiddenbias.config.loading import config_from_mapping
from hiddenbias.errors import InputError
from hiddenbias.planning import adjust_unsplit, follow_plan, make_plan
from hiddenbias.planning.sample_size import crossing
from hiddenbias.sensitivity import Statistic, pair_bounds
from hiddenbias.simulation import power
from hiddenbias.simulation.draws import simulate
from hiddenbias.simulation.many_outcomes import Scenario, replicate


def findings(**entry):
    settings = config_from_mapping({"power": {"plan": entry}}).power["plan"]
    draws = simulate(power.simulation(settings), "quick", name="plan", seed=1)
    return power.summarise(draws, settings)


def test_scoring_only_what_matters_changes_no_decision():
    choices = {"one": (Statistic("sign"),), "two": (Statistic("wilcoxon"), Statistic("u"))}
    scenario = Scenario(50, 8, (0.6, 0.3), stats.norm(), choices, gammas=(1.2, 1), alpha=0.3)
    found = replicate(scenario, np.random.default_rng(1), 300)
    differences = np.random.default_rng(1).normal(size=(300, 8, 50))
    differences[:, :2] += [[0.6], [0.3]]
    for name, choice in choices.items():
        whole = adjust_unsplit(pair_bounds(differences, choice), procedure="bonferroni")
        plan = make_plan(pair_bounds(differences[..., :10], choice), alpha=0.3)
        single = follow_plan(plan, pair_bounds(differences[..., 10:], choice))
        for method, tests in {"bonferroni": whole, "single_screening": single}.items():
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
    assert len(power.draw(found)["curves"].figure.axes) == 4


def test_finding_any_effect_is_easier_than_finding_all():
    entry = {"effects": [0.9, 0.1], "outcomes": 5, "pairs": [100], "replicates": 100}
    assert findings(**entry, detect="any").table.frame["power"].min() > 0.8
    assert findings(**entry, detect="all").table.frame["power"].max() < 0.1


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
