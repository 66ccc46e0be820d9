"""The quick way of reading numbers changes nothing but the time taken."""

from unittest.mock import patch

import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from hiddenbias.errors import InputError
from hiddenbias.files import tables
from hiddenbias.files.plain_numbers import plain_numbers

WHOLE = ["1", "0", "-7", "+3", "1200", "1e3", "", "NA", ".", "nan", None]
POINTS = [*WHOLE, "1.5", "-0.125", "1.234", "12.25", "1234.567", "2.", ".5", "1.5e-7"]
COMMAS = [cell and cell.replace(".", ",") for cell in POINTS]
SETS = [f"1.{number}" for number in range(1, 13)]
ODD = ["007", "9007199254740993", "inf", "-nan", "0x1F", " 2", "1.234,5", "-", "1_0", "2,5", "2.5"]


@st.composite
def columns(draw):
    usual = draw(st.sampled_from([WHOLE, POINTS, COMMAS, ["1.234"], ["1,234"], SETS]))
    cells = (
        SETS if usual is SETS else draw(st.lists(st.sampled_from(usual), min_size=1, max_size=5))
    )
    # An odd cell far down is not among those that are looked at first.
    return [*(cells * 250)[:250], draw(st.sampled_from(draw(st.sampled_from([usual, usual, ODD]))))]


def outcome(cells, **options):
    try:
        table = tables.assemble(cells, **options)
    except InputError as error:
        return str(error)
    notes = [note.partition(", as in column")[0] for note in table.attrs["notes"]]
    return table.to_csv(), list(table.dtypes), notes


@settings(max_examples=80, phases=[Phase.generate])
@given(
    st.lists(columns(), min_size=1, max_size=2),
    st.sampled_from([None, None, ".", ","]),
    st.sampled_from([None, ".", ","]),
    st.sampled_from([[], [], ["na"]]),
)
def test_quick_and_careful_reading_agree(texts, decimal, likely, not_missing):
    series = [pd.Series(text, dtype="str") for text in texts]
    cells = tables.Cells(["a", "b"][: len(texts)], series, likely_decimal=likely)
    quick = outcome(cells, decimal=decimal, not_missing=not_missing)
    with patch.object(tables, "plain_numbers", return_value=None):
        assert quick == outcome(cells, decimal=decimal, not_missing=not_missing)


@pytest.mark.parametrize("cells", [WHOLE, POINTS, ["71,5", "80", ""], ["1.10", "2.25"]])
def test_ordinary_columns_take_the_quick_way(cells):
    assert plain_numbers(pd.Series(cells, dtype="str")) is not None
