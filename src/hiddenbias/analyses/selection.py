"""Joining a design to the outcomes: the sample that one analysis sees."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.method import Analysis
from hiddenbias.analyses.sample import Sample
from hiddenbias.cohort.cohort import Cohort
from hiddenbias.cohort.conditions import describe, holds
from hiddenbias.designs.method import Sets
from hiddenbias.errors import InputError, suggest
from hiddenbias.files.names import find_column, fold
from hiddenbias.files.values import spell
from hiddenbias.settings import Settings


@dataclass(frozen=True)
class Narrowing:
    """Of the units `before`, those `kept` by `compare:` or `where:`, and `which` they are."""

    which: str
    before: int
    kept: int


@dataclass(frozen=True)
class Gap:
    """The `units` that lack an outcome, and the `partners` and `sets` that are lost with them."""

    outcome: str
    units: int
    partners: int
    sets: int


@dataclass(frozen=True)
class Selection:
    """The sample of an analysis, and the count of who is left out of it."""

    sample: Sample
    steps: list[Narrowing]
    gaps: list[Gap]


def select_sample(
    cohort: Cohort,
    design: Sets,
    outcomes: list[str | Settings],
    columns: Sequence[str],
    settings: Analysis,
) -> Selection:
    """The matched units that the analysis with `settings` compares, with `columns`."""
    matched = design.matched().set_index("row")
    measured = cohort.outcomes(outcomes)
    names = chosen_outcomes(list(measured.described), settings.outcomes)
    described = {name: measured.described[name] for name in names}
    rows, selected = matched.index, cohort.select(columns)
    sample = Sample(
        matched, described, measured.values.loc[rows, names], selected.loc[rows], design
    )
    steps = []
    if settings.compare:
        sample = _two_groups(sample, settings.compare)
        steps.append(_narrowed(matched, sample, f"in groups {phrases.listing(sample.groups)}"))
    if settings.where is not None:
        before = sample.matched
        # Judged on the whole cohort, where a label that no matched unit has is still no typo.
        meets = holds(settings.where, selected)
        sample = sample.where(meets.loc[before.index])
        sample = sample.comparable() if len(sample.groups) > 1 else sample
        steps.append(_narrowed(before, sample, f"whose {describe(settings.where)}"))
    return Selection(sample, steps, list(_gaps(sample)))


def chosen_outcomes(names: list[str], wanted: list[str] | None) -> list[str]:
    """The study's spelling of the outcomes that an analysis names, or all of them."""
    known = set(map(fold, names))
    for name in wanted or []:
        if fold(name) not in known:
            raise InputError(
                f"{name!r} is not among the study's `outcomes:`. {suggest(name, names)}"
            )
    return list(dict.fromkeys(find_column(name, names) for name in wanted)) if wanted else names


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
    return replace(sample.where(matched.index), matched=matched).comparable()


def _narrowed(before: pd.DataFrame, sample: Sample, which: str) -> Narrowing:
    if sample.matched.empty:
        raise InputError(
            f"No matched set has two groups among units {which}. Loosen `where:` or `compare:`."
        )
    return Narrowing(which, len(before), len(sample.matched))


def _gaps(sample: Sample) -> Iterator[Gap]:
    for name, missing in sample.values.isna().sum().items():
        if missing:
            kept = sample.observed(str(name)).matched
            partners = len(sample.matched) - len(kept) - missing
            lost = sample.matched["set"].nunique() - kept["set"].nunique()
            yield Gap(str(name), missing, partners, lost)
