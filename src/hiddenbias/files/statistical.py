"""The files of Stata, SPSS, SAS and R, with their value labels and their own missing values."""

import warnings
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hiddenbias.errors import InputError, suggest
from hiddenbias.files.ambiguity import AmbiguousFile
from hiddenbias.files.names import fold, tidy
from hiddenbias.files.tables import Cells, floats_or_text
from hiddenbias.files.values import NUMBER, all_match, is_text, spell
from hiddenbias.phrases import listing

_READSTAT = {"stata": "read_dta", "spss": "read_sav", "sas": "read_sas7bdat", "xport": "read_xport"}

# A column's label for each of its labelled codes.
_Labels = Mapping[Any, str]


def read_readstat(
    kind: str, path: Path, *, encoding: str | None = None, value_labels: bool = True
) -> Cells:
    """The cells of a Stata, SPSS or SAS file. Values that it declares missing are missing."""
    import pyreadstat

    read = getattr(pyreadstat, _READSTAT[kind])
    notes = []
    try:
        table, meta = read(str(path), encoding=encoding)
    except UnicodeDecodeError:
        table, meta = read(str(path), encoding="cp1252")
        notes.append("The text is not UTF-8, and was read as Windows-1252.")
    singles = [name for name, held in meta.readstat_variable_types.items() if held == "float"]
    table = table.astype(dict.fromkeys(table[singles].select_dtypes("float"), "float32"))
    return _labelled(table, meta.variable_value_labels if value_labels else {}, notes)


def read_r(
    path: Path, *, object: str | None = None, encoding: str | None = None, value_labels: bool = True
) -> Cells:
    """The cells of the data frame in an .rds file, or of one of those in an .rda file."""
    import rdata

    labels_of: dict[int, _Labels] = {}

    def frame(columns: Mapping[str, Any], attributes: Mapping[str, Any]) -> pd.DataFrame:
        made = pd.DataFrame(dict(_r_columns(columns)))
        labels_of[id(made)] = {
            str(name): column.attrs["labels"]
            for name, column in columns.items()
            if "labels" in getattr(column, "attrs", {})
        }
        return made

    constructors: dict[Any, Any] = dict(rdata.conversion.DEFAULT_CLASS_MAP) | {
        "data.frame": frame,
        "haven_labelled": _haven_labelled,
        "labelled": _haven_labelled,
        "Date": lambda days, _: pd.to_datetime(np.ma.filled(days.astype(float), np.nan), unit="D"),
        "integer64": _integer64,
    }
    # rdata warns of each class that it passes over, such as a tibble's.
    with warnings.catch_warnings(action="ignore"):
        parsed = rdata.parser.parse_file(path)
        content = rdata.conversion.convert(
            parsed, constructors, default_encoding=encoding or "utf8"
        )
    table = _choose_frame(content, object)
    return _labelled(table, labels_of.get(id(table), {}) if value_labels else {}, [])  # type: ignore[arg-type]


def _r_columns(columns: Mapping[str, Any]) -> list[tuple[str, pd.Series]]:
    found = []
    for name, column in columns.items():
        if isinstance(column, np.ma.MaskedArray):
            column = np.ma.filled(column.astype(float), np.nan)
        if isinstance(column, list | dict | pd.DataFrame):
            continue
        if np.ndim(column) == 1:
            found.append((str(name), pd.Series(column)))
        elif np.shape(column)[1:] == (1,):
            # scale() returns a matrix of one column.
            found.append((str(name), pd.Series(np.ravel(column))))
    return found


def _haven_labelled(values: np.ndarray, attributes: Mapping[str, Any]) -> pd.Series:
    if values.dtype.kind not in "fiub":
        return pd.Series(values).mask(np.isin(values, attributes.get("na_values", [])))
    column = pd.Series(np.ma.filled(values.astype(float), np.nan))
    column = column.mask(column.isin(np.asarray(attributes.get("na_values", []))))
    if "na_range" in attributes:
        column = column.mask(column.between(*np.asarray(attributes["na_range"])))
    # rdata gives a named vector as an xarray, whose one coordinate holds the names.
    if coordinates := list(getattr(attributes.get("labels"), "coords", {}).values()):
        codes, names = attributes["labels"].values.tolist(), coordinates[0].values.tolist()
        column.attrs["labels"] = dict(zip(codes, names, strict=True))
    return column


def _integer64(values: np.ndarray, attributes: Mapping[str, Any]) -> pd.Series:
    integers = np.asarray(values, dtype=np.float64).view(np.int64)
    return pd.Series(integers, dtype="Int64").mask(integers == np.iinfo(np.int64).min)


def _choose_frame(content: Any, name: str | None) -> pd.DataFrame:
    if isinstance(content, pd.DataFrame):
        return content
    objects = content.items() if isinstance(content, dict) else []
    frames = {str(key): value for key, value in objects if isinstance(value, pd.DataFrame)}
    if not frames:
        raise InputError("it holds no data frame. In R, save as.data.frame() of the data.")
    if name is None and len(frames) > 1:
        message = f"it holds {listing(frames)}. Name one with `object:` under `data:`."
        raise AmbiguousFile(message, "object", max(frames, key=lambda key: frames[key].size))
    if name is not None and name not in frames:
        raise InputError(f"it holds no data frame {name!r}. {suggest(name, frames)}")
    return frames[name or next(iter(frames))]


def _labelled(table: pd.DataFrame, labels: Mapping[str, _Labels], notes: list[str]) -> Cells:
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


def _distinct(labels: _Labels) -> dict[Any, str]:
    uses = Counter(map(fold, labels.values()))
    return {
        code: tidy(label if uses[fold(label)] == 1 and fold(label) else f"{label} ({spell(code)})")
        for code, label in labels.items()
    }
