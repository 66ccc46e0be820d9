"""A synthetic study from CSV file to report, through the command.

python benchmarks/study.py             100,000 rows
python benchmarks/study.py --million   and ten times that, with the ratios
python benchmarks/study.py --wide      1,000,000 rows of 104 columns, four of them used, in Parquet

Each job's peak memory stands beside what it would ask of a cluster.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

CONFIG = """
studies:
  large:
    data: {file: people.csv, stand_in: Synthetic data for a benchmark.}
    treatment: {column: treated, treated: 1}
    outcomes: [outcome]
    design:
      method: optimal
      covariates: [age, bmi, income, education, smoker, region]
      exact: [sex]
    gamma: [1, 1.5, 2]
    analyses:
      main: {method: sensitivity}
"""
WIDE_CONFIG = re.sub(r"covariates: .*", "covariates: [age]", CONFIG.replace(".csv", ".parquet"))


def people(rows: int) -> pd.DataFrame:
    """Continuous, discrete and nominal covariates; about a fifth are treated."""
    rng = np.random.default_rng(1)
    table = pd.DataFrame(
        {
            "age": rng.integers(18, 90, rows),
            "bmi": rng.normal(27, 4, rows).round(1),
            "income": rng.lognormal(10.5, 0.7, rows).round(),
            "education": rng.integers(1, 6, rows),
            "smoker": rng.integers(2, size=rows),
            "region": rng.choice(["north", "south", "east", "west"], rows),
            "sex": rng.choice(["f", "m"], rows),
        }
    )
    risk = 0.015 * (table["age"] - 54) + 0.05 * (table["bmi"] - 27) + 0.4 * table["smoker"]
    treated = rng.random(rows) < expit(risk - 1.65)
    outcome = (risk + 0.5 * treated + rng.normal(size=rows)).round(3)
    return table.assign(treated=treated.astype(int), outcome=outcome)


def wide_people(rows: int) -> pd.DataFrame:
    """Two discrete covariates, and a hundred unused columns that compress to almost nothing."""
    table = people(rows)[["age", "sex", "treated", "outcome"]]
    unused = {f"unused{n}": np.arange(rows, dtype=np.int32) * (n + 2) // rows for n in range(100)}
    return pd.concat([table, pd.DataFrame(unused)], axis=1)


def measure(rows: int, *, wide: bool = False) -> tuple[float, float]:
    """Seconds on the clock for the whole run, and the megabytes of its largest job."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if wide:
            wide_people(rows).to_parquet(folder / "people.parquet")
        else:
            people(rows).to_csv(folder / "people.csv", index=False)
        (folder / "study.yaml").write_text(WIDE_CONFIG if wide else CONFIG)
        command = [Path(sys.executable).with_name("hiddenbias"), "run", "study.yaml"]
        plan = subprocess.run([*command, "--dry-run"], cwd=folder, capture_output=True, text=True)
        asked = dict(
            re.findall(r"(?s)log: results/logs/large/(\S+)\.log.*?mem_mb=(\d+)", plan.stdout)
        )
        started = time.perf_counter()
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        seconds = time.perf_counter() - started
        costs = {
            log.stem: re.findall(r"([\d.]+) CPU seconds and (\d+) MB", log.read_text())[0]
            for log in sorted(folder.glob("results/logs/large/*.log"))
        }
    peak = max(float(megabytes) for _, megabytes in costs.values())
    print(f"{rows:,} rows: {seconds:.0f} s from file to report, largest job {peak:.0f} MB")
    for job, (cpu, megabytes) in costs.items():
        print(f"  {job:14}{cpu:>7} CPU s{megabytes:>7} MB of {asked[job]:>6} asked")
    return seconds, peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--million", action="store_true")
    parser.add_argument("--wide", action="store_true")
    options = parser.parse_args()
    if options.wide:
        measure(1_000_000, wide=True)
        return
    small = measure(100_000)
    if options.million:
        time_ratio, memory_ratio = np.divide(measure(1_000_000), small)
        print(f"Ten times the rows: {time_ratio:.1f} times the time, {memory_ratio:.1f} the memory")


if __name__ == "__main__":
    main()
