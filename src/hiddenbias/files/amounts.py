"""Amounts as accountants write them: $4,232.50, 12%, and (1.2) or 1.2- for a negative number."""

import pandas as pd

from hiddenbias.files.ambiguity import AmbiguousFile
from hiddenbias.files.numerals import to_point_decimals
from hiddenbias.files.values import NUMBER, Codes, as_numbers, is_text

_UNIT = r"(?:[A-Z]{0,2}[$]|[€£¥₹₩₽₺₪]|USD|EUR|GBP|CHF|CAD|AUD|JPY|CNY|INR|SEK|NOK|DKK|kr\.?|%)"
_DIGITS = r"[.,]?\d(?:[\d.,' ’]*\d)?"
_SIGNED = rf"[-+−]? ?(?:{_UNIT} ?)?[-+−]?{_DIGITS}(?: ?{_UNIT})?"
# Excel's accounting format shows zero as "$ -".
_ZERO = rf"{_UNIT} ?-+|-+ ?{_UNIT}"
_TRAILING = rf"(?:{_UNIT} ?)?{_DIGITS}-"
_BRACKETED = rf"(?:{_UNIT} ?)?\( ?(?:{_UNIT} ?)?{_DIGITS}(?: ?{_UNIT})? ?\)(?: ?{_UNIT})?"
AMOUNT = f"{_SIGNED}|{_BRACKETED}|{_TRAILING}"
# With these, 1,234 is a thousand, unless the file looks like one with decimal commas.
_POINTED = {"$", "US$", "£", "¥", "₹", "₩", "USD", "GBP"}


def plain_amounts(
    text: pd.Series, decimal: str | None = None, likely: str | None = None
) -> pd.Series | None:
    """`text` with its amounts respelled as -1234.5, or None if it is not a column of amounts.

    A column is left alone if it mixes units, or if 1,234 in it could be read in two ways.
    `likely` is the decimal mark that goes with the file's separator.

    >>> plain_amounts(pd.Series(["$4,232.50", "($1.2)", "$ -"], dtype="str")).tolist()
    ['4232.50', '-1.2', '0']
    """
    first = text.dropna().head(200)
    if 2 * first.str.fullmatch(f"{AMOUNT}|{_ZERO}").sum() <= len(first):
        return None
    if not text.str.contains(rf"\(|\d-$|{_UNIT}").any():
        return None
    cells = text[text.str.fullmatch(f"{AMOUNT}|{_ZERO}")]
    signs = cells.str.replace(r"[-+−\d.,' ’()]", "", regex=True)
    units, negative = set(signs.unique()) - {""}, cells.str.contains(r"\(|\d-$")
    # Beside 12%, 0.3 could be 30% or 0.3%; and (1), (2), (3) are labels, and (12%), (5%) asides.
    if len(units) > 1 or (units == {"%"} and (signs == "").any()):
        return None
    if (negative.all() and units <= {"%"}) or not (units or negative.any()):
        return None
    # Bands of age are written 40-, 50-.
    if not units and cells.str.endswith("-").any() and not cells.str.contains("[.,]").any():
        return None
    bare = cells.mask(cells.str.fullmatch(_ZERO), "0")
    bare = bare.str.replace(rf" ?(?:{_UNIT}|[()]) ?", "", regex=True).str.replace("− ", "-")
    bare = bare.str.removesuffix("-")
    likely = "," if units - _POINTED - {"%"} else likely
    try:
        spelled = to_point_decimals({"": bare}, decimal, likely, {}, [])[""]
    except AmbiguousFile:
        if likely == "," or not units & _POINTED:
            return None
        spelled = to_point_decimals({"": bare}, ".", None, {}, [])[""]
    spelled = spelled.mask(negative, "-" + spelled)
    spelled = spelled[spelled.str.fullmatch(NUMBER)]
    return text.mask(text.index.isin(spelled.index), spelled)


def numbers_in(column: pd.Series, codes: Codes | None) -> pd.Series:
    """`as_numbers`, also for a few recurring amounts, which are held as labels."""
    plain = plain_amounts(column) if is_text(column) and not codes else None
    return as_numbers(column if plain is None else plain, codes)
