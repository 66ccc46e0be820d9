"""What each result was made from: written by its job, and checked before the result is trusted.

The records lie with the results, so they travel with a copy, as Snakemake's own do not.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from hiddenbias.jobs.digests import digest_of, file_digests
from hiddenbias.studies.paths import PROVENANCE


@dataclass(frozen=True)
class Record:
    """Digests of a job's `settings`, which hold that of its code and packages, and of its files."""

    settings: str
    inputs: dict[str, str | None]
    outputs: dict[str, str | None]

    def save(self, log: str) -> None:
        """Store this as the record of the job whose log is `log`."""
        path = record_path(log)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(asdict(self), indent=1), encoding="utf-8")


def record_path(log: str | Path) -> Path:
    """Where the record of a job is: as its log is named, in the folder beside the logs."""
    logs = next(folder for folder in Path(log).parents if folder.parts[-2:] == ("results", "logs"))
    return logs.parent / PROVENANCE / Path(log).relative_to(logs).with_suffix(".json")


def files_read(job: Any) -> list[str]:
    """A job's inputs, and the user's files that its `reads` names but Snakemake cannot follow."""
    return list(dict.fromkeys(map(str, [*job.input, *job.params.get("reads", [])])))


def record_of(job: Any, outputs: Mapping[str, str | None] | None = None) -> Record:
    """The record that is true of `job` now, be it one of the workflow's or a script's."""
    made = dict(outputs) if outputs else file_digests(map(str, job.output))
    return Record(digest_of(dict(job.params.items())), file_digests(files_read(job)), made)


def outdated(jobs: Iterable[Any]) -> list[Any]:
    """The jobs whose outputs are not proved to come from today's settings, data and code."""
    return [job for job in jobs if read_json(record_path(job.log[0])) != asdict(record_of(job))]


def read_json(path: Path) -> dict[str, Any]:
    """A stored record; empty if it is absent or damaged, since then it proves nothing."""
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}
