"""One run of a study with every stage, and what must and must not be done again after changes."""

import os
import shutil
from functools import partial

import numpy as np
import pandas as pd
import pytest
from projects import hiddenbias, pending, people, study, write_project

from hiddenbias import run_study
from hiddenbias.config.loading import load_config
from hiddenbias.home import HOME
from hiddenbias.jobs.runs import current_summary
from hiddenbias.storage import restore

ANALYSES = {"main": {"method": "sensitivity"}, "screen": {"method": "cross_screening"}}
PRESENTING = {"s/draw_study", "s/report_study", "report_all"}
SCREENING = {"s/split-screen", "s/plan-screen-1", "s/plan-screen-2", "s/analyse-screen"}


def config(**changes):
    return {"studies": {"s": study(**{"analyses": ANALYSES} | changes)}}


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """A copy of the checkout, so that its code can be edited."""
    copy = tmp_path_factory.mktemp("checkout")
    for name in ("src", "workflow", "resources", "profiles"):
        shutil.copytree(HOME / name, copy / name, ignore=shutil.ignore_patterns("downloads"))
    shutil.copy(HOME / "Snakefile", copy)
    return copy / "src"


@pytest.fixture(scope="module")
def finished(tmp_path_factory, library):
    folder = write_project(tmp_path_factory.mktemp("my {own} study"), config(), people())
    printed = hiddenbias(folder, "run", "study.yaml", PYTHONPATH=str(library))
    assert "results/s/report.html" in printed
    return folder


@pytest.fixture
def folder(finished, library, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(library))
    yield finished
    write_project(finished, config())


def test_the_outputs_are_those_of_the_library(folder, tmp_path):
    results, found = folder / "results" / "s", run_study(folder / "study.yaml")
    matched = pd.read_csv(results / "matched.csv")
    assert matched.iloc[:, :3].to_numpy().tolist() == found.design.table.frame.to_numpy().tolist()
    found.save_report(tmp_path)
    for path in [
        results / "matched.csv",
        results / "report.docx",
        *results.glob("tables/**/[!.]*.*"),
    ]:
        assert path.read_bytes() == (tmp_path / path.relative_to(results)).read_bytes(), path
    is_treated = people()["quit"].to_numpy()[matched["row"] - 1] == 1
    assert ((matched["group"] == "treated") == is_treated).all()
    main = pd.read_csv(results / "main.csv")
    contract = ["gamma", "p_upper", "estimate_low", "estimate_high", "ci_low", "ci_high"]
    np.testing.assert_allclose(main[contract], found.analyses["main"].table.frame[contract])


@pytest.mark.parametrize("name", ["summary.txt", "report.html", "s/report.html"])
def test_every_summary_has_the_outcomes_in_the_users_order(folder, name):
    text = (folder / "results" / name).read_text(encoding="utf-8").partition("Γ withstood")[2]
    outcomes = config()["studies"]["s"]["outcomes"]
    assert sorted(outcomes, key=text.index) == outcomes


def test_the_design_is_given_no_outcome(folder):
    given = restore(folder / "results/s/stages/units")
    assert list(given.columns) == ["age", "sex"]
    stored = [pd.read_parquet(path) for path in folder.glob("results/s/stages/units/*.parquet")]
    assert not {name for frame in stored for name in frame} & {"gain", "pulse", "sleep"}


def test_an_unchanged_run_does_nothing(folder):
    printed = hiddenbias(folder.parent, "run", folder / "study.yaml", "--directory", folder)
    assert "up to date" in printed
    assert "Study s" in printed


def test_a_current_file_does_not_vouch_for_old_findings(folder):
    write_project(folder, config(alpha=0.1))
    printed = hiddenbias(folder, "run", "study.yaml", "results/s/matched.csv")
    assert printed == "Everything is up to date.\n"


def test_a_deleted_table_is_made_again(folder):
    table = folder / "results/s/main.csv"
    aside = table.rename(folder / "aside.csv")
    try:
        assert pending(folder) == {"s/analyse-main", *PRESENTING}
    finally:
        aside.rename(table)


def test_a_failure_leaves_no_result_of_the_earlier_settings(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    write_project(copy, config(treatment={"column": "quit", "treated": 2}))
    hiddenbias(copy, "run", "study.yaml", succeeds=False)
    left = [path for path in (copy / "results").rglob("*") if path.is_file()]
    assert [path.name for path in left if path.suffix != ".log"] == ["run.json"]


def test_the_table_of_a_removed_analysis_is_named_until_it_is_deleted(folder, tmp_path):
    results = shutil.copytree(folder / "results", tmp_path / "results")
    write_project(tmp_path, config(analyses={"main": ANALYSES["main"]}))
    shown = partial(
        current_summary, load_config([tmp_path / "study.yaml"]), results / "summary.txt"
    )
    assert "not renewed: s/screen.csv and s/details/screen." in shown()
    (results / "s/screen.csv").unlink()
    shutil.rmtree(results / "s/details/screen")
    assert shown() == (results / "summary.txt").read_text()


def test_names_that_the_workflow_uses_itself_are_free(tmp_path):
    names = ["details", "figures", "stages", "plans", "report", "table1", "a-b"]
    each = study(analyses=dict.fromkeys(names, ANALYSES["screen"]))
    write_project(tmp_path, {"studies": dict.fromkeys(names, each)}, people())
    assert {f"{one}/analyse-{other}" for one in names for other in names} <= pending(tmp_path)


def test_the_config_may_follow_the_options(folder):
    write_project(folder, config(alpha=0.1))
    assert "analyse-main" in hiddenbias(folder, "run", "--cores", "1", "--dry-run", "study.yaml")


def test_a_changed_analysis_is_all_that_runs_again(folder):
    write_project(folder, config(analyses=ANALYSES | {"main": ANALYSES["main"] | {"alpha": 0.1}}))
    assert pending(folder) == {"s/analyse-main", *PRESENTING}


def test_changed_outcomes_leave_the_match_alone(folder):
    write_project(folder, config(outcomes=["gain", "pulse"]))
    assert pending(folder) == {"s/describe", "s/analyse-main", *SCREENING, *PRESENTING}


def test_a_data_file_replaced_by_an_older_one_is_read_again(folder):
    data = folder / "people.csv"
    original, dates = data.read_bytes(), data.stat()
    try:
        people(200).to_csv(data, index=False)
        os.utime(data, (0, 0))
        assert {"s/read_data", "s/analyse-main"} <= pending(folder)
    finally:
        data.write_bytes(original)
        os.utime(data, ns=(dates.st_atime_ns, dates.st_mtime_ns))


def test_changed_library_code_reruns_what_it_computed(folder, library):
    module = library / "hiddenbias" / "combining" / "__init__.py"
    original = module.read_text()
    module.write_text(original + "\nCHANGED = True\n")
    try:
        jobs = pending(folder)
    finally:
        module.write_text(original)
    assert "s/analyse-screen" in jobs
    assert not jobs & {"s/read_data", "s/match", "s/balance"}


def test_a_plan_ignores_the_outcomes_of_the_other_part(folder, tmp_path):
    second = restore(folder / "results/s/stages/splits/screen/part2").matched
    table = people()
    table.loc[second.index - 1, ["gain", "pulse", "sleep"]] *= -1
    plans = [f"results/s/plans/screen-from-part{part}.yaml" for part in (1, 2)]
    hiddenbias(write_project(tmp_path, config(), table), "run", "study.yaml", *plans)
    same = [(tmp_path / plan).read_text() == (folder / plan).read_text() for plan in plans]
    assert same == [True, False]


def test_shuffled_outcomes_give_the_same_match(folder, tmp_path):
    table, names = people(), ["gain", "pulse", "sleep"]
    table[names] = np.random.default_rng(1).permutation(table[names])
    shuffled = run_study(write_project(tmp_path, config(analyses={}), table) / "study.yaml")
    matched = pd.read_csv(folder / "results/s/matched.csv")
    assert (
        shuffled.design.table.frame.to_numpy().tolist() == matched.iloc[:, :3].to_numpy().tolist()
    )
