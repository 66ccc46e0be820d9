"""Dates and times of day, as people and programs write them, counted in days from 1970-01-01."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hiddenbias.errors import InputError
from hiddenbias.files.roles import BIRTH, mentions
from hiddenbias.files.values import (
    FEW_LEVELS,
    REMEDY,
    as_labels,
    is_text,
    parse_numbers,
    refuse_cells,
    spell,
)

# A column of dates has one of `ORDERS`, or is `UNSETTLED`, or `IN_DAYS` once it has been counted.
ORDERS = ("day_first", "month_first", "year_first")
UNSETTLED, IN_DAYS = "unsettled", "in_days"
# What a config says of columns that only look like dates, and of a spreadsheet's serial numbers.
NO_DATES, SERIALS = "none", "excel"

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_MONTH = (
    r"(?P<month>jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)\.?"
)
_DAY, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?", r"(?P<year>\d{4}|\d\d)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_CLOCK = (
    r"(?:(?:,? |[t:])(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|gmt|(?P<ahead>[-+]\d\d):?(?P<ahead_minutes>\d\d)?)?)?"
)
# In the second, `day`, `month` and `year` are only the first, second and third numbers.
_SPELLINGS = (
    r"(?P<year>\d{4})[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)日?",
    r"(?P<day>\d\d?)(?P<unordered>[-/]|\. ?)(?P<month>\d\d?)(?:[-/]|\. ?)" + _YEAR,
    rf"{_DAY}[-/ ]?{_MONTH},?[-/ ]?{_YEAR}",
    rf"{_MONTH}[-/ ]{_DAY},?[-/ ]{_YEAR}",
    rf"(?P<year>\d{{4}})[-/ ]{_MONTH}[-/ ]{_DAY}",
    r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
)
_FIELDS = ["year", "month", "day", "hour", "minute", "second", "ahead", "ahead_minutes"]
# Earlier and later dates, such as 9999-12-31, are codes or slips.
_FIRST_YEAR, _LAST_YEAR = 1700, 2199
# As in Excel, the years 00 to 29 are 2000 to 2029.
_PIVOT = 30
_FIRST_CELLS = 200
_DAY_SECONDS = 86_400
# The serial numbers of some New Year's Days, and of 1900-03-01, before which Excel miscounts.
_SERIAL_1920, _SERIAL_1970, _SERIAL_2040, _FIRST_SERIAL = 7_306, 25_569, 51_136, 61


def date_order(column: pd.Series) -> str | None:
    """The order of the dates in `column`, or None if it does not hold dates.

    >>> [date_order(pd.Series(["01/02/2020", late])) for late in ("13/02/2020", "02/03/2020")]
    ['day_first', 'unsettled']
    """
    if not is_text(column):
        return "year_first" if _are_run_together(column) else None
    first = pd.Series(column.dropna().head(10 * _FIRST_CELLS).unique()[:_FIRST_CELLS], dtype="str")
    written = first[first.str.contains(r"\d.*\d") & ~first.str.isdigit()]
    if 2 * len(written) < len(first) or written.empty:
        return None
    if 2 * _fields(written)["year"].count() < len(first):
        return None
    fields = _fields(pd.Series(column.dropna().unique(), dtype="str"))
    open_ = fields[fields["unordered"]]
    if open_.empty:
        return "year_first"
    orders = ["day_first", "month_first"]
    # 20-01-15 may be of 2020 or of 2015, but a year takes fewer values than a day does.
    if (open_["year"] < 100).all() and open_["day"].nunique() <= open_["year"].nunique():
        orders.append("year_first")
    readings = {order: _days(open_, order) for order in orders}
    most = max(days.count() for days in readings.values())
    if 2 * most < len(open_):
        return None
    best, *rivals = (order for order in orders if readings[order].count() == most)
    # One slip of the hand must not decide for cells that could be read either way.
    slip = any(0 < most - readings[order].count() <= (most - 1) // 50 for order in orders)
    agreed = all(readings[order].equals(readings[best]) for order in rivals)
    return best if agreed and not slip else UNSETTLED


def as_days(column: pd.Series, order: str) -> pd.Series:
    """The dates in `column` as days from 1970-01-01, with times of day as fractions.

    >>> as_days(pd.Series(["1970-01-31", "2 Feb 1970 6:00 PM", None]), "year_first").tolist()
    [30.0, 32.75, nan]
    """
    if order == IN_DAYS:
        return column
    positions, levels = pd.factorize(as_labels(column))
    fields = _fields(pd.Series(levels, dtype="str"))
    if order == UNSETTLED:
        raise _unsettled(column, levels, fields)
    short = set(_ordered(fields, order)["year"])
    if {_PIVOT - 2, _PIVOT - 1} & short and {_PIVOT, _PIVOT + 1} & short:
        raise InputError(
            f"Column {column.name!r} has years of two digits around {_PIVOT}, which could be of "
            "either century. Save the dates with four digits."
        )
    days = pd.Series(np.append(_days(fields, order), np.nan)[positions], column.index)
    reading = f" with the {order.replace('_', ' ')}" if fields["unordered"].any() else ""
    otherwise = f". If these are plain numbers, add `dates: {{{column.name}: none}}` there"
    refuse_cells(
        column,
        days.isna() & column.notna(),
        f"is not a date of the years {_FIRST_YEAR} to {_LAST_YEAR}{reading}. {REMEDY}"
        + otherwise * (not is_text(column)),
    )
    return days.rename(column.name)


def day_of(value: object) -> float | None:
    """The day of a date in a config, such as 2020-01-31, or None if `value` is no such date."""
    fields = _fields(pd.Series([spell(value)], dtype="str"))
    day = _days(fields, "year_first").iloc[0]
    return None if np.isnan(day) or fields["unordered"].iloc[0] else float(day)


def spell_dates(days: pd.Series) -> pd.Series:
    """`days` from 1970-01-01 as text. One that no calendar holds is named as such.

    >>> spell_dates(pd.Series([30, 30.5, 1e9])).tolist()
    ['1970-01-31', '1970-01-31 12:00:00', 'out-of-range date (1e+09)']
    """
    possible = days.between(-719_162, 2_932_896)
    seconds = (days.where(possible, 0).to_numpy(dtype=float) * _DAY_SECONDS).round()
    moments = pc.cast(pa.array(seconds.astype("datetime64[s]")), pa.large_string())
    text = pd.Series(pd.array(moments, dtype="str"), days.index).str.removesuffix(" 00:00:00")
    beyond = days[~possible].map(lambda day: f"out-of-range date ({day:g})", "ignore")
    return text.where(possible, beyond.astype("str")).rename(days.name)


def look_like_serials(column: pd.Series) -> bool:
    """Whether `column` may be dates that lost their format in a spreadsheet. Only the user knows.

    >>> [look_like_serials(pd.Series(range(0, 900, 30)) + start) for start in (43831, 0)]
    [True, False]
    """
    if is_text(column):
        return False
    first = column.head(50 * _FIRST_CELLS).dropna()
    earliest = _SERIAL_1920 if mentions(str(column.name), BIRTH) else _SERIAL_1970
    likely = first.between(earliest, _SERIAL_2040)
    return bool(likely.mean() > 0.9 and first[likely].nunique() > FEW_LEVELS)


def spell_serials(column: pd.Series) -> pd.Series:
    """`column` with a spreadsheet's serial numbers written as dates, and other cells as they are.

    >>> spell_serials(pd.Series(["43831.5", "2 Jan 2020", "0"])).tolist()
    ['2020-01-01 12:00:00', '2 Jan 2020', '0']
    """
    serials = parse_numbers(column) if is_text(column) else column
    return spell_dates(serials - _SERIAL_1970).where(serials >= _FIRST_SERIAL, as_labels(column))


def _are_run_together(numbers: pd.Series) -> bool:
    """Whether `numbers` are dates such as 20200131, and not serial numbers that begin like one."""
    if not 19_000_101 <= numbers.head(10 * _FIRST_CELLS).median() <= 20_991_231:
        return False
    levels = pd.Series(numbers.dropna().unique())
    dated = _days(_fields(as_labels(levels)), "year_first").notna()
    return bool(dated.sum() > FEW_LEVELS and dated.mean() > 0.9 and (levels // 100).nunique() > 1)


def _fields(text: pd.Series) -> pd.DataFrame:
    """The numbers in each cell, which are all missing if it is not written as a date."""
    waiting, parts = text.str.lower(), []
    for spelling in _SPELLINGS:
        found = pc.extract_regex(pa.array(waiting, pa.string()), f"^{_WEEKDAY}{spelling}{_CLOCK}$")
        fits = found.is_valid().to_numpy(zero_copy_only=False)
        part = pa.Table.from_struct_array(found.filter(fits)).to_pandas()
        if "jan" in spelling:
            part["month"] = part["month"].str[:3].map(_month_number).astype("str")
        numbers = part[_FIELDS].replace("", None).astype(float)
        numbers["hour"] = numbers["hour"].where(
            part["half"] == "", numbers["hour"] % 12 + 12 * (part["half"] == "pm")
        )
        parts.append(numbers.assign(unordered="unordered" in part).set_axis(waiting.index[fits]))
        if (waiting := waiting[~fits]).empty:
            break
    fields = pd.concat(parts).reindex(text.index)
    return fields.assign(unordered=fields["unordered"].eq(True))


def _month_number(name: str) -> int:
    return _MONTHS.index(name) + 1


def _ordered(fields: pd.DataFrame, order: str) -> pd.DataFrame:
    other = {"month_first": "month", "year_first": "year"}.get(order, "day")
    swapped = fields["unordered"]
    return fields.assign(
        **{
            "day": fields["day"].mask(swapped, fields[other]),
            other: fields[other].mask(swapped, fields["day"]),
        }
    )


def _days(fields: pd.DataFrame, order: str) -> pd.Series:
    fields = _ordered(fields, order)
    year, month, day = (fields[name] for name in ("year", "month", "day"))
    year = year.mask(year < 100, year + np.where(year < _PIVOT, 2000, 1900))
    months = ((year - 1970) * 12 + month - 1).fillna(0).to_numpy(np.int64).astype("datetime64[M]")
    start, end = (one.astype("datetime64[D]").astype(float) for one in (months, months + 1))
    clock = fields[_FIELDS[3:]].fillna(0)
    seconds = 3600 * clock["hour"] + 60 * clock["minute"] + clock["second"]
    ahead = 60 * fields["ahead"] + np.copysign(clock["ahead_minutes"], fields["ahead"])
    # Summer time apart, one zone keeps its own clock, so that a day there is a day.
    if ahead.max() - ahead.min() > 60:
        seconds -= 60 * ahead.fillna(0)
    real = year.between(_FIRST_YEAR, _LAST_YEAR) & month.between(1, 12) & (clock["hour"] <= 24)
    real &= (day >= 1) & (day <= end - start) & (clock["minute"] < 60)
    return (start + day - 1 + seconds / _DAY_SECONDS).where(real)


def _unsettled(column: pd.Series, levels: pd.Index, fields: pd.DataFrame) -> InputError:
    readings = pd.DataFrame({order: _days(fields, order) // 1 for order in ORDERS})
    place = int(readings.nunique(axis=1).argmax())
    options = [
        f"{spell_dates(pd.Series([day])).iloc[0]} (`dates: {order}`)"
        for order, day in readings.iloc[place].dropna().items()
    ]
    row = column.index[column == levels[place]][0]
    return InputError(
        f"Column {column.name!r}, row {row}: {levels[place]!r} could be {' or '.join(options)}. "
        "Say which under `data:`."
    )
