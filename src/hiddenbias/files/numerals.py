"""Decimal commas and grouped thousands."""

import pandas as pd

from hiddenbias.errors import InputError

_EXPONENT = r"(?:[eE][-+]?\d+)?"
_SIGN = "[-+−]?"
_SPELLINGS = {
    ".": rf"{_SIGN}(?:\d*\.\d+|\d+\.?|[1-9]\d{{0,2}}(?:[,' ’]\d{{3}})+(?:\.\d+)?){_EXPONENT}",
    ",": rf"{_SIGN}(?:\d*,\d+|\d+|[1-9]\d{{0,2}}(?:[.' ’]\d{{3}})+(?:,\d+)?){_EXPONENT}",
}
_OTHER = {".": ",", ",": "."}


def to_point_decimals(
    columns: dict[str, pd.Series], decimal: str | None, likely: str | None, notes: list[str]
) -> dict[str, pd.Series]:
    """The text columns with their numbers respelled as 1234.5.

    Unless `decimal` is given, a column follows its own cells that can be read one way only, or
    else the other columns. If nothing tells whether 1,234 is about one or about a thousand, that
    is an error; 1.234 is taken to be about one only where a point is the `likely` mark.
    """
    marks, ambiguous = {}, {}
    for name, text in columns.items():
        marked = text[text.str.contains("[.,' ’−]")]
        if marked.empty:
            continue
        point, comma = (marked.str.fullmatch(_SPELLINGS[mark]) for mark in ".,")
        # A column that is mostly words keeps its few numbers as they are written.
        if 2 * (~point & ~comma).sum() > text.count():
            continue
        only_point, only_comma = (point & ~comma).sum(), (comma & ~point).sum()
        doubtful = marked[point & comma & marked.str.contains("[.,]")]
        if decimal or only_point or only_comma:
            marks[name] = decimal or ("." if only_point >= only_comma else ",")
        elif len(doubtful):
            ambiguous[name] = doubtful
        elif point.any():
            marks[name] = ""

    shown = set(marks.values()) - {""}
    for name, doubtful in ambiguous.items():
        marks[name] = _resolve(name, doubtful, shown, likely)
    if commas := [name for name, mark in marks.items() if mark == ","]:
        notes.append(f"The comma was read as the decimal mark, as in column {commas[0]}.")
    return columns | {name: _respell(columns[name], mark or ".") for name, mark in marks.items()}


def _resolve(name: str, doubtful: pd.Series, shown: set[str], likely: str | None) -> str:
    if len(shown) == 1:
        return next(iter(shown))
    if likely != "," and not doubtful.str.contains(",").any():
        return "."
    value = doubtful.iloc[0]
    mark = "," if "," in value else "."
    raise InputError(
        f"Column {name!r}, row {doubtful.index[0]}: {value!r} could be "
        f"{value.replace(mark, '.')} or {value.replace(mark, '')}. Under `data:`, say "
        f'`decimal: "{mark}"` for the first or `decimal: "{_OTHER[mark]}"` for the second.'
    )


def _respell(text: pd.Series, mark: str) -> pd.Series:
    unusual = text.str.contains("[,' ’−]" if mark == "." else "[.,' ’−]")
    if not unusual.any():
        return text
    numeric = text.str.fullmatch(_SPELLINGS[mark])
    plain = text.str.replace(f"[{_OTHER[mark]}' ’]", "", regex=True)
    plain = plain.str.replace(mark, ".", regex=False).str.replace("−", "-", regex=False)
    return plain.where(numeric, text)
