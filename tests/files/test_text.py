import bz2
import csv
import gzip
import io
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hiddenbias.errors import InputError
from hiddenbias.files import limits, read_table

CLEAN = (
    "id,quit,site,change\n"
    "007,yes,Zürich,-1.5\n"
    "07,no,São Paulo,2.25\n"
    "7,yes,Leeds,\n"
    "8,no,None,1200.5\n"
)
EXPECTED = pd.DataFrame(
    {
        "id": ["007", "07", "7", "8"],
        "quit": ["yes", "no", "yes", "no"],
        "site": ["Zürich", "São Paulo", "Leeds", "None"],
        "change": [-1.5, 2.25, np.nan, 1200.5],
    },
    index=pd.RangeIndex(1, 5, name="row"),
)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def zipped(text):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("people.csv", text)
    return buffer.getvalue()


VARIANTS = {
    "clean": CLEAN,
    **{e: CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "two encodings": CLEAN.encode().replace("ã".encode(), b"\xe3"),
    "decomposed accents": CLEAN.replace("ü", "u\u0308"),
    "windows lines": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old mac lines": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": EUROPEAN,
    "grouped by points": EUROPEAN.replace("1200", "1.200"),
    "grouped by spaces": EUROPEAN.replace("1200", "1\u202f200"),
    "grouped by commas": CLEAN.replace("1200.5", '"1,200.5"'),
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "sep line": "sep=;\n" + EUROPEAN,
    "title": "Smoking, a study\n\n" + CLEAN,
    "padded titles": "Smoking,,,\nExported:,2020-01-01,,\n,,,\n" + CLEAN,
    "comment": "# one, two, three, four\n" + CLEAN,
    "blank rows": CLEAN.replace("\n07", "\n\n,,,\n07") + "\n\n",
    "footnote": CLEAN + "\nSource: the clinic, 2020\n",
    "padded footnote": CLEAN + "* Weighed in the morning,,,\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "dashes for units": CLEAN.replace("change\n", "change\n--,,-,(kg)\n"),
    "a sign for a unit": CLEAN.replace("change\n", "change\n,,-,$\n"),
    "units": CLEAN.replace("change\n", "change\n,,,(kg)\n"),
    "totals": CLEAN + "Total,,,1201.25\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators below the header": CLEAN.replace("\n", ",\n").replace("change,", "change"),
    "spaces": CLEAN.replace(",", " ,\xa0"),
    "quotes after spaces": CLEAN.replace(",Leeds", ', "Leeds"'),
    "line break in a label": CLEAN.replace("São Paulo", '"São\nPaulo"'),
    "true minus": CLEAN.replace("-", "−"),
    "full-width digits": CLEAN.replace("2.25", "２．２５"),
    **{
        f"missing as {word}": CLEAN.replace("Leeds,", f"Leeds,{word}")
        for word in ("NA", "n/a", "NaN", ".", ".a", "-", "?", "NULL", "#N/A", "missing", "None")
    },
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped(CLEAN),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_every_way_of_saving_gives_the_clean_table(read, name):
    pd.testing.assert_frame_equal(read(VARIANTS[name]), EXPECTED)


@pytest.mark.parametrize(
    ("name", "told"),
    [
        ("cp1252", "Windows-1252 ('Zürich')"),
        ("title", "1 line above the header"),
        ("totals", "'Total'"),
        ("blank rows", "2 blank rows"),
        ("semicolons", "decimal mark"),
        ("missing as NA", "'NA' (1 cell)"),
    ],
)
def test_assumptions_are_noted(read, name, told):
    assert told in " ".join(read(VARIANTS[name]).attrs["notes"])


@pytest.mark.parametrize(
    ("content", "message", "options", "y"),
    [
        ('x,y\n1,"1,234"\n2,56\n', "row 1: '1,234'.*decimal", {"decimal": "."}, [1234, 56]),
        ("x;y\n1;1,234\n2;56\n", "row 1: '1,234'.*decimal", {"decimal": ","}, [1.234, 56]),
        ("x;y\n1;1.234\n2;56\n", "row 1: '1.234'.*decimal", {"decimal": ","}, [1234, 56]),
        ('x,y\n"1,2",1.234\n3,56\n', "'1.234'.*decimal", {"decimal": "."}, [1.234, 56]),
        ("x,y\n等辉惧槽,1\n".encode("gbk"), "line 2.*encoding", {"encoding": "gbk"}, [1]),
        ("x,y,z\n1,2,3\n4,5\n6,7,8\n", "line 3 has 2 fields.*fill", {"fill": True}, [2, 5, 7]),
        ("x,y\nДа,1\nНет,2\n".encode("cp1251"), "line 2.*encoding", {"encoding": "cp1251"}, [1, 2]),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, content, message, options, y):
    with pytest.raises(InputError, match=f"my data.csv: .*{message}"):
        read(content)
    assert read(content, **options)["y"].tolist() == y


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("a,b\n", "no rows"),
        ("1,2\n3,4\n", "not column names"),
        ("a,b\n1,2\n3,4,5\n6,7\n", "line 3 has 3 fields"),
        ("a,b,c\n1,2,3\n4,5,6\n7,8", "line 4 has 2 fields"),
        ('a,b\n1,"x\n2,y\n3,z\n', "line 2 opens a quote"),
        ('a,b,c\n1,",5\n2,",6\n3,x,7\n', "line 2 opens a quote"),
        ("<html><table></table></html>", "web page"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x01", "not a text file"),
        (b"PAR1 cut short", "cannot be read as parquet"),
    ],
)
def test_a_broken_file_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_an_absent_file_and_a_misplaced_option(read, tmp_path):
    with pytest.raises(InputError, match="cannot be opened"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="`sheet:` does not apply"):
        read(CLEAN, sheet=2)


def test_other_columns_settle_a_doubtful_number(read):
    assert read("x;y\n0,5;1.234\n1;56\n")["y"].tolist() == [1234, 56]
    assert read('x,y\n0.5,"1,234"\n1,56\n')["y"].tolist() == [1234, 56]
    assert read("x,y\n5,1.234\n1,56\n")["y"].tolist() == [1.234, 56]


def test_a_mark_far_down_a_long_column_is_seen(read):
    table = read("x;y\n" + "1;2\n" * 3000 + "1;2,5\n")
    assert table["y"].iloc[-1] == 2.5


def test_r_write_table_and_write_csv(read):
    assert read('"a" "b"\n"1" 5 "x y"\n"2" 6 NA\n')["a"].tolist() == [5, 6]
    assert list(read('"","a"\n"1",5\n"2",6\n')) == ["column 1", "a"]


def test_a_header_with_a_gap_is_still_the_header(read):
    assert list(read("a,b,,d\n1,x,y,z\n2,x,y,z\n")) == ["a", "b", "column 3", "d"]


def test_a_column_called_number_sign_is_no_comment(read):
    assert list(read("#,arm\n1,x\n2,y\n")) == ["#", "arm"]


def test_the_header_can_be_named(read):
    assert read("a,b\n2019,2020\n1,2\n", header=2).to_dict("list") == {"2019": [1], "2020": [2]}


def test_repeated_names_cannot_be_picked_by_accident(read):
    assert list(read("y,y\n1,2\n")) == ["y (column 1)", "y (column 2)"]


def test_identifiers_that_floats_would_merge_stay_text(read):
    assert read("id,y\n9007199254740993,1\n9007199254740992,2\n")["id"].nunique() == 2
    sets = "".join(f"1.{k},0\n" for k in range(1, 11))
    assert read("set,y\n" + sets)["set"].nunique() == 10


def test_na_can_be_a_label(read):
    assert read("region,y\nNA,1\nEU,2\n", not_missing=["NA"])["region"].tolist() == ["NA", "EU"]


def test_a_sas_zero_that_passed_through_csv(read):
    assert read("x,y\n5.397605346934028e-79,1\n2,1\n")["x"].tolist() == [0, 2]


def test_too_many_rows(read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 3)
    with pytest.raises(InputError, match="the limit is 3"):
        read(CLEAN)


@given(
    st.lists(
        st.tuples(
            st.floats(allow_nan=False, allow_infinity=False).filter(lambda x: not 0 < x < 1e-70),
            st.from_regex(r"k[a-z,;|\"']{0,5}", fullmatch=True),
        ),
        min_size=2,
        max_size=6,
    ),
    st.sampled_from(",;\t|"),
)
def test_what_the_csv_module_writes_is_read_exactly(tmp_path_factory, rows, separator):
    path = tmp_path_factory.getbasetemp() / "written.csv"
    with path.open("w", newline="") as file:
        csv.writer(file, delimiter=separator).writerows([("x", "label"), (0.25, "k"), *rows])
    assert list(read_table(path).itertuples(index=False, name=None))[1:] == rows


@pytest.mark.parametrize("level", [1, 5, 9])
def test_bzip2_at_any_level(read, level):
    assert read(bz2.compress(b"a,b\n1,2\n", level)).to_dict("list") == {"a": [1], "b": [2]}


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["$4,232.50", "-$5", "$-6", "($1,200)", "$ -", "7"], [4232.5, -5, -6, -1200, 0, 7]),
        (["$1,234", "$ (2,000)"], [1234, -2000]),
        (["(1.2)", "3.4", "(1,000.5)"], [-1.2, 3.4, -1000.5]),
        (["4.232,50 €", "1.234 €", "-5 €"], [4232.5, 1234, -5]),
        (["1,358.75-", "2.5"], [-1358.75, 2.5]),
        (["12.5%", "3 %"], [12.5, 3]),
        (["CHF 1'200.50", "CHF 3"], [1200.5, 3]),
    ],
)
def test_amounts(read, cells, numbers):
    table = read("n\tcost\n" + "".join(f"1\t{cell}\n" for cell in cells))
    assert table["cost"].tolist() == numbers
    assert any("Read as amounts: cost" in note for note in table.attrs["notes"])


@pytest.mark.parametrize(
    "cells",
    [
        ["$5", "€6"],
        ["12%", "0.3"],
        ["(1)", "(2)"],
        ["40-", "50-", "60"],
        ["(12%)", "(3.5%)"],
        ["1.234 €", "2.345 €"],
        ["$5", "$10"] * 2,
        ["Under $11k", "$11-$25k", "> $50k"],
    ],
)
def test_what_is_not_plainly_an_amount_stays_as_written(read, cells):
    assert read("n\tcost\n" + "".join(f"1\t{cell}\n" for cell in cells))["cost"].tolist() == cells


ROWS = "".join(f"{n},{'ab'[n % 2]},{30 + n},1.5\n" for n in range(12))


@pytest.mark.parametrize(
    "notes",
    [
        "Study:,ACME,Exported:,May\n",
        "Year,2024,Patients,12\n",
        "ACME,trial,final,export\n",
        "Study:,ACME,Exported:,2024-05-01\nSite:,Leeds,By:,the clinic\n\n",
        "Who,Who,Baseline,Baseline\n",
    ],
)
def test_notes_across_several_cells_are_no_header(read, notes):
    table = read(notes + "id,arm,age,y\n" + ROWS)
    assert list(table) == ["id", "arm", "age", "y"]
    assert len(table) == 12


@pytest.mark.parametrize(
    "second", ["none,text,years,kg", "Your number,Your arm,What is your age?,Gain", "NA,a,NA,NA"]
)
def test_a_row_below_the_names_is_no_header(read, second):
    assert list(read(f"id,arm,age,y\n{second}\n{ROWS}")) == ["id", "arm", "age", "y"]


def test_excels_escaped_return_is_a_space(read):
    table = read("n,the_x000D_arm\n1,drug_x000D_\n2,drug\n")
    assert table["the arm"].tolist() == ["drug", "drug"]
