"""A digest of the library code that a job can reach. Snakemake does not see imports by itself."""

import hashlib
import re
import sys
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from hiddenbias.home import HOME, PACKAGE

# Packages that only draw or write pages, by the name under which they are imported.
_PRESENTING = {"matplotlib": "matplotlib", "jinja2": "jinja2", "docx": "python-docx"}
_COMPUTING = (
    *("numpy", "scipy", "pandas", "networkx", "ortools", "scikit-learn", "statsmodels"),
    *("pyarrow", "pyreadstat", "rdata", "openpyxl", "xlrd", "causaldata"),
)
_PRESENTS = re.compile(rf"^ *(?:from|import) ({'|'.join(_PRESENTING)})\b", re.MULTILINE)
# Imports are absolute throughout. A pattern costs a fiftieth of parsing, on every start.
_IMPORT = re.compile(
    r"^ *(?:from (hiddenbias[\w.]*) import (\([^)]*\)|.*)|import (hiddenbias[\w.]*))", re.MULTILINE
)


@cache
def fingerprint(script: str, *modules: str) -> str:
    """Changes when `workflow/scripts/<script>.py` or `modules` would run other code or packages."""
    starts = [HOME / "workflow" / "scripts" / f"{script}.py", *filter(None, map(_file, modules))]
    files, versions = [_read(path) for path in reachable(starts)], package_versions()
    packages = ["python", *_COMPUTING, *sorted({name for file in files for name in file[2]})]
    digest = hashlib.sha256(" ".join(versions[name] for name in packages).encode())
    for content in sorted(file[0] for file in files):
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
def package_versions() -> dict[str, str]:
    """The version of Python, and of each package that has a hand in a result."""
    found = {"python": "{}.{}".format(*sys.version_info)}
    for name in ("hiddenbias", *_COMPUTING, *_PRESENTING.values()):
        try:
            found[name] = version(name)
        except PackageNotFoundError:
            found[name] = "not installed"
    return found


@cache
def _file(module: str) -> Path | None:
    stem = PACKAGE.joinpath(*module.split(".")[1:])
    return next((p for p in (stem / "__init__.py", stem.with_suffix(".py")) if p.is_file()), None)


@cache
def _read(path: Path) -> tuple[bytes, list[Path], list[str]]:
    source = path.read_bytes()
    imported = []
    for package, names, module in _IMPORT.findall(source.decode()):
        if module:
            imported.append(_file(module))
        for name in re.findall(r"\w+", re.sub(r"#.*|\bas \w+", "", names)):
            imported.append(_file(f"{package}.{name}") or _file(package))
    packages = [_PRESENTING[name] for name in _PRESENTS.findall(source.decode())]
    return hashlib.sha256(source).digest(), [file for file in imported if file], packages
