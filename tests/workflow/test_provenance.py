"""An old result never passes for the current one, and `verify` recomputes a folder."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from projects import COMMAND, hiddenbias, people, study, write_project

from hiddenbias import SNAKEFILE, run_study

MAIN = "results/s/main.csv"
PLAIN = [sys.executable, "-m", "snakemake", "--snakefile", SNAKEFILE]
# Jobs then start Python for themselves, as on a cluster, and can outlive their run.
UNSERVED = ["--software-deployment-method", "env-modules"]
# Holds the first job that opens a file of the given name, until the test lets it go.
PAUSE = """
import os, sys, time

def pause(event, arguments):
    if event == "open" and str(arguments[0]).endswith(os.environ["PAUSE_AT"]):
        if os.path.exists("results/logs") and not os.path.exists("paused"):
            os.symlink(f"/proc/{os.getpid()}", "pausing")
            os.mkdir("paused")
            for _ in range(6000):
                if not os.path.exists("go"):
                    time.sleep(0.02)

sys.addaudithook(pause)
"""


def config(outcome="gain"):
    return {"studies": {"s": study(outcomes=[outcome])}}


def wait_for(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("It never happened.")


def assert_current(folder):
    expected = run_study(folder / "study.yaml").analyses["main"].table.frame
    found = pd.read_csv(folder / MAIN)
    assert found["outcome"].tolist() == expected["outcome"].tolist()
    np.testing.assert_allclose(found["p_upper"], expected["p_upper"])


@contextmanager
def paused_run(folder, at, *options):
    (folder / "hook").mkdir()
    (folder / "hook" / "sitecustomize.py").write_text(PAUSE)
    path = os.pathsep.join([str(folder / "hook"), os.environ.get("PYTHONPATH", "")])
    with subprocess.Popen(
        [COMMAND, "run", "study.yaml", MAIN, *options],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": path, "PAUSE_AT": at},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as run:
        try:
            wait_for((folder / "paused").exists)
            yield run, int((folder / "pausing").readlink().name)
        finally:
            (folder / "go").touch()


def has_ended(pid):
    status = Path(f"/proc/{pid}/stat")
    return not status.exists() or ") Z " in status.read_text()


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = write_project(tmp_path_factory.mktemp("finished"), config(), people())
    hiddenbias(folder, "run", "study.yaml")
    return folder


@pytest.fixture
def copy(finished, tmp_path):
    """The folder as a zip file brings it: with its dates, and without Snakemake's records."""
    own = shutil.ignore_patterns(".snakemake*")
    return shutil.copytree(finished, tmp_path / "copy", ignore=own)


@pytest.fixture
def in_place(finished, tmp_path):
    """The folder at its old path, so that only what a test changes can cause a rerun."""
    backup = shutil.copytree(finished, tmp_path / "backup")
    shutil.rmtree(finished / ".snakemake")
    yield finished
    shutil.rmtree(finished)
    shutil.copytree(backup, finished)


def test_a_copy_with_another_outcome_is_run_again(copy):
    write_project(copy, config("pulse"))
    assert "up to date" not in hiddenbias(copy, "run", "study.yaml", MAIN)
    assert_current(copy)


def test_plain_snakemake_notices_an_older_data_file(in_place):
    plain = ["--configfile", "study.yaml", "--cores", "1", MAIN]
    assert "Nothing to be done" in hiddenbias(in_place, *plain, command=PLAIN)
    people(200).to_csv(in_place / "people.csv", index=False)
    os.utime(in_place / "people.csv", (0, 0))
    hiddenbias(in_place, *plain, command=PLAIN)
    assert_current(in_place)


def test_an_edited_table_is_not_up_to_date(in_place):
    assert "up to date" in hiddenbias(in_place, "run", "study.yaml")
    dates = (in_place / MAIN).stat()
    pd.read_csv(in_place / MAIN).assign(p_upper=0.5).to_csv(in_place / MAIN, index=False)
    os.utime(in_place / MAIN, ns=(dates.st_atime_ns, dates.st_mtime_ns))
    assert "up to date" not in hiddenbias(in_place, "run", "study.yaml")
    assert_current(in_place)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_job_that_outlives_its_run_overwrites_nothing(tmp_path):
    write_project(tmp_path, config(), people())
    with paused_run(tmp_path, "main.csv", *UNSERVED) as (run, job):
        children = Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()
        for pid in [run.pid, *map(int, children)]:
            os.kill(pid, signal.SIGKILL)
        write_project(tmp_path, config("pulse"))
        hiddenbias(tmp_path, "run", "study.yaml", MAIN)
        assert not has_ended(job)
    wait_for(lambda: has_ended(job))
    assert_current(tmp_path)
    assert not list(tmp_path.rglob(".partial*"))


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    ("pause", "restored_early"), [("read_data.log", False), ("people.csv", True)]
)
def test_data_replaced_during_a_run_and_put_back(tmp_path, pause, restored_early):
    write_project(tmp_path, config(), people())
    data = tmp_path / "people.csv"
    original = shutil.copy2(data, tmp_path / "original")
    with paused_run(tmp_path, pause) as (run, _):
        people(200).to_csv(data, index=False)
        if restored_early:
            shutil.copy2(original, data)
        (tmp_path / "go").touch()
        printed = run.stdout.read()
    assert ("people.csv changed while it was being read" in printed) == restored_early
    shutil.copy2(original, data)
    assert "up to date" not in hiddenbias(tmp_path, "run", "study.yaml", MAIN)
    assert_current(tmp_path)


def test_verify_passes_on_a_copy_and_changes_nothing(copy):
    shutil.rmtree(copy / "results/s/stages")
    before = {path: path.stat().st_mtime_ns for path in copy.rglob("*")}
    assert "Verified:" in hiddenbias(copy, "verify")
    assert {path: path.stat().st_mtime_ns for path in copy.rglob("*")} == before


def test_verify_checks_the_old_tables_beside_a_partial_run(copy):
    write_project(copy, config("pulse"))
    hiddenbias(copy, "run", "study.yaml", "results/s/inclusion.csv")
    assert "s/main.csv, row 1, outcome: 'gain'" in hiddenbias(copy, "verify", succeeds=False)


def test_verify_lists_each_edit(copy):
    table = pd.read_csv(copy / MAIN)
    table.loc[1, "p_upper"] *= 0.999
    table.to_csv(copy / MAIN, index=False)
    page = copy / "results/s/report.html"
    page.write_text(page.read_text().replace("95%", "99%", 1))
    next(copy.glob("results/s/figures/main/*.png")).write_bytes(b"")
    printed = hiddenbias(copy.parent, "verify", "copy/results", succeeds=False)
    for expected in ("s/main.csv, row 2, p_upper", "s/report.html", "figures was altered"):
        assert expected in printed
    assert "3 differences" in printed
