"""After a failure, the results of an earlier run must not pass for those of this one."""

import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path

# The paths of a job's inputs and of its outputs.
Job = tuple[Sequence[str], Sequence[str]]


def remove_outdated(unfinished: Iterable[Job], since: float) -> None:
    """Remove the outputs of the jobs with an input that is gone, or was made after `since`.

    The next run would redo these jobs whatever its settings, so no work is lost.
    """
    waiting = list(unfinished)
    while outdated := [job for job in waiting if any(_changed(Path(p), since) for p in job[0])]:
        waiting = [job for job in waiting if job not in outdated]
        for name in (name for _, outputs in outdated for name in outputs):
            remove(Path(name))


def remove(path: Path) -> None:
    """Remove a file or a folder, if it is there."""
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def _changed(path: Path, since: float) -> bool:
    return not path.exists() or path.stat().st_mtime >= since
