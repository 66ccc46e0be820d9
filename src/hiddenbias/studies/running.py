"""A whole study in one process, for notebooks: the workflow's stages without its files."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hiddenbias.config.loading import Config, config_from_mapping, load_config
from hiddenbias.config.study import Study
from hiddenbias.datasets.loading import load_source
from hiddenbias.datasets.registry import described
from hiddenbias.errors import InputError, suggest
from hiddenbias.studies.analysing import analyse, make_plan
from hiddenbias.studies.balance import assess
from hiddenbias.studies.cohort import Cohort, build_cohort
from hiddenbias.studies.designing import build_design, search_design, with_tables
from hiddenbias.studies.findings import Findings
from hiddenbias.studies.sampling import draw_sample
from hiddenbias.studies.splitting import assign_parts
from hiddenbias.studies.units import Units


@dataclass(frozen=True)
class StudyResult:
    """What a study found. `stand_in` says what the data are, if they are not the real thing."""

    design: Findings
    balance: Findings
    analyses: dict[str, Findings]
    stand_in: str | None


def run_study(config: str | Path | Mapping[str, Any], name: str | None = None) -> StudyResult:
    """Run one study of `config`, a file or a mapping of the same shape, and write nothing.

    `name` may be left out when there is only one study.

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
    loaded = (
        config_from_mapping(config) if isinstance(config, Mapping) else load_config([Path(config)])
    )
    study = _named(loaded, name)
    (table, origin), *others = (
        load_source(source, described(source, loaded.datasets)) for source in study.sources
    )
    cohort = build_cohort(table, study.cohort_settings)
    units = Units(cohort.group, cohort.select(study.design_columns))
    tables = [(source, frame) for source, (frame, _) in zip(study.sources[1:], others, strict=True)]
    settings = with_tables(study.design, tables)
    searched = [search_design(units, settings, job) for job in range(settings.get("jobs", 0))]
    design = build_design(units, settings, searched)
    balance = assess(Units(cohort.group, cohort.select(study.balance_columns)), design.table.frame)
    analyses = {key: _analysis(study, key, cohort, design) for key in study.analyses}
    return StudyResult(design, balance, analyses, origin.stand_in)


def _named(config: Config, name: str | None) -> Study:
    if name is None and len(config.studies) == 1:
        name = next(iter(config.studies))
    if name not in config.studies:
        raise InputError(f"The config has no study {name!r}. {suggest(name, config.studies)}")
    return config.studies[name]


def _analysis(study: Study, name: str, cohort: Cohort, design: Findings) -> Findings:
    settings, outcomes = study.analyses[name], study.settings["outcomes"]
    sample, notes = draw_sample(cohort, design, outcomes, study.analysis_columns(name), settings)
    if parts := study.planning_parts(name):
        sample = sample.in_parts(assign_parts(sample, settings))
    plans = {number: make_plan(sample.part(number), settings) for number in parts}
    return analyse(sample, settings, plans, notes)
