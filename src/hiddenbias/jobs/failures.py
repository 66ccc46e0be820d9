"""Why a job failed when it could not say so itself: it was refused, stopped or killed."""

import re
import signal
import threading
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

_REFUSAL = re.compile(r"sbatch failed.*?The error message was '(.*?)'\.\n", re.DOTALL)
_MEMORY = re.compile(r"OUT_OF_MEMORY|oom[-_ ]kill|exceeded (?:job )?memory limit", re.IGNORECASE)
_TIME = re.compile(r"'TIMEOUT'|DUE TO TIME LIMIT")
_STATUS = re.compile(r"SLURM status is: '(?!FAILED)(\w+)'")


def watch_for_stop(stops: set[int]) -> None:
    """Have Ctrl-C and SIGTERM add their number to `stops`, and then do what they do now."""

    def note(handler: Any, number: int, frame: Any) -> None:
        stops.add(number)
        if number == signal.SIGINT:
            handler(number, frame)
        else:
            # Snakemake's handler takes a lock that the interrupted code may hold.
            threading.Thread(target=handler, args=(number, frame), daemon=True).start()

    for number in (signal.SIGINT, signal.SIGTERM):
        handler = signal.getsignal(number)
        if callable(handler) and threading.current_thread() is threading.main_thread():
            signal.signal(number, partial(note, handler))


def cluster_cause(
    rules: Sequence[str], message: str, logs: Iterable[str], mem_mb: int, runtime: int
) -> str | None:
    """The cause and remedy that Slurm's `message` and `logs` give for a job of `rules`, if any."""
    job = " and ".join(rules)
    if refusal := _REFUSAL.search(message):
        return (
            f"Error: Slurm refused a job: {' '.join(refusal[1].split())}. An account and a "
            "partition are given with --default-resources slurm_account=NAME slurm_partition=NAME."
        )
    text = message + "".join(
        Path(log).read_text(errors="replace") for log in logs if Path(log).is_file()
    )
    for pattern, limit, key, amount in (
        (_MEMORY, f"memory, at {mem_mb:,} MB", "mem_mb", mem_mb),
        (_TIME, f"time, after {runtime:,} minutes", "runtime", runtime),
    ):
        if pattern.search(text):
            option = " ".join(f"{rule}:{key}={2 * amount}" for rule in rules)
            return f"Error: {job} ran out of {limit}. Ask for more with --set-resources {option}"
    status = _STATUS.search(message)
    return f"Error: Slurm ended {job} with the status {status[1]}. Run again." if status else None
