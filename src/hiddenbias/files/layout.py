"""Finding the table among the titles, blank rows and footnotes of a sheet or a text file."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hiddenbias.arrays import Bools
from hiddenbias.errors import InputError
from hiddenbias.files.limits import check_size
from hiddenbias.files.names import tidy, words
from hiddenbias.files.values import MISSING, is_text
from hiddenbias.phrases import count, listing

# How many rows are looked at to work out a file's layout.
SAMPLE_ROWS = 200

Row = Sequence[object]

_NUMERAL = re.compile(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?")
_SUMMARY = re.compile(r"(?:grand )?(?:totals?|sum|mean|average):?", re.IGNORECASE)
_UNIT = re.compile(r"[(\[]\D.*[)\]]|[-–—]+|[$€£¥%]")
_WORD = re.compile(r"[^\W\d_]")
_NAME = re.compile(r"[._]?[^\W\d][^\s:]*(?: [^\s:]+){0,3}")
_USUAL_NAME = re.compile(r"\b(?:id|age|sex|gender|group|treat\w*|outcome)\b")
_MOST_FOOTNOTES = _MOST_NOTES = 20


def filled(row: Row) -> dict[int, str]:
    """The cells of `row` that hold something, by position."""
    cells = {position: tidy(cell) for position, cell in enumerate(row) if not pd.isna(cell)}
    return {position: cell for position, cell in cells.items() if cell}


def find_header(rows: Sequence[Row], notes: list[str]) -> int:
    """The position of the row of column names: the first that spans the columns in use."""
    cells = {number: found for number, row in enumerate(rows) if (found := filled(row))}
    if not cells:
        raise InputError("there is no table in it.")
    use = Counter(position for row in cells.values() for position in row)
    # R leaves the first column, its row names, without a name.
    used = sorted(position for position, n in use.items() if 2 * n > max(use.values()))
    named = used[1:] or used

    def span(number: int) -> float:
        return sum(position in cells[number] for position in named) / len(named)

    def numerals(number: int) -> float:
        return float(np.mean([bool(_NUMERAL.fullmatch(cell)) for cell in cells[number].values()]))

    # A comment is no header, however many commas it has, unless the data follow at once.
    plain = [number for number, row in cells.items() if not row.get(0, "").startswith("#")]
    candidates = plain or list(cells)
    header = next((n for n in candidates if span(n) >= 0.8), max(candidates, key=span))
    header = _below_notes(header, cells, named)
    above = [number for number in cells if number < header]
    if above and numerals(header) and not numerals(above[-1]) and span(above[-1]) >= 0.5:
        header = above.pop()
    if numerals(header) == 1:
        raise InputError(
            f"the table starts with numbers ({listing(cells[header].values(), 3)}), not column "
            "names. Add a row of names, or say which line has them with `header:`."
        )
    if above:
        first = next(iter(cells[above[0]].values()))
        notes.append(f"Skipped {count(len(above), 'line')} above the header, from {first[:60]!r}.")
    return header


def _below_notes(first: int, cells: dict[int, dict[int, str]], named: list[int]) -> int:
    """The header, if row `first` is only notes across several cells; else `first`.

    A later row is preferred if it has words where the rows below have numbers, and if it reads
    more like names. A row of units or of questions below the names does not.
    """
    following = [number for number in cells if number > first]
    tail = [cells[number] for number in following[len(following) // 2 :][:_MOST_NOTES]]
    numeric = [
        position
        for position in named
        if 2 * sum(bool(_NUMERAL.fullmatch(row.get(position, ""))) for row in tail) > len(tail)
    ]

    def likeness(number: int) -> float:
        row = [cells[number][position] for position in named if position in cells[number]]
        usual = any(_USUAL_NAME.search(words(cell)) for cell in row if ":" not in cell)
        return len({cell for cell in row if _NAME.fullmatch(cell)}) / len(named) + usual / 2

    best = first
    for number in following[:_MOST_NOTES] if numeric else []:
        row = [cells[number].get(position, "") for position in numeric]
        if all(map(_NUMERAL.fullmatch, row)) and len(row) > 1:
            break
        worded = all(_WORD.search(cell) and cell.lower() not in MISSING for cell in row)
        # A row of data shares its labels with other rows.
        shared = any(cell == one.get(n) for n, cell in cells[number].items() for one in tail)
        usual = len(row) > 1 or likeness(number) > 1
        if worded and usual and not shared and likeness(number) > likeness(best) + 0.2:
            best = number
    return best


def trim(header: Row, body: pd.DataFrame, notes: list[str]) -> tuple[list[object], list[pd.Series]]:
    """The names and cells, less blank rows, units, footnotes, totals and unused columns."""
    present = np.array([_hold_something(column) for _, column in body.items()]).T
    names = filled(header)
    columns = [n for n in range(body.shape[1]) if n in names or present[:, n].any()]
    rows = np.flatnonzero(present.any(axis=1))

    units = filled(body.iloc[rows[0]].tolist()) if len(rows) else {}
    if units and all(map(_UNIT.fullmatch, units.values())):
        notes.append(f"Skipped a row of units below the header: {listing(units.values(), 3)}.")
        rows = rows[1:]
    skipped: list[str] = []
    while len(rows) > 1 and len(skipped) < _MOST_FOOTNOTES and len(columns) > 1:
        cells = filled(body.iloc[rows[-1]].tolist())
        if not _is_footer(cells, body, columns[0]):
            break
        skipped.insert(0, repr(next(iter(cells.values()))[:60]))
        rows = rows[:-1]
    if skipped:
        notes.append(f"Skipped {count(len(skipped), 'line')} below the table: {listing(skipped)}.")
    check_size("it", rows=len(rows))
    if len(rows) and (blank := int(rows[-1] - rows[0]) + 1 - len(rows)):
        notes.append(f"Skipped {count(blank, 'blank row')}, which `row` does not count.")
    held = [column for _, column in (body if len(rows) == len(body) else body.iloc[rows]).items()]
    return [names.get(n) for n in columns], [held[n] for n in columns]


def _hold_something(column: pd.Series) -> Bools:
    if not is_text(column):
        return column.notna().to_numpy()
    cells = pa.array(column, pa.large_string())
    blank = pc.or_(pc.equal(cells, ""), pc.utf8_is_space(cells)).fill_null(True)
    return ~blank.to_numpy(zero_copy_only=False)


def is_remark(cells: dict[int, str]) -> bool:
    """Whether a row holds just one cell, which reads as a sentence or a comment."""
    return len(cells) == 1 and bool(
        re.search(r"^[#*(]|^```|\w\W* .* \S|: ", "".join(cells.values()))
    )


def _is_footer(cells: dict[int, str], body: pd.DataFrame, first_column: int) -> bool:
    label = cells.get(first_column)
    if label is None:
        return not cells
    summary = _SUMMARY.fullmatch(label) and (body.iloc[:, first_column] == label).sum() <= 1
    return bool(summary) or is_remark(cells)
