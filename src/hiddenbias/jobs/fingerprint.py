"""A digest of the library code that a job can reach. Snakemake does not see imports by itself."""

import hashlib
import re
from functools import cache
from importlib.metadata import version
from pathlib import Path

from hiddenbias.home import HOME, PACKAGE

_NUMERICAL = ("numpy", "scipy", "pandas", "networkx", "ortools", "scikit-learn", "statsmodels")
# Imports are absolute throughout. A pattern costs a fiftieth of parsing, on every start.
_IMPORT = re.compile(
    r"^ *(?:from (hiddenbias[\w.]*) import (\([^)]*\)|.*)|import (hiddenbias[\w.]*))", re.MULTILINE
)


@cache
def fingerprint(script: str, *modules: str) -> str:
    """Changes when `workflow/scripts/<script>.py` or `modules` would run other code."""
    starts = [HOME / "workflow" / "scripts" / f"{script}.py", *filter(None, map(_file, modules))]
    digest = hashlib.sha256(_versions())
    for content in sorted(_read(path)[0] for path in reachable(starts)):
        digest.update(content)
    return digest.hexdigest()[:16]


def reachable(starts: list[Path]) -> set[Path]:
    """The files `starts`, and every library file that they import, directly or not."""
    seen, waiting = set(), list(starts)
    while waiting:
        if (path := waiting.pop()) not in seen:
            seen.add(path)
            waiting += _read(path)[1]
    return seen


@cache
def _versions() -> bytes:
    return " ".join(map(version, _NUMERICAL)).encode()


@cache
def _file(module: str) -> Path | None:
    stem = PACKAGE.joinpath(*module.split(".")[1:])
    return next((p for p in (stem / "__init__.py", stem.with_suffix(".py")) if p.is_file()), None)


@cache
def _read(path: Path) -> tuple[bytes, list[Path]]:
    source = path.read_bytes()
    imported = []
    for package, names, module in _IMPORT.findall(source.decode()):
        if module:
            imported.append(_file(module))
        for name in re.findall(r"\w+", re.sub(r"#.*|\bas \w+", "", names)):
            imported.append(_file(f"{package}.{name}") or _file(package))
    return hashlib.sha256(source).digest(), [file for file in imported if file]
