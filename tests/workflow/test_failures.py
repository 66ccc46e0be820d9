"""What the user sees when something is wrong, and what is left afterwards."""

import contextlib
import hashlib
import os
import signal
import subprocess
import time

import pytest
from loopback import CONTENT, serve
from projects import COMMAND, hiddenbias, people, study, tables, write_project

POWER = {"effects": [0.5], "pairs": [30, 60]}


def test_check_lists_faults_of_config_and_data_together(tmp_path):
    table = people().astype({"pulse": object})
    table.loc[6, "pulse"] = "high"
    design = {"method": "optimal", "covariates": ["agee"], "solvr": "auto"}
    faulty = study(design=design, treatment={"column": "quit", "treated": 2}, gamma=[0.5])
    write_project(tmp_path, {"studies": {"s": faulty}}, table)
    printed = hiddenbias(tmp_path, "check", "study.yaml", succeeds=False)
    for expected in ("5 problems", "'solver'?", "at least 1", "'age'?", "'high'", "'quit'"):
        assert expected in printed


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"data": "persons.csv"}, "There is no data file"),
        ({"design": {"method": "optimal", "covariates": ["agee"]}}, "Did you mean 'age'?"),
    ],
)
def test_a_failure_shows_its_cause(tmp_path, changes, cause):
    write_project(tmp_path, {"studies": {"s": study(**changes)}}, people())
    printed = hiddenbias(tmp_path, "run", "study.yaml", succeeds=False)
    assert cause in printed
    assert ".log" not in printed
    assert not (tmp_path / "results" / "s" / "matched.csv").exists()


def test_absent_data_is_named_and_downloaded_only_on_request(tmp_path):
    remote = {
        "data": {"dataset": "mine"},
        "treatment": {"column": "treated", "treated": 1},
        "design": {"method": "given", "sets": "pair"},
    }
    with serve() as server:
        entry = {"file": "mine.csv", "sha256": hashlib.sha256(CONTENT).hexdigest()}
        datasets = {"mine": entry | {"url": f"{server}/whole"}}
        write_project(tmp_path, {"datasets": datasets, "studies": {"s": remote}})
        printed = hiddenbias(tmp_path, "run", "study.yaml")
        for text in (printed, (tmp_path / "results" / "report.html").read_text()):
            assert "mine.csv" in text
            assert "--config download=true" in text
        assert not (tmp_path / "resources").exists()
        target = "results/s/inclusion.csv"
        hiddenbias(tmp_path, "run", "study.yaml", target, "--config", "download=true")
    assert (tmp_path / "resources" / "downloads" / "mine.csv").read_bytes() == CONTENT
    assert "up to date" in hiddenbias(tmp_path, "run", "study.yaml", target)


def signalling(folder, statement):
    """A PYTHONPATH under which the first job runs `statement` as it writes its table."""
    (folder / "sitecustomize.py").write_text(
        "import os, sys\n"
        "def send(event, arguments):\n"
        "    if event == 'open' and str(arguments[0]).endswith('-inclusion.csv'):\n"
        f"        {statement}\n"
        "sys.addaudithook(send)\n"
    )
    return os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")])


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_stopping_a_run_in_the_middle_of_a_job_is_no_error(tmp_path, stop):
    write_project(tmp_path, {"studies": {"s": study()}}, people())
    run = subprocess.run(
        [COMMAND, "run", "study.yaml"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": signalling(tmp_path, f"os.killpg(0, {stop:d})")},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        timeout=300,
    )
    assert run.returncode != 0
    assert "Stopped." in run.stderr
    assert "Error" not in run.stderr


def test_a_killed_run_resumes_to_the_same_results_on_any_cores(tmp_path):
    config = {"studies": {"s": study()}, "power": {"p": POWER}}
    calm, killed = (write_project(tmp_path / name, config, people()) for name in ("calm", "killed"))
    hiddenbias(calm, "run", "study.yaml", "--cores", "1")

    run = subprocess.Popen([COMMAND, "run", "study.yaml"], cwd=killed, start_new_session=True)
    try:
        while run.poll() is None and not (killed / "results/logs/s/match.log").exists():
            time.sleep(0.01)
        os.killpg(run.pid, signal.SIGSTOP)
        assert "Another run" in hiddenbias(killed, "run", "study.yaml", succeeds=False)
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(run.pid, signal.SIGKILL)
    assert run.wait() == -signal.SIGKILL
    assert not (killed / "results" / "report.html").exists()
    read_at = (killed / "results/s/inclusion.csv").stat().st_mtime_ns

    hiddenbias(killed, "run", "study.yaml", "--cores", "2")
    assert tables(killed) == tables(calm)
    assert (killed / "results/s/inclusion.csv").stat().st_mtime_ns == read_at


def test_a_job_that_the_system_kills_names_the_memory_option(tmp_path):
    write_project(tmp_path, {"studies": {"s": study()}}, people())
    path = signalling(tmp_path, "os.kill(os.getpid(), 9)")
    printed = hiddenbias(tmp_path, "run", "study.yaml", succeeds=False, PYTHONPATH=path)
    assert "read_data s was killed" in printed
    assert "--set-resources read_data:mem_mb=" in printed
