"""One form for every table, whatever file it came from: floats and text, indexed by `row`."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hiddenbias.files.amounts import plain_amounts
from hiddenbias.files.limits import check_size
from hiddenbias.files.names import ESCAPED_SPACE, fold, tidy
from hiddenbias.files.numerals import to_point_decimals
from hiddenbias.files.plain_numbers import plain_numbers
from hiddenbias.files.values import (
    LARGEST_EXACT,
    MISSING,
    NUMBER,
    all_match,
    are_categories,
    is_text,
    settle,
    spell,
)
from hiddenbias.phrases import count, listing

# Missing among numbers, where they can be nothing else; .a to .z are Stata's and SAS's.
_MISSING_NUMBER = r"(?i:[-–—?*]+|\.+|\.[a-z_]|none|nil|missing|unknown|n\.a|n\.d\.|not available)"
_NUMERIC_KINDS = ("floating", "integer", "mixed-integer-float", "decimal", "boolean", "empty")
_UNTIDY = f"^ | $|  |[^ -~]|{ESCAPED_SPACE}"


@dataclass(frozen=True)
class Cells:
    """What a reader found in a file.

    `codes` has, by a column's position, the code behind each of its value labels, and `labels` the
    words that describe the column. `likely_decimal` is the mark that goes with the separator.
    """

    header: Sequence[object]
    columns: Sequence[pd.Series]
    notes: Sequence[str] = ()
    codes: Mapping[int, dict[str, float]] = field(default_factory=dict)
    likely_decimal: str | None = None
    labels: Mapping[int, str] = field(default_factory=dict)


def plain_table(table: pd.DataFrame) -> pd.DataFrame:
    """Any data frame in the form that `read_table` gives."""
    columns = [column for _, column in table.items()]
    described = table.attrs.get("labels", {})
    labels = {n: described[name] for n, name in enumerate(table.columns) if name in described}
    return assemble(
        Cells(list(table.columns), columns, table.attrs.get("notes", []), labels=labels)
    )


def assemble(
    cells: Cells, *, decimal: str | None = None, not_missing: Iterable[str] = ()
) -> pd.DataFrame:
    """The table that `cells` spell, with tidy names, missing values and numbers."""
    rows = len(cells.columns[0]) if cells.columns else 0
    check_size("The table", rows=rows, columns=len(cells.columns))
    index, notes = pd.RangeIndex(1, rows + 1, name="row"), list(cells.notes)
    names = _names(cells.header, notes)
    codes = {names[position]: labels for position, labels in cells.codes.items()}
    real, spellings = set(map(fold, not_missing)), Counter[str]()
    columns, marks = {}, {}
    for name, column in zip(names, map(floats_or_text, cells.columns), strict=True):
        values = column.array
        plain = plain_numbers(column) if is_text(column) and name not in codes else None
        as_told = plain and (not decimal or plain.mark in (None, decimal))
        if plain and as_told and real.isdisjoint(map(fold, ["", *plain.missing])):
            values = plain.values
            spellings.update(plain.missing)
            if plain.mark:
                marks[name] = plain.mark
        columns[name] = pd.Series(values, index, name=name, copy=not plain)

    text = {
        name: _blank_missing(_tidy_cells(column), real, spellings)
        for name, column in columns.items()
        if is_text(column) and name not in codes
    }
    amounts = _amounts(text, decimal, cells.likely_decimal, notes)
    others = {name: column for name, column in text.items() if name not in amounts}
    respelled = to_point_decimals(others, decimal, cells.likely_decimal, marks, notes)
    columns |= {name: settle(column) for name, column in (respelled | amounts).items()}
    if spellings:
        spelled = [f"{word!r} ({count(n, 'cell')})" for word, n in sorted(spellings.items())]
        notes.append(f"Read as missing: {listing(spelled)}.")
    if identifiers := [name for name in text if _are_digits(columns[name])]:
        notes.append(f"Read as labels, not numbers, to keep every digit: {listing(identifiers)}.")
    _restore_zeros(columns, notes)

    table = pd.DataFrame(columns, index=index, copy=False)
    labels = {names[position]: tidy(label) for position, label in cells.labels.items()}
    table.attrs = {"notes": notes, "codes": codes, "labels": labels}
    return table


def _amounts(
    text: dict[str, pd.Series], decimal: str | None, likely: str | None, notes: list[str]
) -> dict[str, pd.Series]:
    """The columns of amounts, respelled. A few that recur, such as $5 and $10, stay labels."""
    found = {
        name: plain
        for name, column in text.items()
        if (plain := plain_amounts(column, decimal, likely)) is not None
        and not are_categories(column)
    }
    if found:
        rows = {
            name: (plain.ne(text[name]) & plain.notna()).idxmax() for name, plain in found.items()
        }
        shown = (
            f"{name} ({text[name][row]!r} is {found[name][row]})" for name, row in rows.items()
        )
        notes.append(f"Read as amounts: {listing(shown)}.")
    return found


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


def floats_or_text(column: pd.Series) -> pd.Series:
    """`column` as floats if it is typed as numbers or truth values that floats can hold."""
    if column.dtype == "float64" and column.hasnans:
        # R's NA is a signalling NaN, of which numpy warns in any arithmetic.
        return column.mask(column.isna())
    if column.dtype in ("float64", "str"):
        return column
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    if column.dtype in ("float32", "Float32"):
        # By way of the shortest decimal, so that 23.1 stays 23.1 and not 23.100000381.
        decimals = pc.cast(pc.cast(pa.array(column), pa.string()), pa.float64())
        return pd.Series(decimals.to_numpy(zero_copy_only=False))
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind in ("timedelta", "timedelta64"):
        return pd.to_timedelta(column) / pd.Timedelta(days=1)
    if kind in _NUMERIC_KINDS:
        numbers = pd.Series(column.to_numpy(dtype=float, na_value=np.nan))
        if kind != "integer" or not (numbers.abs() >= LARGEST_EXACT).any():
            return numbers
    if kind != "string":
        column = column.astype(object).map(_cell_text, na_action="ignore")
    return column.astype("str")


def _cell_text(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return str(int(value))
    if isinstance(value, bytes):
        return value.decode("cp1252", "backslashreplace")
    text = spell(value).removesuffix(" 00:00:00")
    # With a fourth decimal, the number 1.234 cannot be taken for a grouped 1234.
    return text + "0" if isinstance(value, float) and text[-4:-3] == "." else text


def _restore_zeros(columns: dict[str, pd.Series], notes: list[str]) -> None:
    restored = []
    for name, column in columns.items():
        if not is_text(column) and (tiny := column.between(5.39e-79, 5.4e-79)).any():
            columns[name] = column.mask(tiny, 0.0)
            restored.append(name)
    if restored:
        notes.append(f"5.4e-79, a SAS transport file's zero, was read as 0: {listing(restored)}.")


def _tidy_cells(text: pd.Series) -> pd.Series:
    if not text.str.contains(f"[^!-~]|{ESCAPED_SPACE}").any():
        return text
    positions, levels = pd.factorize(text)
    tidied = levels.array.copy()
    untidy = levels.str.contains(_UNTIDY)
    tidied[untidy] = [tidy(level) for level in levels[untidy].tolist()]
    return pd.Series(tidied.take(positions, allow_fill=True), text.index, name=text.name)


def _blank_missing(text: pd.Series, real: set[str], spellings: Counter[str]) -> pd.Series:
    # No spelling of missing ends in a digit.
    odd = text[text.notna() & ~text.str.slice(-1).str.isdigit()]
    lower = odd.str.lower()
    missing = lower.isin(MISSING)
    vague = lower.str.fullmatch(_MISSING_NUMBER)
    if len(odd) < text.count() and (missing | vague).all():
        missing |= vague
    blanked = odd[missing & ~lower.isin(real)]
    spellings.update(blanked[blanked != ""].value_counts().to_dict())
    return text.mask(text.index.isin(blanked.index)) if len(blanked) else text


def _are_digits(column: pd.Series) -> bool:
    return is_text(column) and all_match(column, NUMBER)
