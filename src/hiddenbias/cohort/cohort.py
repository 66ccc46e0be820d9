"""From a table to the people of a study, with every dropped row counted."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from hiddenbias.cohort.columns import Columns
from hiddenbias.cohort.conditions import comparisons, describe, holds, unknown
from hiddenbias.cohort.derive import check_names, derive
from hiddenbias.cohort.doubts import design_doubts
from hiddenbias.cohort.missing import blank_codes
from hiddenbias.cohort.outcomes import Outcomes, measure
from hiddenbias.cohort.repeats import refuse_imputations, refuse_repeated_ids, refuse_reuse_weights
from hiddenbias.cohort.reshaping import Step, one_row_each
from hiddenbias.cohort.settings import CohortSettings, cohort_settings
from hiddenbias.cohort.treatment import assign_groups
from hiddenbias.errors import InputError
from hiddenbias.files.names import fold
from hiddenbias.files.tables import plain_table
from hiddenbias.files.values import as_labels
from hiddenbias.settings import Settings


@dataclass(frozen=True)
class Cohort:
    """The people of a study, indexed by `row`.

    `group` is as in `Units`. `inclusion` has the columns `step`, `removed` and `left`. `notes`
    says what was detected or assumed on the way. `nominal` and `id` are in the file's spelling.
    `source` is the name by which errors refer to the data. `warnings` are signs that the data do
    not suit the design, such as people who recur.
    """

    group: pd.Series
    columns: Columns
    inclusion: pd.DataFrame
    notes: list[str]
    nominal: list[str]
    id: str | None
    source: str
    warnings: list[str]

    def select(self, names: Iterable[str]) -> pd.DataFrame:
        """The named columns under the given spelling, each floats or text.

        Stray text among numbers and infinite values are errors, so only columns in use raise them.
        """
        with _in_file(self.source):
            selected = pd.DataFrame({name: self._column(name) for name in names}, self.group.index)
        return self.columns.annotate(selected)

    def outcomes(self, entries: Iterable[str | Settings]) -> Outcomes:
        """The outcomes that a study's `outcomes:` list describes."""
        with _in_file(self.source):
            return measure(self.columns, entries, self.group)

    def titled(self, titles: Mapping[str, str]) -> "Cohort":
        """The cohort with a study's `labels:`, which come late so that editing one is cheap."""
        return replace(self, columns=self.columns.titled(titles))

    def _column(self, name: str) -> pd.Series:
        found = self.columns.find(name)
        if found == self.id:
            return as_labels(self.columns.raw(name))
        return self.columns.labels(name) if found in self.nominal else self.columns.values(name)


def build_cohort(table: pd.DataFrame, study: Settings) -> Cohort:
    """The cohort that the study's `data`, `derive`, `include`, `treatment` and `id` describe.

    Missing codes are blanked, the table is reshaped, columns are derived, and then rows are
    dropped: by each condition of `include` in turn, and last for want of a group.

    >>> table = pd.DataFrame({"Quit": ["yes", "no", "No", None], "age": [50, 61, 12, 44]})
    >>> study = {"treatment": {"column": "quit", "treated": 1}}
    >>> cohort = build_cohort(table, study | {"include": {"column": "age", "at_least": 18}})
    >>> cohort.group.to_dict(), cohort.inclusion["left"].tolist()
    ({1: 'treated', 2: 'control'}, [4, 3, 2])
    """
    settings = cohort_settings(study)
    source = Path(settings.data.file or settings.data.dataset or "").name
    with _in_file(source):
        return _cohort(table, settings, source)


@contextmanager
def _in_file(source: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.args = (f"{source}: {error}",) if source else error.args
        raise


def _cohort(table: pd.DataFrame, study: CohortSettings, source: str) -> Cohort:
    columns, notes, steps = _people(table, study)
    recipes, treatment = study.derive, study.treatment
    tests = comparisons(study.include or [])
    check_names(columns, recipes)
    columns = derive(columns, recipes, [test["column"] for test in tests])

    kept = pd.Series(True, columns.frame.index)

    def drop(reason: str, rows: pd.Series, *, always: bool = False) -> None:
        removed = int((kept & rows).sum())
        kept[rows] = False
        if removed or always:
            steps.append((reason, removed, int(kept.sum())))
        if not kept.any():
            raise InputError(f"No row is left after the step {reason!r}.")

    for test in tests:
        tested = columns.tested_by(test)
        drop(f"{test['column']} is missing", unknown(test, tested))
        drop(f"Included only if {describe(test)}", ~holds(test, tested), always=True)
    if treatment:
        columns = derive(columns, recipes, [treatment.column], kept)
    group = assign_groups(columns, treatment, kept)
    if treatment and study.outline:
        refuse_reuse_weights(columns.frame, columns.find(treatment.column))
    if treatment:
        drop(f"{treatment.column} is missing", columns.raw(treatment.column).isna())
        drop(f"{treatment.column} is not one of the groups compared", group.isna())
    columns = derive(columns, recipes, recipes, kept)
    columns = columns.where(kept)

    identifier = columns.find(study.id) if study.id else None
    if study.outline:
        refuse_imputations(columns.frame)
    refuse_repeated_ids(columns.frame, identifier)
    warnings = design_doubts(columns, study, study.outline) if study.outline else []
    inclusion = pd.DataFrame(steps, columns=["step", "removed", "left"])
    nominal = [columns.find(name) for name in study.nominal]
    # A date that names a set is its name, and no count of days.
    labels = set(map(fold, study.outline.labels if study.outline else []))
    nominal += [name for name in columns.dates if fold(name) in labels and name not in nominal]
    group = group[kept].rename("group")
    return Cohort(group, columns, inclusion, notes, nominal, identifier, source, warnings)


def _people(table: pd.DataFrame, study: CohortSettings) -> tuple[Columns, list[str], list[Step]]:
    """The table with one row a person, the notes on it, and the steps that led there."""
    source = study.data
    numbered = table.index.name == "row" and table.index.dtype.kind == "i" and table.index.is_unique
    frame = table.copy(deep=False) if numbered else plain_table(table)
    found, frame.attrs = frame.attrs, {}
    if not all(dtype in ("float64", "str") for dtype in frame.dtypes):
        frame = plain_table(frame).set_axis(frame.index)
        frame.attrs = {}
    columns, notes = Columns(frame, found.get("codes", {})), list(found.get("notes", []))
    steps = [("Rows in the data", 0, len(frame))]

    if source.missing is not None:
        identifiers = [study.id, source.repeated.person if source.repeated else None]
        identifiers += [source.counts, *(rows.set for rows in (source.pairs, source.sets) if rows)]
        columns, blanked = blank_codes(columns, source.missing, filter(None, identifiers))
        notes += blanked
    ids = filter(None, [study.id, *(study.outline.labels if study.outline else [])])
    columns, reshaped = one_row_each(columns.with_dates(source.dates, ids), source)
    steps += reshaped
    notes += columns.notes()
    if columns.frame.index.empty:
        raise InputError("The data have no rows.")
    return columns.titled(found.get("labels", {})), notes, steps
