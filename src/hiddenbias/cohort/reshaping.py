"""From the rows that a file has to one row a person."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hiddenbias.cohort.columns import Columns
from hiddenbias.cohort.conditions import holds
from hiddenbias.cohort.derive import transform
from hiddenbias.cohort.settings import Measure, PairedRows, RepeatedRows
from hiddenbias.cohort.units import CONTROL, TREATED
from hiddenbias.errors import InputError
from hiddenbias.files.limits import check_size
from hiddenbias.files.names import fold
from hiddenbias.files.values import as_labels, is_text, refuse_cells, spell


def expand_counts(columns: Columns, name: str) -> Columns:
    """Each row repeated as often as column `name` says, numbered afresh."""
    counts = columns.numbers(name)
    refuse_cells(counts, counts.isna() | (counts < 0) | (counts % 1 != 0), "is not a count")
    check_size(f"The table that column {name!r} counts", rows=counts.sum())
    frame = columns.frame.drop(columns=columns.find(name))
    return columns.with_frame(_repeat(frame, counts.to_numpy(dtype=np.int64)))


def split_pairs(columns: Columns, settings: PairedRows) -> Columns:
    """Two rows for each row r: 2r - 1 is the treated member and 2r the control."""
    frame, codes = columns.frame, dict(columns.codes)
    set_name, group_name = settings.set, settings.group
    sources = {columns.find(name) for pair in settings.columns.values() for name in pair}
    shared = frame.drop(columns=list(sources))
    if fold(set_name) in map(fold, shared):
        ids = columns.raw(set_name)
        remedy = "Name a column that does, or a new one, with `set:` under `pairs:`"
        refuse_cells(ids, ids.duplicated() | ids.isna(), f"does not identify one pair. {remedy}")
    else:
        shared = shared.assign(**{set_name: frame.index.to_numpy(dtype=float)})

    made = {group_name: pd.Series(np.tile([TREATED, CONTROL], len(frame)), dtype="str")}
    interleaved = np.arange(2 * len(frame)).reshape(2, -1).T.ravel()
    for name, pair in settings.columns.items():
        members = [columns.raw(member) for member in pair]
        if any(map(is_text, members)):
            members = [as_labels(member) for member in members]
        made[name] = pd.concat(members).iloc[interleaved]
        labelled = [columns.codes.get(columns.find(member)) for member in pair]
        if labelled[0] and labelled[1]:
            codes[name] = labelled[0] | labelled[1]

    long = _repeat(shared, 2)
    for name in [group_name, *settings.columns]:
        if fold(name) in map(fold, long):
            raise InputError(
                f"pairs: there is already a column {name!r}. Choose another name for the new one"
                + (" with `group:`." if name == group_name else ".")
            )
        long[name] = made[name].set_axis(long.index)
    return replace(columns, frame=long, codes=codes)


def one_row_a_person(columns: Columns, settings: RepeatedRows) -> Columns:
    """Each person's measures, with the columns that never differ between that person's rows.

    A person keeps the number of their first row. Rows that name no person are dropped.
    """
    known = columns.raw(settings.person).notna()
    rows = columns.where(known)
    person = rows.raw(settings.person)
    first_row = rows.frame.index.to_series().groupby(person).transform("min").rename("row")
    order = rows.frame.index
    if settings.order:
        times = rows.numbers(settings.order)
        refuse_cells(times, times.isna(), "gives the row no place in the `order:`")
        order = times.sort_values(kind="stable").index

    measures = {
        name: _measure(rows, measure, order, first_row)
        for name, measure in settings.measures.items()
    }
    replaced = set(map(fold, measures))
    constant, withheld = {}, {}
    for name in rows.frame:
        if fold(name) in replaced:
            continue
        column = rows.labels(name) if is_text(rows.frame[name]) else rows.frame[name]
        constant[name] = column.groupby(first_row).first()
        differs = column.notna() & (column != first_row.map(constant[name]))
        if differs.any():
            del constant[name]
            withheld[name] = (
                f"Column {name!r} differs between the rows of person "
                f"{spell(person[differs].iloc[0])!r}. Say which value to take under `measures:`, "
                f"such as {{column: {name}, summary: first}}."
            )
    codes = {name: columns.codes[name] for name in constant if name in columns.codes}
    for name, measure in settings.measures.items():
        if is_text(measures[name]) and (found := rows.find(measure.column)) in columns.codes:
            codes[name] = columns.codes[found]
    people = pd.Index(first_row.unique(), name="row")
    return Columns(pd.DataFrame(constant | measures, index=people), codes, withheld)


def _measure(rows: Columns, measure: Measure, order: pd.Index, person: pd.Series) -> pd.Series:
    summary = measure.summary
    chosen = pd.Series(True, rows.frame.index)
    if measure.where:
        chosen = holds(measure.where, rows.tested_by(measure.where))
    if summary in ("first", "last", "count") and not measure.transform and measure.offset is None:
        values = rows.raw(measure.column).where(chosen)
    else:
        values = rows.numbers(measure.column, chosen)
        values = transform(values, measure.transform, measure.offset)
    by_person = values.loc[order].groupby(person)
    if summary == "count":
        return by_person.count().astype(float)
    return by_person.sum(min_count=1) if summary == "sum" else by_person.agg(summary)


def _repeat(frame: pd.DataFrame, times: int | np.ndarray) -> pd.DataFrame:
    repeated = frame.iloc[np.repeat(np.arange(len(frame)), times)]
    return repeated.set_axis(pd.RangeIndex(1, len(repeated) + 1, name="row"))
