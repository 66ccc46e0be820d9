"""Odd data and configs give a sound result or a clear error, from `check` and from a run alike."""

import numpy as np
import pytest
from projects import hiddenbias, people, study, write_project

from hiddenbias import InputError, run_study
from hiddenbias.cli import main

GIVEN = {"method": "given", "sets": "pair"}


def pairs():
    table = people(60)
    return table.assign(id=np.arange(60), pair=np.arange(60) // 2, quit=np.arange(60) % 2)


def with_cell(column, value):
    table = pairs().astype({column: object})
    table.loc[6, column] = value
    return table


def project(folder, table, **changes):
    settings = {k: v for k, v in study(**{"design": GIVEN} | changes).items() if v is not None}
    return write_project(folder, {"studies": {"s": settings}}, table) / "study.yaml"


def analysis(method, **settings):
    return {"analyses": {"main": {"method": method, **settings}}}


FAULTS = {
    "duplicate id": (with_cell("id", 0), {"id": "id"}, "people.csv: Column 'id' has '0' in rows"),
    "third level": (with_cell("quit", 2), {}, "people.csv: Column 'quit', row 7: '2' is a third"),
    "text": (with_cell("gain", "high"), {}, "people.csv: Column 'gain', row 7: 'high'"),
    "infinity": (with_cell("age", np.inf), {"balance": ["age"]}, "people.csv: Column 'age', row 7"),
    "no set has both": (pairs().assign(pair=np.arange(60)), {}, "No given set holds units of two"),
    "nobody has it": (pairs().assign(gain=np.nan), {}, "remove it from `outcomes:`"),
    "no control has it": (
        pairs().assign(gain=[np.nan, 1.5] * 30),
        {},
        "remove it from `outcomes:`",
    ),
    "faulty derived column": (
        pairs(),
        {"derive": {"twice": {"scale": "agee", "by": 2}}, "balance": ["twice"]},
        "Did you mean 'age'?",
    ),
    "no outcomes": (pairs(), {"outcomes": None}, "add `outcomes:`"),
    "no treatment": (
        pairs(),
        {"treatment": None} | analysis("multiple_outcomes"),
        "the study has no `treatment:`",
    ),
    "too few groups": (pairs(), analysis("two_controls"), "needs three groups, and has 2"),
    "too many groups": (
        with_cell("quit", 2),
        {"treatment": {"column": "quit", "groups": [0, 1, 2]}} | analysis("cross_screening"),
        "Name two of them with `compare:`",
    ),
    "treatment as outcome": (pairs(), {"outcomes": [{"pattern": "qu*"}]}, "is the treatment"),
    "treatment as covariate": (
        pairs(),
        {"design": {"method": "optimal", "covariates": ["age", "Quit"]}},
        "is the treatment",
    ),
    "adjusting for it": (pairs(), analysis("sensitivity", adjust=["quit"]), "is the treatment"),
    "unlisted outcome": (
        pairs(),
        analysis("sensitivity", outcomes=["age"]),
        "'age' is not among the study's `outcomes:`",
    ),
}


@pytest.mark.parametrize(("table", "changes", "cause"), FAULTS.values(), ids=FAULTS)
def test_check_foresees_what_stops_a_run(tmp_path, capsys, table, changes, cause):
    config = project(tmp_path, table, **changes)
    assert main(["check", str(config)]) == 1
    printed = capsys.readouterr().err
    assert printed.startswith("1 problem:")
    assert cause in printed
    with pytest.raises(InputError) as caught:
        run_study(config)
    assert cause in str(caught.value)


def test_a_misspelt_key_hides_no_other_fault(tmp_path, capsys):
    design = {"method": "optimal", "covariates": ["gain"], "propensity_caliper": {"widht": 1}}
    config = project(tmp_path, with_cell("pulse", "high"), design=design, treatment=None)
    assert main(["check", str(config)]) == 1
    printed = capsys.readouterr().err
    for cause in ("Did you mean 'width'?", "must not see outcomes", "no `treatment:`", "'high'"):
        assert cause in printed


def test_check_counts_sets_without_a_control_and_missing_values(tmp_path, capsys):
    table = with_cell("quit", 1).assign(age=[np.nan, 30, 40] * 20)
    assert main(["check", str(project(tmp_path, table, balance=["age"]))]) == 0
    printed = capsys.readouterr().out
    assert "one group only: 1 set, with 2 units" in printed
    assert "Missing covariates: 20 in age" in printed


def test_a_terminal_may_lack_the_letters_of_a_label(tmp_path):
    project(tmp_path, pairs().assign(вес=[np.nan, 1, 2] * 20), balance=["вес"])
    assert "No problems" in hiddenbias(tmp_path, "check", "study.yaml", PYTHONIOENCODING="cp1252")


@pytest.mark.parametrize("name", ["row", "set", "group"])
def test_a_column_may_have_the_name_of_an_output(tmp_path, name):
    plain = run_study(project(tmp_path, pairs())).analyses["main"].table.frame
    config = project(
        tmp_path, pairs().rename(columns={"pair": name}), design=GIVEN | {"sets": name}
    )
    assert run_study(config).analyses["main"].table.frame.equals(plain)


def test_tied_outcomes_and_a_single_pair_are_no_evidence(tmp_path):
    tied = run_study(project(tmp_path, pairs().assign(gain=2.5), outcomes=["gain"]))
    assert (tied.analyses["main"].table.frame["p_upper"] == 1).all()
    assert "tied" in tied.analyses["main"].warnings[0]
    single = run_study(project(tmp_path, pairs().head(2)))
    assert (single.analyses["main"].table.frame["p_upper"] >= 0.5).all()


@pytest.mark.parametrize("value", [0, 1])
def test_a_constant_outcome_is_given_no_odds_ratio(tmp_path, value):
    found = run_study(project(tmp_path, pairs().assign(gain=value), outcomes=["gain"]))
    (sentence,) = found.analyses["main"].summary
    assert "too few sets" in sentence
    assert "odds ratio" not in sentence
