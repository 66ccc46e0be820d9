"""A whole study in one process, for notebooks: the workflow's stages without its files."""

from collections.abc import Mapping
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hiddenbias.config.loading import Config, config_from_mapping, load_config
from hiddenbias.config.study import Study
from hiddenbias.datasets.loading import load_source
from hiddenbias.datasets.origin import Origin
from hiddenbias.errors import InputError, suggest
from hiddenbias.files.reading import READING_OPTIONS
from hiddenbias.notebook.result import Record, StudyResult
from hiddenbias.settings import Settings
from hiddenbias.studies.paths import StudyPaths
from hiddenbias.studies.stages import study_jobs


def run_study(config: str | Path | Mapping[str, Any], name: str | None = None) -> StudyResult:
    """Run one study in this process, and write nothing.

    Parameters
    ----------
    config : str, Path or mapping
        A config file, or a mapping of the same shape. In a mapping, a data frame may stand
        wherever the path of a data file may.
    name : str, optional
        The study to run. It may be left out when there is only one.

    Returns
    -------
    StudyResult
        The findings of the design, its balance and each analysis. It can give the matched data
        and the figures, and save the report.

    Examples
    --------
    >>> study = {
    ...     "data": {"dataset": "nhefs"},
    ...     "treatment": {"column": "qsmk", "treated": 1},
    ...     "outcomes": ["wt82_71"],
    ...     "design": {"method": "optimal", "covariates": ["age", "wt71"]},
    ...     "analyses": {"main": {"method": "sensitivity"}},
    ... }
    >>> result = run_study({"studies": {"smoking": study}})
    >>> len(result.design.table.frame)
    856
    """
    frames: dict[str, pd.DataFrame] = {}
    if isinstance(config, Mapping):
        loaded = config_from_mapping(_as_yaml(config, frames))
    else:
        loaded = load_config([Path(config)])
    study = _named(loaded, name)
    paths, made = StudyPaths(Path()), dict[Path, Any]()
    for job in study_jobs(study, loaded.datasets, paths):
        reads = job.settings.keys() & {"source", "sources"}
        made |= job.run(made.__getitem__, **({"load": partial(_load, frames)} if reads else {}))
    cohort, origin = made[paths.cohort], made[paths.origin]
    design, balance = made[paths.design], made[paths.balance]
    analyses = {key: made[paths.analyses / key] for key in study.analyses}
    found = design, balance, analyses, origin.stand_in, cohort.inclusion, cohort.notes
    record = Record(study, origin, made[paths.description], made[paths.people])
    return StudyResult(*found, study.settings, _record=record)


def _as_yaml(value: Any, frames: dict[str, pd.DataFrame]) -> Any:
    """`value` as a config file would hold it, with each data frame put in `frames` and named."""
    if isinstance(value, pd.DataFrame):
        name = f"<data frame {len(frames) + 1}>"
        frames[name] = value
        return name
    if isinstance(value, np.ndarray | np.generic | pd.Index | pd.Series):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _as_yaml(item, frames) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_as_yaml(item, frames) for item in value]
    return str(value) if isinstance(value, Path | date) else value


def _load(
    frames: dict[str, pd.DataFrame], source: Settings, entry: Settings
) -> tuple[pd.DataFrame, Origin]:
    name = Path(source.get("file", "")).name
    if name not in frames:
        return load_source(source, entry)
    if unusable := [key for key in READING_OPTIONS if key in source]:
        raise InputError(f"`{unusable[0]}:` applies to a file, not to a data frame. Remove it.")
    return frames[name], Origin(name, stand_in=source.get("stand_in"))


def _named(config: Config, name: str | None) -> Study:
    if name is None and len(config.studies) == 1:
        name = next(iter(config.studies))
    if name not in config.studies:
        raise InputError(f"The config has no study {name!r}. {suggest(name, config.studies)}")
    return config.studies[name]
