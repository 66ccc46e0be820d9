"""R's .rda and .rds files: data frames, matrices and vectors."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hiddenbias.errors import InputError, suggest
from hiddenbias.files.ambiguity import AmbiguousFile
from hiddenbias.files.dates import spell_dates
from hiddenbias.files.limits import check_size
from hiddenbias.files.statistical import ValueLabels, labelled_cells
from hiddenbias.files.tables import Cells
from hiddenbias.files.unpacking import unpack
from hiddenbias.phrases import listing

_IN_A_DAY = {"secs": 86_400, "mins": 1440, "hours": 24, "days": 1, "weeks": 1 / 7}


def read_r(
    path: Path, *, object: str | None = None, encoding: str | None = None, value_labels: bool = True
) -> Cells:
    """The cells of the table in an .rds file, or of one of those in an .rda file."""
    import rdata

    labels_of: dict[int, ValueLabels] = {}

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
        "Date": lambda days, _: spell_dates(_floats(days)),
        "POSIXct": _moments,
        "difftime": lambda spans, about: _floats(spans) / _IN_A_DAY[about["units"][0]],
        "integer64": _integer64,
    }
    # rdata warns of each class that it passes over, such as a tibble's.
    with warnings.catch_warnings(action="ignore"):
        parsed = rdata.parser.parse_data(unpack(path, lines=False))
        content = rdata.conversion.convert(
            parsed, constructors, default_encoding=encoding or "utf8"
        )
    notes: list[str] = []
    table = _choose_table(content, object, notes)
    return labelled_cells(table, labels_of.get(id(table), {}) if value_labels else {}, notes)  # type: ignore[arg-type]


def _floats(values: np.ndarray) -> pd.Series:
    return pd.Series(np.ma.filled(values.astype(float), np.nan))


def _moments(seconds: np.ndarray, attributes: Mapping[str, Any]) -> pd.Series:
    """Dates with times of day, on the clock of their own zone."""
    days = _floats(seconds) / _IN_A_DAY["secs"]
    if zone := str(attributes.get("tzone", [""])[0]):
        universal = pd.to_datetime(days.where(days.abs() < 100_000), unit="D").dt.round("s")
        with suppress(LookupError, ValueError):
            local = universal.dt.tz_localize("UTC").dt.tz_convert(zone).dt.tz_localize(None)
            days += ((local - universal) / pd.Timedelta(days=1)).fillna(0)
    return spell_dates(days)


def _r_columns(columns: Mapping[str, Any]) -> list[tuple[str, pd.Series]]:
    found = []
    for name, column in columns.items():
        if isinstance(column, np.ma.MaskedArray):
            column = _floats(column)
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
    column = _floats(values)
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


def _choose_table(content: Any, name: str | None, notes: list[str]) -> pd.DataFrame:
    """The object called `name`; else the one data frame; else the one matrix or vector."""
    objects = content if isinstance(content, dict) else {name or "x": content}
    tables = {
        str(key): value
        for key, value in objects.items()
        if getattr(value, "ndim", 0) in (1, 2) and not str(key).startswith(".")
    }
    if not tables:
        raise InputError(
            "it holds no data frame or matrix. In R, save as.data.frame() of the data."
        )
    if name is None:
        frames = [key for key in tables if isinstance(tables[key], pd.DataFrame)]
        name, *others = frames or [key for key in tables if tables[key].ndim == 2] or tables
        if others:
            message = f"it holds {listing([name, *others])}. Name one with `object:` under `data:`."
            largest = max([name, *others], key=lambda key: tables[key].size)
            raise AmbiguousFile(message, "object", largest)
    if name not in tables:
        raise InputError(f"it holds no data frame {name!r}. {suggest(name, tables)}")
    table = tables[name]
    check_size("it", rows=len(table), columns=table.shape[-1] if table.ndim == 2 else 1)
    return table if isinstance(table, pd.DataFrame) else _as_frame(table, name, notes)


def _as_frame(array: Any, name: str, notes: list[str]) -> pd.DataFrame:
    """A matrix or a vector, with the column names that R's as.data.frame() gives it."""
    # rdata gives an array with names as an xarray.
    named = hasattr(array, "coords")
    values = array.values if named else array
    if array.ndim == 1:
        return pd.DataFrame(dict(_r_columns({name: values})))
    if named and array.dims[1] in array.coords:
        names = array.coords[array.dims[1]].values.tolist()
    else:
        names = [f"V{position}" for position in range(1, array.shape[1] + 1)]
        notes.append(f"The matrix has no column names, so they are {names[0]} to {names[-1]}.")
    columns = _r_columns({str(position): column for position, column in enumerate(values.T)})
    return pd.DataFrame(dict(columns)).set_axis(names, axis=1)
