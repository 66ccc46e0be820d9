"""Finding columns by the names that people type. This module imports no pandas."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from hiddenbias.errors import InputError, suggest

# Invisible characters go, and the full-width digits and letters of East Asian keyboards narrow.
_PLAIN = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060")) | {
    code + 0xFEE0: code for code in range(0x21, 0x7F)
}
# Excel stores a carriage return as _x000D_, and other programs pass that on.
ESCAPED_SPACE = "_x00(?:0[9A-Da-d]|20|A0)_"


def tidy(text: object) -> str:
    """`text` without stray spaces, line breaks and invisible characters.

    >>> tidy(" Body  mass ")
    'Body mass'
    """
    plain = str(text)
    if "_x00" in plain:
        plain = re.sub(ESCAPED_SPACE, " ", plain)
    if not plain.isascii():
        plain = unicodedata.normalize("NFC", plain).translate(_PLAIN)
    return " ".join(plain.split())


def fold(text: object) -> str:
    """The form in which two spellings of one name are equal."""
    return tidy(text).casefold()


@cache
def words(name: str) -> str:
    """The words of a column's name, in lower case.

    >>> words("patientID"), words("_follow.up_days")
    ('patient id', 'follow up days')
    """
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"([a-z])([A-Z])", r"\1 \2", name))).lower()


def find_column(name: object, columns: Iterable[str]) -> str:
    """The column called `name`, whatever its spaces and letter case. An exact match comes first.

    >>> find_column("age ", ["id", "AGE"])
    'AGE'
    """
    columns = list(columns)
    if name in columns:
        return str(name)
    alike = [column for column in columns if tidy(column) == tidy(name)]
    alike = alike or [column for column in columns if fold(column) == fold(name)]
    if len(alike) > 1:
        raise InputError(
            f"Column {name!r} could be {' or '.join(map(repr, alike))}. Spell it as the file does."
        )
    if not alike:
        raise InputError(f"The data have no column {name!r}. {suggest(name, columns)}")
    return alike[0]


def match_pattern(pattern: str, name: str) -> tuple[str, ...] | None:
    """What each * in `pattern` stands for in `name`, or None if it does not fit.

    >>> match_pattern("o.*", "O.lead"), match_pattern("bp?", "bp12")
    (('lead',), None)
    """
    wildcards = {"*": "(.*)", "?": "."}
    regex = "".join(wildcards.get(c, re.escape(c)) for c in re.sub(r"\*+", "*", tidy(pattern)))
    found = re.fullmatch(regex, tidy(name), flags=re.IGNORECASE)
    return found.groups() if found else None
