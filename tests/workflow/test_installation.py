"""The workflow away from the checkout: from a wheel, from a git URL, and as a module."""

import subprocess
import sys
import tomllib

import pandas as pd
import pytest
from projects import hiddenbias, people, study, write_project

from hiddenbias.config.yaml_files import read_yaml
from hiddenbias.home import HOME

PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]
SNAKEMAKE = [sys.executable, "-m", "snakemake"]


def install(source, target):
    subprocess.run([*PIP, "install", *OFFLINE, "--target", target, source], check=True)
    return {"command": [sys.executable, target / "bin" / "hiddenbias"], "PYTHONPATH": str(target)}


def test_from_a_wheel_a_semicolon_file_becomes_a_report(tmp_path):
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, HOME], check=True)
    installed = install(next(tmp_path.glob("*.whl")), tmp_path / "site")
    folder = tmp_path / "empty"
    folder.mkdir()
    people().to_csv(folder / "my people.csv", sep=";", decimal=",", index=False)
    hiddenbias(folder, "init", "my people.csv", **installed)
    assert "exists already" in hiddenbias(folder, "init", "my people.csv", succeeds=False)
    ((name, started),) = read_yaml(folder / "study.yaml")["studies"].items()
    edits = {key: study()[key] for key in ("treatment", "outcomes", "design")}
    write_project(folder, {"studies": {name: started | edits}})
    assert "No problems" in hiddenbias(folder, "check", "study.yaml", **installed)
    printed = hiddenbias(folder, "run", "study.yaml", "--verbose", **installed)
    assert str(tmp_path / "site" / "hiddenbias" / "bundled") in printed
    assert "gain" in (folder / "results" / name / "report.html").read_text()


@pytest.mark.skipif(not (HOME / ".git").exists(), reason="not a git checkout")
def test_from_a_git_url_a_paper_table_is_reproduced(tmp_path):
    installed = install(f"git+{HOME.as_uri()}", tmp_path / "site")
    hiddenbias(tmp_path, "run", "zhao2018_table4", **installed)
    judged = pd.read_parquet(tmp_path / "results/papers/zhao2018/stages/table4.parquet")
    assert set(judged["verdict"]) == {"agrees"}


def test_as_a_module_of_another_workflow(tmp_path):
    write_project(tmp_path, {"hiddenbias": {"studies": {"s": study()}}}, people())
    (tmp_path / "Snakefile").write_text(
        "from hiddenbias import SNAKEFILE\n"
        'configfile: "study.yaml"\n'
        "module hiddenbias:\n"
        "    snakefile: SNAKEFILE\n"
        '    config: config["hiddenbias"]\n'
        "use rule * from hiddenbias as hb_*\n"
    )
    hiddenbias(tmp_path, "results/s/main.csv", "--cores", "1", command=SNAKEMAKE)
    assert len(pd.read_csv(tmp_path / "results/s/main.csv")) == 6


def test_snakemake_finds_nothing_to_lint(tmp_path):
    printed = hiddenbias(tmp_path, "--snakefile", HOME / "Snakefile", "--lint", command=SNAKEMAKE)
    assert "good condition" in printed


def test_the_conda_environment_lists_the_requirements():
    project = tomllib.loads((HOME / "pyproject.toml").read_text())["project"]
    python, _, pip = read_yaml(HOME / "workflow" / "envs" / "hiddenbias.yaml")["dependencies"]
    beyond = int(project["classifiers"][-1].rpartition(".")[2]) + 1
    assert python == f"python{project['requires-python']},<3.{beyond}"
    assert pip["pip"] == project["dependencies"]
