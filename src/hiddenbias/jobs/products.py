"""Running a study's stage as a job of the workflow, on stored products."""

from pathlib import Path
from types import SimpleNamespace
from typing import Any

import yaml

from hiddenbias.storage import restore, store
from hiddenbias.studies.stages import Job


def perform(job: Any) -> SimpleNamespace:
    """Run the stage of `job`, which Snakemake gives a script; store and return its products."""
    order = job.params.order
    inputs = {name: getattr(job.input, name) for name in order["needs"]}
    needs = {k: Path(v) if isinstance(v, str) else list(map(Path, v)) for k, v in inputs.items()}
    makes = {name: Path(getattr(job.output, name)) for name in order["makes"]}
    made = Job(order["stage"], needs, makes, order["settings"]).run(_fetch)
    for path, product in made.items():
        _keep(product, path)
    return SimpleNamespace(**{name: made[path] for name, path in makes.items()})


def stand_in(job: Any) -> str | None:
    """What the data of a job's study are, if they are not the real thing."""
    return restore(Path(job.input.origin)).stand_in


def _fetch(path: Path) -> Any:
    is_plan = path.suffix == ".yaml"
    return yaml.safe_load(path.read_text(encoding="utf-8")) if is_plan else restore(path)


def _keep(product: Any, path: Path) -> None:
    if path.suffix == ".yaml":
        text = yaml.safe_dump(product, sort_keys=False, allow_unicode=True, default_flow_style=None)
        path.write_text(text, encoding="utf-8")
    else:
        store(product, path)
