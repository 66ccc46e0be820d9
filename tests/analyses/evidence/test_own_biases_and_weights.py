import numpy as np
import pandas as pd
import pytest
import yaml
from planned_power import printed
from scipy import stats

from hiddenbias import run_study
from hiddenbias.errors import InputError
from hiddenbias.home import HOME


def triples(**analysis):
    rng = np.random.default_rng(3)
    people = pd.DataFrame({"set": np.arange(600) // 3, "status": list("nmc") * 200})
    people["exposed"] = 1 * (rng.random(600) < np.tile([0.7, 0.45, 0.25], 200))
    people["years"], people["lopsided"] = rng.integers(1, 9, 600), 1 + 99 * (people["set"] < 5)
    people["centred"] = people["years"] - 4
    study = {
        "data": people,
        "treatment": {"column": "status", "groups": list("nmc")},
        "outcomes": ["exposed"],
        "design": {"method": "given", "sets": "set"},
        "gamma": [1, 2, 3],
        "analyses": {"main": {"method": "case_control"} | analysis},
    }
    return people, run_study({"studies": {"one": study}}).analyses["main"]


def test_weights_from_a_column_give_the_thesis_formula_4_4_for_pairs():
    people, found = triples(weights={"narrow": "years"}, distribution="normal")
    narrow, marginal, _ = people["exposed"].to_numpy().reshape(-1, 3).T
    weights = people["years"].to_numpy().reshape(-1, 3).mean(axis=1)
    exposed, gamma = narrow + marginal, np.array([[1], [2], [3]])
    chance = gamma * exposed / (gamma * exposed + 2 - exposed)
    deviate = (narrow - chance) @ weights / np.sqrt((chance * (1 - chance)) @ weights**2)
    assert found.table.frame["p_narrow"].tolist() == pytest.approx(stats.norm.sf(deviate))
    plain = triples(distribution="normal")[1]
    assert found.table.frame["p_broad"].equals(plain.table.frame["p_broad"])
    assert found.extras["odds_ratios"].frame.equals(plain.extras["odds_ratios"].frame)
    assert "mean of years" in found.methods


def test_uneven_and_negative_weights():
    tails = triples(weights={"broad": "lopsided"})[1].extras["bounds"].frame
    assert "normal" not in set(tails["distribution"])
    with pytest.raises(InputError, match="'centred' must be a number of 0 or more"):
        triples(weights={"broad": "centred"})
    with pytest.raises(InputError, match="'exposed' is an outcome"):
        triples(weights={"broad": "exposed"})


def test_both_factors_concur_up_to_each_ones_own_value():
    own = [1, 1.2, 1.4, 1.6, 1.8, 2, 2.5]
    found = triples(factor_gamma={"narrow": own, "broad": own})[1]
    values = found.extras["factors"].frame.set_index("factor")["sensitivity_value"]
    narrow, broad = (max(g for g in own if g <= values[name]) for name in ("narrow", "broad"))
    border = found.extras["conjunction_border"].frame.query("at_least == 2 and side == 'rejected'")
    assert border[["gamma_narrow", "gamma_broad"]].to_numpy().tolist() == [[narrow, broad]]
    assert narrow != broad
    assert f"of up to {narrow:g} in narrow and {broad:g} in broad" in found.summary[1]


@pytest.mark.usefixtures("data_folder")
def test_the_grid_of_the_lead_study_holds_table_14():
    config = yaml.safe_load((HOME / "resources/studies/lead.yaml").read_text(encoding="utf-8"))
    study = config["studies"]["lead"]
    name, analysis = next(iter(study["analyses"].items()))
    study["gamma"], analysis["factor_gamma"] = [1, 1.4], {"treated": [1, 1.4, 5]}
    grid = run_study(config).analyses[name].extras["conjunction_grid"].frame
    assert len(grid) == 3 * 2**4
    gammas, table = grid.filter(like="gamma_"), printed("karmakar2019", "table14")
    for gamma in (1, 1.4):
        ours = grid[gammas.eq(gamma).all(axis=1)].filter(like="p_at_least").iloc[0]
        expected = [table[f"part=partial_conjunction;gamma={gamma}|k={k}"] for k in range(1, 6)]
        assert ours.tolist() == pytest.approx(expected, abs=5e-7)
