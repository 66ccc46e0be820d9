"""What is wrong with a study's data, found without matching or testing anything."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.selection import chosen_outcomes, named_groups
from hiddenbias.analyses.selection_wording import include_cautions
from hiddenbias.analyses.wording import event_cautions
from hiddenbias.cohort.cohort import Cohort, build_cohort
from hiddenbias.cohort.conditions import holds
from hiddenbias.cohort.doubts import empty_covariates
from hiddenbias.config.lineage import outcomes_in_include
from hiddenbias.config.methods import as_method, code_of
from hiddenbias.config.study import Study, marked_in
from hiddenbias.datasets.loading import load_source
from hiddenbias.datasets.registry import Registry
from hiddenbias.errors import InputError, suggest
from hiddenbias.files.names import fold
from hiddenbias.settings import Settings
from hiddenbias.studies.paths import study_paths
from hiddenbias.studies.prospects import Prospect
from hiddenbias.studies.stages import Job, study_jobs


@dataclass
class Checked:
    """The problems of a study, and what was learnt of its data on the way."""

    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Columns that a faulty `derive:` did not make; their absence is no second problem.
    unmade: list[str] = field(default_factory=list)

    @contextmanager
    def trying(self, place: str) -> Iterator[None]:
        """Record bad input as a problem at `place`, and go on."""
        try:
            yield
        except InputError as error:
            repeated = any(line.endswith(str(error)) for line in self.problems)
            if not repeated and not any(f"no column {n!r}" in str(error) for n in self.unmade):
                self.problems.append(f"{place}: {error}")


def check_study(study: Study, registry: Registry, *, grouped: bool = True) -> Checked:
    """Read the study's data and try every column, label and file that it names.

    If it is not `grouped`, its `treatment:` has a known fault, and what needs groups is not tried.
    """
    checked, place = Checked(), f"studies.{study.name}"
    jobs = {job.stage: job for job in study_jobs(study, registry, study_paths(study.name))}
    for source in jobs["match"].settings["sources"]:
        with checked.trying(f"{place}.design"):
            load_source(*source)
    with checked.trying(f"{place}.data"):
        table, origin = load_source(*jobs["read_data"].settings["source"])
        wanted = {k: v for k, v in study.cohort_settings.items() if grouped or k != "treatment"}
        cohort = _cohort(table, wanted, checked, place)
        sizes = cohort.group.value_counts(sort=False)
        groups = phrases.listing(f"{n:,} {group}" for group, n in sizes.items())
        checked.notes += [*cohort.notes, *filter(None, [origin.stand_in])]
        checked.notes.append(
            f"{origin.name}: {phrases.count(len(cohort.group), 'person', 'people')} included"
            + (f"; {groups}." if len(sizes) > 1 else ".")
        )
        doubts = cohort.warnings + include_cautions(outcomes_in_include(study.settings))
        checked.notes += [f"Warning: {line}" for line in doubts]
        _check_covariates(cohort, study, checked, place)
        design = None
        # After another fault, the design would only repeat it.
        if grouped and not checked.problems:
            with checked.trying(f"{place}.design"):
                design = _design(cohort, study, jobs, checked)
        _check_outcomes(cohort, study, checked, place)
        sound = not checked.problems
        _check_analyses(cohort, study, checked, place)
        for name in study.analyses if sound else []:
            here = f"{place}.analyses.{name}"
            if design and not any(line.startswith(f"{here}:") for line in checked.problems):
                with checked.trying(here):
                    risks = design.check(cohort, study, name)
                    checked.notes += [f"Warning: analysis {name}: {line}" for line in risks]
    return checked


def _design(cohort: Cohort, study: Study, jobs: dict[str, Job], checked: Checked) -> Prospect:
    paths = study_paths(study.name)
    made: dict[Path, Any] = {paths.cohort: cohort}
    made |= jobs["blind"].run(made.__getitem__)
    if not code_of("designs", study.design["method"], "method").ready_made:
        return Prospect.before(as_method("designs", study.design), made[paths.units])
    for stage in ("match", "balance"):
        made |= jobs[stage].run(made.__getitem__)
    if study.design.keys() & {"sets", "pairs"}:
        found = made[paths.design]
        checked.notes += found.summary[:1]
        warnings = (f"Warning: {line}" for line in found.warnings)
        checked.notes += [line for line in warnings if line not in checked.notes]
    return Prospect(made[paths.sets])


def _cohort(table: pd.DataFrame, wanted: Settings, checked: Checked, place: str) -> Cohort:
    """The cohort; failing that, the one that the sound settings give, so that checks go on."""
    try:
        return build_cohort(table, wanted)
    except InputError:
        sound = {"data": wanted["data"]}
    cohort = build_cohort(table, sound)
    for key in wanted:
        with checked.trying(place):
            cohort = build_cohort(table, sound | {key: wanted[key]})
            sound[key] = wanted[key]
        if key == "derive" and key not in sound:
            checked.unmade = list(wanted[key])
    return cohort


def _check_covariates(cohort: Cohort, study: Study, checked: Checked, place: str) -> None:
    missing: dict[str, int] = {}
    for key, names in (("design", study.design_columns), ("balance", study.settings["balance"])):
        for name in names:
            with checked.trying(f"{place}.{key}"):
                missing |= cohort.select([name]).isna().sum().to_dict()
    checked.notes += _counted("Missing covariates", missing)
    empty = [name for name, n in missing.items() if n == len(cohort.group)]
    checked.notes += [f"Warning: {line}" for line in empty_covariates(empty)]


def _check_outcomes(cohort: Cohort, study: Study, checked: Checked, place: str) -> None:
    missing: dict[str, int] = {}
    needed, names = min(2, len(cohort.group.cat.categories)), list(cohort.columns.frame)
    for entry in study.outcomes:
        with checked.trying(f"{place}.outcomes"):
            measured = cohort.outcomes([entry])
            names, present = [*names, *measured.described], measured.values.notna()
            doubts = event_cautions(measured.described.values()).values()
            checked.notes += [f"Warning: {line}" for line in doubts]
            missing |= (~present).sum().to_dict()
            for name, groups in present.groupby(cohort.group).any().items():
                if groups.sum() < needed:
                    who = f"all but the {groups.idxmax()} group" if groups.any() else "everyone"
                    checked.problems.append(
                        f"{place}.outcomes: {cohort.source}: {name!r} is missing for {who}. "
                        "Check the column and its missing codes, or remove it from `outcomes:`."
                    )
    if study.shows_outcomes:
        checked.notes += _counted("Missing outcomes", missing)
    known = {*map(fold, names), *map(fold, checked.unmade)}
    checked.problems += [
        f"{place}.labels: {name!r} is neither a column nor an outcome. {suggest(name, names)}"
        for name in study.settings.get("labels", {})
        if fold(name) not in known
    ]


def _counted(what: str, missing: dict[str, int]) -> list[str]:
    counts = [f"{n:,} in {name}" for name, n in missing.items() if n]
    return [f"{what}: {phrases.listing(counts, 20)}."] if counts else []


def _check_analyses(cohort: Cohort, study: Study, checked: Checked, place: str) -> None:
    groups = list(cohort.group.cat.categories)
    for name, settings in study.analyses.items():
        here = f"{place}.analyses.{name}"
        for column in study.analysis_columns(name):
            with checked.trying(here):
                cohort.select([column])
        if "outcomes" in settings and study.outcomes:
            with checked.trying(here):
                chosen_outcomes(
                    list(cohort.outcomes(study.outcomes).described), settings["outcomes"]
                )
        for condition in marked_in("analyses", settings, "x-condition"):
            with checked.trying(here):
                holds(condition, cohort.select(study.analysis_columns(name)))
        if len(groups) > 1:
            with checked.trying(here):
                named_groups(settings.get("compare", []), groups)
        checked.problems += [
            f"{here}: there is no file {path}. Paths are relative to the config file."
            for path in marked_in("analyses", settings, "x-file")
            if not Path(path).is_file()
        ]
