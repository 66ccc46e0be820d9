"""The stages of a study in their order: what each job is given, and what it makes.

The workflow, `run_study` and `check` all follow this list. Nothing here imports a numerical
library, so a run with nothing to do stays quick.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from hiddenbias.config.lineage import outcomes_in_include
from hiddenbias.config.methods import module_of
from hiddenbias.config.study import Study
from hiddenbias.datasets.registry import Entry, Registry, described
from hiddenbias.studies.paths import StudyPaths


@dataclass(frozen=True)
class Job:
    """One call of the function `stage`, which is in the module `<stage>.py` beside this file.

    Its arguments are the `settings` and the products in `needs`, which earlier jobs made, and it
    returns the products in `makes`. A product is known by its path, stored there or not. `key`
    tells the jobs of a stage apart, and `modules` are those that the job looks up by name.
    """

    stage: str
    needs: Mapping[str, Path | list[Path]]
    makes: Mapping[str, Path]
    settings: Mapping[str, Any]
    key: tuple[str, ...] = ()
    modules: list[str] = field(default_factory=list)

    @property
    def module(self) -> str:
        """The dotted name of the stage's module."""
        return f"{__name__}.{self.stage}"

    def run(self, fetch: Callable[[Path], Any], **changes: Any) -> dict[Path, Any]:
        """The job's products. `fetch` gives an earlier one; `changes` replace settings."""
        given = {
            name: list(map(fetch, need)) if isinstance(need, list) else fetch(need)
            for name, need in self.needs.items()
        }
        made = resolve_name(f"{self.module}:{self.stage}")(**given, **{**self.settings, **changes})
        return dict(zip(self.makes.values(), made if len(self.makes) > 1 else [made], strict=True))


def study_jobs(study: Study, registry: Registry, paths: StudyPaths) -> Iterator[Job]:
    """The jobs that compute a study, each after those that it needs."""
    cohort, units, sets = paths.cohort, paths.units, paths.sets
    first, *others = ([source, described(source, registry)] for source in study.sources)
    yield Job(
        "read_data",
        needs={},
        makes={"cohort": cohort, "origin": paths.origin},
        settings={"source": first, "settings": study.cohort_settings},
        modules=_generators([first]),
    )
    yield Job("blind", {"cohort": cohort}, {"units": units}, {"columns": study.design_columns})

    method, design = study.design["method"], {"settings": study.design}
    modules = [module_of("designs", method, "method")]
    searched = [paths.search(job) for job in range(int(study.design.get("jobs", 0)))]
    for job, path in enumerate(searched):
        settings = design | {"job": job}
        yield Job(
            "search_design", {"units": units}, {"tried": path}, settings, (str(job),), modules
        )
    yield Job(
        "match",
        needs={"units": units, "searched": searched},
        makes={"sets": sets},
        settings=design | {"sources": others},
        modules=modules + _generators(others),
    )
    titles = {"titles": study.settings.get("labels", {})}
    yield Job(
        "balance",
        needs={"cohort": cohort, "sets": sets},
        makes={"design": paths.design, "balance": paths.balance},
        settings={"method": method, "columns": study.balance_columns, **titles},
        modules=[module_of("designs", method, "findings")],
    )
    yield Job(
        "describe",
        needs={"cohort": cohort, "sets": sets, "balance": paths.balance},
        makes={"description": paths.description, "people": paths.people},
        settings={
            "columns": study.balance_columns,
            # A study without analyses is still being designed, and that is done blind.
            "outcomes": study.outcomes if study.analyses else [],
            "blind": not study.shows_outcomes,
            **titles,
        },
    )
    for name in study.analyses:
        yield from _analysis_jobs(study, name, paths, {"cohort": cohort, "sets": sets})


def _generators(sources: list[list[Entry]]) -> list[str]:
    return [entry["module"] for _, entry in sources if "module" in entry]


def _analysis_jobs(
    study: Study, name: str, paths: StudyPaths, matched: dict[str, Path]
) -> Iterator[Job]:
    own, planning = {"settings": study.analyses[name]}, study.planning_parts(name)
    sample = own | {"outcomes": study.outcomes, "columns": study.analysis_columns(name)}
    method = study.analyses[name]["method"]
    modules = [module_of("analyses", method, "method")]
    parts = {"first": paths.part(name, 1), "second": paths.part(name, 2)}
    if planning:
        yield Job("split", matched, parts, sample, (name,), modules)
    plans = [paths.plan(name, part) for part in planning]
    for part, plan in zip(planning, plans, strict=True):
        needs = {"part": paths.part(name, part)}
        yield Job("plan", needs, {"plan": plan}, own, (name, str(part)), modules)
    doubts = {
        "covariates": study.analysis_covariates(name),
        "labels": study.set_labels,
        "titles": study.settings.get("labels", {}),
        "selected_on": outcomes_in_include(study.settings),
    }
    yield Job(
        "analyse",
        needs={**matched, "plans": plans},
        makes={"findings": paths.analyses / name},
        settings=sample | {"parts": planning} | doubts,
        key=(name,),
        modules=[*modules, module_of("analyses", method, "findings")],
    )
