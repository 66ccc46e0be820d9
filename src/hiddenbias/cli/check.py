"""`hiddenbias check`: every problem of a config and its data, at once."""

import re
import sys
from pathlib import Path

from hiddenbias import phrases
from hiddenbias.cli.arguments import not_a_config, run_command
from hiddenbias.config.loading import read_config
from hiddenbias.errors import InputError
from hiddenbias.simulation.finding import find_simulation
from hiddenbias.studies.checking import check_study

_DATA = re.compile(r"(?i)\.(?:[ct]sv|xlsx?|dta|sav|por|sas7bdat|xpt|rda(?:ta)?|rds|parquet)")


def check(path: Path) -> int:
    """Print what was found; the exit status is 1 if there is a problem."""
    if _DATA.fullmatch(path.suffix):
        raise not_a_config(path)
    config, problems = read_config([path])
    warnings = 0
    for study in config.studies.values():
        grouped = not any(f" studies.{study.name}.treatment" in line for line in problems)
        checked = check_study(study, config.datasets, grouped=grouped)
        problems += [f"{path}: {line}" for line in checked.problems]
        warnings += sum(line.startswith("Warning:") for line in checked.notes)
        for line in checked.notes:
            print(f"{study.name}: {line}", flush=True)
    for name, settings in config.power.items():
        try:
            find_simulation("hiddenbias.simulation.power", settings)
        except InputError as error:
            problems.append(f"{path}: power.{name}: {error}")
    if problems:
        lines = [f"{phrases.count(len(problems), 'problem')}:", *(f"- {p}" for p in problems)]
        print("\n".join(lines), file=sys.stderr)
        return 1
    doubts = f", but read the {phrases.count(warnings, 'warning')} above" * bool(warnings)
    print(f"No problems found{doubts}. Next: {run_command(path)}")
    return 0
