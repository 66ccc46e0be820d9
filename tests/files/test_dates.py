import datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
from pyarrow import parquet

from hiddenbias import InputError, read_table
from hiddenbias.files.dates import UNSETTLED, as_days, date_order

EPOCH = datetime.date(1970, 1, 1)
DAYS = np.random.default_rng(0).integers(-3000, 19000, 60).tolist()
DATES = [EPOCH + datetime.timedelta(day) for day in DAYS]


def days(cells):
    column = pd.Series(cells, name="seen")
    return as_days(column, date_order(column)).tolist()


@pytest.mark.parametrize(
    "form",
    [
        *[
            "%Y-%m-%d",
            "%Y/%m/%d",
            "%Y-%m-%dT00:00:00Z",
            "%Y-%m-%d 00:00:00.000+01:00",
            "%Y年%m月%d日",
        ],
        *[
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%Y",
            "%m-%d-%Y 12:00 AM",
            "%m/%d/%y",
            "%d%b%Y",
            "%d-%b-%y",
        ],
        *["%d%b%Y:00:00:00", "%d %B %Y", "%B %d, %Y", "%a, %d %b %Y", "%Y-%b-%d", "%Y%m%d"],
    ],
)
def test_written_dates_count_in_days(read, form):
    table = read("n\tseen\n" + "".join(f"1\t{date.strftime(form)}\n" for date in DATES))
    assert days(table["seen"]) == DAYS


def test_times_and_zones():
    assert days(["1970-01-02 06:00", "1970-01-02 6:00 pm"]) == [1.25, 1.75]
    assert days(["1970-01-02T06:00+06:00", "1970-01-02T00:00-06:00"]) == [1, 1.25]


@pytest.mark.parametrize(
    "cells",
    [
        ["01/02/2020", "03/04/2020"],
        ["20-01-15", "20-02-28", "21-03-04"],
        [f"{day:02}/{month:02}/2020" for day in range(1, 13) for month in range(1, 7)]
        + ["01/13/2020"],
    ],
)
def test_an_open_order_is_refused_with_its_key(cells):
    assert date_order(pd.Series(cells)) == UNSETTLED
    with pytest.raises(InputError, match=r"row \d+: .* could be .*`dates: day_first`"):
        days(cells)


@pytest.mark.parametrize("odd", ["2021-02-29", "9999-12-31", "soon", "2020-13-01"])
def test_a_cell_that_is_no_date_is_named(odd):
    with pytest.raises(InputError, match=f"row 2: '{odd}' is not a date"):
        days(["2020-02-29", "2020-03-01", odd])


def test_two_digit_years_of_either_century_are_refused():
    with pytest.raises(InputError, match="four digits"):
        days(["13-Jan-28", "14-Jan-31", "15-Jan-45"])


@pytest.mark.parametrize(
    "cells",
    [
        ["2020-01", "2020-02"],
        ["10-20", "20-30"],
        ["123-45-6789", "223-45-6789"],
        ["45-67-89", "55-67-89"],
        ["May", "June"],
        np.arange(20200001.0, 20200500),
        [1999.0, 2000.0],
    ],
)
def test_other_columns_are_no_dates(cells):
    assert date_order(pd.Series(cells)) is None


@pytest.mark.parametrize(
    ("writer", "shown_as", "start", "unit"),
    [
        ("dta", "%td", datetime.date(1960, 1, 1), 1),
        ("dta", "%tdDD/NN/CCYY", datetime.date(1960, 1, 1), 1),
        ("dta", "%tc", datetime.date(1960, 1, 1), 86_400_000),
        ("sav", "ADATE10", datetime.date(1582, 10, 14), 86_400),
        ("xport", "DATE9.", datetime.date(1960, 1, 1), 1),
        ("xport", "DATETIME20.", datetime.date(1960, 1, 1), 86_400),
    ],
)
def test_one_impossible_typed_date_spoils_only_its_cell(tmp_path, writer, shown_as, start, unit):
    typed = [float((date - start).days * unit) for date in DATES] + [1e8 * unit]
    path = tmp_path / f"people.{writer}"
    write = getattr(pyreadstat, f"write_{writer}")
    write(pd.DataFrame({"seen": typed}), path, variable_format={"seen": shown_as})
    seen = read_table(path)["seen"]
    assert days(seen[:-1]) == DAYS
    with pytest.raises(InputError, match="row 61: 'out-of-range date"):
        days(seen)


def test_parquet_dates_and_durations(tmp_path):
    columns = {
        "seen": pa.array([18262, 10**8, None], pa.date32()),
        "at": pa.array([0, 86_400, None], pa.timestamp("s", "+06:00")),
        "stay": pa.array([43_200, 86_400, None], pa.duration("s")),
    }
    parquet.write_table(pa.table(columns), tmp_path / "people.parquet")
    first = read_table(tmp_path / "people.parquet").iloc[0]
    assert first.tolist() == ["2020-01-01", "1970-01-01 06:00:00", 0.5]
