"""`hiddenbias run`: Snakemake, with compact progress and failures in words."""

import re
import signal
import subprocess
import sys
import threading
from collections.abc import Iterable
from pathlib import Path

from hiddenbias.cli.arguments import split_arguments
from hiddenbias.config.loading import Config, load_config
from hiddenbias.errors import InputError
from hiddenbias.home import HOME, SNAKEFILE
from hiddenbias.jobs import server
from hiddenbias.jobs.logs import PREFIX, SUMMARY_AT
from hiddenbias.jobs.runs import current_summary, is_up_to_date

_PROGRESS = re.compile(r"(\d+) of (\d+) steps \(\S+\) done")
_NOTHING_TO_DO = "Nothing to be done"
_BUILDING = "Creating conda environment"
_FAULT = re.compile(r"\w*(?:Error|Exception)\b")
_LAST_LINES = 25
_UP_TO_DATE = "Everything is up to date."
_STOPS = (signal.SIGINT, signal.SIGTERM)
_DRY_RUN = {"--dry-run", "--dryrun", "-n"}


def run(arguments: list[str]) -> int:
    """Run the workflow into `./results`. An argument that is a YAML file is the config."""
    asked = split_arguments(arguments)
    if not arguments and Path("study.yaml").exists():
        print("Running the five papers. For your own study: hiddenbias run study.yaml", flush=True)
    config = _config(asked.files or [HOME / "config.yaml"])
    if asked.plain and is_up_to_date(config):
        print(_UP_TO_DATE, current_summary(config), sep="\n", end="")
        return 0
    if not _DRY_RUN.intersection(arguments):
        # It imports the libraries while Snakemake starts.
        server.start()
    # The option after the config file keeps Snakemake from taking a target for a second one.
    options = [*asked.for_snakemake(), "--snakefile", SNAKEFILE, *asked.rest]
    command = [sys.executable, "-m", "snakemake", *options]
    return subprocess.call(command) if "--verbose" in arguments else _follow(command, config)


def _config(files: list[Path]) -> Config:
    config = load_config(files)
    if not (config.studies or config.power or config.papers):
        raise InputError(f"{files[0]} lists nothing to run. Add `studies:`; see `hiddenbias init`.")
    return config


def _follow(command: list[str], config: Config) -> int:
    interrupted, running = threading.Event(), list[subprocess.Popen[str]]()

    def stop(number: int, _: object) -> None:
        interrupted.set()
        # Ctrl-C reaches Snakemake by itself, and it needs time to tidy up.
        for child in running if number == signal.SIGTERM else []:
            child.terminate()

    # Set first, or Snakemake would inherit a shell's order to ignore Ctrl-C, unlike its jobs.
    earlier = {number: signal.signal(number, stop) for number in _STOPS}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, errors="replace") as child:
        running.append(child)
        assert child.stderr is not None
        told, hidden, worked = _relay(child.stderr)
    for number, handler in earlier.items():
        signal.signal(number, handler)
    if child.returncode != 0 and interrupted.is_set():
        print("Stopped. Give the same command to go on from here.", file=sys.stderr)
    elif child.returncode != 0:
        if not any(line.startswith("Error") for line in told):
            _show_fault(hidden)
    elif any(line.startswith(_NOTHING_TO_DO) for line in hidden):
        print(_UP_TO_DATE)
        _show_current_summary(hidden, config)
    elif not worked:
        print("".join(hidden), end="", file=sys.stderr)
    return child.returncode


def _relay(lines: Iterable[str]) -> tuple[list[str], list[str], bool]:
    """Show progress and the workflow's messages; return those, all other lines, and if jobs ran."""
    told, hidden, tenth = [], [], -1
    on_screen = sys.stderr.isatty()
    erase = "\r\x1b[K" if on_screen else ""
    for line in lines:
        if line.startswith(PREFIX):
            told.append(line.removeprefix(PREFIX))
            print(erase, end="", file=sys.stderr, flush=True)
            is_error = any(message.startswith("Error") for message in told)
            print(told[-1], end="", file=sys.stderr if is_error else sys.stdout, flush=True)
        elif steps := _PROGRESS.search(line):
            done, total = map(int, steps.groups())
            if on_screen or 10 * done // total > tenth:
                ending = "" if on_screen else "\n"
                print(
                    f"{erase}{done} of {total} steps done", end=ending, file=sys.stderr, flush=True
                )
            tenth = 10 * done // total
        elif line.startswith(_BUILDING):
            print("Building the conda environment, which takes some minutes.", file=sys.stderr)
        else:
            hidden.append(line)
    print(erase, end="", file=sys.stderr)
    return told, hidden, tenth >= 0


def _show_current_summary(hidden: list[str], config: Config) -> None:
    for line in dict.fromkeys(hidden):
        if line.startswith(SUMMARY_AT):
            summary = Path(line.removeprefix(SUMMARY_AT).removesuffix("\n"))
            print(current_summary(config, summary), end="")


def _show_fault(hidden: list[str]) -> None:
    last = hidden[-_LAST_LINES:]
    start = next((place for place, line in enumerate(last) if _FAULT.match(line)), 0)
    print("".join(last[start:]), end="", file=sys.stderr)
