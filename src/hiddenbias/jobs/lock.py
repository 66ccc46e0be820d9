"""One run at a time in a folder, by a lock that the system frees when the run is killed."""

import contextlib
import fcntl
import os
import secrets
from pathlib import Path

from hiddenbias.errors import InputError

_LOCK = Path(".snakemake") / "hiddenbias.lock"
# The lock file names the latest run, and this variable tells a job which run it belongs to.
_RUN = "HIDDENBIAS_RUN"


def hold_lock() -> None:
    """Lock the working folder until this process ends, and disown the jobs of earlier runs."""
    _LOCK.parent.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(_LOCK, os.O_CREAT | os.O_RDWR, 0o666)
    # Some cluster file systems have no locks; running unlocked is better than not running.
    with contextlib.suppress(OSError):
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                "Another run is writing to this folder's results. Wait for it, or stop it."
            ) from None
    os.environ[_RUN] = secrets.token_hex(8)
    os.pwrite(descriptor, os.environ[_RUN].encode(), 0)
    os.fsync(descriptor)


def is_superseded() -> bool:
    """Whether this job's run was killed, and a later one has started in the folder."""
    return _RUN in os.environ and _LOCK.exists() and _LOCK.read_text() != os.environ[_RUN]
