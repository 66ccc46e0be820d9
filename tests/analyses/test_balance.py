"""The balance of what an analysis tests, and the ways of choosing who is tested."""

from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats

from hiddenbias import run_study
from hiddenbias.cli import main
from hiddenbias.errors import InputError
from hiddenbias.matching import covariate_balance
from hiddenbias.matching.lean import Sides
from hiddenbias.sensitivity import pair_bound, set_bound

CASES = Path(__file__).parents[1] / "cases"
PAIRS = 240
POOR = "Balance is poor in what is tested"
WOMEN = {"column": "sex", "equals": "f"}


def people(lean=0.0, seed=0):
    """No effect. The treated have `lean` more of x among women, and as much less among men."""
    rng, pair = np.random.default_rng(seed), np.arange(2 * PAIRS) // 2
    z, female = 1 - np.arange(2 * PAIRS) % 2, pair % 2
    x = rng.normal(size=pair.size) + lean * z * (2 * female - 1)
    dose = z * rng.integers(1, 4, pair.size)
    y = x + rng.normal(size=pair.size) * (1 + 3 * female)
    sex = np.where(female, "f", "m")
    return pd.DataFrame({"pair": pair, "z": z, "sex": sex, "x": x, "dose": dose, "y": y})


def study(data, analysis, **more):
    return {
        "data": data,
        "treatment": {"column": "z", "treated": 1},
        "outcomes": ["y"],
        "design": {"method": "given", "sets": "pair", "covariates": ["x"]},
        "gamma": [1],
        "analyses": {"main": {"method": "sensitivity"} | analysis},
    } | more


def analyse(data, analysis, **more):
    return run_study({"studies": {"s": study(data, analysis, **more)}}).analyses["main"]


def warned(found):
    return [line for line in found.warnings if POOR in line]


def test_the_deviate_is_that_of_every_way_to_assign_treatment():
    sets, values = np.array([0, 0, 1, 1, 1, 2, 2, 2, 2, 2]), np.random.default_rng(0).random(10)
    ways = product(
        combinations([0, 1], 1), combinations([2, 3, 4], 2), combinations(range(5, 10), 2)
    )
    marks = [np.isin(np.arange(10), sum(way, ())) for way in ways]
    gaps = np.array([np.subtract(*Sides(z, ~z, sets).means(values)) for z in marks])
    deviates = [Sides(z, ~z, sets).deviate(values) for z in marks]
    np.testing.assert_allclose(deviates, gaps / gaps.std())
    values[3] = np.nan
    table = covariate_balance(pd.DataFrame({"x": values}), np.where(marks[0], "a", "b"), sets).means
    expected = table.loc[0, ["mean_after_a", "mean_after_b"]].tolist()
    assert Sides(marks[0], ~marks[0], sets).means(values) == pytest.approx(expected)


@pytest.mark.parametrize(
    "analysis",
    [
        {"where": WOMEN},
        {"method": "subgroups", "modifiers": ["sex"]},
        {"method": "submax", "modifiers": ["sex"]},
        {"method": "subgroup_tree", "modifiers": ["sex"]},
        {"method": "nested_subgroups", "modifiers": ["sex"]},
        {"method": "single_screening", "split": {"method": "covariate", "first": WOMEN}},
    ],
    ids=lambda analysis: analysis.get("method", "where"),
)
def test_imbalance_that_cancels_overall_is_warned_of(analysis):
    data = people(lean=1)
    found = analyse(data, analysis)
    assert len(warned(found)) == 1
    means = data.groupby(["sex", "z"])["x"].mean().unstack()
    by_sex = (means[1] - means[0]) / np.sqrt(data.groupby("z")["x"].var().mean())
    poor = found.extras["balance"].frame.query("poor")
    assert set(poor["covariate"]) == {"x"}
    assert set(poor["std_diff"].round(9)) <= set(by_sex.round(9))
    assert not warned(analyse(people(), analysis))


def test_re_paired_sets_are_judged_as_they_are_tested():
    data = people()
    # Women are paired with men, and x follows the treatment in opposite ways in the two sexes.
    crossed = data["pair"] >= PAIRS // 2
    data.loc[crossed & (data["z"] == 0), "sex"] = data["sex"].map({"f": "m", "m": "f"})
    data["x"] += 2 * crossed * data["z"] * np.where(data["sex"] == "f", 1, -1)
    tree = {"method": "subgroup_tree", "modifiers": ["sex"]}
    assert not warned(analyse(data, tree))
    again = analyse(data, tree | {"re_pair": True})
    assert warned(again)
    assert again.extras["balance"].frame.query("poor")["treated"].tolist() == [PAIRS // 2] * 2


def test_only_the_outcome_whose_gaps_unbalance_the_sets_is_named():
    data = people().assign(whole=lambda frame: frame["y"])
    data.loc[(data["z"] == 1) & (data["x"] < 0), "y"] = np.nan
    (warning,) = warned(analyse(data, {}, outcomes=["whole", "y"]))
    assert "what is tested for y:" in warning


def test_columns_under_balance_count_and_adjusted_ones_are_excused():
    design = {"design": {"method": "given", "sets": "pair"}, "balance": ["x"]}
    assert warned(analyse(people(lean=1), {"where": WOMEN}, **design))
    assert not warned(analyse(people(lean=1), {"where": WOMEN, "adjust": ["x"]}, **design))


def test_a_factor_is_not_blamed_for_the_column_that_defines_it():
    steps = {"high": {"column": "x", "above": 0}}
    assert not warned(analyse(people(), {"method": "elaborate_theory", "steps": steps}))


def test_given_strata_are_covariates_of_a_step_that_spans_them():
    data = people()
    data["dose"] += data["z"] * (data["sex"] == "f")
    theory = {"method": "elaborate_theory", "steps": {"high": {"column": "dose", "above": 2}}}
    (warning,) = warned(analyse(data, theory, design={"method": "given", "sets": "sex"}))
    assert "sex: m in factor high" in warning


def test_subgroup_imbalance():
    result = run_study(CASES / "subgroup-imbalance" / "study.yaml")
    assert not result.balance.warnings
    assert "x (0.66)" in warned(result.analyses["one_sex"])[0]
    assert "x in sex = 1 (0.66)" in warned(result.analyses["largest"])[0]


def test_factor_imbalance_is_warned_of_and_removed_by_stratifying():
    folder = CASES / "factor-imbalance"
    config, data = (
        yaml.safe_load((folder / "study.yaml").read_text()),
        pd.read_csv(folder / "data.csv"),
    )
    config["studies"]["s"]["data"] = data
    analyses = config["studies"]["s"]["analyses"]
    analyses["fixed"] = analyses["main"] | {"within": ["age"]}
    result = run_study(config)
    plain, fixed = result.analyses.values()
    assert "age in factor heavy (0.89)" in warned(plain)[0]
    assert not warned(fixed)
    treated = data[data["z"] == 1]
    expected = set_bound(treated["y"], treated["heavy"], treated["age"]).p_upper()
    assert fixed.table.frame["p_heavy"][0] == pytest.approx(expected)
    assert plain.table.frame["p_heavy"][0] < 0.001 < 0.05 < expected


@pytest.mark.parametrize("key", ["where", "where_treated"])
@pytest.mark.parametrize("of_controls", [0, np.nan])
def test_sets_are_chosen_by_the_treated_members_dose(key, of_controls):
    data = people()
    data["dose"] = data["dose"].where(data["z"] == 1, of_controls)
    found = analyse(data, {key: [{"column": "dose", "at_least": 2}, *[WOMEN] * (key == "where")]})
    treated, control = data[0::2], data[1::2]
    kept = (treated["dose"] >= 2) & ((treated["sex"] == "f") | (key != "where"))
    differences = (treated["y"].to_numpy() - control["y"].to_numpy())[kept]
    expected = stats.wilcoxon(differences, alternative="greater", method="approx").pvalue
    assert found.table.frame["p_upper"][0] == pytest.approx(expected)
    assert "whose dose is at least 2, and their controls" in found.exclusions[-1]
    assert not found.warnings


def test_choosing_only_the_treated_by_a_trait_is_refused_or_warned_of():
    data, high = people().assign(w=lambda frame: frame["x"]), {"column": "x", "above": 0}
    with pytest.raises(InputError, match="'x' is a covariate"):
        analyse(data, {"where_treated": high})
    found = analyse(data, {"where_treated": high | {"column": "w"}})
    assert "controls vary in it too" in found.warnings[0]
    assert warned(found)
    both = analyse(data, {"where": high})
    kept = data.groupby("pair")["x"].min().to_numpy() > 0
    expected = pair_bound((data["y"][0::2].to_numpy() - data["y"][1::2].to_numpy())[kept])
    assert both.table.frame["p_upper"][0] == pytest.approx(expected.p_upper())


@pytest.mark.parametrize(
    ("include", "doubted"),
    [
        ({"column": "gain", "below": 9}, True),
        ({"column": "large", "equals": 0}, True),
        ({"column": "y", "below": 9}, True),
        ({"column": "x", "below": 9}, False),
        ({"column": "gain", "missing": False}, False),
    ],
)
def test_an_include_that_depends_on_an_outcome(include, doubted, tmp_path, capsys):
    derive = {"gain": {"difference": ["y", "x"]}, "large": {"when": {"column": "gain", "above": 9}}}
    people().to_csv(tmp_path / "people.csv", index=False)
    settings = study("people.csv", {}, include=include, derive=derive, outcomes=["gain"])
    path = tmp_path / "study.yaml"
    path.write_text(yaml.safe_dump({"studies": {"s": settings}}, sort_keys=False))
    assert main(["check", str(path)]) == 0
    assert ("by an outcome" in capsys.readouterr().out) == doubted
    assert ("by an outcome" in repr(run_study(path).analyses["main"])) == doubted
