"""A job writes under private names; its results appear whole and with a record, or not at all."""

import glob
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hiddenbias.errors import InputError
from hiddenbias.jobs.digests import file_digests, stamps
from hiddenbias.jobs.lock import is_superseded
from hiddenbias.jobs.outdated import remove
from hiddenbias.jobs.records import files_read, record_of, record_path

_PRIVATE = ".partial-{token}-{name}"
_TOKEN_LENGTH = 8


class Superseded(Exception):
    """The job outlived its run, and another run has the folder now."""


@contextmanager
def published(job: Any) -> Iterator[None]:
    """Point the outputs of a script's `job` elsewhere, and move them into place if all is well."""
    token = secrets.token_hex(_TOKEN_LENGTH // 2)
    private = {name: _private(Path(name), token) for name in job.output}
    record_path(job.log[0]).unlink(missing_ok=True)
    for name in private:
        _remove_abandoned(Path(name))
    _redirect(job.output, private)
    before = stamps(files_read(job))
    try:
        yield
        made = dict(zip(private, file_digests(private.values()).values(), strict=True))
        record, after = record_of(job, made), stamps(files_read(job))
        if changed := [file for file in before | after if before.get(file) != after.get(file)]:
            raise InputError(f"{changed[0]} changed while it was being read. Run again.")
        if is_superseded():
            raise Superseded
        for name, path in private.items():
            remove(Path(name))
            path.rename(name)
        record.save(job.log[0])
    finally:
        for path in private.values():
            remove(path)


def _private(path: Path, token: str) -> Path:
    return path.with_name(_PRIVATE.format(token=token, name=path.name))


def _remove_abandoned(path: Path) -> None:
    pattern = _PRIVATE.format(token="?" * _TOKEN_LENGTH, name=glob.escape(path.name))
    for abandoned in path.parent.glob(pattern):
        remove(abandoned)


def _redirect(outputs: Any, private: dict[str, Path]) -> None:
    def moved(names: str | list[str]) -> str | list[str]:
        return str(private[names]) if isinstance(names, str) else [str(private[n]) for n in names]

    for key, names in list(outputs.items()):
        setattr(outputs, key, moved(names))
    outputs[:] = moved(list(outputs))
