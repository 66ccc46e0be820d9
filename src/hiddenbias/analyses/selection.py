"""Joining a design to the outcomes: the sample that one analysis sees."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.method import Analysis
from hiddenbias.analyses.sample import Sample
from hiddenbias.cohort.cohort import Cohort
from hiddenbias.cohort.conditions import comparisons, describe, holds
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
    by_dose: bool


@dataclass(frozen=True)
class Gap:
    """The `units` that lack an outcome, and the `partners` and `sets` that are lost with them."""

    outcome: str
    units: int
    partners: int
    sets: int


@dataclass(frozen=True)
class Selection:
    """The sample of an analysis, and the count of who is left out of it.

    Of the tested columns in which controls vary, `covariates` chose among all units, and `personal`
    among the treated only.
    """

    sample: Sample
    steps: list[Narrowing]
    gaps: list[Gap]
    covariates: list[str]
    personal: list[str]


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
    tests, doses = comparisons(settings.where or []), comparisons(settings.where_treated or [])
    # Conditions are judged on the whole cohort, where a label that no matched unit has is no typo.
    controls = cohort.group.isin(sample.groups[1:])
    doses = [*doses, *(test for test in tests if _is_dose(test, selected, controls))]
    if tests := [test for test in tests if test not in doses]:
        before = sample.matched
        sample = sample.where(holds(tests, selected).loc[before.index])
        sample = sample.comparable() if len(sample.groups) > 1 else sample
        steps.append(_narrowed(before, sample, f"whose {describe(tests)}"))
    if doses:
        before, sample = sample.matched, _by_dose(sample, holds(doses, selected))
        which = f"of the {sample.groups[0]} group whose {describe(doses)}, and their controls"
        steps.append(_narrowed(before, sample, which, by_dose=True))
    varied = selected[controls].nunique() > 1
    covariates, personal = (
        [name for name in dict.fromkeys(test["column"] for test in some) if varied[name]]
        for some in (tests, doses)
    )
    return Selection(sample, steps, list(_gaps(sample)), covariates, personal)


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


def _is_dose(test: Settings, columns: pd.DataFrame, controls: pd.Series) -> bool:
    """Whether `test` can be meant only for the treated: no control meets it, and all are alike."""
    alike = controls.any() and columns[test["column"]][controls].nunique() <= 1
    return bool(alike and not holds(test, columns)[controls].any())


def _by_dose(sample: Sample, meets: pd.Series) -> Sample:
    """The treated units for which `meets` is true, with all the controls of their sets.

    A dose belongs to the set: it is what whichever member was treated would have had. The choice
    then does not depend on who was treated, and the tests stay valid.
    """
    if len(sample.groups) < 2:
        raise InputError("`where_treated:` needs the study to have a `treatment:`. Use `where:`.")
    treated = sample.matched["group"] == sample.groups[0]
    chosen = treated & meets.loc[treated.index]
    return sample.where((chosen | ~treated) & chosen.groupby(sample.sets).transform("any"))


def _narrowed(
    before: pd.DataFrame, sample: Sample, which: str, *, by_dose: bool = False
) -> Narrowing:
    if sample.matched.empty:
        raise InputError(
            f"No matched set has two groups among units {which}. Loosen `where:` or `compare:`."
            + " To choose sets by a dose, use `where_treated:`." * (not by_dose)
        )
    return Narrowing(which, len(before), len(sample.matched), by_dose)


def _gaps(sample: Sample) -> Iterator[Gap]:
    for name, missing in sample.values.isna().sum().items():
        if missing:
            kept = sample.observed(str(name)).matched
            partners = len(sample.matched) - len(kept) - missing
            lost = sample.matched["set"].nunique() - kept["set"].nunique()
            yield Gap(str(name), missing, partners, lost)
