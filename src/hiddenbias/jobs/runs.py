"""The record of a whole run: what `verify` repeats, and what makes an idle run immediate."""

import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from hiddenbias.config.loading import Config
from hiddenbias.datasets.registry import described, locate
from hiddenbias.home import HOME, PACKAGE, RESOURCES
from hiddenbias.jobs.digests import digest_of, file_digests
from hiddenbias.jobs.fingerprint import package_versions
from hiddenbias.jobs.records import read_json, record_of
from hiddenbias.phrases import listing
from hiddenbias.studies.paths import PROVENANCE, RESULTS, SUMMARY, study_paths

DEFAULT_TARGET = "all"
_RUN = Path(PROVENANCE, "run.json")
_IF_LEFT = "Delete what you no longer need."


def run_digest(config: Config) -> str:
    """Changes with anything, but the content of the user's files, that could change a result."""
    sources = [source for study in config.studies.values() for source in study.sources]
    places = [locate(described(source, config.datasets)) for source in sources]
    bundled = [path for path in RESOURCES.iterdir() if path.name != "downloads"]
    code = file_digests([PACKAGE, HOME / "workflow", HOME / "Snakefile", *sorted(bundled)])
    return digest_of([asdict(config), places, list(code.values()), package_versions()])


def record_run(
    digest: str, config: Config, files: Sequence[Path], targets: Iterable[str], jobs: Iterable[Any]
) -> None:
    """Note that the `jobs` of `targets` are all current, under the config in `files`."""
    earlier, targets = last_run(), set(targets) or {DEFAULT_TARGET}
    same = earlier if earlier.get("digest") == digest else {}
    digests = same.get("files", {})
    if DEFAULT_TARGET in targets:
        records = list(map(record_of, jobs))
        digests = {k: v for one in records for k, v in (one.inputs | one.outputs).items()}
    record = {
        "config": [os.path.relpath(file) for file in files],
        "overrides": {"replicates": config.size, "seed": config.seed, "papers": config.papers},
        "targets": sorted(targets | set(same.get("targets", []))),
        "versions": package_versions(),
        "digest": digest,
        "files": digests,
    }
    if record != earlier:
        (RESULTS / PROVENANCE).mkdir(parents=True, exist_ok=True)
        (RESULTS / _RUN).write_text(json.dumps(record, indent=1), encoding="utf-8")


def last_run(results: Path = RESULTS) -> dict[str, Any]:
    """The record of the last run that succeeded; empty if there is none."""
    return read_json(results / _RUN)


def current_summary(config: Config, summary: Path = SUMMARY) -> str:
    """The summary of the findings, and a warning of the tables that an earlier config left.

    The warning is not stored, since deleting those tables reruns no job.
    """
    left = []
    for name, study in config.studies.items():
        paths = study_paths(name, summary.parent)
        earlier = {path.name for path in paths.analyses.glob("*")} - set(study.analyses)
        tables = (
            path for one in sorted(earlier) for path in (paths.table(one), paths.details(one))
        )
        left += [path.relative_to(summary.parent) for path in tables if path.exists()]
    warning = f"Warning: from an earlier config, and not renewed: {listing(left)}. {_IF_LEFT}\n"
    return summary.read_text(encoding="utf-8") + warning * bool(left)


def is_up_to_date(config: Config) -> bool:
    """Whether the default target was made under `config`, and no file of it has changed since."""
    run = last_run()
    files = run.get("files")
    return bool(files and run.get("digest") == run_digest(config) and file_digests(files) == files)
