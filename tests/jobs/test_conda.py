"""Under conda, the versions on record must be those that the jobs have."""

import json
import sys
from importlib.metadata import version

import pytest
from projects import hiddenbias, people, study, write_project

from hiddenbias.config.yaml_files import read_yaml
from hiddenbias.jobs.conda import pinned_environment
from hiddenbias.jobs.fingerprint import package_versions

# Enough of conda for Snakemake to plan a run.
CONDA = """#!/bin/sh
case "$1" in
  info) echo '{"conda_prefix": "/none", "platform": "linux-64", "conda_version": "26.1.0"}';;
  --version) echo conda 26.1.0;;
  config) echo '{"get": {"channel_priority": "strict"}}';;
esac
"""


def test_every_version_on_record_is_pinned(tmp_path):
    path = pinned_environment(tmp_path / "new")
    environment = read_yaml(path)
    python, _, pip = environment["dependencies"]
    assert python == "python={}.{}".format(*sys.version_info)
    recorded = {*package_versions(), "snakemake"} - {"python", "hiddenbias"}
    assert {f"{name}=={version(name)}" for name in recorded} <= set(pip["pip"])
    assert environment["channels"] == ["conda-forge"]
    assert pinned_environment(tmp_path / "new") == path
    assert list(path.parent.iterdir()) == [path]


def test_other_versions_get_another_environment(tmp_path, monkeypatch):
    first = pinned_environment(tmp_path)
    monkeypatch.setattr("hiddenbias.jobs.conda.version", lambda name: "1.0")
    assert pinned_environment(tmp_path) != first


def test_the_rules_name_the_pinned_environment(tmp_path, monkeypatch):
    write_project(tmp_path, {"studies": {"s": study()}}, people())
    (tmp_path / "conda").write_text(CONDA)
    (tmp_path / "conda").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    printed = hiddenbias(tmp_path, "run", "study.yaml", "--sdm", "conda", "--list-conda-envs")
    assert pinned_environment(tmp_path / ".snakemake").name in printed
    assert "envs/hiddenbias.yaml" not in printed


@pytest.mark.parametrize("name", ["python", "numpy"])
def test_a_job_with_other_versions_publishes_nothing(tmp_path, name):
    write_project(tmp_path, {"studies": {"s": study()}}, people())
    expected = json.dumps(package_versions() | {name: "1.0"})
    printed = hiddenbias(
        tmp_path, "run", "study.yaml", succeeds=False, HIDDENBIAS_VERSIONS=expected
    )
    assert f"{name} {package_versions()[name]} in place of 1.0" in printed
    assert not list((tmp_path / "results").rglob("*.csv"))
