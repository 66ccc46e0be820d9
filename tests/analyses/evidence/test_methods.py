"""The analysis methods and the design `case_sets`, as a user's config reaches them."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import linear_sum_assignment

from hiddenbias import run_study
from hiddenbias.config.methods import code_of
from hiddenbias.errors import InputError
from hiddenbias.figures.style import house_style

GROUPS = {"column": "arm", "groups": ["high", "low", "none"]}
REINFORCED = {
    "method": "reinforced",
    "instruments": {"near": {"column": "near", "equals": 1}},
    "treatment": {"column": "school", "equals": 1},
    "intervals": [],
}


def arm(*labels):
    return {"column": "arm", "in": list(labels)}


@pytest.fixture
def people():
    rng = np.random.default_rng(1)
    dose, near = np.tile([2, 1, 0], 120), rng.random(360) < 0.5
    school, age = rng.random(360) < 0.2 + 0.6 * near, rng.normal(size=360)
    columns = {
        "set": np.arange(360) // 3,
        "town": np.arange(360) // 12,
        "arm": np.array(["none", "low", "high"])[dose],
        "near": near * 1.0,
        "school": school * 1.0,
        "age": age,
        "y": 0.6 * dose + rng.normal(size=360),
        "wage": 2 * school + age + rng.normal(size=360),
        "event": 1.0 * (rng.random(360) < 0.2 + 0.2 * dose),
    }
    return pd.DataFrame(columns)


@pytest.fixture
def run(people, tmp_path):
    def run(analysis=None, **study):
        people.to_csv(tmp_path / "people.csv", index=False)
        usual = {"data": str(tmp_path / "people.csv"), "treatment": GROUPS, "outcomes": ["y"]}
        usual |= {"design": {"method": "given", "sets": "set"}, "gamma": [1, 1.5, 3]}
        usual["analyses"] = {"main": analysis} if analysis else {}
        result = run_study({"studies": {"s": {k: v for k, v in (usual | study).items() if v}}})
        return result.analyses["main"] if analysis else result.design

    return run


def instrumented(run, **settings):
    design = {"method": "given", "sets": "town"}
    return run(REINFORCED | settings, treatment=None, outcomes=["wage"], design=design)


def drawn(method, findings):
    with house_style():
        return set(code_of("analyses", method, "plots")(findings.result))


def test_three_groups_is_short_for_two_declared_factors(run, people):
    factors = {
        "within": {"treated": arm("high"), "control": arm("low")},
        "pooled": {"treated": arm("high", "low")},
    }
    short, long = (
        run({"method": "three_groups"}),
        run({"method": "evidence_factors", "factors": factors}),
    )
    pd.testing.assert_frame_equal(short.table.frame, long.table.frame)
    y = people["y"].to_numpy()
    test = stats.wilcoxon(y[0::3], y[1::3], alternative="greater", method="asymptotic")
    assert short.table.frame["p_within"][0] == pytest.approx(test.pvalue)
    assert "both factors up to" in short.summary[0]
    assert drawn("three_groups", short) == {"curves", "map", "amplification"}


def test_reinforced_is_short_for_factors_stratified_on_the_instrument(run):
    shared = {"adjust": ["age"], "null_effects": [0, 1.5]}
    rank = {"statistic": "van_elteren"}
    factors = {
        "near": {"treated": REINFORCED["instruments"]["near"], **rank},
        "direct": {"treated": REINFORCED["treatment"], "within": ["near"], **rank},
    }
    general = {
        "method": "evidence_factors",
        "factors": factors,
        "treatment": REINFORCED["treatment"],
    }
    design = {"method": "given", "sets": "town"}
    long = run(general | shared, treatment=None, outcomes=["wage"], design=design)
    short = instrumented(run, intervals=[1], **shared)
    pd.testing.assert_frame_equal(short.table.frame, long.table.frame)
    intervals = short.extras["intervals"].frame
    assert ((intervals["ci_low"] < 2) & (intervals["ci_high"] > 2)).all()
    assert not short.warnings
    assert "densities" in drawn("reinforced", short)


def test_the_f_ratio_is_that_of_a_one_way_analysis_of_variance(run, people):
    densities = instrumented(run, adjust=["age"]).extras["densities"].frame
    expected = stats.f_oneway(*(ages for _, ages in people.groupby("town")["age"])).statistic
    assert densities["f_ratio"][0] == pytest.approx(expected)
    assert np.trapezoid(densities["within"], densities["value"]) == pytest.approx(1, abs=0.02)


def test_the_spread_over_blockings_holds_the_chosen_one(run):
    design = {"method": "blocking", "size": 25, "covariates": ["age", "town"], "starts": 3}
    found = run(REINFORCED, treatment=None, outcomes=["wage"], design=design)
    spread = found.extras["blockings"].frame.query("factor == 'direct'").reset_index()
    assert (spread["p_least"] < spread["p_most"]).all()
    # Three blockings are the least, the median and the most; each leaves out other units.
    assert spread["blockings"].eq(3).all()
    chosen = found.table.frame["p_direct"].to_numpy()[:, None]
    assert np.isclose(spread[["p_least", "p_median", "p_most"]], chosen, atol=0).any(axis=1).all()


def test_an_instrument_stated_backwards_or_too_weak_is_pointed_out(run):
    backwards = instrumented(run, instruments={"far": {"column": "near", "equals": 0}})
    assert "wrong direction" in backwards.warnings[0]
    weak = instrumented(run, instruments={"early": {"column": "set", "in": list(range(0, 120, 2))}})
    assert "early" in weak.warnings[0]
    assert "remove the study's `treatment:`" in run(REINFORCED).warnings[0]


def test_adjusting_for_the_treatment_is_pointed_out(run):
    assert "`adjust` lists school," in instrumented(run, adjust=["age", "school"]).warnings[0]


def test_a_mostly_zero_outcome_is_not_said_to_have_an_effect_of_exactly_zero(run, people):
    people["wage"] = (people["wage"] - 3).clip(0).round()
    found = instrumented(run, intervals=[1])
    assert found.table.frame["p_joint"][0] < 0.001
    assert (found.extras["intervals"].frame[["ci_low", "ci_high"]] == 0).all(axis=None)
    assert "shrinks to a point" in found.summary[1]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_outcomes_that_allow_no_estimate_still_get_their_tests(run, people):
    people["wage"] = people["wage"].mask(people["school"] == 1)
    found = instrumented(run, intervals=[1])
    assert "intervals" not in found.extras and (found.table.frame["p_direct"] == 1).all()
    people["wage"] = 5.0
    assert (instrumented(run).table.frame["p_joint"] == 1).all()


def test_units_with_unknown_steps_are_counted(run, people):
    people.loc[[0, 3], "near"] = np.nan
    assert "2 units" in " ".join(instrumented(run).warnings)
    theory = {"method": "elaborate_theory", "steps": REINFORCED["instruments"]}
    found = run(theory | {"compare": ["high", "none"]})
    assert "2 units out of step near" in found.warnings[0]
    assert found.extras["factors"].frame[["treated", "control"]].sum(axis=1).tolist() == [240, 118]


def test_a_factor_with_nothing_to_compare_has_p_1_and_a_warning(run):
    steps = {"old": {"column": "age", "above": 99}, "near": REINFORCED["instruments"]["near"]}
    found = run({"method": "elaborate_theory", "steps": steps, "compare": ["high", "none"]})
    assert (found.table.frame[["p_old", "p_near"]] == 1).all(axis=None)
    assert "No stratum holds both sides of old and near" in " ".join(found.warnings)
    assert "more than one factor" in found.summary[0]
    assert "curves" in drawn("elaborate_theory", found)


def test_sensitivity_values_of_claims_are_where_their_bounds_cross_the_level(run):
    values = run({"method": "three_groups"}).extras["claims"].frame["sensitivity_value"]
    for k, value in enumerate(values, start=1):
        around = run({"method": "three_groups", "gamma": [value, 1.001 * value]})
        inside, outside = around.extras["partial_conjunction"].frame[f"p_at_least_{k}"]
        assert inside <= 0.05 < outside


def test_the_border_divides_the_grid_of_the_factors_own_gammas(run):
    found = run({"method": "three_groups", "factor_gamma": {"pooled": [8, 1, 2, 4, 3]}})
    keys, grid = ["gamma_within", "gamma_pooled"], found.extras["grid"].frame
    corners = found.extras["border"].frame.query("side == 'rejected'")[keys].to_numpy()
    below = (grid[keys].to_numpy()[:, None] <= corners).all(axis=-1).any(axis=-1)
    assert 0 < below.sum() < len(grid) == 15
    assert np.array_equal(below, grid["rests_on"] != "not rejected")


def test_the_wrong_direction_and_many_outcomes(run, people):
    people.loc[:4, "event"] = np.nan
    found = run({"method": "three_groups", "alternative": "less"}, outcomes=["y", "event"])
    assert all("do not reject" in sentence for sentence in found.summary[:2])
    assert "no allowance for the rest" in found.summary[2]
    assert drawn("three_groups", found) == {"curves", "map", "curves_2", "map_2"}


def test_two_control_groups_that_disagree_are_reported(run):
    found = run({"method": "two_controls"}, outcomes=["y", "event"])
    first = found.table.frame.iloc[0]
    assert max(first["p_pooled"], first["p_first"], first["p_second"]) < 0.05 < first["p_beyond"]
    assert "may differ from each other" in found.summary[0]
    assert found.table.frame.query("outcome == 'event'")["p_beyond"].isna().all()
    assert drawn("two_controls", found) == {"curves"}


def test_case_control_with_overlapping_confounders(run):
    overlap = {"treatment_odds": 6, "narrow": 0.2, "broad": 0.75}
    found = run({"method": "case_control", "overlap": overlap}, outcomes=["event"])
    needed = found.extras["overlap"].frame
    assert (needed["log_delta_both"] / needed["log_delta_first"]).tolist() == pytest.approx(
        [0.2, 0.75]
    )
    assert drawn("case_control", found) >= {"region", "overlap"}


TWICE = {name: {"treated": arm(name), "control": arm("none")} for name in ("high", "low")}


@pytest.mark.parametrize(
    ("analysis", "message"),
    [
        ({"method": "evidence_factors", "factors": TWICE}, "not evidence factors"),
        ({"method": "three_groups", "compare": ["high", "low"]}, "needs three groups"),
        ({"method": "three_groups", "factor_gamma": {"poled": [1]}}, "Did you mean 'pooled'"),
        ({"method": "case_control", "statistic": "mean"}, "two values"),
        ({"method": "case_control"}, "two values"),
        (
            {
                "method": "elaborate_theory",
                "steps": {"joint": arm("high")},
                "compare": ["high", "low"],
            },
            "is taken",
        ),
    ],
)
def test_unusable_settings_are_refused(run, analysis, message):
    with pytest.raises(InputError, match=message):
        run(analysis)


def test_a_step_may_describe_whole_sets_only_if_each_has_one_treated_unit(run):
    theory = {"method": "elaborate_theory", "compare": ["high", "none"]}
    theory["steps"] = {"north": {"column": "town", "below": 15}}
    assert 0 < run(theory).table.frame["p_north"][0] < 1
    with pytest.raises(InputError, match="strata of 'treated' are divided by"):
        run(theory, design={"method": "given", "sets": "town"})


def test_case_sets_pair_the_cases_optimally_and_keep_each_with_its_control(run, people):
    people["case"] = np.arange(360) // 2
    people["arm"] = np.where(
        np.arange(360) % 2, "none", np.where(people["case"] < 70, "low", "high")
    )
    people.loc[359, "case"] = 999
    design = {
        "method": "case_sets",
        "sets": "case",
        "covariates": ["age"],
        "distance": "mahalanobis",
    }
    found = run(design=design)
    matched = found.table.frame.join(people.set_axis(people.index + 1)[["case", "age"]], on="row")
    assert (matched.groupby("case")["set"].nunique() == 1).all()
    assert 360 not in set(matched["row"]) and "no case has its id" in found.summary[1]
    ages = (
        matched.query("group != 'none'").pivot(index="set", columns="group", values="age").dropna()
    )
    low, high = (people["age"][people["arm"] == kind].to_numpy() for kind in ("low", "high"))
    gaps = np.abs(low[:, None] - high)
    assert len(ages) == 70
    total = (ages["low"] - ages["high"]).abs().sum()
    assert total == pytest.approx(gaps[linear_sum_assignment(gaps)].sum(), rel=1e-4)
    with pytest.raises(InputError, match="share an id"):
        run(design=design | {"sets": "town"})
