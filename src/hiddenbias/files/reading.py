"""From a file of any supported kind to a table."""

import inspect
import zipfile
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hiddenbias.errors import InputError, suggest
from hiddenbias.files.dates import spell_dates
from hiddenbias.files.excel import read_workbook
from hiddenbias.files.limits import check_size
from hiddenbias.files.r_data import read_r
from hiddenbias.files.statistical import is_portable, read_readstat
from hiddenbias.files.tables import Cells, assemble
from hiddenbias.files.text import read_delimited

READING_OPTIONS = (
    *("format", "decimal", "not_missing"),
    *("sheet", "object", "header", "encoding", "separator", "fill", "value_labels"),
)
_SIGNATURES = {
    b"PAR1": "parquet",
    b"\xd0\xcf\x11\xe0": "excel",
    b"<stata_dta>": "stata",
    b"$FL2": "spss",
    b"$FL3": "spss",
    b"HEADER RECORD*******": "xport",
    bytes(12) + b"\xc2\xea\x81\x60": "sas",
}
# R's files are compressed, and old Stata files have no signature.
_SUFFIXES = {".rda": "r", ".rdata": "r", ".rds": "r", ".dta": "stata"}


def read_table(
    path: Path | str,
    *,
    format: str | None = None,
    decimal: str | None = None,
    not_missing: Iterable[str] = (),
    **options: Any,
) -> pd.DataFrame:
    """The table in a file, indexed by `row`, the 1-based position among the data rows.

    Parameters
    ----------
    path : Path or str
        Delimited text, which may be compressed, or an Excel, Stata, SPSS, SAS, R or Parquet file.
    format : {"text", "excel", "stata", "spss", "sas", "xport", "r", "parquet"}, optional
        The kind of file, when its contents and name do not tell.
    decimal : {".", ","}, optional
        The decimal mark, when the numbers do not tell. The other mark may then group thousands.
    not_missing : iterable of str
        Usual spellings of missing, such as "NA", that are real labels in this file.
    **options
        As under a study's `data:`: `sheet`, `object`, `header`, `encoding`, `separator`, `fill`
        and `value_labels`.

    Returns
    -------
    DataFrame
        Each column is floats or text, and dates are text. `attrs["notes"]` lists what was detected
        or assumed, `attrs["codes"]` has the codes behind value labels, and `attrs["labels"]` the
        variable labels of a Stata, SPSS or SAS file, by column name.

    Raises
    ------
    InputError
        If the file is damaged or too large, or can be read in more than one way.

    References
    ----------
    Shafranovich, Y. (2005). Common format and MIME type for comma-separated values (CSV) files.
    RFC 4180.

    Examples
    --------
    >>> file = getfixture("tmp_path") / "people.csv"
    >>> _ = file.write_text("Clinic visits\\n\\nid;weight\\n007;71,5\\n008;NA\\n")
    >>> read_table(file).to_dict("list")
    {'id': ['007', '008'], 'weight': [71.5, nan]}
    """
    path = Path(path)
    try:
        format = format or _find_format(path)
        cells = _reader(format, options)(path, **options)
        table = assemble(cells, decimal=decimal, not_missing=not_missing)
        if table.empty:
            raise InputError("there are no rows in it.")
    except InputError as error:
        error.args = (f"{path.name}: {error}",)
        raise
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}.") from None
    except MemoryError:
        raise
    except Exception as error:
        # Each format's library has its own exceptions for a damaged file.
        raise InputError(
            f"{path.name} cannot be read as {format}: {str(error)[:200] or type(error).__name__}. "
            "It may be damaged or protected by a password; save it again, or as CSV."
        ) from error
    return table


def read_source(path: Path | str, source: str | Mapping[str, Any]) -> pd.DataFrame:
    """The table at `path`, read with the options in a study's `data:` setting."""
    options = {} if isinstance(source, str) else source
    return read_table(path, **{key: options[key] for key in READING_OPTIONS if key in options})


def _find_format(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(32)
    check_size("it", size=path.stat().st_size)
    if not start:
        raise InputError("the file is empty.")
    for signature, format in _SIGNATURES.items():
        if start.startswith(signature):
            return format
    if start.startswith(b"PK\x03\x04") and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            if "xl/workbook.xml" in archive.namelist():
                return "excel"
            if {"content.xml", "xl/workbook.bin"} & set(archive.namelist()):
                raise InputError("this kind of workbook cannot be read. Save it as .xlsx or CSV.")
    return "spss" if is_portable(path) else _SUFFIXES.get(path.suffix.lower(), "text")


def _reader(format: str, options: Iterable[str]) -> Callable[..., Cells]:
    readers: dict[str, Callable[..., Cells]] = {
        "text": read_delimited,
        "excel": read_workbook,
        "r": read_r,
        "parquet": _read_parquet,
        **{kind: partial(read_readstat, kind) for kind in ("stata", "spss", "sas", "xport")},
    }
    if format not in readers:
        raise InputError(f"there is no format {format!r}. {suggest(format, readers)}")
    for option in options:
        if option not in inspect.signature(readers[format]).parameters:
            raise InputError(f"`{option}:` does not apply to a file of format {format!r}.")
    return readers[format]


def _read_parquet(path: Path) -> Cells:
    from pyarrow import parquet

    with parquet.ParquetFile(path) as file:
        check_size("it", rows=file.metadata.num_rows, columns=file.metadata.num_columns)
        table = file.read()
    return Cells(table.column_names, list(map(_parquet_column, table.columns)))


def _parquet_column(column: pa.ChunkedArray) -> pd.Series:
    if pa.types.is_timestamp(column.type) and column.type.tz:
        # Older versions of Arrow know no zone such as +06:00, and pandas does.
        column = pa.chunked_array([pa.array(column.to_pandas().dt.tz_localize(None))])
    if pa.types.is_date(column.type):
        column = column.cast(pa.timestamp("ms"))
    if pa.types.is_timestamp(column.type):
        in_a_day = np.timedelta64(1, "D") / np.timedelta64(1, column.type.unit)
        return spell_dates(column.cast(pa.int64()).to_pandas() / in_a_day)
    # As Python objects, integers beside a null keep all their digits.
    return column.to_pandas(integer_object_nulls=True)
