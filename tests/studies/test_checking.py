"""`check` finds what can be known before matching, and refuses nothing that runs."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from hiddenbias import run_study
from hiddenbias.cli import main
from hiddenbias.config.loading import load_config
from hiddenbias.errors import InputError
from hiddenbias.studies.checking import check_study

PAIRS = {"method": "optimal", "covariates": ["age"], "exact": ["sex"]}
TRIPLES = PAIRS | {"controls": 2}
FULL = {"method": "full", "covariates": ["age"]}
STRATA = {"method": "given", "sets": "sex"}
GIVEN = {"method": "given", "sets": "set"}
BLOCKS = {"method": "blocking", "size": 6, "covariates": ["age"], "starts": 1}
STEP = {"old": {"column": "age", "above": 40}}
TREATED, OLD = {"column": "t", "equals": 1}, STEP["old"]
ADULT = {"column": "age", "above": 18}


@pytest.fixture
def config(tmp_path):
    rng, n = np.random.default_rng(0), 120
    people = pd.DataFrame({"t": (np.arange(n) % 4 == 0) * 1, "set": np.arange(n) // 4})
    people = people.assign(
        age=rng.uniform(20, 60, n),
        sex=np.where(people["set"] % 2, "f", "m"),
        y=rng.normal(size=n),
        event=rng.integers(2, size=n),
        # Two controls of each set lack it, which leaves pairs.
        rare=np.where(np.arange(n) % 4 < 2, rng.normal(size=n), np.nan),
        blank=np.nan,
        dose=people["t"] * 2.5,
        level=people["t"] + rng.normal(size=30).repeat(4),
        ward=np.where(people["t"], 0, np.arange(n) % 7),
        chain=(np.arange(n) + 1) // 4,
        few=np.where(people["set"] < 8, people["set"] % 2, np.nan),
    )
    people.to_csv(tmp_path / "people.csv", index=False)

    def write(design, method="sensitivity", outcomes=("y",), **analysis):
        study = {"data": "people.csv", "treatment": {"column": "t", "treated": 1}, "gamma": [1]}
        study |= {"outcomes": list(outcomes), "design": design}
        study["analyses"] = {"main": {"method": method, **analysis}}
        (tmp_path / "study.yaml").write_text(yaml.safe_dump({"studies": {"s": study}}))
        return tmp_path / "study.yaml"

    return write


def checked(path):
    loaded = load_config([path])
    return check_study(loaded.studies["s"], loaded.datasets)


def problems(path):
    return checked(path).problems


def warnings(path):
    return [line for line in checked(path).notes if line.startswith("Warning: analysis")]


def method(name, **settings):
    return {"method": name, **settings}


def planned(split):
    return method("planned_subgroups", modifiers=["sex"], split=split)


def clustered(name):
    return method("cross_screening", split=method("random", clusters=name))


UNCOVERED = method("subgroups", modifiers=["sex"], group_gamma=[{"f": 2}])
MISCOUNTED = method(
    "subgroups", modifiers=["sex"], combiner={"name": "stouffer", "weights": [1] * 3}
)


@pytest.mark.parametrize(
    ("design", "analysis", "message"),
    [
        *[(d, {"statistic": "wilcoxon"}, "matched pairs") for d in (TRIPLES, FULL, GIVEN, BLOCKS)],
        (PAIRS | {"controls": {"max": 3}}, {"statistic": "sign"}, "matched pairs"),
        (PAIRS, {"statistic": "mantel_haenszel"}, "binary outcome"),
        (PAIRS, {"statistic": "mcnemar", "outcomes": ["event"], "adjust": ["age"]}, "binary"),
        (PAIRS, {"effect": "tobit"}, "never negative"),
        (PAIRS, {"null_effect": 1, "outcomes": ["event"]}, "cannot be shifted"),
        (PAIRS, {"where": {"column": "age", "above": 99}}, "Loosen"),
        (PAIRS, method("equivalence", margin=1, outcomes=["event"]), "cannot be shifted"),
        (PAIRS, method("equivalence", margin={"yy": 1}), "not an outcome"),
        (PAIRS, method("combine"), "two or more"),
        (PAIRS, method("combine", outcomes=["y", "event"], combiner="fisher"), "independent"),
        (TRIPLES, method("cross_screening", statistics=["huber", "u"]), "matched pairs"),
        (PAIRS, method("multiple_outcomes", statistics=["u", "u"]), "twice"),
        (TRIPLES, method("subgroup_tree", modifiers=["sex"]), "needs matched pairs"),
        (PAIRS, method("single_screening", split=method("covariate", first=ADULT)), "in part 1"),
        (PAIRS, method("subgroup_tree"), "Name the `modifiers:`"),
        (PAIRS, method("subgroup_tree", modifiers=["sex"], tolerance={"sex": 1}), "labels"),
        (PAIRS, method("nested_subgroups", modifiers=["sex"], statistic="aligned_rank"), ""),
        (PAIRS, method("submax", modifiers=["sex"], statistic="sign"), "`huber` or `mean`"),
        (STRATA, method("submax", modifiers=["sex"]), "several of both"),
        (PAIRS, method("subgroups", modifiers=["age"]), "cut a numeric one"),
        (PAIRS, method("subgroups", modifiers=["sex"], group_gamma=[{"x": 2}]), "no group 'x'"),
        (PAIRS, method("elaborate_theory", steps=STEP, step_statistic="sign"), "matched pairs"),
        (PAIRS, method("elaborate_theory", steps=STEP, factor_gamma={"odl": [1]}), "no factor"),
        (
            GIVEN,
            method("evidence_factors", factors={"a": {"treated": TREATED}, "b": {"treated": OLD}}),
            "not evidence factors",
        ),
        (PAIRS, method("subgroup_tree", modifiers=["sex"], min_split=40), "30 at most"),
        (PAIRS, method("subgroup_tree", modifiers=["few"]), "8 at most"),
        (PAIRS, method("nested_subgroups", modifiers=["sex", "age"]), "0 at most"),
        (GIVEN, method("planned_subgroups", modifiers=["sex"]), "A tree needs"),
        (PAIRS, planned(method("random", fraction=0.5)), "15 at most"),
        (PAIRS, planned(method("given", sets=[1, 2, 3])), "3 at most"),
        (PAIRS, planned(method("covariate", first={"column": "set", "below": 9})), "9 at most"),
        (PAIRS, {"adjust": ["age", "dose"]}, "give away"),
        (TRIPLES, method("multiple_outcomes", adjust=["dose"]), "give away"),
        (GIVEN, {"adjust": ["level"]}, "give away"),
        (PAIRS, clustered("ward"), "link all the clusters"),
        (GIVEN, clustered("chain"), "link all the clusters"),
        *[(d, UNCOVERED, "a Γ for 'sex = m'") for d in (PAIRS, GIVEN, FULL | {"exact": ["sex"]})],
        *[(d, MISCOUNTED, "3 `weights` for 2") for d in (PAIRS, GIVEN)],
        (FULL | {"max_controls": 2}, {}, "leaves out 30 units"),
        (PAIRS | {"controls": {"max": 5, "mean": 4}}, {}, "asks for 120 controls"),
        ({"method": "multigroup", "covariates": ["age"], "ratio": [1, 4]}, {}, "cannot be filled"),
        (PAIRS | {"controls": 4}, {}, "needs 120 controls"),
        (PAIRS | {"controls": 0.5}, {}, "needs 180 treated units"),
        (PAIRS | {"controls": {"max": 2}, "max_std_diff": 0.1}, {}, "same number of controls"),
        (PAIRS | {"distance": "propensity", "propensity_score": "age"}, {}, "a probability"),
        (FULL | {"min_controls": 4}, {}, "needs 120 controls"),
        (PAIRS | {"exact": ["age"]}, {}, "Exact matching"),
        (PAIRS | {"calipers": {"sex": 1}}, {}, "needs numbers"),
        (PAIRS | {"controls": {"max": 2}, "fine_balance": ["sex"]}, {}, "Fine balance"),
        ({"method": "optimal"}, {}, "nothing to match on"),
        ({"method": "cardinality", "basic": ["sex"], "strength": 2}, {}, "`strength` is 2"),
        ({"method": "multigroup", "covariates": ["age"], "ratio": [1, 1, 1]}, {}, "`ratio`"),
    ],
)
def test_what_stops_a_run_is_found_without_matching(config, design, analysis, message):
    path = config(design, **analysis)
    (problem,) = problems(path)
    assert message in problem
    with pytest.raises(InputError):
        run_study(path)


@pytest.mark.parametrize(
    ("design", "analysis"),
    [
        (GIVEN, {"statistic": "wilcoxon", "outcomes": ["rare"]}),
        (FULL | {"max_controls": 1, "max_treated": 1, "partial": True}, {"statistic": "sign"}),
        (PAIRS | {"controls": {"max": 2, "mean": 1}}, {"statistic": "sign"}),
        (PAIRS | {"controls": 4, "partial": True}, {}),
        (BLOCKS | {"size": 2}, {"statistic": "sign"}),
        ({"method": "cardinality", "basic": ["sex"]}, method("subgroup_tree")),
        (TRIPLES, method("submax", modifiers=["sex"])),
        (GIVEN, {"adjust": ["level"], "adjust_for_sets": False}),
        (PAIRS, clustered("sex")),
        (PAIRS, planned(method("random", fraction=0.67))),
        (PAIRS, method("subgroup_tree", modifiers=["age"], tolerance={"age": 5})),
    ],
)
def test_what_runs_is_not_refused(config, design, analysis):
    path = config(design, **analysis)
    assert problems(path) == warnings(path) == []
    assert len(run_study(path).analyses["main"].table.frame)


@pytest.mark.parametrize(
    ("design", "analysis", "message"),
    [
        (PAIRS | {"partial": True}, UNCOVERED, "a Γ for 'sex = m'"),
        (PAIRS | {"partial": True}, MISCOUNTED, "3 `weights` for 2"),
        (PAIRS | {"exact": []}, clustered("sex"), "`exact: [sex]`"),
    ],
)
def test_what_is_likely_to_stop_a_run_draws_a_warning(config, design, analysis, message):
    path = config(design, **analysis)
    (warning,) = warnings(path)
    assert message in warning and problems(path) == []
    with pytest.raises(InputError):
        run_study(path)


@pytest.mark.parametrize(
    ("case", "message"),
    [("check-passes-run-fails", "needs matched pairs"), ("wrong-hint", "No setting makes")],
)
def test_the_command_refuses(case, message, capsys):
    assert main(["check", str(Path(__file__).parents[1] / "cases" / case / "study.yaml")]) == 1
    assert message in capsys.readouterr().err


def test_a_label_for_nothing_is_a_problem(config):
    path = config(PAIRS)
    written = yaml.safe_load(path.read_text())
    written["studies"]["s"]["labels"] = {"Age": "Age (years)", "y": "Gain", "sexx": "Sex"}
    path.write_text(yaml.safe_dump(written))
    (problem,) = problems(path)
    assert "'sexx' is neither a column nor an outcome. Did you mean 'sex'?" in problem


@pytest.mark.parametrize("design", [PAIRS, GIVEN])
def test_a_covariate_without_values_draws_one_warning(config, design):
    path = config(design | {"covariates": ["age", "blank"]})
    for lines in (checked(path).notes, run_study(path).design.warnings):
        assert sum("Nobody has a value of blank" in line for line in lines) == 1
