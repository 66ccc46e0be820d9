"""Writing tables: Parquet between stages, CSV for people."""

import re
from pathlib import Path

import pandas as pd

# What a spreadsheet would take for the start of a formula; a plain signed number is harmless.
_FORMULA = re.compile(r"(?![-+]?[\d.]+(?:[eE][-+]?\d+)?\Z)[=+\-@\t\r]")


def write_frame(frame: pd.DataFrame, path: Path) -> None:
    """Store `frame` with its index and column types."""
    path.parent.mkdir(parents=True, exist_ok=True)
    frame.to_parquet(path)


def read_frame(path: Path) -> pd.DataFrame:
    """The frame that `write_frame` stored."""
    return pd.read_parquet(path)


def write_csv(frame: pd.DataFrame, path: Path, *, stand_in: str | None = None) -> None:
    """Write `frame` without its index, in a form that a spreadsheet cannot run as a formula.

    With `stand_in`, a last column `data_note` repeats that text on every row.
    """
    if stand_in:
        frame = frame.assign(data_note=stand_in)
    safe = frame.rename(columns=_inert)
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        safe[name] = safe[name].map(_inert)
    path.parent.mkdir(parents=True, exist_ok=True)
    safe.to_csv(path, index=False, lineterminator="\n", float_format="%.12g")


def _inert(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
