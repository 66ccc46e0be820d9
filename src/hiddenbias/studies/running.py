"""A whole study in one process, for notebooks: the workflow's stages without its files."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hiddenbias.config.loading import Config, config_from_mapping, load_config
from hiddenbias.config.study import Study
from hiddenbias.datasets.loading import load_source
from hiddenbias.datasets.origin import Origin
from hiddenbias.errors import InputError, suggest
from hiddenbias.files.reading import READING_OPTIONS
from hiddenbias.findings import display
from hiddenbias.findings.findings import Findings
from hiddenbias.settings import Settings
from hiddenbias.studies.paths import StudyPaths
from hiddenbias.studies.stages import study_jobs

if TYPE_CHECKING:
    from hiddenbias.figures.style import Plot


@dataclass(frozen=True, repr=False)
class StudyResult:
    """What a study found. `stand_in` says what the data are, if they are not the real thing.

    `inclusion` counts the rows that were left out before matching, `notes` says what was detected
    or assumed in reading the data, and `settings` is the study with its defaults filled in.
    """

    design: Findings
    balance: Findings
    analyses: dict[str, Findings]
    stand_in: str | None
    inclusion: pd.DataFrame
    notes: list[str]
    settings: Settings

    def figures(self) -> "dict[str, Plot]":
        """The report's figures, under keys such as `balance/love` and `main/curves`."""
        from hiddenbias.figures.style import house_style, mark_stand_in
        from hiddenbias.studies.drawing import draw_study

        methods = {name: one["method"] for name, one in self.settings["analyses"].items()}
        with house_style():
            plots = draw_study(self.balance, self.analyses, methods)
            for plot in plots.values():
                mark_stand_in(plot.figure, self.stand_in)
        return plots

    def __repr__(self) -> str:
        lines = [self.settings["title"], *self._opening()]
        for name, found in self._parts().items():
            lines += [f"{name}:", *(f"  {line}" for line in found.sentences())]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        pieces = [display.heading(self.settings["title"], 3)]
        pieces += map(display.paragraph, self._opening())
        for name, found in self._parts().items():
            pieces += [display.heading(name, 4), found._repr_html_()]
        return display.block(*pieces)

    def _opening(self) -> list[str]:
        steps = self.inclusion.itertuples(index=False)
        dropped = [f"{step}: {removed:,} left out." for step, removed, _ in steps if removed]
        return [*filter(None, [self.stand_in]), *self.notes, *dropped]

    def _parts(self) -> dict[str, Findings]:
        analyses = {f"analyses[{name!r}]": found for name, found in self.analyses.items()}
        return {"design": self.design, "balance": self.balance} | analyses


def run_study(config: str | Path | Mapping[str, Any], name: str | None = None) -> StudyResult:
    """Run one study of `config`, a file or a mapping of the same shape, and write nothing.

    `name` may be left out when there is only one study. In a mapping, a data frame may stand
    wherever the path of a data file may.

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
    return StudyResult(
        design, balance, analyses, origin.stand_in, cohort.inclusion, cohort.notes, study.settings
    )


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
    return str(value) if isinstance(value, Path) else value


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
