from datetime import date

import numpy as np
import pandas as pd
import pytest

from hiddenbias import InputError, run_study
from hiddenbias.cohort.cohort import build_cohort
from hiddenbias.sensitivity import pair_bound, set_bound

rng = np.random.default_rng(0)
LAID_OUT = {
    "treatment": {"column": "group", "treated": "treated"},
    "design": {"method": "given", "sets": "set"},
}


def run(data, **settings):
    study = {"data": data, "outcomes": ["y"], "gamma": [1.5], **LAID_OUT}
    study["analyses"] = {"main": {"method": "sensitivity"}}
    return run_study({"studies": {"one": study | settings}})


def p_value(result):
    return result.analyses["main"].table.frame["p_upper"].iloc[0]


def test_a_set_to_a_row_with_gaps():
    wide = rng.normal([1, 0, 0], 1, (30, 3))
    wide[:5, 2] = wide[5:8, 1] = np.nan
    table = pd.DataFrame(wide, columns=list("abc"))
    result = run({"file": table, "sets": {"columns": {"y": list("abc")}}})
    sets, places = np.nonzero(~np.isnan(wide))
    assert p_value(result) == pytest.approx(
        set_bound(wide[sets, places], places == 0, sets).p_upper(1.5)
    )
    assert result.inclusion.iloc[-1].tolist() == ["Empty places in sets", 8, 82]


def test_members_of_unequal_number_are_refused():
    layout = {"sets": {"columns": {"y": list("abc"), "x": list("de")}}}
    with pytest.raises(InputError, match="a column for each member"):
        build_cohort(pd.DataFrame([range(5)], columns=list("abcde")), {"data": layout})


@pytest.mark.parametrize("differences", [rng.normal(0.5, 1, 40), rng.integers(0, 2, 40) * 1.0])
def test_a_column_of_differences(differences):
    result = run({"file": pd.DataFrame({"y": differences}), "differences": ["y"]})
    row = result.analyses["main"].table.frame.set_index("gamma").loc[1.5]
    assert row["p_normal"] == pytest.approx(pair_bound(differences).p_upper(1.5))
    statistic = {"name": "wilcoxon", "distribution": row["distribution"]}
    assert row["p_upper"] == pytest.approx(pair_bound(differences, statistic).p_upper(1.5))
    assert row["effect"] == "additive"


@pytest.mark.parametrize(
    "settings",
    [
        {"outcomes": [{"column": "y", "transform": "log", "offset": 9}]},
        {"outcomes": [{"column": "y", "event": 1}]},
        {"derive": {"z": {"power": "y", "exponent": 2}}},
        {"analyses": {"main": {"method": "sensitivity", "effect": "tobit"}}},
    ],
)
def test_differences_have_no_levels(settings):
    with pytest.raises(InputError, match="differences"):
        run({"file": pd.DataFrame({"y": [1.0, 2, -1]}), "differences": ["y"]}, **settings)


PEOPLE = pd.DataFrame(
    {"code": [5, 4, 6, 2, 1, 3], "group": ["treated"] * 3 + ["control"] * 3, "y": range(6)}
)


def matched(pairs, people=PEOPLE, **keys):
    design = {"method": "given", "pairs": {"data": pd.DataFrame(pairs)} | keys}
    found = run(people, id="code", design=design, analyses={}).design
    return found.table.frame.groupby("set")["row"].agg(list).tolist(), found.warnings


@pytest.mark.parametrize("codes", [PEOPLE["code"], PEOPLE["code"].map("{:03}".format)])
@pytest.mark.parametrize("by", ["id", "code"])
def test_pairs_by_id(codes, by):
    pairs = {"treated": [4, 5, 6], "control": [1, 3, None]}
    assert matched(pairs, PEOPLE.assign(code=codes), by=by) == ([[2, 5], [1, 6]], [])


def test_several_controls_by_id():
    pairs = {"treated": [4, 5], "a": [1, 2], "b": [3, None]}
    assert matched(pairs, by="id", control=["a", "b"])[0] == [[2, 5, 6], [1, 4]]


def test_positions_are_queried_if_people_have_ids():
    pairs = {"treated": [1, 2], "control": [4, 5]}
    assert "`by: id`" in matched(pairs)[1][0]
    assert matched(pairs, by="row") == ([[1, 4], [2, 5]], [])


@pytest.mark.parametrize(
    ("control", "complaint"),
    [([1, 1], "repeats id 1"), ([1, 9], "not in the study: 9"), ([1, 6], "not in the control")],
)
def test_faulty_ids(control, complaint):
    with pytest.raises(InputError, match=complaint):
        matched({"treated": [4, 5], "control": control}, by="id")


def derived(table, recipe, **study):
    cohort = build_cohort(pd.DataFrame(table), {"derive": {"new": recipe}} | study)
    return cohort.select(["new"])["new"].fillna(-1).tolist()


@pytest.mark.parametrize(
    ("recipe", "values"),
    [
        ({"sum": ["a", "b", "b"]}, [0.5, -1]),
        ({"product": ["b", "b"]}, [pytest.approx(0.04), 16]),
        ({"ratio": ["a", "b"]}, [0.5, -1]),
        ({"power": "a", "exponent": 0}, [1, -1]),
        ({"power": "b", "exponent": -1}, [5, 0.25]),
        ({"first_known": ["a", "b"]}, [0.1, 4]),
    ],
)
def test_arithmetic(recipe, values):
    assert derived({"a": [0.1, None], "b": [0.2, 4]}, recipe) == values


@pytest.mark.parametrize("recipe", [{"ratio": ["a", "b"]}, {"power": "a", "exponent": 0.5}])
def test_impossible_arithmetic_names_the_row(recipe):
    with pytest.raises(InputError, match="row 2"):
        derived({"a": [1, -1], "b": [1, 0]}, recipe)


STAYS = {"in": ["01/02/2020", "03/04/2020"], "out": ["2020-02-11 12:00", "2020-04-05"]}


def test_the_key_settles_the_order_of_dates():
    stay = {"difference": ["out", "in"]}
    with pytest.raises(InputError, match="dates: month_first"):
        derived(STAYS, stay)
    assert derived(STAYS, stay, data={"dates": "day_first"}) == [10.5, 2]
    assert derived(STAYS, stay, data={"dates": {"in": "month_first"}}) == [40.5, 32]


def test_the_order_is_judged_on_the_whole_file():
    table = {"in": ["01/02/2020", "13/02/2020"], "n": [1, 2]}
    include = {"column": "n", "equals": 1}
    assert derived(table, {"scale": "in", "by": 1}, include=include) == [18293]


@pytest.mark.parametrize(
    ("test", "met"),
    [
        ({"at_most": "2020-02-11"}, [1, 0]),
        ({"above": "2020-02-11 11:00"}, [1, 1]),
        ({"equals": "2020-02-11"}, [1, 0]),
    ],
)
def test_conditions_on_dates(test, met):
    assert derived(STAYS, {"when": {"column": "out"} | test}) == met


@pytest.mark.parametrize(
    "recipe",
    [
        {"when": {"column": "out", "at_least": 2020}},
        {"when": {"column": "n", "at_least": "2020-01-01"}},
        {"difference": ["out", "n"]},
    ],
)
def test_dates_and_numbers_do_not_mix(recipe):
    with pytest.raises(InputError, match="dates"):
        derived(STAYS | {"n": [21000, 21001]}, recipe)


@pytest.mark.parametrize("step", [1, 25])
def test_dates_in_a_design_and_a_where_are_their_days(step):
    days = 18262 + rng.integers(0, 200, 120) // step * step
    table = pd.DataFrame(
        {"group": ["treated", "control", "control"] * 40, "y": rng.normal(size=120)}
    )
    design = {"method": "optimal", "covariates": ["x"], "calipers": {"seen": 10}, "partial": True}
    table["x"] = rng.normal(size=120)

    def result(seen, limit):
        where = {"column": "seen", "at_least": limit}
        analyses = {"main": {"method": "sensitivity", "where": where}}
        return run(table.assign(seen=seen), design=design, analyses=analyses)

    dated, counted = result(pd.to_datetime(days, unit="D"), date(2020, 2, 20)), result(days, 18312)
    pd.testing.assert_frame_equal(dated.design.table.frame, counted.design.table.frame)
    assert p_value(dated) == p_value(counted)


def test_a_time_is_a_difference_of_dates():
    table = pd.DataFrame(STAYS | {"died": [1, 0]})
    study = {"data": {"dates": "day_first"}, "derive": {"stay": {"difference": ["out", "in"]}}}
    cohort = build_cohort(table, study)
    assert cohort.outcomes([{"column": "died", "time": "stay"}]).values["died"].abs().max() == 10.5
    with pytest.raises(InputError, match="`time` is a duration"):
        cohort.outcomes([{"column": "died", "time": "out"}])


@pytest.mark.parametrize(("form", "kind"), [("%Y%m%d", float), ("%Y-%m-%d", str)])
def test_ids_of_sets_that_look_like_dates_stay_as_written(form, kind):
    ids = [kind(one) for one in pd.date_range("2020-01-20", periods=20).strftime(form)]
    table = pd.DataFrame({"set": np.repeat(ids, 2), "group": ["treated", "control"] * 20})
    result = run(table.assign(y=np.arange(40) % 7))
    assert result.design.result.ids["given_set"].tolist() == ids


SEEN = pd.date_range("2019-12-20", periods=20, freq="9D")
SERIALS = pd.DataFrame({"seen": (SEEN - pd.Timestamp("1899-12-30")).days, "died": [0, 1] * 10})


@pytest.mark.parametrize("dates", ["excel", {"Seen": "excel"}])
def test_a_spreadsheets_serial_numbers_are_dates_when_declared(dates):
    include = {"column": "seen", "at_least": "2020-01-01"}
    cohort = build_cohort(SERIALS, {"data": {"dates": dates}, "include": include})
    days = (SEEN[SEEN.year == 2020] - pd.Timestamp("1970-01-01")).days
    assert cohort.select(["seen"])["seen"].tolist() == days.tolist()
    with pytest.raises(InputError, match="seen: excel"):
        build_cohort(SERIALS, {"include": include})


def test_serial_numbers_beside_typed_dates():
    recipe, data = {"scale": "seen", "by": 1}, {"dates": {"seen": "excel"}}
    assert derived({"seen": ["43831.5", "13/01/2020"]}, recipe, data=data) == [18262.5, 18274]
    with pytest.raises(InputError, match="row 2: '0' is not a date"):
        derived({"seen": [43831, 0]}, recipe, data=data)


def test_undeclared_serial_numbers_are_noted_and_are_no_duration():
    outcome, seen = {"column": "died", "time": "seen"}, SERIALS["seen"]
    cohort = build_cohort(SERIALS.assign(patient_id=seen, dob=seen - 25000, pay=seen - 25000), {})
    (note,) = cohort.notes
    assert "numbers: seen and dob." in note and "`dates: {seen: excel, dob: excel}`" in note
    with pytest.raises(InputError, match=r"`time` is a duration.*seen: none"):
        cohort.outcomes([outcome])
    plain = build_cohort(SERIALS, {"data": {"dates": {"seen": "none"}}})
    assert not plain.notes
    assert plain.outcomes([outcome]).values["died"].abs().tolist() == SERIALS["seen"].tolist()


def test_the_first_and_last_of_a_persons_dates():
    table = {"who": [1, 1, 1], "seen": ["13/01/2020", "02/01/2020", "20/01/2020"]}
    measures = {key: {"column": "seen", "summary": key} for key in ("min", "last")}
    data = {"repeated": {"person": "who", "order": "seen", "measures": measures}}
    assert derived(table, {"difference": ["last", "min"]}, data=data) == [18]
