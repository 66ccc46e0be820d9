"""A sheet as a few aligned lines."""

import re
import unicodedata
from collections.abc import Iterator

from hiddenbias.figures.labels import shortened
from hiddenbias.report.sheets import Row, Sheet

_MOST_ROWS = 30
_LONGEST_CELL = 36


def aligned(sheet: Sheet) -> Iterator[str]:
    """The sheet's first rows, and the notes that they or the whole sheet bear."""
    shown = sheet.rows[:_MOST_ROWS]
    rows = [Row(sheet.headings), *shown]
    texts = [_cells(row) for row in rows]
    table = [cells for row, cells in zip(rows, texts, strict=True) if row.style != "heading"]
    widths = [max(map(_width, column)) for column in zip(*table, strict=True)]
    for row, cells in zip(rows, texts, strict=True):
        if row.style != "heading":
            gaps = [" " * (most - _width(cell)) for cell, most in zip(cells, widths, strict=True)]
            cells = [
                cell + gap if place in sheet.words else gap + cell
                for place, (cell, gap) in enumerate(zip(cells, gaps, strict=True))
            ]
        yield "  ".join(cells).rstrip()
    if len(sheet.rows) > len(shown):
        yield f"The report has {len(sheet.rows) - len(shown):,} more rows."
    borne = {mark for row in shown for mark in row.marks.split(",")}
    for note in sheet.notes:
        if note.warning or note.mark in borne | {""}:
            mark = f"[{note.mark}] " * bool(note.mark)
            yield f"{mark}{'Warning: ' * note.warning}{_printable(note.text)}"


def _cells(row: Row) -> list[str]:
    cells = list(map(_printable, row.cells))
    if row.style != "heading":
        cells = [shortened(cell, _LONGEST_CELL) for cell in cells]
    indent, marks = "  " * (row.style == "indented"), f" [{row.marks}]" * bool(row.marks)
    return [indent + cells[0] + marks, *cells[1:]]


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _width(text: str) -> int:
    """The columns that `text` fills: two for a Chinese character, none for an accent."""
    letters = (letter for letter in text if not unicodedata.combining(letter))
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in letters)
