"""Events, times, scales, labels and average effects, as a user's config reaches them."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hiddenbias import run_study
from hiddenbias.config.lineage import outcome_leaks
from hiddenbias.config.loading import config_from_mapping
from hiddenbias.config.methods import code_of
from hiddenbias.errors import InputError
from hiddenbias.figures.style import house_style
from hiddenbias.studies.paths import StudyPaths
from hiddenbias.studies.stages import study_jobs

SURVIVAL = {"column": "status", "event": "Dead", "time": "days", "name": "survival"}
SENSITIVITY = {"method": "sensitivity", "alternative": "two-sided"}
THREE = {"column": "arm", "groups": ["high", "low", "none"]}


@pytest.fixture
def people():
    rng = np.random.default_rng(3)
    dose = np.tile([2, 1, 0], 150)
    due = rng.exponential(100 / 2.0**dose)
    # The more exposed leave sooner, so they seem to die less.
    left = rng.exponential(400 / 8.0**dose)
    columns = {
        "set": np.arange(450) // 3,
        "sex": np.arange(450) // 3 % 2,
        "arm": np.array(["none", "low", "high"])[dose],
        "days": np.minimum(due, left),
        "status": np.where(due <= left, "Dead", "Alive"),
        "code": np.where(due <= left, 1, 2),
        "cost": np.exp(0.3 * dose + rng.normal(6, 0.5, 450)),
    }
    return pd.DataFrame(columns)


@pytest.fixture
def run(people):
    def run(outcomes, analysis=SENSITIVITY, **study):
        usual = {"data": people, "outcomes": outcomes, "gamma": [1, 1.5]}
        usual["treatment"] = {"column": "arm", "treated": "high", "control": "none"}
        usual |= {"design": {"method": "given", "sets": "set"}, "analyses": {"main": analysis}}
        return run_study({"studies": {"s": usual | study}}).analyses["main"]

    return run


def plots(found):
    with house_style():
        return code_of("analyses", found.result.settings.method, "plots")(found.result)


def test_a_guessed_event_is_named_and_doubted_and_a_named_one_is_its_reverse(run, people):
    guessed, named = run(["code"]), run([{"column": "code", "event": 1}])
    assert guessed.summary[0].startswith("code = 2: without hidden bias, the estimated odds ratio")
    assert "The event is more common in the treated group" in guessed.summary[0]
    assert "`event: 1` or `event: 2`" in guessed.warnings[0] and not named.warnings
    assert "the event in code is 1" in named.table.caption
    first, second = (found.table.frame["estimate_low"][0] for found in (guessed, named))
    assert first * second == pytest.approx(1)
    high, none = ((people["code"][people["arm"] == arm] == 1).sum() for arm in ("high", "none"))
    assert named.extras["events"].frame["events"].tolist() == [high, none]
    assert named.extras["risks"].frame["estimate"].tolist() == pytest.approx(
        [(high - none) / 150, high / none]
    )
    assert f"{high} of 150 in the treated group and {none} of 150" in named.summary[0]


def test_a_stata_file_gives_its_labels_and_takes_a_label_or_a_code(run, people, tmp_path):
    path = tmp_path / "people.dta"
    people.to_stata(
        path,
        write_index=False,
        value_labels={"code": {1: "Dead", 2: "Alive"}},
        variable_labels={"code": "Vital status", "cost": "Cost in euros"},
    )
    assert run(["code"], data=str(path)).summary[0].startswith("Vital status (code = Alive):")
    for event in ("dead", 1):
        found = run(
            [{"column": "code", "event": event}, "cost"], data=str(path), labels={"COST": "Bill"}
        )
        assert found.summary[0].startswith("Vital status (code = Dead): ")
        assert found.summary[1].startswith("Bill: ") and "Values are higher" in found.summary[1]
        assert ["In a matched pair" in text for text in found.summary[:2]] == [True, False]


def test_a_status_called_censored_is_doubted_although_it_is_zero_or_one(run, people):
    people["cnsr"] = (people["status"] == "Alive").astype(int)
    doubted = run([{"column": "cnsr", "time": "days"}])
    assert "`event: 0` or `event: 1`" in doubted.warnings[0]
    assert "The event, 1, occurred" in doubted.summary[0]
    assert not run([{"column": "cnsr", "time": "days", "event": 0}]).warnings


@pytest.mark.parametrize("time", [{}, {"time": "days"}])
@pytest.mark.parametrize(("held", "event"), [(0, 1), ("No", "yes"), (1, 0)])
def test_an_event_that_nobody_had_is_no_slip(run, people, held, event, time):
    people["stroke"] = held
    found = run([{"column": "stroke", "event": event} | time])
    timed = "time to stroke:" if event else "time until stroke is 0:"
    assert found.summary[0].startswith(timed if time else f"stroke = {event}:")
    assert "in 0 of 150" in found.summary[0]
    assert (found.table.frame["p_upper"] == 1).all()


def test_half_of_a_time_to_an_event_draws_a_warning(run, people):
    people["futime"], people["died"] = people["days"], people["code"] % 2
    assert "add `time: futime`" in run(["died"]).warnings[0]
    assert "{column: status, time: futime}" in run(["futime"]).warnings[0]
    assert not run([{"column": "died", "time": "futime"}]).warnings
    people["futime"] = people["futime"].where(people["died"] == 1, 900 + people["set"])
    assert not run(["died"]).warnings


@pytest.mark.parametrize("seen", ["days", "cost", "end", "span"])
def test_a_design_sees_nothing_that_a_time_is_made_of_but_its_start(run, seen):
    derive = {
        "end": {"first_known": ["days", "cost"]},
        "span": {"difference": ["end", "sex"]},
        "years": {"scale": "span", "by": 1 / 365},
    }
    timed, design = [SURVIVAL | {"time": "years"}], {"method": "optimal", "covariates": [seen]}
    with pytest.raises(InputError, match="must not see"):
        run(timed, derive=derive, design=design)
    assert not outcome_leaks({"outcomes": timed, "derive": derive}, ["sex"])


def test_a_derived_logarithm_is_reported_as_a_transformed_outcome_is(run):
    derive = {"lcost": {"log10": "cost", "offset": 2}}
    derived = run(["lcost"], derive=derive, labels={"cost": "Bill"}).summary[0]
    direct = run([{"column": "cost", "transform": "log10", "offset": 2}], labels={"cost": "Bill"})
    assert derived.startswith("lcost (log10 scale, offset 2): ") and "(Bill + 2) by" in derived
    assert derived.partition(": ")[2] == direct.summary[0].partition(": ")[2]


def test_labels_reach_no_job_before_the_match(people, tmp_path):
    people.to_csv(tmp_path / "people.csv")

    def settings(label):
        study = {"data": str(tmp_path / "people.csv"), "labels": {"cost": label}}
        study |= {"treatment": THREE, "outcomes": ["cost"], "design": {"method": "given"}}
        study["analyses"] = {"main": {"method": "three_groups"}}
        config = config_from_mapping({"studies": {"s": study}})
        jobs = study_jobs(config.studies["s"], config.datasets, StudyPaths(tmp_path))
        return {job.stage: job.settings for job in jobs}

    before, after = settings("Bill"), settings("Cost")
    assert [stage for stage in before if before[stage] != after[stage]] == [
        "balance",
        "describe",
        "analyse",
    ]


def test_eight_digits_are_days_unless_they_are_said_to_be_numbers(run, people, tmp_path):
    people["stamp"] = pd.date_range("2020-01-01", periods=450).strftime("%Y%m%d").astype(int)
    people.to_csv(tmp_path / "people.csv", index=False)
    data, average = {"file": str(tmp_path / "people.csv")}, {"method": "average_effect"}
    gaps = people["stamp"].to_numpy().reshape(-1, 3) @ [1, 0, -1]
    for told, gap in [({}, -2), ({"dates": {"stamp": "none"}}, gaps.mean())]:
        found = run(["stamp"], average, data=data | told)
        assert found.table.frame["estimate_low"][0] == pytest.approx(gap)


def test_other_levels_are_listed(run, people):
    people.loc[0, "status"] = "Unknown"
    assert "Alive and Unknown, are all counted as censored" in run([SURVIVAL]).warnings[0]


def test_a_time_counts_who_had_the_event_first(run, people):
    people.loc[0, "days"] = np.nan
    found = run([SURVIVAL], labels={"days": "Days since surgery"})
    high, none = (people[people["arm"] == arm][1:].reset_index() for arm in ("high", "none"))
    first, second = (
        ((a["status"] == "Dead") & (a["days"] <= b["days"])).sum()
        for a, b in ((high, none), (none, high))
    )
    row = found.table.frame.iloc[0]
    assert (row["effect"], row["statistic"]) == ("hazard_ratio", "log_rank")
    assert row["estimate_low"] == pytest.approx(first / second)
    assert row["p_upper"] == pytest.approx(stats.binomtest(first, first + second).pvalue)
    assert "The hazard of the event is higher in the treated group" in found.summary[0]
    assert "status is Dead) is missing for 1 unit" in found.exclusions[0]
    assert found.extras["follow_up"].frame["time_total"][0] == pytest.approx(high["days"].sum())
    curves, at_risk = plots(found)["survival"].figure.axes
    assert curves.get_xlabel() == "Days since surgery" and at_risk.texts[0].get_text() == "149"


def test_curves_and_risks_weight_controls_by_their_sets(run, people):
    people.loc[(people["arm"] == "low") & (people["sex"] == 1), "arm"] = None
    people["days"] = np.where(people["status"] == "Dead", 1, 2)
    sides = {"column": "arm", "treated": "high", "control": ["low", "none"]}
    found = run([SURVIVAL, {"column": "code", "event": 1}], treatment=sides)
    controls = people[people["arm"].isin(sides["control"])]
    risk = (controls["code"] == 1).groupby(controls["set"]).mean().mean()
    assert found.extras["events"].frame["risk"][1] == pytest.approx(risk)
    assert found.extras["survival"].frame["event_free"].iloc[-1] == pytest.approx(1 - risk)
    assert "weighted risks" in found.summary[1]


@pytest.mark.parametrize(
    "analysis",
    [
        {"method": "multiple_outcomes"},
        {"method": "combine"},
        {"method": "cross_screening"},
        {"method": "single_screening"},
        *(
            {"method": method, "modifiers": ["sex"]}
            for method in ("subgroups", "submax", "subgroup_tree", "nested_subgroups")
        ),
        {"method": "planned_subgroups", "modifiers": ["sex"], "min_split": 10, "min_leaf": 3},
    ],
    ids=lambda analysis: analysis["method"],
)
def test_other_families_name_times_scales_and_groups(run, analysis):
    outcomes = [SURVIVAL, {"column": "cost", "transform": "log"}]
    settings = analysis | {"compare": ["high", "none"], "alternative": "greater"}
    found = run(outcomes, settings, treatment=THREE)
    text = " ".join(found.summary)
    assert "survival (time until status is Dead)" in text and "log(cost)" in text
    assert "a higher hazard in the high group" in text
    assert plots(found)


@pytest.mark.parametrize("control", ["none", ["low", "none"]])
def test_submax_on_a_time_has_the_log_rank_bound_of_each_subgroup(run, control):
    sides = {"treatment": {"column": "arm", "treated": "high", "control": control}}
    found = run([SURVIVAL], {"method": "submax", "modifiers": ["sex"]}, **sides).table.frame
    largest, groups = (found[found["test"] == test] for test in ("maximum", "group"))
    for label, where in [("all sets", [0, 1]), ("sex = 0", [0]), ("sex = 1", [1])]:
        alone = {"method": "sensitivity", "where": {"column": "sex", "in": where}}
        p = run([SURVIVAL], alone, **sides).table.frame["p_upper"].to_numpy()
        assert stats.norm.sf(groups["deviate"][groups["group"] == label]) == pytest.approx(p)
    least = stats.norm.sf(largest["deviate"])
    assert ((least < largest["p_upper"]) & (largest["p_upper"] <= 3.001 * least)).all()


def test_a_tree_finds_where_events_are_seen_and_tests_them_by_the_log_rank(run, people):
    people.loc[people["sex"] == 0, "status"] = "Alive"
    plain = run([SURVIVAL], {"method": "sensitivity"}).table.frame["p_upper"].tolist()
    for method, test in [("subgroup_tree", "pooled"), ("nested_subgroups", "maximum")]:
        found = run([SURVIVAL], {"method": method, "modifiers": ["sex"]})
        assert found.result.trees["survival"].columns == ["sex"]
        assert "who had the event first" in found.methods
        table = found.table.frame
        assert table["p_upper"][table["test"] == test].tolist() == pytest.approx(plain, rel=0.02)


def test_an_instrument_on_a_time_is_its_log_rank_test_and_has_no_least_squares(run, people):
    people["near"] = people["arm"] == "high"
    people["took"] = people["near"] ^ (people.index % 7 == 0)
    study = {"data": people, "design": {"method": "given", "sets": "sex"}, "gamma": [1, 1.5]}
    study["outcomes"] = [SURVIVAL]
    steps = {"instruments": {"near": {"column": "near", "equals": 1}}}
    steps |= {"method": "reinforced", "treatment": {"column": "took", "equals": 1}}
    found = run_study({"studies": {"s": study | {"analyses": {"main": steps}}}}).analyses["main"]
    near = {"treatment": {"column": "near", "treated": 1}, "design": study["design"]}
    plain = run([SURVIVAL], {"method": "sensitivity"}, **near).table.frame["p_upper"]
    assert found.table.frame["p_near"].tolist() == pytest.approx(plain.tolist())
    assert "two_stage" not in found.extras and "hazard_ratios" in found.extras
    assert plots(found)


def test_a_measurement_is_no_event_because_those_compared_have_two_values(run, people):
    people["visits"] = np.where(people["status"] == "Dead", 3, 1)
    people.loc[len(people)] = people.iloc[0].to_dict() | {"set": 999, "visits": 2}
    factors = run(["visits"], {"method": "three_groups"}, treatment=THREE)
    assert factors.extras["factors"].frame["statistic"][0] == "wilcoxon"
    assert "odds_ratios" not in factors.extras
    ordered = run(["visits"], {"method": "two_controls", "gamma": [1]}, treatment=THREE)
    assert ordered.table.frame["p_beyond"].notna().all()


def test_an_interval_that_is_not_two_standard_errors_says_why(run, people):
    sides = {"column": "arm", "treated": "high", "control": ["low", "none"]}
    few = people[:45].assign(cost=people["cost"] ** 3)
    found = run(["cost"], {"method": "average_effect"}, data=few, treatment=sides)
    row = found.table.frame.iloc[0]
    reach = (row["ci_high"] - row["estimate_low"]) / row["standard_error"]
    assert f"{reach:.1f} above, to allow for Student's t with 14 degrees" in found.summary[0]
    assert "interval reaches" not in run(["cost"], {"method": "average_effect"}).summary[0]


@pytest.mark.parametrize(
    ("method", "column", "pair"),
    [("three_groups", "p_within", ["high", "low"]), ("two_controls", "p_first", ["high", "low"])],
)
def test_a_factor_on_a_time_is_the_log_rank_test_of_its_groups(run, people, method, column, pair):
    people["arm"] = people["arm"].map({"high": "none", "low": "low", "none": "high"})
    less = {"alternative": "less"}
    found = run([SURVIVAL], {"method": method} | less, treatment=THREE)
    plain = run([SURVIVAL], SENSITIVITY | less | {"compare": pair}, treatment=THREE)
    assert found.table.frame[column][0] == pytest.approx(plain.table.frame["p_upper"][0])
    assert "a lower hazard" in found.summary[0]


@pytest.mark.parametrize(
    ("outcomes", "changes", "message"),
    [
        (["status"], {}, "holds 'Alive' and 'Dead'. Name the level"),
        ([{"column": "status", "event": "Daed"}], {}, "Did you mean 'Dead'"),
        ([{"column": "cost", "time": "days"}], {}, "does not have two values"),
        ([SURVIVAL | {"transform": "log"}], {}, "takes no `transform`"),
        (
            [SURVIVAL | {"time": "back"}],
            {"derive": {"back": {"scale": "days", "by": -1}}},
            "negative time",
        ),
        ([SURVIVAL], {"design": {"method": "optimal", "covariates": ["days"]}}, "must not see"),
        (
            [SURVIVAL | {"time": "span"}],
            {
                "derive": {"span": {"difference": ["days", "sex"]}},
                "design": {"method": "optimal", "covariates": ["days"]},
            },
            "must not see",
        ),
        ([SURVIVAL], {"analysis": {"method": "average_effect"}}, "cannot analyse 'survival'"),
        ([SURVIVAL], {"analysis": {"method": "equivalence", "margin": 1}}, "cannot analyse"),
        (["code"], {"analysis": {"method": "average_effect", "null_effect": 5}}, "write 0.05"),
        ([SURVIVAL], {"analysis": SENSITIVITY | {"statistic": "huber"}}, "from: log_rank"),
        ([SURVIVAL], {"analysis": SENSITIVITY | {"adjust": ["sex"]}}, "takes no `adjust`"),
        (
            [SURVIVAL],
            {"analysis": {"method": "three_groups", "statistic": "huber"}, "treatment": THREE},
            "log_rank",
        ),
        (
            ["cost"],
            {"analysis": {"method": "three_groups", "statistic": "log_rank"}, "treatment": THREE},
            "a time",
        ),
    ],
)
def test_what_cannot_be_right_is_refused(run, outcomes, changes, message):
    with pytest.raises(InputError, match=message):
        run(outcomes, **changes)


def test_differences_are_measurements_and_a_date_is_no_time(run, people, tmp_path):
    pd.DataFrame({"d": np.arange(40) % 2}).to_csv(tmp_path / "d.csv", index=False)
    pairs = {"data": {"file": str(tmp_path / "d.csv"), "differences": ["d"]}}
    pairs["treatment"] = {"column": "group", "treated": "treated"}
    found = run(["d"], {"method": "average_effect"}, **pairs)
    assert "estimated at 0.5 " in found.summary[0] and "means of" not in found.summary[0]
    with pytest.raises(InputError, match="holds differences"):
        run([{"column": "d", "event": 1}], **pairs)
    people["days"] = pd.date_range("2020-01-01", periods=450).strftime("%Y-%m-%d")
    with pytest.raises(InputError, match="holds dates"):
        run([SURVIVAL])


def test_a_logarithm_carries_its_scale_and_its_ratio(run):
    logged = [{"column": "cost", "transform": "log2", "offset": 1}]
    found = run(logged)
    factor = 2 ** found.table.frame["estimate_low"][0]
    assert found.summary[0].startswith("log2(cost + 1): ")
    assert f"same for everyone. That multiplies (cost + 1) by {factor:.3g} " in found.summary[0]
    assert plots(found)["intervals"].figure.axes[0].get_title() == "log2(cost + 1)"
    wide = run(logged, {"method": "equivalence", "margin": 50})
    assert "±50 on the log2 scale" in wide.summary[0] and "original units" in wide.warnings[0]


def test_swapped_groups_are_called_by_their_names(run):
    found = run(["cost"], SENSITIVITY | {"compare": ["control", "treated"]})
    assert "lower in the control group than in the treated group" in found.summary[0]
    assert "control minus treated" in plots(found)["differences"].figure.axes[0].get_xlabel()


def test_beyond_pairs_a_rank_test_claims_no_more_than_it_tests(run):
    found = run(
        ["cost"], treatment={"column": "arm", "treated": "high", "control": ["low", "none"]}
    )
    assert "no effect on any unit is rejected, towards higher values" in found.summary[0]
    assert "average_effect" in found.summary[1]


def test_the_average_effect_is_the_difference_that_the_balance_table_would_show(people):
    people["set"] = people["set"].mask(people.index == 0) // 2
    people = people.drop(people.index[3:300:6]).assign(twin=people["cost"])
    study = {
        "data": people,
        "treatment": {"column": "arm", "treated": "high", "control": ["low", "none"]},
        "outcomes": ["cost", {"column": "code", "event": 1}],
        "design": {"method": "given", "sets": "set"},
        "balance": ["twin"],
        "analyses": {"main": {"method": "average_effect"}},
    }
    result = run_study({"studies": {"s": study}})
    found, balance = result.analyses["main"], result.balance.table.frame
    means = balance.set_index("covariate").loc["twin"].filter(like="mean").filter(like="after")
    table = found.table.frame.query("gamma == 1")
    assert table["estimate_low"].iloc[0] == pytest.approx(means.iloc[0] - means.iloc[1])
    assert table["effect"].tolist() == ["average", "risk_difference"]
    assert "99 of the 100 units of the treated group" in found.summary[0]
    assert "the one that was not matched" in found.summary[0]
    assert "percentage points" in found.summary[1]
    assert plots(found)["intervals"].figure.axes[0].get_ylabel() == "Average effect"
