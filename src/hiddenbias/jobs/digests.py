"""Digests of files and settings, by which a result is tied to what it was made from."""

import hashlib
import json
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any

from hiddenbias.datasets.registry import checksum

_Stamp = tuple[int, int, int, int]


def digest_of(value: Any) -> str:
    """The SHA-256 of plain settings."""
    return hashlib.sha256(json.dumps(value, default=str).encode()).hexdigest()


def file_digests(paths: Iterable[str | Path]) -> dict[str, str | None]:
    """The SHA-256 of each file, or of all that a folder holds; None for what is not there."""
    return {str(path): _digest(Path(path)) for path in paths}


def stamps(paths: Iterable[str | Path]) -> dict[Path, _Stamp]:
    """What changes whenever a file is written, even if its content and date are put back."""
    return {file: _stamp(file) for path in paths for file in _files(Path(path))}


def _digest(path: Path) -> str | None:
    sums = {file: _checksum(file.absolute(), stamp) for file, stamp in stamps([path]).items()}
    if not path.is_dir():
        return sums.get(path)
    return digest_of({str(file.relative_to(path)): value for file, value in sums.items()})


def _files(path: Path) -> list[Path]:
    # Snakemake, Python and file managers leave files of their own in a folder.
    found = sorted(path.rglob("[!.]*")) if path.is_dir() else [path]
    return [file for file in found if file.is_file() and file.parent.name != "__pycache__"]


def _stamp(file: Path) -> _Stamp:
    status = file.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


@lru_cache(maxsize=100_000)
def _checksum(file: Path, stamp: _Stamp) -> str:
    return checksum(file)
