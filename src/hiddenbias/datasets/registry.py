"""Which data sets exist, and where each one is on this machine."""

import hashlib
import os
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from hiddenbias.config.yaml_files import read_yaml
from hiddenbias.errors import InputError
from hiddenbias.home import PACKAGE, RESOURCES
from hiddenbias.phrases import listing

Entry = dict[str, Any]
Registry = dict[str, Entry]

DOWNLOADS = Path("resources") / "downloads"
FOLDER_VARIABLE = "HIDDENBIAS_DATA"
HOW_TO_GET = (
    "To download it, run `hiddenbias run --config download=true` (after the config file, if you "
    f"have one); or set {FOLDER_VARIABLE} to a folder that holds it."
)


def known_datasets() -> Registry:
    """The entries of `resources/datasets.yaml`, and one for each synthetic stand-in."""
    generators = sorted((PACKAGE / "datasets" / "synthetic").glob("[!_]*.py"))
    return read_yaml(RESOURCES / "datasets.yaml") | {
        f"synthetic_{path.stem}": {"module": f"hiddenbias.datasets.synthetic.{path.stem}"}
        for path in generators
    }


def described(source: Entry, registry: Registry) -> Entry:
    """All that is known of where a config's `source` comes from."""
    entry = registry[source["dataset"]] if "dataset" in source else {"path": source["file"]}
    return entry | ({"stand_in": source["stand_in"]} if source.get("stand_in") else {})


def locate(entry: Entry) -> Path | None:
    """The file of a data set, or None if it is generated or has yet to be downloaded."""
    if "path" in entry:
        return Path(entry["path"])
    if "package" in entry:
        spec = find_spec(entry["package"])
        return Path(spec.origin).parent / entry["file"] if spec and spec.origin else None
    if "url" not in entry:
        return None
    folders = [DOWNLOADS, Path(os.environ.get(FOLDER_VARIABLE) or DOWNLOADS).expanduser()]
    candidates = (folder / entry["file"] for folder in folders)
    return next((path for path in candidates if path.is_file()), None)


def is_absent(entry: Entry) -> bool:
    """Whether this is a public file that is neither in the download folder nor in the local one."""
    return "url" in entry and locate(entry) is None


def not_run_notice(study: str, files: list[str]) -> str:
    """The sentence that names a study whose public `files` are absent."""
    return f"Study {study} was not run: it needs {listing(files)}."


def checksum(path: Path) -> str:
    """The SHA-256 of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def verified_checksum(path: Path, entry: Entry) -> str:
    """The checksum of `path`, which must be the registered one if there is one."""
    if not path.is_file():
        raise InputError(
            f"There is no data file {path}. Correct `data:`; it is relative to the config file."
        )
    actual = checksum(path)
    if entry.get("sha256", actual) != actual:
        raise InputError(
            f"{path} is not the registered file: its SHA-256 is {actual}, not {entry['sha256']}. "
            "Remove it, then run again with `--config download=true`."
        )
    return actual
