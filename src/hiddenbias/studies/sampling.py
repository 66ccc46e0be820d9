"""Joining a design to the outcomes: the sample that one analysis sees."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from hiddenbias import phrases
from hiddenbias.errors import InputError, suggest
from hiddenbias.files.names import find_column, fold
from hiddenbias.files.values import spell
from hiddenbias.settings import Settings
from hiddenbias.studies.findings import Findings
from hiddenbias.studies.people.cohort import Cohort
from hiddenbias.studies.people.conditions import describe, holds
from hiddenbias.studies.sample import Sample


def draw_sample(
    cohort: Cohort,
    design: Findings,
    outcomes: list[str | Settings],
    columns: Sequence[str],
    settings: Settings,
) -> tuple[Sample, list[str]]:
    """The sample of the analysis with `settings`, and sentences that count who is left out."""
    matched = design.table.frame.set_index("row")[["set", "group"]]
    measured = chosen_outcomes(cohort.outcomes(outcomes), settings)
    rows, selected = matched.index, cohort.select(columns)
    sample = Sample(matched, measured.loc[rows], selected.loc[rows], design)
    notes = []
    if "compare" in settings:
        sample = _two_groups(sample, settings["compare"])
        notes.append(_narrowed(matched, sample, f"in groups {phrases.listing(sample.groups)}"))
    if "where" in settings:
        before = sample.matched
        # Judged on the whole cohort, where a label that no matched unit has is still no typo.
        meets = holds(settings["where"], selected)
        sample = sample.where(meets.loc[before.index])
        sample = sample.comparable() if len(sample.groups) > 1 else sample
        notes.append(_narrowed(before, sample, f"whose {describe(settings['where'])}"))
    return sample, notes + _missing_outcomes(sample)


def chosen_outcomes(measured: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The outcomes that an analysis names, or all of them."""
    if "outcomes" not in settings:
        return measured
    known = set(map(fold, measured.columns))
    for name in settings["outcomes"]:
        if fold(name) not in known:
            raise InputError(
                f"{name!r} is not among the study's `outcomes:`. {suggest(name, measured.columns)}"
            )
    names = (find_column(name, measured.columns) for name in settings["outcomes"])
    return measured[list(dict.fromkeys(names))]


def named_groups(labels: list[object], groups: list[str]) -> list[str]:
    """The study's spelling of the groups that `compare:` names."""
    known = {fold(group): group for group in groups}
    for label in map(spell, labels):
        if fold(label) not in known:
            raise InputError(f"`compare:` names no group {label!r}. {suggest(label, groups)}")
    return [known[fold(spell(label))] for label in labels]


def _two_groups(sample: Sample, labels: list[object]) -> Sample:
    pair = named_groups(labels, sample.groups)
    matched = sample.matched[sample.matched["group"].isin(pair)]
    matched = matched.assign(group=matched["group"].cat.set_categories(pair))
    matched = matched.sort_values(["set", "group", "row"])
    rows = matched.index
    two = replace(
        sample,
        matched=matched,
        outcomes=sample.outcomes.loc[rows],
        columns=sample.columns.loc[rows],
    )
    return two.comparable()


def _narrowed(before: pd.DataFrame, sample: Sample, which: str) -> str:
    if sample.matched.empty:
        raise InputError(
            f"No matched set has two groups among units {which}. Loosen `where:` or `compare:`."
        )
    return (
        f"This analysis uses units {which}, in sets that still hold a comparison: "
        f"{len(sample.matched):,} of {phrases.count(len(before), 'matched unit')}."
    )


def _missing_outcomes(sample: Sample) -> list[str]:
    notes = []
    for name, missing in sample.outcomes.isna().sum().items():
        if missing:
            kept = sample.observed(str(name)).matched
            partners = len(sample.matched) - len(kept) - missing
            lost = sample.matched["set"].nunique() - kept["set"].nunique()
            notes.append(
                f"{name} is missing for {phrases.count(missing, 'unit')}. Its analysis leaves "
                f"them out, and {phrases.count(partners, 'other unit')} in "
                f"{phrases.count(lost, 'set')} left with nothing to compare."
            )
    return notes
