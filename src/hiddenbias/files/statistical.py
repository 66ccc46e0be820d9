"""The files of Stata, SPSS and SAS, with their labels, dates and their own missing values."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from hiddenbias.errors import InputError
from hiddenbias.files.dates import spell_dates
from hiddenbias.files.limits import check_size
from hiddenbias.files.names import fold, tidy
from hiddenbias.files.tables import Cells, floats_or_text
from hiddenbias.files.values import NUMBER, all_match, is_text, spell
from hiddenbias.phrases import listing

_READSTAT = {"stata": "read_dta", "spss": "read_sav", "sas": "read_sas7bdat", "xport": "read_xport"}
_SAS_DATES = (
    (r"DATETIME|DATEAMPM|MDYAMPM|[EBI][S]?8601D[TN]|NLDATM|DT[A-Z]", 86_400, -3653),
    (r"DATE|(?:DDMM|MMDD)YY|YYMM|YYMON|MONYY|W(?:EEK|ORD)DAT|[EBI][S]?8601DA|NLDATE", 1, -3653),
)
# The display formats of dates, each with its units in a day and its day 0, counted from 1970.
_DATES = {
    "stata": ((r"%-?t?d", 1, -3653), (r"%-?t[cC](?![Hh])", 86_400_000, -3653)),
    "spss": ((r"[AEJS]?DATE|YMDHMS|MOYR|QYR|WKYR", 86_400, -141_428),),
    "sas": _SAS_DATES,
    "xport": _SAS_DATES,
}

# A column's label for each of its labelled codes.
ValueLabels = Mapping[Any, str]


def is_portable(path: Path) -> bool:
    """Whether `path` is in SPSS's portable format, .por."""
    with path.open("rb") as file:
        start = re.sub(rb"[\r\n]", b"", file.read(600))
    return start[456:464] == b"SPSSPORT" or b"SPSS PORT FILE" in start[:80]


def read_readstat(
    kind: str, path: Path, *, encoding: str | None = None, value_labels: bool = True
) -> Cells:
    """The cells of a Stata, SPSS or SAS file. Values that it declares missing are missing."""
    import pyreadstat

    read = partial(getattr(pyreadstat, _READSTAT[kind]), encoding=encoding)
    if kind == "spss" and is_portable(path):
        if encoding:
            raise InputError("`encoding:` does not apply to a portable file, which names its own.")
        read = partial(pyreadstat.read_por)
    notes = []
    try:
        table, meta = _read_within_limits(read, path)
    except UnicodeDecodeError:
        table, meta = _read_within_limits(partial(read, encoding="cp1252"), path)
        notes.append("The text is not UTF-8, and was read as Windows-1252.")
    for name, shown_as in meta.original_variable_types.items():
        for pattern, in_a_day, start in _DATES[kind]:
            if re.match(pattern, shown_as or "") and not is_text(
                days := floats_or_text(table[name])
            ):
                table[name] = spell_dates(days / in_a_day + start)
    singles = [name for name, held in meta.readstat_variable_types.items() if held == "float"]
    table = table.astype(dict.fromkeys(table[singles].select_dtypes("float"), "float32"))
    cells = labelled_cells(table, meta.variable_value_labels if value_labels else {}, notes)
    labels = {n: label for n, label in enumerate(meta.column_labels) if label and tidy(label)}
    return replace(cells, labels=labels)


def _read_within_limits(read: Callable[..., Any], path: Path) -> tuple[pd.DataFrame, Any]:
    _, meta = read(str(path), metadataonly=True)
    check_size("it", rows=meta.number_rows or 0, columns=meta.number_columns)
    # One impossible date would stop pyreadstat's own conversion, and with it the whole file.
    return read(str(path), disable_datetime_conversion=True)


def labelled_cells(
    table: pd.DataFrame, labels: Mapping[str, ValueLabels], notes: list[str]
) -> Cells:
    """A column whose every value has a label becomes those labels; any other keeps its numbers."""
    columns, codes, partly = [], {}, []
    for position, (name, column) in enumerate(table.items()):
        column = floats_or_text(column)
        if name in labels and not is_text(column):
            values = set(column.dropna().unique())
            known = _distinct({code: labels[name][code] for code in labels[name] if code in values})
            if values and len(known) == len(values):
                column = column.map(known).astype("str")
                # Where the labels are themselves numbers, the codes mean nothing.
                if not all_match(column, NUMBER):
                    codes[position] = {label: float(code) for code, label in known.items()}
            else:
                partly += [f"{name} {spell(code)} = {label!r}" for code, label in known.items()]
        columns.append(column)
    if codes:
        names = listing(table.columns[position] for position in codes)
        notes.append(f"Read as their value labels: {names}.")
    if partly:
        notes.append(
            f"Read as numbers, although some have labels: {listing(partly)}. "
            "List any that mean missing under `missing:`."
        )
    return Cells(list(table.columns), columns, notes, codes=codes)


def _distinct(labels: ValueLabels) -> dict[Any, str]:
    uses = Counter(map(fold, labels.values()))
    return {
        code: tidy(label if uses[fold(label)] == 1 and fold(label) else f"{label} ({spell(code)})")
        for code, label in labels.items()
    }
