import numpy as np
import pytest
from planned_power import assert_powers, findings, printed
from scipy import special, stats

from hiddenbias.combining import Combiner
from hiddenbias.errors import InputError
from hiddenbias.simulation.power import factors
from hiddenbias.simulation.power.calculation import joint_limit
from hiddenbias.simulation.power.summary import draw

TRIPLES = {"method": "three_groups", "effects": [1, 0.5]}
SMALL = {"sets": [20], "replicates": 100}


def test_triples_have_the_power_of_karmakar2019_table_15():
    # The thesis adds 4, 1 and 0 to log odds that vary a little between triples.
    spread = 0.2 * stats.norm.ppf((np.arange(1000) + 0.5) / 1000)
    risks = [float(special.expit(spread + effect).mean()) for effect in (4, 1, 0)]
    found = findings(factors={"method": "three_groups", "risks": risks}, sets=[200], gamma=[5, 8])
    table = printed("karmakar2019", "table15")
    expected = [
        table[f"beta_l=1;beta_h=4|gamma={gamma};method={method}"]
        for gamma in (5, 8)
        for method in ("truncated", "fisher")
    ]
    assert_powers(found.table.frame.query("claim == 'at_least_1'"), expected, 1000, 0.0005)


def test_a_theory_has_the_power_of_karmakar2019_table_12(monkeypatch):
    monkeypatch.setattr(factors, "_LARGE_STUDY", 200)
    steps = {f"step{k}": {"effect": 0.25, "share": p} for k, p in enumerate([0.6, 0.6, 0.6, 0.5])}
    design = {"effect": 0.25, "steps": steps, "statistic": "ranked_huber"}
    found = findings(
        factors={"method": "elaborate_theory"} | design,
        combiners=["truncated_product", "simes"],
        sets=[150],
        gamma=[1, 2],
    )
    table = printed("karmakar2019", "table12")
    expected = [
        table[f"scenario=3;gamma={gamma}|k={k};method={method};value=power_pct"] / 100
        for gamma in (1, 2)
        for k in range(1, 6)
        for method in ("truncated", "simes")
    ]
    assert_powers(found.table.frame.query("claim != 'alone'"), expected, 15_000, 0.005)


def test_instruments_have_the_design_sensitivities_of_karmakar2019_table_10():
    # The thesis's chance of treatment is the instruments' push plus Normal noise, cut to [0, 1].
    pushes = [0, 0.25, 0.2, 0.45]
    uptake = [stats.norm(push, 0.06**0.5).expect(lambda x: min(x, 1), lb=0) for push in pushes]
    design = {"effect": 0.5, "instruments": {"one": 0.33, "two": 0.4}, "uptake": uptake}
    found = findings(factors={"method": "reinforced"} | design, gamma=1.3, at_least=2, **SMALL)
    row = "lambda_1=0;lambda_2=0;rho=0;delta=0|psi_1=0.20;psi_2=0.25;factor="
    expected = printed("karmakar2019", "table10")[[f"{row}{k}" for k in (1, 2, 3)]].to_numpy()
    limits = found.extras["design_sensitivity"].frame
    alone = limits.query("claim == 'alone'")
    assert (abs(alone["design_sensitivity"] - expected) < 3.5 * alone["error"] + 0.005).all()
    assert (alone["error"] < 0.015 * expected).all()
    # Proposition 7: at least k factors withstand the k-th largest.
    claims = limits.query("test == 'fisher'")["design_sensitivity"]
    assert claims.tolist() == sorted(alone["design_sensitivity"], reverse=True)
    assert "more sets will not bring 80% power" in found.summary[0]


def test_a_case_control_factor_in_pairs_has_the_odds_ratio_and_its_own_gamma():
    design = {"method": "case_control", "exposed": [0.2, 0.4, 0.45], "ratio": [1, 1, 2]}
    found = findings(
        factors=design, alternative="less", gamma=[1, 9], factor_gamma={"narrow": 1.5}, **SMALL
    )
    narrow = found.extras["design_sensitivity"].frame.set_index("test").loc["narrow"]
    assert abs(narrow["design_sensitivity"] - (0.4 / 0.6) / (0.2 / 0.8)) < 3.5 * narrow["error"]
    # 32% of pairs are discordant one way and 12% the other; McNemar's deviate gives the slope.
    slope = (0.32 - 0.6 * 0.44) ** 2 / (2 * 0.24 * 0.44)
    slopes = found.extras["bahadur_slope"].frame.set_index(["claim", "test", "gamma"])["slope"]
    assert slopes["alone", "narrow", 9] == pytest.approx(slope, rel=0.15)
    assert slopes["at_least_1", "fisher", 9] == slopes["alone", "narrow", 9]
    both = slopes["alone", "narrow", 1] + slopes["alone", "broad", 1]
    assert slopes["at_least_1", "fisher", 1] == pytest.approx(both)
    # The narrow factor still has evidence to give when the broad one has none.
    assert "Γ = 9 (but 1.5 for narrow)" in found.summary[1]
    assert "Add larger `sets`" in found.summary[1]
    assert len(draw(found)["curves"].figure.axes) == 6


@pytest.mark.parametrize(
    ("name", "alpha", "limit"),
    [("fisher", 0.05, 5), ("modified_additive", 0.05, 3), ("modified_additive", 0.01, 1)],
)
def test_a_claim_can_outlast_a_factor_without_having_a_slope(name, alpha, limit):
    # With one bound of 1 among four, the additive method gives 1 / 4! = 0.042.
    assert joint_limit(np.array([4.0, 1, 5, 3]), Combiner(name), alpha) == limit


def test_a_factor_that_hardly_anyone_reaches_has_no_limit():
    steps = {"rare": {"effect": 1, "share": 0.0001}}
    found = findings(factors={"method": "elaborate_theory", "effect": 1, "steps": steps}, **SMALL)
    limits = found.extras["design_sensitivity"].frame.set_index("test")["design_sensitivity"]
    assert np.isnan(limits["rare"])
    assert limits["treated"] == pytest.approx(stats.norm.cdf(1) / stats.norm.sf(1), rel=0.05)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"factors": {"method": "three_groups"}}, "Give `effects`"),
        ({"factors": TRIPLES | {"statistic": "wilcoxon"}}, "needs matched pairs"),
        ({"factors": TRIPLES, "at_least": 3}, "of only 2 factors"),
        ({"factors": TRIPLES, "factor_gamma": {"pooling": 2}}, "names no factor 'pooling'"),
        ({"factors": TRIPLES, "pairs": [50]}, "'pairs' is not a setting here"),
        ({"factors": TRIPLES, "sets": [500_000]}, "Try fewer `sets`"),
        (
            {
                "factors": {
                    "method": "reinforced",
                    "effect": 1,
                    "instruments": {"z": 0.5},
                    "uptake": [1],
                }
            },
            "`uptake` needs 2 shares",
        ),
    ],
)
def test_refusals(entry, message):
    with pytest.raises(InputError, match=message):
        findings(**SMALL | entry)
