"""The command line: `init`, `check`, `run` and `verify`."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from hiddenbias.errors import InputError
from hiddenbias.phrases import count

_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Not every terminal's encoding has Γ, or the letters of the user's labels.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        # Whatever follows `run` is Snakemake's to parse, in its own order.
        if arguments[:1] == ["run"] and arguments[1:] not in (["-h"], ["--help"]):
            return _run(arguments[1:])
        options = _parser().parse_args(arguments)
        return options.action(options)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hiddenbias", description="Matched observational studies and their hidden bias."
    )
    parser.add_argument("--version", action="version", version=version("hiddenbias"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    init = commands.add_parser("init", help="write a starter config for a data file")
    init.add_argument("data", type=Path, metavar="DATA", help="CSV, Excel, Stata, SPSS, SAS, ...")
    init.add_argument(
        "-o", "--output", type=Path, default=Path("study.yaml"), help="default: study.yaml"
    )
    init.add_argument(
        "--treatment", metavar="COLUMN[=VALUE]", help="the treatment, and its value for the treated"
    )
    init.add_argument(
        "--outcome",
        action="append",
        default=[],
        metavar="COLUMN[=EVENT]",
        help="an outcome, and the value that is its event; may be repeated",
    )
    init.add_argument(
        "--time",
        action="append",
        default=[],
        metavar="COLUMN",
        help="the time to the event or to the end of follow-up; one for each outcome, in order",
    )
    init.add_argument("--id", metavar="COLUMN", help="identifies each person")
    init.add_argument("--sets", metavar="COLUMN", help="the sets of data that are matched already")
    init.set_defaults(action=_init)

    check = commands.add_parser("check", help="check a config and its data, and list all problems")
    check.add_argument("config", type=Path, metavar="CONFIG")
    check.set_defaults(action=_check)

    commands.add_parser(
        "run",
        help="run a config, or the five papers, into ./results",
        usage="hiddenbias run [CONFIG] [snakemake options and targets]",
        description="Run what CONFIG (a .yaml file) lists; without one, the five papers and the "
        "example studies. Other arguments go to Snakemake, for example: --cores 2, --dry-run, "
        "--config replicates=paper download=true, --workflow-profile slurm, zhao2018_table5. "
        "--verbose shows all of Snakemake's own output.",
    )

    verify = commands.add_parser(
        "verify",
        help="recompute a results folder elsewhere, and list any number that differs",
        description="Without arguments, ./results is recomputed from the config that made it.",
    )
    verify.add_argument(
        "paths", nargs="*", type=Path, metavar="PATH", help="a config, a results folder, or both"
    )
    verify.add_argument("--cores", default="all", help="default: all")
    verify.set_defaults(action=_verify)
    return parser


def _init(options: argparse.Namespace) -> int:
    from hiddenbias.cli.arguments import quoted, run_command
    from hiddenbias.cli.guessing import Told
    from hiddenbias.cli.init import BLANK, starter_config

    target: Path = options.output
    if options.data.suffix.casefold() in (".yaml", ".yml"):
        raise InputError(
            f"`init` takes a data file, and {options.data} is a config. "
            f"Next: hiddenbias check {quoted(options.data)}"
        )
    if target.exists():
        raise InputError(f"{target} exists already. Remove it, or name another with --output.")
    outcomes, times = tuple(options.outcome), tuple(options.time)
    told = Told(options.treatment, outcomes, times, options.id, options.sets)
    asking = bool(sys.stdin and sys.stdin.isatty() and sys.stdout.isatty())
    text = starter_config(options.data, target, told, asking=asking)
    try:
        target.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror}. Name another place with --output."
        ) from None
    blanks = text.count(f":  # {BLANK}")
    todo = f"Complete {count(blanks, 'blank')} marked {BLANK}" if blanks else "Check its guesses"
    print(
        f"Wrote {target}. {todo}, then: hiddenbias check {quoted(target)} && {run_command(target)}"
    )
    return 0


def _check(options: argparse.Namespace) -> int:
    from hiddenbias.cli.check import check

    return check(options.config)


def _verify(options: argparse.Namespace) -> int:
    _refuse_windows()
    from hiddenbias.cli.verify import verify

    return verify(options.paths, options.cores)


def _refuse_windows() -> None:
    if os.name == "nt":
        raise InputError("The workflow needs Linux or macOS. On Windows, run it inside WSL.")


def _run(arguments: list[str]) -> int:
    _refuse_windows()
    from hiddenbias.cli.run import run

    return run(arguments)
