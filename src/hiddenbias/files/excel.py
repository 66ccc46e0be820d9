"""Excel workbooks, old (.xls) and new (.xlsx)."""

import io
import re
import warnings
import zipfile
from pathlib import Path

import pandas as pd

from hiddenbias.errors import InputError, suggest
from hiddenbias.files.ambiguity import AmbiguousFile
from hiddenbias.files.layout import SAMPLE_ROWS, filled, find_header, trim
from hiddenbias.files.limits import check_unpacked
from hiddenbias.files.names import fold
from hiddenbias.files.tables import Cells, floats_or_text
from hiddenbias.phrases import listing

_Grid = list[list[object]]


def read_workbook(
    path: Path, *, sheet: str | int | None = None, header: int | None = None
) -> Cells:
    """The cells of one sheet: the one named, or else the fullest."""
    notes: list[str] = []
    # An .xls can pass for a zip archive, because it may have one inside.
    with path.open("rb") as file:
        sheets = _read_xlsx(path) if file.read(2) == b"PK" else _read_xls(path)
    rows = sheets[_fullest(sheets, notes) if sheet is None else _named(sheets, sheet)]
    position = find_header(rows[:SAMPLE_ROWS], notes) if header is None else header - 1
    if position >= len(rows) or not filled(rows[position]):
        raise InputError(f"row {header} has no column names. Check `header:`.")
    body = pd.DataFrame(rows[position + 1 :], dtype=object)
    body = body.reindex(columns=range(max(body.shape[1], len(rows[position]))))
    body = pd.DataFrame({n: floats_or_text(column) for n, column in body.items()})
    return Cells(*trim(rows[position], body, notes), notes)


def _named(sheets: dict[str, _Grid], sheet: str | int) -> str:
    for name in sheets:
        if fold(name) == fold(sheet):
            return name
    if isinstance(sheet, int) and 1 <= sheet <= len(sheets):
        return list(sheets)[sheet - 1]
    raise InputError(f"there is no sheet {sheet!r}. {suggest(sheet, sheets)}")


def _fullest(sheets: dict[str, _Grid], notes: list[str]) -> str:
    sizes = {name: sum(len(row) - row.count(None) for row in sheets[name]) for name in sheets}
    chosen = max(sizes, key=lambda name: sizes[name])
    others = [name for name in sheets if sizes[name] and name != chosen]
    if others:
        rows = sheets[chosen][:SAMPLE_ROWS]
        names = set(map(fold, filled(rows[find_header(rows, [])]).values()))
        for other in others:
            for row in sheets[other][:20]:
                if 2 * len(names & set(map(fold, filled(row).values()))) > len(names):
                    raise AmbiguousFile(
                        f"sheets {chosen!r} and {other!r} have much the same columns. "
                        "Name one with `sheet:` under `data:`.",
                        "sheet",
                        chosen,
                    )
        notes.append(f"Read sheet {chosen!r}, the fullest, and not {listing(map(repr, others))}.")
    return chosen


def _read_xlsx(path: Path) -> dict[str, _Grid]:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()))
        for member in archive.namelist():
            if member.startswith("xl/worksheets/") and member.endswith(".xml"):
                _refuse_uncomputed_formulas(archive.read(member))
    # Given a stream, openpyxl does not judge the file by its name. Its warnings are about styles.
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        for sheet in book.worksheets:
            # Some writers record a wrong extent, which would cut the table short.
            sheet.reset_dimensions()
        return {s.title: list(map(list, s.iter_rows(values_only=True))) for s in book.worksheets}


def _refuse_uncomputed_formulas(sheet: bytes) -> None:
    """A formula that was saved without its value would pass for a missing value."""
    pattern = rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
    if b"<f>" in sheet and (found := re.search(pattern, sheet)):
        raise InputError(
            f"cell {found[1].decode()} has a formula but no value. Open the workbook in a "
            "spreadsheet program and save it again."
        )


def _read_xls(path: Path) -> dict[str, _Grid]:
    import xlrd

    book = xlrd.open_workbook(path, logfile=io.StringIO())

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            try:
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
            except OverflowError:
                return f"out-of-range date ({cell.value:g})"
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return None if cell.value == "" else cell.value

    return {s.name: [list(map(value, row)) for row in s.get_rows()] for s in book.sheets()}
