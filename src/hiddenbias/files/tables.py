"""One form for every table, whatever file it came from: floats and text, indexed by `row`."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hiddenbias.files.names import tidy
from hiddenbias.files.numerals import to_point_decimals
from hiddenbias.files.values import LARGEST_EXACT, NUMBER, settle, spell
from hiddenbias.phrases import count, listing

# Missing in any column. "None" and "unknown" are not here: they are often real answers.
_MISSING = [
    *["", ".", "na", "n/a", "n.a.", "nan", "<na>", "null", r"\n"],
    *["#n/a", "#na", "#null!", "#div/0!", "#value!", "#num!", "#ref!", "#name?"],
]
# Missing among numbers, where they can be nothing else; .a to .z are Stata's and SAS's.
_MISSING_NUMBER = r"(?i:[-–—?*]+|\.+|\.[a-z_]|none|nil|missing|unknown|n\.a|n\.d\.|not available)"
_UNTIDY = r"^\s|\s$|\s\s|[^ -~]"


def plain_table(table: pd.DataFrame) -> pd.DataFrame:
    """Any data frame in the form that `read_table` gives."""
    cells = (table.iloc[:, position] for position in range(table.shape[1]))
    return assemble(list(table.columns), cells, notes=table.attrs.get("notes", []))


def assemble(
    header: Sequence[object],
    cells: Iterable[pd.Series],
    *,
    notes: Iterable[str] = (),
    codes: Mapping[int, Mapping[str, float]] | None = None,
    decimal: str | None = None,
    likely_decimal: str | None = None,
    not_missing: Iterable[str] = (),
) -> pd.DataFrame:
    """The table with these column names and cells. `codes` is keyed by a column's position.

    `decimal` is the declared decimal mark, and `likely_decimal` the one that the file suggests.
    """
    notes, codes = list(notes), codes or {}
    names = _names(header, notes)
    real = {word.strip().lower() for word in not_missing}
    columns, spellings = {}, Counter[str]()
    for position, (name, column) in enumerate(zip(names, cells, strict=True)):
        column = _floats_or_text(column).rename(name)
        column.index = pd.RangeIndex(1, len(column) + 1, name="row")
        if column.dtype == "str" and position not in codes:
            column = _blank_missing(_tidy_cells(column), real, spellings)
        columns[name] = column
    text = {
        name: column
        for position, (name, column) in enumerate(columns.items())
        if column.dtype == "str" and position not in codes
    }
    for name, column in to_point_decimals(text, decimal, likely_decimal, notes).items():
        columns[name] = settle(column)

    if spellings:
        spelled = [f"{word!r} ({count(n, 'cell')})" for word, n in sorted(spellings.items())]
        notes.append(f"Read as missing: {listing(spelled)}.")
    if identifiers := [name for name in text if _all_digits(columns[name])]:
        notes.append(f"Read as labels, not numbers, to keep every digit: {listing(identifiers)}.")
    table = pd.DataFrame(columns)
    table.attrs = {"notes": notes}
    if codes:
        table.attrs["codes"] = {names[position]: dict(codes[position]) for position in codes}
    return table


def _names(header: Sequence[object], notes: list[str]) -> list[str]:
    names = [
        ("" if name is None else tidy(spell(name))) or f"column {position}"
        for position, name in enumerate(header, 1)
    ]
    repeated = {name for name, times in Counter(names).items() if times > 1}
    if repeated:
        notes.append(
            f"Repeated column names got their position added: {listing(sorted(repeated))}."
        )
    # No column keeps the bare name, so that a config cannot pick one of them by accident.
    return [
        f"{name} (column {position})" if name in repeated else name
        for position, name in enumerate(names, 1)
    ]


def _floats_or_text(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    if column.dtype in ("float32", "Float32"):
        # By way of the shortest decimal, so that 23.1 stays 23.1 and not 23.100000381.
        decimals = pc.cast(pc.cast(pa.array(column), pa.string()), pa.float64())
        return pd.Series(decimals.to_numpy(zero_copy_only=False))
    if pd.api.types.is_integer_dtype(column) and (column.abs() >= LARGEST_EXACT).any():
        return column.astype("str")
    if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_complex_dtype(column):
        return pd.Series(column.to_numpy(dtype=float, na_value=np.nan))
    if column.dtype == object:
        column = column.map(_cell_text, na_action="ignore")
    return column.astype("str")


def _cell_text(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return str(int(value))
    return spell(value).removesuffix(" 00:00:00")


def _tidy_cells(text: pd.Series) -> pd.Series:
    untidy = text.str.contains(_UNTIDY)
    if not untidy.any():
        return text
    positions, levels = pd.factorize(text)
    tidied = pd.array([tidy(level) for level in levels.tolist()], dtype="str")
    return pd.Series(tidied.take(positions, allow_fill=True), text.index, name=text.name)


def _blank_missing(text: pd.Series, real: set[str], spellings: Counter[str]) -> pd.Series:
    odd = text[text.notna() & ~text.str.fullmatch(rf"{NUMBER}|[-+−]?\d[\d.,' ]*(?:[eE][-+]?\d+)?")]
    lower = odd.str.lower()
    missing = lower.isin(_MISSING)
    vague = lower.str.fullmatch(_MISSING_NUMBER)
    if len(odd) < text.count() and (missing | vague).all():
        missing |= vague
    blanked = odd[missing & ~lower.isin(real)]
    spellings.update(blanked[blanked != ""].value_counts().to_dict())
    return text.mask(text.index.isin(blanked.index)) if len(blanked) else text


def _all_digits(column: pd.Series) -> bool:
    return column.dtype == "str" and bool(column.dropna().str.fullmatch(NUMBER).all())
