"""The everyday study through the command, against the same work in one process.

python benchmarks/everyday.py

Both start Python, match 400 treated units among 1,200 controls on eight covariates, test one
outcome and save every figure. Times are on the clock, so the machine must be otherwise idle.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

ROUNDS = 3
COMMAND = Path(sys.executable).with_name("hiddenbias")
CONFIG = """
studies:
  everyday:
    data: {file: people.csv, stand_in: Synthetic data for a benchmark.}
    treatment: {column: treated, treated: 1}
    outcomes: [outcome]
    design: {method: optimal, covariates: [x0, x1, x2, x3, x4, x5, x6, x7]}
    analyses:
      main: {method: sensitivity}
"""
IN_ONE_PROCESS = """
from pathlib import Path
from hiddenbias import run_study
from hiddenbias.figures.gallery import save_gallery
from hiddenbias.figures.style import house_style

plots = run_study("study.yaml").figures()
with house_style():
    save_gallery(plots, Path("figures"))
"""


def people() -> pd.DataFrame:
    """The treated are a little higher in every covariate."""
    rng, treated = np.random.default_rng(1), np.arange(1600) < 400
    covariates = rng.normal(size=(1600, 8)) + 0.2 * treated[:, None]
    outcome = covariates[:, 0] + 0.5 * treated + rng.normal(size=1600)
    table = pd.DataFrame(covariates).add_prefix("x")
    return table.assign(treated=treated.astype(int), outcome=outcome).round(3)


def seconds(folder: Path, *command: str | Path) -> float:
    """How long `command` takes."""
    started = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    rounds = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        people().to_csv(folder / "people.csv", index=False)
        (folder / "study.yaml").write_text(CONFIG)
        for _ in range(ROUNDS):
            for made in ("results", ".snakemake"):
                shutil.rmtree(folder / made, ignore_errors=True)
            run, idle = (seconds(folder, COMMAND, "run", "study.yaml") for _ in range(2))
            rounds.append((run, idle, seconds(folder, sys.executable, "-c", IN_ONE_PROCESS)))
    run, idle, alone = map(median, zip(*rounds, strict=True))
    print(f"From command to report: {run:.1f} s. `run_study` with its figures: {alone:.1f} s.")
    print(f"Ratio: {run / alone:.2f}. A run with nothing to do: {idle:.2f} s.")


if __name__ == "__main__":
    main()
