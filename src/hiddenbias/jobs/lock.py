"""One run at a time in a folder, by a lock that the system frees when the run is killed."""

import contextlib
import fcntl
import os
from pathlib import Path

from hiddenbias.errors import InputError


def hold_lock(path: Path) -> None:
    """Lock `path` until this process ends."""
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(path, os.O_CREAT | os.O_RDWR, 0o666)
    # Some cluster file systems have no locks; running unlocked is better than not running.
    with contextlib.suppress(OSError):
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                "Another run is writing to this folder's results. Wait for it, or stop it."
            ) from None
