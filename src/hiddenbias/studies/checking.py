"""What is wrong with a study's data, found without matching or analysing anything."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from hiddenbias import phrases
from hiddenbias.config.study import Study, marked_in
from hiddenbias.datasets.loading import load_source
from hiddenbias.datasets.registry import Registry, described
from hiddenbias.errors import InputError
from hiddenbias.studies.cohort import Cohort, build_cohort
from hiddenbias.studies.conditions import holds
from hiddenbias.studies.sampling import chosen_outcomes, named_groups


@dataclass
class Checked:
    """The problems of a study, and what was learnt of its data on the way."""

    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @contextmanager
    def trying(self, place: str) -> Iterator[None]:
        """Record bad input as a problem at `place`, and go on."""
        try:
            yield
        except InputError as error:
            if not any(line.endswith(str(error)) for line in self.problems):
                self.problems.append(f"{place}: {error}")


def check_study(study: Study, registry: Registry) -> Checked:
    """Read the study's data and try every column, label and file that it names."""
    checked, place = Checked(), f"studies.{study.name}"
    for source in study.sources[1:]:
        with checked.trying(f"{place}.design"):
            load_source(source, described(source, registry))
    with checked.trying(f"{place}.data"):
        table, origin = load_source(study.sources[0], described(study.sources[0], registry))
        cohort = _cohort(table, study, checked, f"{place} ({origin.name})")
        _check_columns(cohort, study, checked, place)
        sizes = cohort.group.value_counts(sort=False)
        checked.notes += [*cohort.notes, *filter(None, [origin.stand_in])]
        checked.notes.append(
            f"{origin.name}: {phrases.count(len(cohort.group), 'person', 'people')} included; "
            + phrases.listing(f"{n:,} {group}" for group, n in sizes.items())
            + "."
        )
    return checked


def _cohort(table: pd.DataFrame, study: Study, checked: Checked, place: str) -> Cohort:
    """The cohort; failing that, the one that the sound settings give, so that checks go on."""
    wanted = study.cohort_settings
    try:
        return build_cohort(table, wanted)
    except InputError:
        sound = {"data": wanted["data"]}
    cohort = build_cohort(table, sound)
    for key in wanted:
        with checked.trying(place):
            cohort = build_cohort(table, sound | {key: wanted[key]})
            sound[key] = wanted[key]
    return cohort


def _check_columns(cohort: Cohort, study: Study, checked: Checked, place: str) -> None:
    for key, names in (("design", study.design_columns), ("balance", study.settings["balance"])):
        for name in names:
            with checked.trying(f"{place}.{key}"):
                cohort.select([name])
    for entry in study.settings["outcomes"]:
        with checked.trying(f"{place}.outcomes"):
            missing = cohort.outcomes([entry]).isna().sum()
            checked.notes += [
                f"Outcome {name} is missing for {phrases.count(n, 'person', 'people')}."
                for name, n in missing[missing > 0].items()
            ]
    for name, settings in study.analyses.items():
        here = f"{place}.analyses.{name}"
        for column in study.analysis_columns(name):
            with checked.trying(here):
                cohort.select([column])
        with checked.trying(here):
            chosen_outcomes(cohort.outcomes(study.settings["outcomes"]), settings)
        for condition in marked_in("analyses", settings, "x-condition"):
            with checked.trying(here):
                holds(condition, cohort.select(study.analysis_columns(name)))
        with checked.trying(here):
            named_groups(settings.get("compare", []), list(cohort.group.cat.categories))
        checked.problems += [
            f"{here}: there is no file {path}. Paths are relative to the config file."
            for path in marked_in("analyses", settings, "x-file")
            if not Path(path).is_file()
        ]
