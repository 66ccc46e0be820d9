"""From the rows that a file has to one row a person."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hiddenbias.cohort.columns import Columns
from hiddenbias.cohort.conditions import holds
from hiddenbias.cohort.derive import transform
from hiddenbias.cohort.settings import Layout, Measure, RepeatedRows, SetRows
from hiddenbias.cohort.units import CONTROL, TREATED
from hiddenbias.errors import InputError
from hiddenbias.files.dates import UNSETTLED, spell_dates
from hiddenbias.files.limits import check_size
from hiddenbias.files.names import fold
from hiddenbias.files.values import as_labels, is_text, refuse_cells, spell

# What was done, how many rows it removed, and how many are left.
Step = tuple[str, int, int]


def one_row_each(columns: Columns, layout: Layout) -> tuple[Columns, list[Step]]:
    """`columns` with a row for each person, and the steps that led there from the file's rows."""
    keys = [key for key in ("repeated", "pairs", "sets", "differences") if getattr(layout, key)]
    if len(keys) > 1 or (layout.repeated and layout.counts):
        first, second, *_ = [*keys, "counts"]
        raise InputError(f"data: `{first}` cannot be combined with `{second}`.")
    steps: list[Step] = []
    if layout.repeated:
        person, rows = layout.repeated.person, len(columns.frame)
        named = int(columns.raw(person).count())
        if named < rows:
            steps.append((f"{person} is missing", rows - named, named))
        columns = one_row_a_person(columns, layout.repeated)
        people = len(columns.frame)
        steps.append((f"Rows with the same {person} combined", named - people, people))
    if layout.counts:
        columns = expand_counts(columns, layout.counts)
        steps.append((f"Each row repeated as {layout.counts} says", 0, len(columns.frame)))
    if layout.pairs:
        columns = split_sets(columns, layout.pairs, "pairs")
    if layout.differences:
        columns = split_differences(columns, layout.differences)
    if layout.pairs or layout.differences:
        steps.append(("Each pair split into two rows", 0, len(columns.frame)))
    if layout.sets:
        columns = split_sets(columns, layout.sets, "sets")
        filled = columns.frame[list(layout.sets.columns)].notna().any(axis=1)
        steps.append(("Each set split into a row for each place", 0, len(filled)))
        if not filled.all():
            steps.append(("Empty places in sets", int((~filled).sum()), int(filled.sum())))
        columns = columns.with_frame(columns.frame[filled])
    return columns, steps


def expand_counts(columns: Columns, name: str) -> Columns:
    """Each row repeated as often as column `name` says, numbered afresh."""
    counts = columns.numbers(name)
    refuse_cells(counts, counts.isna() | (counts < 0) | (counts % 1 != 0), "is not a count")
    check_size(f"The table that column {name!r} counts", rows=counts.sum())
    frame = columns.frame.drop(columns=columns.find(name))
    return columns.with_frame(_repeat(frame, counts.to_numpy(dtype=np.int64)))


def split_sets(columns: Columns, settings: SetRows, key: str) -> Columns:
    """With k members to a set, row r becomes rows k(r - 1) + 1 to kr. The first is treated.

    `key` is the setting's name, for errors.
    """
    sources = {name: list(map(columns.find, own)) for name, own in settings.columns.items()}
    size, *other_sizes = set(map(len, sources.values()))
    if other_sizes:
        raise InputError(f"{key}: every entry of `columns:` needs a column for each member.")
    frame, codes, dates = columns.frame, dict(columns.codes), dict(columns.dates)
    shared = frame.drop(columns=list({one for members in sources.values() for one in members}))
    long = _members(columns.with_frame(shared), size, settings, key)

    interleaved = np.arange(size * len(frame)).reshape(size, -1).T.ravel()
    for name, members in sources.items():
        values = [frame[member] for member in members]
        if any(map(is_text, values)):
            values = [as_labels(one) for one in values]
        long[name] = pd.concat(values).iloc[interleaved].set_axis(long.index)
        if all(member in columns.codes for member in members):
            codes[name] = {k: v for member in members for k, v in columns.codes[member].items()}
        if orders := {columns.dates[member] for member in members if member in columns.dates}:
            settled = orders - {UNSETTLED}
            dates[name] = settled.pop() if len(settled) == 1 else UNSETTLED
    dates = {name: order for name, order in dates.items() if name in long}
    return replace(columns, frame=long, codes=codes, dates=dates)


def split_differences(columns: Columns, names: list[str]) -> Columns:
    """Two rows for each pair: the treated member has the difference, and the control has 0."""
    values = {columns.find(name): columns.numbers(name) for name in names}
    shared = columns.with_frame(columns.frame.drop(columns=list(values)))
    long = _members(shared, 2, SetRows(columns={}, set="set", group="group"), "differences")
    for name, differences in values.items():
        long[name] = np.column_stack([differences, 0 * differences.abs()]).ravel()
    codes = {name: own for name, own in columns.codes.items() if name not in values}
    return replace(columns, frame=long, codes=codes, differences=list(values))


def _members(shared: Columns, size: int, settings: SetRows, key: str) -> pd.DataFrame:
    """A row for each member of each set, with the set, the group and what the members share."""
    frame, unit = shared.frame, "set" if key == "sets" else "pair"
    check_size(f"The table with a row for each member of a {unit}", rows=size * len(frame))
    in_file = "Rename it in the file" if key == "differences" else None
    if fold(settings.set) in map(fold, frame):
        ids = shared.raw(settings.set)
        remedy = in_file or f"Name a column that does, or a new one, with `set:` under `{key}:`"
        refuse_cells(ids, ids.duplicated() | ids.isna(), f"does not identify one {unit}. {remedy}")
    else:
        frame = frame.assign(**{settings.set: frame.index.to_numpy(dtype=float)})
    taken = set(map(fold, frame))
    for name in [settings.group, *settings.columns]:
        if fold(name) in taken:
            how = " with `group:`" if name == settings.group else ""
            remedy = in_file or f"Choose another name for the new one{how}"
            raise InputError(f"{key}: there is already a column {name!r}. {remedy}.")
        taken.add(fold(name))
    long = _repeat(frame, size)
    groups = np.tile([TREATED, *[CONTROL] * (size - 1)], len(frame))
    return long.assign(**{settings.group: pd.Series(groups, long.index, dtype="str")})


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
    dates = {name: columns.dates[name] for name in constant if name in columns.dates}
    for name, measure in settings.measures.items():
        if order_of_dates := columns.dates.get(rows.find(measure.column)):
            if measure.summary in ("mean", "median", "min", "max"):
                measures[name], dates[name] = spell_dates(measures[name]), "year_first"
            elif measure.summary in ("first", "last"):
                dates[name] = order_of_dates
        if is_text(measures[name]) and (found := rows.find(measure.column)) in columns.codes:
            codes[name] = columns.codes[found]
    people = pd.Index(first_row.unique(), name="row")
    frame = pd.DataFrame(constant | measures, index=people)
    return replace(columns, frame=frame, codes=codes, withheld=withheld, dates=dates)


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
