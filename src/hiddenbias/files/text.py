"""CSV, TSV and other delimited text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from hiddenbias.errors import InputError
from hiddenbias.files.ambiguity import AmbiguousFile
from hiddenbias.files.decoding import read_text
from hiddenbias.files.layout import SAMPLE_ROWS, filled, find_header, is_remark, trim
from hiddenbias.files.limits import check_lines, check_size
from hiddenbias.files.tables import Cells
from hiddenbias.phrases import count

# In order of preference: a comma is the likeliest of them to be part of a value.
_SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}
_BY_NAME = {"tab": "\t", r"\t": "\t", "space": " ", "semicolon": ";", "comma": ","}
_SAMPLE_CHARACTERS = 2**22

# The line on which a record starts, from 1, and its fields.
_Record = tuple[int, list[str]]


def read_delimited(
    path: Path,
    *,
    encoding: str | None = None,
    separator: str | None = None,
    header: int | None = None,
    fill: bool = False,
) -> Cells:
    """The cells of a delimited text file. `fill` lets a line stop short of the last columns."""
    notes: list[str] = []
    text = read_text(path, encoding, notes)
    check_lines(text.count("\n"))
    if re.match(r'\s*(?:<[?!]|<html|<table|\[?\s*\{\s*")', text):
        raise InputError("this is a web page, XML or JSON, not a table. Save the data as CSV.")
    if declared := re.match(r'"?sep=(.)"?(?=\n)', text):
        separator, text = separator or declared[1], text[declared.end() :]
    skipped = 0 if header is None else header - 1
    text = _from_line(text, skipped)
    separator = _BY_NAME.get(separator, separator) if separator else _find_separator(text)
    if len(separator) != 1 or separator in '"\n\r' or not separator.isascii():
        raise InputError(
            f"`separator:` must be one character, 'tab' or 'space', not {separator!r}."
        )
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)

    sample = _sample(text, separator)
    check_size("it", columns=max((len(fields) for _, fields in sample), default=0))
    if header and not (sample and filled(sample[0][1])):
        raise InputError(f"line {header} has no column names. Check `header:`.")
    position = 0 if header else find_header([fields for _, fields in sample], notes)
    names, following = sample[position][1], sample[position + 1 :]
    if not following:
        raise InputError("there are column names, but no rows below them.")
    if _lacks_name_for_row_names(names, [fields for _, fields in following]):
        names = ["", *names]
        notes.append("The header is one name short, so the first column was read as row names.")

    start = following[0][0] - 1
    body = _from_line(text, start)
    del text
    cells = _parse_quickly(body, separator, len(names))
    if cells is None:
        cells = _parse_carefully(body, separator, len(names), skipped + start, fill)
    del body
    names, columns = trim(names, cells, notes)  # type: ignore[assignment]
    likely = {";": ",", ",": "."}.get(separator)
    return Cells(names, columns, notes, likely_decimal=likely)


def _from_line(text: str, skip: int) -> str:
    parts = text.split("\n", skip)
    return parts[skip] if len(parts) > skip else ""


def _records(text: str, separator: str, lines_before: int = 0) -> Iterator[_Record]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = lines_before + 1
    try:
        for fields in reader:
            yield line, fields
            line = lines_before + reader.line_num + 1
    except csv.Error:
        raise _unclosed_quote(line) from None


def _sample(text: str, separator: str) -> list[_Record]:
    records = _records(text[:_SAMPLE_CHARACTERS], separator)
    return list(islice(records, SAMPLE_ROWS))


def _find_separator(text: str) -> str:
    """The candidate that splits the most lines into the same number of fields."""

    def regularity(separator: str) -> float:
        try:
            widths = [len(fields) for _, fields in _sample(text, separator) if fields]
        except InputError:
            return 0
        tally = Counter(width for width in widths if width > 1)
        # A header may be one name short, and with `fill` any line may be.
        return (max(tally.values()) + tally.total()) / (2 * len(widths)) if tally else 0

    scores = {separator: regularity(separator) for separator in _SEPARATORS}
    best = max(scores, key=lambda separator: scores[separator])
    return " " if scores[best] < 0.3 and regularity(" ") > 0.8 else best if scores[best] else ","


def _lacks_name_for_row_names(names: list[str], rows: list[list[str]]) -> bool:
    """Whether the header is as R's write.table leaves it."""
    rows = [row for row in rows if row]
    return (
        len(names) > 1
        and all(len(row) == len(names) + 1 for row in rows)
        and any(row[-1].strip() for row in rows)
        and len({row[0] for row in rows}) == len(rows) > 1
    )


def _parse_quickly(body: str, separator: str, width: int) -> pd.DataFrame | None:
    """The fields of a regular file, by Arrow's compiled parser; None for any other."""
    if separator == " " or f'{separator} "' in body:
        return None
    names = [str(position) for position in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(body.encode()),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=2**24),
            arrow_csv.ParseOptions(
                delimiter=separator, newlines_in_values=True, ignore_empty_lines=False
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    # A line break inside a field may come from a stray quote that has swallowed rows.
    if '"' in body and any(pc.any(pc.match_substring(c, "\n")).as_py() for c in table.columns):
        return None
    return table.to_pandas()


def _parse_carefully(
    body: str, separator: str, width: int, lines_before: int, fill: bool
) -> pd.DataFrame:
    records = list(_records(body, separator, lines_before))
    # Footnotes may have any number of separators in them.
    end = len(records)
    while end and len(fields := records[end - 1][1]) != width:
        if filled(fields) and not is_remark({0: separator.join(fields)} if len(fields) < 3 else {}):
            break
        end -= 1
        records[end] = (records[end][0], [separator.join(fields)])

    rows = []
    for position, (line, fields) in enumerate(records):
        if any("\n" in field and _has_swallowed_rows(field, separator, width) for field in fields):
            raise _unclosed_quote(line)
        if len(fields) != width:
            content = filled(fields)
            if content and position < end:
                _check_width(line, fields, width, separator, fill)
            fields = (fields + [""] * width)[:width]
        rows.append(fields)
    return pd.DataFrame(rows, columns=range(width), dtype="str")


def _check_width(line: int, fields: list[str], width: int, separator: str, fill: bool) -> None:
    if (len(fields) < width and fill) or (len(fields) > width and not filled(fields[width:])):
        return
    fault = (
        f"line {line} has {count(len(fields), 'field')} and the header has {width}: "
        f"{separator.join(fields)[:80]!r}."
    )
    if len(fields) < width:
        remedy = "If only its last cells are empty, say `fill: true` under `data:`."
        raise AmbiguousFile(f"{fault} {remedy}", "fill", True)
    raise InputError(
        f"{fault} Put quotes around any value with a {_SEPARATORS.get(separator, 'separator')} "
        "in it, or check `separator:` and `header:`."
    )


def _has_swallowed_rows(field: str, separator: str, width: int) -> bool:
    """Whether a field of several lines is divided like rows, rather than punctuated like prose."""
    divisions = [line.count(separator) - line.count(separator + " ") for line in field.split("\n")]
    return width > 1 and (
        width - 1 in divisions[1:] or sum(divisions) == (len(divisions) - 1) * (width - 1)
    )


def _unclosed_quote(line: int) -> InputError:
    return InputError(f'line {line} opens a quote (") that it does not close. Remove or close it.')
