"""What a cell means: a number, a label, yes or no, or nothing.

Every column of a table that has been read is either floats or text.
"""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hiddenbias.errors import InputError
from hiddenbias.files.names import fold

# A labelled column's numeric code for each of its labels.
Codes = Mapping[str, float]

NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|(?i:inf|infinity))"
LARGEST_EXACT = 2.0**53
_YES_NO = {"yes": 1.0, "y": 1.0, "true": 1.0, "t": 1.0, "no": 0.0, "n": 0.0, "false": 0.0, "f": 0.0}


def is_text(column: pd.Series) -> bool:
    """Whether `column` holds labels rather than numbers."""
    return not pd.api.types.is_numeric_dtype(column)


def parse_numbers(text: pd.Series) -> pd.Series:
    """The number that each cell spells with a decimal point, and NaN where it spells none."""
    cells = pa.array(text.astype("str"))
    spelled = pc.if_else(pc.match_substring_regex(cells, f"^{NUMBER}$"), cells, None)
    numbers = pc.cast(spelled, pa.float64()).to_numpy(zero_copy_only=False)
    return pd.Series(numbers, index=text.index, name=text.name)


def spell(value: object) -> str:
    """A label as text, with no ".0" after a whole number.

    >>> spell(3.0), spell(2.5), spell(True)
    ('3', '2.5', 'true')
    """
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)


def as_labels(column: pd.Series) -> pd.Series:
    """`column` as text, with missing values kept missing."""
    if is_text(column):
        return column.astype("str")
    positions, levels = pd.factorize(column)
    spelled = pd.array([spell(level) for level in levels.tolist()], dtype="str")
    return pd.Series(spelled.take(positions, allow_fill=True), column.index, name=column.name)


def yes_no(column: pd.Series) -> pd.Series | None:
    """`column` as 1 and 0 if all its labels are ways of saying yes or no, else None."""
    levels = column.dropna().unique()
    meaning = {}
    for level in levels:
        meaning[level] = _YES_NO.get(fold(level), {"1": 1.0, "0": 0.0}.get(fold(level)))
        if meaning[level] is None:
            return None
    # F alone is likelier to be female than false.
    if {fold(level) for level in levels} == {"f"}:
        return None
    return column.map(meaning).astype(float)


def as_numbers(column: pd.Series, codes: Codes | None = None) -> pd.Series:
    """`column` as finite floats or NaN. Yes and no are 1 and 0; value labels give their codes."""
    if not is_text(column):
        numbers = column.astype(float)
    elif (answers := yes_no(column)) is not None:
        numbers = answers
    elif codes:
        numbers = column.map(codes).astype(float)
    else:
        numbers = parse_numbers(column)
    refuse_cells(
        column,
        numbers.isna() & column.notna(),
        "is not a number. Correct it, or list it under `missing:` in `data:`",
    )
    refuse_cells(
        column, np.isinf(numbers), "is infinite. Correct it, or list it under `missing:` in `data:`"
    )
    return numbers


def refuse_cells(column: pd.Series, faulty: pd.Series, complaint: str) -> None:
    """Raise an error that names the first faulty cell of `column`, if there is one."""
    if faulty.any():
        found = column[faulty]
        others = f" ({len(found):,} such rows)" if len(found) > 1 else ""
        raise InputError(
            f"Column {column.name!r}, row {found.index[0]}{others}: "
            f"{spell(found.iloc[0])[:60]!r} {complaint}."
        )


def among(column: pd.Series, labels: Iterable[object], codes: Codes | None = None) -> pd.Series:
    """Whether each cell is one of `labels`.

    Case and spaces do not matter, 1 is "1" and 1.0, and yes, TRUE and 1 are alike in a column of
    such answers. In a column with value labels, a number means the label that has it as its code.

    >>> among(pd.Series(["Yes", "no", "TRUE", None]), [1]).tolist()
    [True, False, True, False]
    """
    labels = [fold(spell(label)) for label in labels]
    numbers = parse_numbers(pd.Series(labels, dtype="str")).dropna().tolist()
    answers = [_YES_NO[label] for label in labels if label in _YES_NO]
    if not is_text(column):
        # In a column coded 1 and 2, nothing says which code is yes.
        binary = bool(answers) and column.dropna().isin([0, 1]).all()
        return column.isin(numbers + answers * bool(binary))
    levels = pd.Series(column.dropna().unique())
    texts = levels.astype("str")
    chosen = texts.map(fold).isin(labels)
    unmatched = [label for label in labels if label not in set(texts[chosen].map(fold))]
    meaning = yes_no(texts)
    if codes:
        chosen |= texts.map(codes).isin(numbers)
    elif meaning is not None:
        chosen |= meaning.isin(numbers)
    else:
        # "01" is 1 only when no cell is spelled "1".
        chosen |= parse_numbers(texts).isin(parse_numbers(pd.Series(unmatched)).dropna())
    if meaning is not None:
        chosen |= meaning.isin(answers)
    return column.isin(levels[chosen]) & column.notna()
