"""A user's folder with a small synthetic study, and the command run in it."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

COMMAND = str(Path(sys.executable).parent / "hiddenbias")


def people(n=240):
    rng = np.random.default_rng(0)
    age, sex = rng.integers(20, 70, n), rng.choice(["f", "m"], n)
    quit_ = rng.random(n) < 0.2 + age / 400
    noise = rng.normal(size=(3, n)).round(3)
    outcomes = {"gain": noise[0] + quit_, "pulse": noise[1], "sleep": noise[2]}
    return pd.DataFrame({"age": age, "sex": sex, "quit": quit_.astype(int), **outcomes})


def study(**changes):
    return {
        "data": "people.csv",
        "treatment": {"column": "quit", "treated": 1},
        "outcomes": ["gain", "pulse", "sleep"],
        "design": {"method": "optimal", "covariates": ["age"], "exact": ["sex"]},
        "gamma": [1, 2],
        "analyses": {"main": {"method": "sensitivity"}},
    } | changes


def write_project(folder, config, table=None):
    folder.mkdir(parents=True, exist_ok=True)
    if table is not None:
        table.to_csv(folder / "people.csv", index=False)
    (folder / "study.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    return folder


def hiddenbias(folder, *arguments, succeeds=True, command=(COMMAND,), **variables):
    """What the command prints, on both streams."""
    done = subprocess.run(
        [*command, *arguments],
        cwd=folder,
        env=os.environ | {"HIDDENBIAS_DATA": ""} | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=900,
    )
    assert (done.returncode == 0) == succeeds, done.stdout
    assert "Traceback" not in done.stdout, done.stdout
    return done.stdout


def pending(folder, **variables):
    """The logs, and so the names, of the jobs that a run would start."""
    plan = hiddenbias(folder, "run", "study.yaml", "--dry-run", **variables)
    return set(re.findall(r"log: results/logs/(\S+)\.log", plan))


def tables(folder):
    """The bytes of every table and plan in a run's results."""
    results = folder / "results"
    paths = [path for suffix in ("csv", "tex", "yaml") for path in results.rglob(f"*.{suffix}")]
    assert paths
    return {str(path.relative_to(results)): path.read_bytes() for path in paths}
