"""`hiddenbias verify`: recompute a results folder elsewhere, and list what differs."""

import contextlib
import io
import json
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hiddenbias import phrases
from hiddenbias.cli.run import run
from hiddenbias.datasets.registry import DOWNLOADS, FOLDER_VARIABLE
from hiddenbias.errors import InputError
from hiddenbias.jobs.comparing import Comparison, compare_results
from hiddenbias.jobs.fingerprint import package_versions
from hiddenbias.jobs.runs import DEFAULT_TARGET, last_run
from hiddenbias.studies.paths import RESULTS, SUMMARY

_MOST_LISTED = 200


def verify(paths: list[Path], cores: str) -> int:
    """Print the differences; the exit status is 1 if there is one. Nothing is changed."""
    results = _results_folder(paths)
    recorded = last_run(results)
    files = [path for path in paths if not path.is_dir()] or _recorded_config(results, recorded)
    overrides = [f"{k}={json.dumps(v)}" for k, v in recorded.get("overrides", {}).items()]
    targets = _targets(results, recorded)
    arguments = [f"--configfile={file.resolve()}" for file in files]
    arguments += [*targets, *["--config", *overrides] * bool(overrides), "--cores", cores]
    config = phrases.listing(files) or "the bundled config"
    print(f"Recomputing {results} from {config}.", flush=True)
    with _elsewhere(results.resolve().parent) as scratch:
        with contextlib.chdir(scratch), contextlib.redirect_stdout(io.StringIO()):
            status = run(arguments)
        if status:
            print("The results could not be recomputed, so nothing is verified.", file=sys.stderr)
            return status
        found = compare_results(results, scratch / RESULTS)
    print("\n".join(_report(found, recorded)))
    return int(bool(found.differences) or not found.files)


def _results_folder(paths: list[Path]) -> Path:
    if absent := [path for path in paths if not path.exists()]:
        raise InputError(f"There is no config or folder {absent[0]}. Check the path.")
    folders = [path for path in paths if path.is_dir()]
    beside = [path.parent / RESULTS for path in paths if not folders and not RESULTS.is_dir()]
    folder = [*folders, *beside, RESULTS][0]
    folder = folder / RESULTS if (folder / RESULTS).is_dir() and not last_run(folder) else folder
    example = "as in: hiddenbias verify study.yaml results"
    if len(folders) > 1:
        raise InputError(f"Name one folder of results, {example}")
    if not (last_run(folder) or any(folder.glob("*/*"))):
        raise InputError(f"There are no results in {folder}. Name their folder, {example}")
    return folder


def _recorded_config(results: Path, recorded: dict[str, Any]) -> list[Path]:
    files = [results.parent / name for name in recorded.get("config", ["study.yaml"])]
    if absent := [file for file in files if not file.is_file()]:
        raise InputError(
            f"There is no config {absent[0]}. Name the one that made these results, as in: "
            f"hiddenbias verify CONFIG {results}"
        )
    return files


def _targets(results: Path, recorded: dict[str, Any]) -> list[str]:
    """Those recorded. A run of a few files under a new config leaves the others to be checked."""
    targets = [str(one) for one in recorded.get("targets", []) if not str(one).startswith("-")]
    was_whole = (results / SUMMARY.name).exists()
    return list(dict.fromkeys(targets + [DEFAULT_TARGET] * was_whole))


@contextlib.contextmanager
def _elsewhere(project: Path) -> Iterator[Path]:
    """An empty folder from which the project's public data can still be found."""
    if os.environ.get(FOLDER_VARIABLE):
        os.environ[FOLDER_VARIABLE] = str(Path(os.environ[FOLDER_VARIABLE]).expanduser().resolve())
    with tempfile.TemporaryDirectory(prefix="hiddenbias-verify-") as name:
        if (project / DOWNLOADS).is_dir():
            (name / DOWNLOADS).parent.mkdir()
            (name / DOWNLOADS).symlink_to(project / DOWNLOADS)
        yield Path(name)


def _report(found: Comparison, recorded: dict[str, Any]) -> Iterator[str]:
    yield from found.differences[:_MOST_LISTED]
    if rest := found.differences[_MOST_LISTED:]:
        yield f"... and {len(rest):,} more."
    for names, words in (
        (found.unmade, "Not checked, because the recomputed run did not make them"),
        (found.unrecorded, "Not checked, because no record says how they were drawn"),
        (found.absent, "Recomputed, but not in the folder"),
    ):
        if names:
            yield f"{words}: {phrases.listing(names)}."
    then, now = recorded.get("versions", {}), package_versions()
    if other := [f"{k} {v} (here {now.get(k)})" for k, v in then.items() if now.get(k) != v]:
        yield f"The results were made with other versions: {phrases.listing(other)}."
    checked = f"{phrases.count(found.numbers, 'number')} in {phrases.count(found.files, 'file')}"
    if found.differences:
        differences = phrases.count(len(found.differences), "difference")
        yield f"Not verified: {differences} among {checked}."
    else:
        yield f"Verified: {checked} agree." if found.files else "There was nothing to compare."
