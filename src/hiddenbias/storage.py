"""Writing results: exactly, for later stages, and as CSV for people."""

import json
import re
from collections.abc import Iterator
from dataclasses import Field, fields, is_dataclass
from functools import cached_property
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np
import pandas as pd

from hiddenbias.errors import InputError

# What a spreadsheet would take for the start of a formula; a plain signed number is harmless.
_FORMULA = re.compile(r"(?![-+]?[\d.]+(?:[eE][-+]?\d+)?\Z)[=+\-@\t\r]")
_OUTLINE = "outline.json"
# The metadata of a dataclass field whose frame may have many more columns than a job needs.
BY_COLUMN = {"restored": "by column"}


def write_frame(frame: pd.DataFrame, path: Path) -> None:
    """Store `frame` with its index and column types."""
    path.parent.mkdir(parents=True, exist_ok=True)
    frame.to_parquet(path)


def read_frame(path: Path) -> pd.DataFrame:
    """The frame that `write_frame` stored."""
    return pd.read_parquet(path)


def store(value: Any, folder: Path) -> None:
    """Store frames, arrays, plain values and the library's dataclasses of them, in any nesting.

    Results folders are passed around, so this is JSON and Parquet: opening a pickle runs code.
    """
    folder.mkdir(parents=True, exist_ok=True)
    outline = json.dumps(_Writer(folder).outline(value))
    (folder / _OUTLINE).write_text(outline, encoding="utf-8")


def restore(folder: Path) -> Any:
    """The value that `store` put in `folder`. A field marked `BY_COLUMN` is read as it is used."""

    def build(node: dict[str, Any]) -> Any:
        ((kind, parts),) = node.items()
        return _BUILDERS[kind](folder, *parts)

    return json.loads((folder / _OUTLINE).read_text(encoding="utf-8"), object_hook=build)


def write_csv(
    frame: pd.DataFrame, path: Path, *, stand_in: str | None = None, exact: bool = False
) -> None:
    """Write `frame` without its index, in a form that a spreadsheet cannot run as a formula.

    With `stand_in`, a last column `data_note` repeats that text on every row. Numbers have
    twelve digits, or if `exact` as many as it takes to read them back unchanged.
    """
    if stand_in:
        frame = frame.assign(data_note=stand_in)
    safe = frame.rename(columns=_inert)
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        safe[name] = safe[name].map(_inert)
    path.parent.mkdir(parents=True, exist_ok=True)
    if exact:
        _write_exactly(safe, path)
    else:
        safe.to_csv(path, index=False, lineterminator="\n", float_format="%.12g")


def _write_exactly(frame: pd.DataFrame, path: Path) -> None:
    """By Arrow, which is many times faster than pandas, but gives a long id an exponent."""
    import pyarrow as pa
    from pyarrow import csv

    whole = [
        name
        for name, column in frame.select_dtypes("float").items()
        if (known := column.dropna()).eq(known.round()).all() and known.abs().lt(2**63).all()
    ]
    table = pa.Table.from_pandas(frame.astype(dict.fromkeys(whole, "Int64")), preserve_index=False)
    with path.open("wb") as file:
        csv.write_csv(table, file)


def _inert(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


class _Writer:
    """Turns a value into JSON in which each object is `{builder: arguments}`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        # Holding each frame keeps its `id` from being reused.
        self.frames: dict[int, tuple[int, pd.DataFrame]] = {}

    def outline(self, value: Any) -> Any:
        if isinstance(value, pd.DataFrame):
            if value.columns.empty:
                # Parquet would lose the rows.
                return {"rows": [self._number(value.assign(value=False))]}
            return {"frame": [self._number(value)]}
        if isinstance(value, pd.Series):
            return {"series": [self._number(value.to_frame("value")), value.name]}
        if isinstance(value, np.ndarray):
            return {"array": [value.ravel().tolist(), value.dtype.str, value.shape]}
        if is_dataclass(value):
            name = f"{type(value).__module__}:{type(value).__qualname__}"
            parts = [[one.name, self._field(value, one)] for one in fields(value) if one.init]
            return {"dataclass": [name, {"dict": parts}]}
        if isinstance(value, dict):
            return {"dict": [[self.outline(key), self.outline(value[key])] for key in value]}
        if isinstance(value, list | tuple):
            items = [self.outline(item) for item in value]
            return items if isinstance(value, list) else {"tuple": items}
        return value.item() if isinstance(value, np.generic) else value

    def _field(self, holder: Any, field: Field[Any]) -> Any:
        value = getattr(holder, field.name)
        if field.metadata == BY_COLUMN and len(value.columns):
            return {"columns": [self._number(value), list(value.columns)]}
        return self.outline(value)

    def _number(self, frame: pd.DataFrame) -> int:
        if id(frame) not in self.frames:
            write_frame(frame, self.folder / f"{len(self.frames)}.parquet")
            self.frames[id(frame)] = len(self.frames), frame
        return self.frames[id(frame)][0]


class _StoredFrame:
    """Stands for a stored frame, and reads only the columns that are asked for by name."""

    def __init__(self, path: Path, names: list[str]) -> None:
        self._path, self.columns = path, pd.Index(names)

    @cached_property
    def index(self) -> pd.Index:
        return self[self.columns[0]].index

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.index)

    def __getitem__(self, key: Any) -> Any:
        names = key if isinstance(key, list) else [key]
        if not (names and all(isinstance(name, str) for name in names)):
            return self._whole[key]
        return pd.read_parquet(self._path, columns=list(dict.fromkeys(names)))[key]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._whole, name)

    @cached_property
    def _whole(self) -> pd.DataFrame:
        return read_frame(self._path)


def _frame(folder: Path, number: int) -> pd.DataFrame:
    return read_frame(folder / f"{number:d}.parquet")


def _dataclass(folder: Path, name: str, parts: dict[str, Any]) -> Any:
    kind = resolve_name(name) if name.startswith("hiddenbias.") else None
    if not (isinstance(kind, type) and is_dataclass(kind)):
        raise InputError(f"{folder} holds no result of hiddenbias. Delete it, and run again.")
    return kind(**parts)


_BUILDERS: dict[str, Any] = {
    "frame": _frame,
    "columns": lambda folder, number, names: _StoredFrame(folder / f"{number:d}.parquet", names),
    "rows": lambda folder, number: _frame(folder, number)[[]],
    "series": lambda folder, number, name: _frame(folder, number)["value"].rename(name),
    "array": lambda _, items, dtype, shape: np.array(items, dtype).reshape(shape),
    "dataclass": _dataclass,
    "dict": lambda _, *items: dict(items),
    "tuple": lambda _, *items: items,
}
