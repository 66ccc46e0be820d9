"""Decimal commas and grouped thousands."""

import pandas as pd

from hiddenbias.files.ambiguity import AmbiguousFile

_EXPONENT = r"(?:[eE][-+]?\d+)?"
_SIGN = "[-+−]?"
_SPELLINGS = {
    ".": rf"{_SIGN}(?:\d*\.\d+|\d+\.?|[1-9]\d{{0,2}}(?:[,' ’]\d{{3}})+(?:\.\d+)?){_EXPONENT}",
    ",": rf"{_SIGN}(?:\d*,\d+|\d+|[1-9]\d{{0,2}}(?:[.' ’]\d{{3}})+(?:,\d+)?){_EXPONENT}",
}
_OTHER = {".": ",", ",": "."}


def to_point_decimals(
    columns: dict[str, pd.Series],
    decimal: str | None,
    likely: str | None,
    settled: dict[str, str],
    notes: list[str],
) -> dict[str, pd.Series]:
    """The text columns with their numbers respelled as 1234.5.

    Unless `decimal` is given, a column follows its own cells that can be read one way only, or
    else the other columns and the mark that is `likely` for such a file. If nothing tells whether
    1,234 is about one or about a thousand, that is an error. `settled` has the marks of the file's
    columns that have been read already.
    """
    marked = {name: _telling_cells(text) for name, text in columns.items()}
    marked = {name: cells for name, cells in marked.items() if len(cells)}
    own = {name: decimal or _own_mark(cells) for name, cells in marked.items()}
    shown = {mark for mark in (settled | own).values() if mark}
    marks = {name: own[name] or _borrowed_mark(marked[name], shown, likely) for name in marked}
    if commas := [name for name, mark in (settled | marks).items() if mark == ","]:
        notes.append(f"The comma was read as the decimal mark, as in column {commas[0]}.")
    return columns | {name: _respell(columns[name], mark) for name, mark in marks.items()}


def _telling_cells(text: pd.Series) -> pd.DataFrame:
    """`_marked_numbers`, but only of the first cells where those settle the whole column."""
    first = _marked_numbers(text.head(1000))
    for other in ".,":
        if not first[other].all() and not text.str.contains(other, regex=False).any():
            return first
    return _marked_numbers(text)


def _marked_numbers(text: pd.Series) -> pd.DataFrame:
    """The numbers that have a mark in them, and whether they can be read with each decimal mark."""
    marked = text[text.str.contains("[.,' ’−]")]
    fits = pd.DataFrame({mark: marked.str.fullmatch(_SPELLINGS[mark]) for mark in ".,"})
    numeric = fits["."] | fits[","]
    # A column that is mostly words keeps its few numbers as they are written.
    mostly_words = 2 * (~numeric).sum() > text.count()
    doubtful = fits["."] & fits[","] & marked.str.contains("[.,]")
    cells = fits.assign(text=marked, doubtful=doubtful)[numeric & (not mostly_words)]
    return cells.rename_axis(columns=text.name)


def _own_mark(cells: pd.DataFrame) -> str | None:
    only_point, only_comma = (~cells[","]).sum(), (~cells["."]).sum()
    if only_point and only_comma and cells["doubtful"].any():
        raise _ambiguity(cells)
    if only_point or only_comma:
        return "." if only_point >= only_comma else ","
    return None


def _borrowed_mark(cells: pd.DataFrame, shown: set[str], likely: str | None) -> str:
    doubtful = cells["text"][cells["doubtful"]]
    if doubtful.empty:
        return "."
    if len(shown) == 1 and likely in shown:
        return str(likely)
    has_comma, has_point = (doubtful.str.contains(mark, regex=False).any() for mark in ",.")
    if not has_comma and ("." in shown or (not shown and likely != ",")):
        return "."
    if not has_point and shown == {","} and likely != ".":
        return ","
    raise _ambiguity(cells)


def _ambiguity(cells: pd.DataFrame) -> AmbiguousFile:
    name, doubtful = cells.columns.name, cells["text"][cells["doubtful"]]
    value = doubtful.iloc[0]
    mark = "," if "," in value else "."
    return AmbiguousFile(
        f"column {name!r}, row {doubtful.index[0]}: {value!r} could be "
        f"{value.replace(mark, '.')} or {value.replace(mark, '')}. Under `data:`, say "
        f'`decimal: "{mark}"` for the first or `decimal: "{_OTHER[mark]}"` for the second.',
        "decimal",
        ".",
    )


def _respell(text: pd.Series, mark: str) -> pd.Series:
    unusual = text.str.contains("[,' ’−]" if mark == "." else "[.,' ’−]")
    if not unusual.any():
        return text
    numeric = text.str.fullmatch(_SPELLINGS[mark])
    plain = text.str.replace(f"[{_OTHER[mark]}' ’]", "", regex=True)
    plain = plain.str.replace(mark, ".", regex=False).str.replace("−", "-", regex=False)
    return plain.where(numeric, text)
