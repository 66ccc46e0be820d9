import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hiddenbias.cohort.cohort import build_cohort
from hiddenbias.errors import InputError
from hiddenbias.files import read_table
from hiddenbias.storage import restore, store

nan = np.nan
PEOPLE = pd.DataFrame(
    {
        "ID": ["001", "01", "1", "2", "999", "4"],
        " Arm": ["Drug", "drug ", "Placebo", "Diet", None, "placebo"],
        "age": [17, 30, 50, 41, 65, nan],
        "sex": ["F", "f", "M", "F", "M", "M"],
        "income": [-3, 0, 1, 3, 7, 999],
        "lab": ["1.5", "<0.1", "2", "3", "4", "5"],
        "ratio": [1, 2, np.inf, 1, 2, 3],
        "died": ["no", "Yes", "no", None, "no", "yes"],
    }
)
DRUG = {"column": "arm", "treated": "drug", "control": "placebo"}


def cohort(**study):
    return build_cohort(PEOPLE, study)


def test_every_dropped_row_is_counted():
    found = cohort(treatment=DRUG, include={"column": "age", "at_least": 18})
    assert found.group.to_dict() == {2: "treated", 3: "control"}
    assert found.inclusion.to_numpy().tolist() == [
        ["Rows in the data", 0, 6],
        ["age is missing", 1, 5],
        ["Included only if age is at least 18", 1, 4],
        ["arm is missing", 1, 3],
        ["arm is not one of the groups compared", 1, 2],
    ]


def test_groups():
    several = cohort(treatment={"column": "arm", "groups": ["placebo", "diet", "drug"]}).group
    assert list(several.cat.categories) == ["placebo", "diet", "drug"]
    assert several.tolist() == ["drug", "drug", "placebo", "diet", "placebo"]
    pooled = cohort(treatment={"column": "arm", "treated": ["drug", "diet"]}).group
    assert pooled.index[pooled == "treated"].tolist() == [1, 2, 4]
    assert cohort().group.tolist() == ["all"] * 6


def test_a_level_that_is_excluded_is_no_third_level():
    found = cohort(
        treatment={"column": "arm", "treated": "drug"},
        include={"column": "arm", "not_in": ["diet"]},
    )
    assert found.group.tolist() == ["treated", "treated", "control", "control"]


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"treatment": {"column": "arm", "treated": "drug"}}, "third level"),
        ({"treatment": DRUG | {"treated": "drugs"}}, "Did you mean"),
        ({"treatment": DRUG | {"control": "DRUG"}}, "in two groups"),
        ({"treatment": {"column": "arm"}}, "either `treated`"),
        ({"treatment": DRUG, "include": {"column": "age", "above": 40}}, "'treated' has nobody"),
        ({"include": {"column": "age", "above": 99}}, "No row is left"),
        ({"id": "sex"}, "'F' in rows 1 and 4"),
        ({"derive": {"AGE": {"log": "age"}}}, "already a column"),
        ({"derive": {"a": {"log": "b"}, "b": {"log": "a"}}}, "from one another"),
        ({"derive": {"a": {"log": "income"}}}, r"derive: a: Column 'income', row 1.*offset"),
        ({"derive": {"a": {"log": "age", "scale": "age"}}}, "exactly one"),
        ({"derive": {"a": {"log": "age", "by": 2}}}, "takes no `by`"),
        ({"derive": {"a": {"bins": "age", "cuts": [5, 1]}}}, "increasing"),
        ({"data": {"missing": {"incom": [-3]}}}, "Did you mean 'income'"),
    ],
)
def test_mistakes(study, message):
    with pytest.raises(InputError, match=message):
        cohort(**study)


def test_select():
    selected = cohort(nominal=["income", "lab"], id="id").select(["Sex ", "income", "lab", "id"])
    assert selected.loc[2].to_dict() == {"Sex ": "F", "income": "0", "lab": "<0.1", "id": "01"}


@pytest.mark.parametrize(
    ("name", "message"),
    [("lab", "row 2: '<0.1'.*nominal"), ("ratio", "row 3: 'inf'"), ("agee", "Did you mean 'age'")],
)
def test_a_faulty_column_is_an_error_only_when_used(name, message):
    found = cohort()
    with pytest.raises(InputError, match=message):
        found.select([name])


def test_a_fault_in_a_row_that_is_left_out_does_not_matter():
    found = cohort(include={"column": "income", "above": 0}, derive={"log": {"log": "income"}})
    assert found.select(["lab"])["lab"].tolist() == [2, 3, 4, 5]
    assert_allclose(found.select(["log"])["log"], np.log([1, 3, 7, 999]))


def test_amounts_with_units_do_not_pass_for_labels():
    found = build_cohort(pd.DataFrame({"weight": [f"{kg} kg" for kg in range(60, 90)]}), {})
    with pytest.raises(InputError, match="'60 kg' is not a plain number"):
        found.select(["weight"])


def test_set_labels_that_differ_only_in_case_stay_apart():
    sets = list("abcdefABCDEF") * 2
    assert build_cohort(pd.DataFrame({"set": sets}), {}).select(["set"])["set"].tolist() == sets


def test_a_stop_after_a_word_makes_no_new_level():
    table = pd.DataFrame(
        {
            "arm": ["Drug", "drug.", "none", "none", "none"],
            "sex": ["Male", "Male.", "Male", "Male,", "Female"],
            "blood": ["A", "A+", "A-", "A", "A"],
            "died": ["yes.", "no", "yes", "No.", "no"],
        }
    )
    treatment = {"column": "arm", "treated": "drug", "control": "none"}
    men = build_cohort(
        table, {"treatment": treatment, "include": {"column": "sex", "in": ["male"]}}
    )
    assert men.group.tolist() == ["treated", "treated", "control", "control"]
    assert men.select(["sex", "blood"]).nunique().tolist() == [1, 3]
    assert men.outcomes(["died"]).values["died"].tolist() == [1, 0, 1, 0]


def test_missing_codes_spare_the_id():
    found = cohort(data={"missing": [-3, 999, "<0.1"]}, id="id")
    assert found.select(["id", "income", "lab"]).isna().sum().tolist() == [0, 2, 1]
    assert "2 in income" in found.notes[-1]
    assert cohort(data={"missing": {"inc*": -3}}).select(["income"]).count().item() == 5


def test_outcomes():
    table = pd.DataFrame({"o.a": [0, 3], "o.b": [1, 4], "died": ["Yes", "no"], "how": ["a", "b"]})
    found = build_cohort(table, {})
    logged = {"pattern": "o.*", "name": "*", "transform": "log2", "offset": "if_zero"}
    assert found.outcomes([logged, "DIED"]).values.to_dict("list") == {
        "a": [0, 2],
        "b": [0, 2],
        "DIED": [1, 0],
    }
    for spec, message in (
        (["how"], "Name the level that counts"),
        ([{"pattern": "x*"}], "no column fits"),
        ([{"pattern": "o.*", "name": "y"}], "Two outcomes"),
        ([{"column": "o.a", "transform": "log"}], "row 1: '0' has no log"),
    ):
        with pytest.raises(InputError, match=message):
            found.outcomes(spec)


def test_derived_columns_in_any_order():
    young, man = {"column": "age", "below": 30}, {"column": "sex", "equals": "m"}
    recipes = {
        "cell": {"cross": ["sex", "young"]},
        "young": {"when": young},
        "band": {"bins": "age", "cuts": [30, 50]},
        "kind": {
            "cases": {"young": young, "old man": [man, {"column": "age", "above": 60}]},
            "otherwise": "other",
        },
        "months": {"scale": "age", "by": 12},
        "logged": {"log2": "income", "offset": 4},
    }
    made = cohort(derive=recipes).select(recipes)
    assert made.loc[1].tolist() == ["F × 1", 1, "under 30", "young", 204, 0]
    assert made.loc[2].tolist() == ["F × 0", 0, "30 to under 50", "other", 360, 2]
    assert made.loc[5].tolist()[2:4] == ["50 or more", "old man"]
    assert made.loc[6].isna().tolist() == [True] * 5 + [False]
    with pytest.raises(InputError, match="row 1 meets both"):
        cohort(derive={"kind": {"cases": {"a": young, "b": {"column": "sex", "equals": "f"}}}})


def test_equal_differences_of_decimals_are_tied():
    table = pd.DataFrame({"after": [5.3, 2.3], "before": [5.1, 2.1]})
    found = build_cohort(table, {"derive": {"gain": {"difference": ["after", "before"]}}})
    assert found.outcomes(["gain"]).values["gain"].tolist() == [0.2, 0.2]


def test_save_and_load(tmp_path):
    saved = cohort(treatment=DRUG, nominal=["income"], id="id")
    store(saved, tmp_path)
    loaded, names = restore(tmp_path), ["id", "income", "age"]
    pd.testing.assert_series_equal(loaded.group, saved.group)
    pd.testing.assert_frame_equal(loaded.select(names), saved.select(names))
    pd.testing.assert_frame_equal(loaded.inclusion, saved.inclusion)
    assert loaded.notes == saved.notes


def test_pairs_and_counts():
    table = pd.DataFrame({"a": [1, 1, 0], "b": [0, 1, 1], "kind": list("xyz"), "n": [2, 0, 1]})
    study = {
        "data": {"counts": "n", "pairs": {"columns": {"y": ["a", "b"]}}},
        "treatment": {"column": "group", "treated": "treated"},
    }
    found = build_cohort(table, study)
    assert found.select(["pair", "kind", "y"]).to_dict("list") == {
        "pair": [1, 1, 2, 2, 3, 3],
        "kind": list("xxxxzz"),
        "y": [1, 0, 1, 0, 0, 1],
    }
    assert found.group.to_dict() == dict(enumerate(["treated", "control"] * 3, 1))
    for faulty, message in (
        (table.assign(n=[2, 0.5, 1]), "not a count"),
        (table.assign(n=1e12), "the limit is"),
        (table.assign(group=1), "with `group:`"),
        (table.assign(pair=1), "does not identify one pair"),
    ):
        with pytest.raises(InputError, match=message):
            build_cohort(faulty, study)


def test_repeated_measures():
    visits = pd.DataFrame(
        {
            "who": ["b", "a", "b", None, "a", "b"],
            "visit": [3, 1, 1, 1, 2, 2],
            "sex": ["m", None, "M", "f", "f", "m"],
            "y": [8, 1, 2, 5, nan, 32],
        }
    )
    later = {"column": "y", "where": {"column": "visit", "above": 1}}
    measures = {
        "start": {"column": "y", "summary": "first"},
        "later": later | {"transform": "log2"},
        "total": later | {"summary": "sum"},
    }
    found = build_cohort(
        visits, {"data": {"repeated": {"person": "who", "order": "visit", "measures": measures}}}
    )
    assert found.select(["who", "sex"]).T.to_dict("list") == {1: ["b", "m"], 2: ["a", "f"]}
    assert_array_equal(found.select(measures), [[2, 4, 40], [1, nan, nan]])
    assert found.inclusion["removed"].tolist() == [0, 1, 3]
    with pytest.raises(InputError, match="differs between the rows of person 'b'"):
        found.select(["y"])


def test_matchit_with_replacement_is_refused(read):
    export = '"","id","subclass","weights","treat"\n1,a,1,1,1\n2,c,1,1,0\n3,b,2,1,1\n4,{},2,1,0\n'
    assert len(build_cohort(read(export.format("d")), {}).group) == 4
    with pytest.raises(InputError, match=r"'c' in rows 2 and 4.*replace = FALSE"):
        build_cohort(read(export.format("c")), {})


def test_the_serology_cohort(data_folder):
    def titre(*surveys):
        where = {"column": "serosvy", "in": list(surveys)}
        return {"column": "ihatitre", "transform": "log2", "where": where}

    measures = {"before": titre(1, 2), "after": titre(3, 4, 5)}
    study = {
        "data": {"repeated": {"person": "id", "measures": measures}},
        "derive": {"change": {"difference": ["after", "before"]}},
        "include": {"column": "change", "missing": False},
        "treatment": {"column": "tr", "treated": "Intervention"},
    }
    found = build_cohort(read_table(data_folder / "garki_sero.rda"), study)
    assert found.group.value_counts().to_dict() == {"treated": 1534, "control": 841}
