"""What a cell means: a number, a label, yes or no, or nothing.

Every column of a table that has been read is either floats or text.
"""

import re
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
# optmatch numbers its sets 1.1, 1.2, ..., 1.10, and 1.1 is not 1.10.
NUMBERED_SET = r"\d+\.[1-9]\d*"
LARGEST_EXACT = 2.0**53
# Missing in any column. "None" and "unknown" are not here: they are often real answers.
MISSING = [
    *["", ".", "na", "n/a", "n.a.", "nan", "<na>", "null", r"\n"],
    *["#n/a", "#na", "#null!", "#div/0!", "#value!", "#num!", "#ref!", "#name?"],
]
FEW_LEVELS = 12
REMEDY = "Correct it, or list it under `missing:` in `data:`"
_YES_NO = dict.fromkeys(["yes", "y", "true", "t"], 1.0)
_YES_NO |= dict.fromkeys(["no", "n", "false", "f"], 0.0)
# A stop that was typed after a word.
_STOP = re.compile(r"([^\W\d_])[.,;]$")
_ONE_ZERO = {"1": 1.0, "1.0": 1.0, "0": 0.0, "0.0": 0.0}


def is_text(column: pd.Series) -> bool:
    """Whether `column` holds labels rather than numbers."""
    return not pd.api.types.is_numeric_dtype(column)


def are_categories(column: pd.Series) -> bool:
    """Whether `column` has a few values that recur, as the doses or the waves of a study do."""
    return column.nunique() <= min(FEW_LEVELS, column.count() / 2)


def parse_numbers(text: pd.Series) -> pd.Series:
    """The number that each cell spells with a decimal point, and NaN where it spells none."""
    cells = pa.array(text.astype("str"))
    try:
        numbers = pc.cast(cells, pa.float64())
    except pa.ArrowInvalid:
        numeric = pc.match_substring_regex(cells, f"^{NUMBER}$")
        numbers = pc.cast(pc.if_else(numeric, cells, None), pa.float64())
    return pd.Series(numbers.to_numpy(zero_copy_only=False), index=text.index, name=text.name)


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
    if ((column % 1 == 0) & (column.abs() < LARGEST_EXACT) | column.isna()).all():
        whole = pc.cast(pa.array(column.astype("Int64")), pa.large_string())
        return pd.Series(pd.array(whole, dtype="str"), column.index, name=column.name)
    positions, levels = pd.factorize(column)
    spelled = pd.array([spell(level) for level in levels.tolist()], dtype="str")
    return pd.Series(spelled.take(positions, allow_fill=True), column.index, name=column.name)


def yes_no(column: pd.Series) -> pd.Series | None:
    """`column` as 1 and 0 if all its values are ways of saying yes or no, else None."""
    meaning = {}
    for level in column.dropna().unique():
        word = _fold_label(level)
        if word not in _YES_NO and word not in _ONE_ZERO:
            return None
        meaning[level] = _YES_NO.get(word, _ONE_ZERO.get(word))
    # F alone is likelier to be female than false.
    if {_fold_label(level) for level in meaning} == {"f"}:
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
    remedy = REMEDY if numbers.count() else "To turn labels into 1 and 0, use `when:` in `derive:`"
    refuse_cells(column, numbers.isna() & column.notna(), f"is not a number. {remedy}")
    refuse_cells(column, np.isinf(numbers), f"is infinite. {REMEDY}")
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


def spelled_as(column: pd.Series, labels: Iterable[object], codes: Codes | None) -> pd.Series:
    """Whether each cell is one of `labels`, whatever the case and spaces; 1 is "1" and 1.0.

    In a column with value labels, a number also means the label that has it as its code.
    """
    wanted = pd.Series([_fold_label(label) for label in labels], dtype="str")
    if not is_text(column):
        return column.isin(parse_numbers(wanted).dropna())
    levels = pd.Series(column.dropna().unique(), dtype="str")
    folded = fold_labels(levels)
    # "01" is 1 only when no cell is spelled "1".
    numbers = parse_numbers(wanted[~wanted.isin(folded)]).dropna()
    meaning = levels.map(codes) if codes else parse_numbers(levels)
    return column.isin(levels[folded.isin(wanted) | meaning.isin(numbers)])


def among(column: pd.Series, label: object, codes: Codes | None = None) -> pd.Series:
    """Whether each cell means `label`: as `spelled_as`, and yes, TRUE and 1 are alike.

    >>> among(pd.Series(["Yes", "no", "TRUE", None]), 1).tolist()
    [True, False, True, False]
    """
    found = spelled_as(column, [label], codes)
    word = _fold_label(label)
    answer = _YES_NO.get(word, _ONE_ZERO.get(word))
    if answer is None or (answers := yes_no(column)) is None:
        return found
    if codes and word in _ONE_ZERO and found.any() and (answers[found] != answer).any():
        raise InputError(
            f"In column {column.name!r} the code {word} is labelled {column[found].iloc[0]!r}, "
            f"so {word} could mean yes or no. Write the label instead."
        )
    return found | (answers == answer)


def fold_labels(text: pd.Series) -> pd.Series:
    """Each cell in the form in which two spellings of one label are equal.

    >>> fold_labels(pd.Series(["Male", "male.", "A+", "1."])).tolist()
    ['male', 'male', 'a+', '1.']
    """
    plain = not text.str.contains("[^!-~]|[.,;]$").any()
    return text.str.lower() if plain else text.map(_fold_label, na_action="ignore")


def _fold_label(label: object) -> str:
    return _STOP.sub(r"\1", fold(spell(label)))


def settle(text: pd.Series) -> pd.Series:
    """A text column as floats if every cell is a number and none is lost by that; else as it is.

    >>> settle(pd.Series(["7", "1.5"])).tolist(), settle(pd.Series(["7", "007"])).tolist()
    ([7.0, 1.5], ['7', '007'])
    """
    if not all_match(text.head(100), NUMBER):
        return text
    numbers = parse_numbers(text)
    return text if numbers.count() < text.count() or _are_identifiers(text, numbers) else numbers


def all_match(text: pd.Series, pattern: str) -> bool:
    """Whether every cell that is not missing is spelled as the regular expression says."""
    # A few cells usually decide, and spare a pass over millions.
    return all((c.str.fullmatch(pattern) | c.isna()).all() for c in (text.head(100), text))


def _are_identifiers(text: pd.Series, numbers: pd.Series) -> bool:
    if all_match(text, r"\d+"):
        return bool(text.str.match(r"0\d").any() or numbers.max() >= LARGEST_EXACT)
    return all_match(text, NUMBERED_SET) and 9 <= numbers.nunique() < text.nunique()
