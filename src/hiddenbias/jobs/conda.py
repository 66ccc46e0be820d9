"""Under conda, jobs get the versions that Snakemake has, since those are the ones on record."""

import json
import os
import re
import secrets
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import yaml

from hiddenbias.errors import InputError
from hiddenbias.home import HOME
from hiddenbias.jobs.digests import digest_of
from hiddenbias.jobs.fingerprint import package_versions
from hiddenbias.phrases import listing

_EXPECTED = "HIDDENBIAS_VERSIONS"


def pinned_environment(folder: Path) -> Path:
    """Write the workflow's environment into `folder`, with the versions that this process has."""
    environment = yaml.safe_load((HOME / "workflow/envs/hiddenbias.yaml").read_bytes())
    _, installer, listed = environment["dependencies"]
    pins = list(filter(None, map(_pinned, listed["pip"])))
    python = f"python={package_versions()['python']}"
    environment["dependencies"] = [python, installer, {"pip": pins}]
    path = folder.resolve() / f"hiddenbias-{digest_of(environment)[:12]}.yaml"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        private = path.with_suffix(f".{secrets.token_hex(4)}")
        private.write_text(yaml.safe_dump(environment), encoding="utf-8")
        private.replace(path)
    return path


def _pinned(requirement: str) -> str | None:
    name = re.split(r"[^\w.-]", requirement)[0]
    try:
        return f"{name}=={version(name)}"
    except PackageNotFoundError:
        return None


def expect_versions() -> None:
    """Hold the jobs that this process starts to its own versions."""
    os.environ[_EXPECTED] = json.dumps(package_versions())


def check_versions() -> None:
    """Refuse a job whose record would name other versions than it has."""
    expected = json.loads(os.environ.get(_EXPECTED, "{}"))
    if other := [
        f"{name} {package_versions()[name]} in place of {wanted}"
        for name, wanted in expected.items()
        if package_versions()[name] != wanted
    ]:
        raise InputError(
            f"The conda environment has other versions than Snakemake's own: {listing(other)}. "
            "If it was changed, delete it, and the next run builds it again. If packages in your "
            "home folder hide its own, set PYTHONNOUSERSITE=1."
        )
