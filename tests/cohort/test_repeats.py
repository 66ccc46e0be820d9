import numpy as np
import pandas as pd
import pytest
from projects import study

from hiddenbias import InputError, run_study
from hiddenbias.cohort.repeats import refuse_imputations, refuse_reuse_weights, repeated_people


def people(n=200, seed=0):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "age": rng.integers(20, 70, n).astype(float),
            "sex": rng.choice(["f", "m"], n),
            "bmi": rng.normal(26, 4, n).round(1),
            "quit": (rng.random(n) < 0.3).astype(float),
            "gain": rng.normal(size=n).round(2),
        }
    )


def visits(name, times=3, **more):
    table = people().assign(**{name: np.arange(200.0) + 100}).loc[np.arange(200).repeat(times)]
    return table.reset_index(drop=True).assign(gain=people(200 * times, 1)["gain"], **more)


def warnings(table, sets=(), exact=()):
    return repeated_people(table, "quit", list(sets), list(exact))


def run(table, **changes):
    design = {"method": "optimal", "covariates": ["age", "bmi"]}
    one = study(data=table, outcomes=["gain"], design=design, analyses={}) | changes
    return run_study({"studies": {"one": one}})


REUSED = pd.concat([people(), people()[:30]], ignore_index=True)
WAVES = visits("x", wave=[1.0, 2, 3] * 200).drop(columns="x")
WAVES["age"] += WAVES["wave"]
WAVES["height"] = np.random.default_rng(2).normal(170, 9, 200).round().repeat(3)
BARE = ["age", "sex", "bmi"]


@pytest.mark.parametrize(
    ("table", "named"),
    [
        (visits("Patient No."), "'Patient No.' has 200 values in 600 rows"),
        (visits("id").drop(columns=BARE), "'id'"),
        (visits("subjid").assign(id=np.arange(600.0)), "'subjid'"),
        (visits("gvkey", fyear=[2001.0, 2, 3] * 200).drop(columns=BARE), "for each fyear"),
        (visits("who", wave=list("abc") * 200).sample(400, random_state=0), "'who'"),
        (visits("subject", 30)[:180], "'subject' has 6 values"),
        (visits("chart_id"), "agree in sex and age"),
        (visits("proband"), "'proband' has 200 values in 600 rows, and rows with the same"),
        (visits("case"), "agree in sex, age and bmi"),
        (visits("patient_nbr").drop(columns=BARE), "'patient_nbr'"),
        (WAVES, "with one row for each wave"),
        (WAVES.sample(450, random_state=0), "with one row for each wave"),
        (REUSED, "30 rows repeat an earlier row"),
        (REUSED.assign(X=np.arange(230.0), pair=np.arange(230) % 115.0), "row 200 repeats row 0"),
        (pd.concat([people().assign(file=n) for n in (1.0, 2.0)], ignore_index=True), "200 rows"),
    ],
)
def test_people_who_recur_are_noticed(table, named):
    (warning,) = warnings(table)
    assert named in warning


def ordinary(seed):
    rng, table = np.random.default_rng(seed), people(600, seed)
    thirds, members = np.arange(600) // 3 * 1.0, np.arange(600) % 3 * 1.0
    years = rng.integers(2000, 2006, 600) * 1.0
    matched = visits("set").assign(quit=[1.0, 0, 0] * 200, gain=(rng.random(600) < 0.05) * 1.0)
    coarse = table.assign(bmi=table["bmi"] // 5, gain=(table["gain"] > 1.5) * 1.0)
    return {
        "households": table.assign(household_id=thirds, person_no=members, year=years),
        "households called id": table.assign(id=thirds),
        "numbered within sites": table.drop(columns=BARE).assign(site=members, patient=thirds),
        "numbered within years": table.drop(columns="sex").assign(number=thirds, year=members),
        "counted anew each year": table.assign(line=thirds % 5, page=thirds // 5, year=members),
        "coarse surveys": coarse.assign(age=coarse["age"] // 10, year=members),
        "sets across years": matched.assign(year=members),
        "employers": table.assign(firm_id=rng.integers(0, 40, 600) * 1.0, year=years),
        "a code for age and sex": table.assign(
            cell=2 * table["age"] + (table["sex"] == "f"),
            expected=np.exp(table["age"] / 20) * (1 + (table["sex"] == "f")),
        ),
        "twins": visits("family_id", 2).assign(bmi=table["bmi"]),
        "exact sets": matched,
        "exact sets by another name": matched.rename(columns={"set": "link_id"}).assign(bmi=years),
        "one case a year": table.assign(match_id=thirds, year=members),
        "coarse columns": coarse,
        "a score made of them": coarse.assign(risk=coarse["age"] * 1.01 + coarse["bmi"] * 0.37),
        "a score and rare events": coarse.assign(
            sex=members == 0, quit=years == 2000, risk=coarse["age"] + (members == 0) / 3
        ).drop(columns="bmi"),
        "many without income": coarse.assign(pay=(table["gain"] * 1000).clip(lower=0)),
        "people and their doctors": table.assign(patient_id=np.arange(600.0), id=thirds // 4),
    }


@pytest.mark.parametrize("seed", range(3))
def test_ordinary_files_raise_no_alarm(seed):
    assert {name: found for name, one in ordinary(seed).items() if (found := warnings(one))} == {}


def test_people_may_be_compared_with_themselves():
    crossover = visits("patient", 2, period=[1.0, 2] * 200).assign(quit=[1.0, 0] * 200)
    assert warnings(crossover)
    assert warnings(crossover, sets=["patient"]) == warnings(crossover, exact=["patient"]) == []


def test_a_control_in_two_given_sets_is_refused():
    table = people(40).assign(patient=np.arange(40.0), pair=np.arange(40) // 2 * 1.0)
    table = pd.concat([table, table[:1].assign(pair=5.0)], ignore_index=True)
    with pytest.raises(InputError, match=r"'patient' has '0' in rows 0 and 40.*replacement"):
        warnings(table, sets=["pair"])


@pytest.mark.parametrize("name", [".imp", "_mi_m", "Imputation_", "imp", "implicate"])
def test_stacked_imputations_are_refused_with_a_remedy_that_works(name):
    table = pd.concat([people().assign(**{name: n}) for n in (1, 2, 3)], ignore_index=True)
    with pytest.raises(InputError, match="numbers 3 stacked copies"):
        run(table)
    assert run(table, include={"column": name, "equals": 1}).design.warnings == []


def test_imputations_that_were_matched_apart_are_refused():
    with pytest.raises(InputError, match="numbers 3 stacked copies"):
        refuse_imputations(visits("id", imputation=[1.0, 2, 3] * 200).sample(400, random_state=0))


@pytest.mark.parametrize(("controls", "warned"), [(range(200), 0), ([*range(100)] * 2, 1)])
def test_controls_that_recur_in_a_file_of_pairs(controls, warned):
    result = run(
        {"file": people().assign(control_id=controls), "differences": ["gain"]},
        treatment={"column": "group", "treated": "treated"},
        design={"method": "given", "sets": "set"},
    )
    assert len(result.design.warnings) == warned


def test_a_column_that_is_only_named_like_an_imputation_passes():
    refuse_imputations(people().assign(imp=[1.0, 2] * 100, imputation=np.arange(200) < 20))


def test_matchits_weights_after_replacement_are_refused():
    table, uses = people(), np.random.default_rng(0).integers(1, 4, 200)
    control = table["quit"] == 0
    with pytest.raises(InputError, match="with replacement"):
        run(table.assign(weights=np.where(control, uses / uses[control].mean(), 1)))
    odds = np.where(control, table["bmi"] / table["bmi"][control].mean(), 1)
    refuse_reuse_weights(table.assign(weights=odds, distance=0.5), "quit")


def test_the_warning_reaches_the_result():
    assert "'patient' has 200 values" in run(visits("patient")).design.warnings[0]


def test_a_design_that_uses_the_time_of_follow_up_is_warned_of():
    table, design = people().rename(columns={"bmi": "futime"}), {"method": "optimal"}
    design["covariates"] = ["age", "futime"]
    (warning,) = run(table.assign(status=table["gain"] > 0), design=design).design.warnings
    assert "futime, which looks like a time of follow-up" in warning
