"""The quick way to read a column that holds nothing but plainly written numbers.

It must agree with the careful way in `tables.assemble`, so it declines whatever is in doubt.
"""

from dataclasses import dataclass

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hiddenbias.arrays import Floats
from hiddenbias.files.values import LARGEST_EXACT, NUMBERED_SET

_BLANK = pa.array(["", "NA", ".", "NaN", "nan", "N/A", "#N/A", "NULL"], pa.large_string())
_FIRST_CELLS = 200
# A mark that cannot be grouping thousands, as the one in 1.234 could.
_DECIMAL = r"^-?(?:\d+{0}(?:\d\d?|\d{{4,}})|(?:0|\d{{4,}}){0}\d{{3}})$"


@dataclass(frozen=True)
class PlainNumbers:
    """A column's `values`, its decimal `mark` if it has one, and how it spelled `missing` cells."""

    values: Floats
    mark: str | None
    missing: dict[str, int]


def plain_numbers(text: pd.Series) -> PlainNumbers | None:
    """The numbers in `text`, or None if a cell needs tidying or could be read in another way.

    >>> plain_numbers(pd.Series(["1,5", "NA", "2"], dtype="str"))
    PlainNumbers(values=array([1.5, nan, 2. ]), mark=',', missing={'NA': 1})
    >>> plain_numbers(pd.Series(["1,234", "2"], dtype="str")) is None
    True
    """
    cells, missing = pa.array(text, pa.large_string()), {}
    blank = pc.is_in(cells, _BLANK)
    if _any(blank):
        spelled = pc.value_counts(cells.filter(blank)).to_pylist()
        missing = {one["values"]: one["counts"] for one in spelled if one["values"]}
        cells = pc.if_else(blank, pa.scalar(None, cells.type), cells)
    first = cells.drop_null()[:_FIRST_CELLS]
    if _any(pc.match_substring_regex(first, "[^-+.,0-9eE]")):
        return None
    decimals = (m for m in ".," if _any(pc.match_substring_regex(first, _DECIMAL.format(f"[{m}]"))))
    mark = next(decimals, None)
    if mark != "." and _any(pc.match_substring(cells, ".")):
        return None
    if mark == ",":
        if _any(pc.match_substring_regex(cells, r",(?:\D|$)")):
            return None
        cells = pc.replace_substring(cells, ",", ".")
    try:
        values = pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    small = (values < LARGEST_EXACT) & (values > -LARGEST_EXACT)
    ordinary = small.sum() + cells.null_count == len(cells)
    return PlainNumbers(values, mark, missing) if ordinary and not _like_ids(cells, mark) else None


def _like_ids(cells: pa.Array, mark: str | None) -> bool:
    """Whether the cells may have a zero that matters, as in 007 or optmatch's 1.10."""
    if mark is None:
        return _any(pc.and_(pc.starts_with(cells, "0"), pc.greater(pc.binary_length(cells), 1)))
    numbered = pc.match_substring_regex(cells[:_FIRST_CELLS], f"^{NUMBERED_SET}$")
    if not pc.all(numbered, min_count=0).as_py() or not _any(pc.ends_with(cells, "0")):
        return False
    return pc.count_distinct(cells) != pc.count_distinct(pc.cast(cells, pa.float64()))


def _any(truths: pa.Array) -> bool:
    return bool(pc.any(truths).as_py())
