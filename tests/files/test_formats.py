import datetime
import struct

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import rdata

from hiddenbias.cohort.cohort import build_cohort
from hiddenbias.errors import InputError
from hiddenbias.files import read_source, read_table

PEOPLE = pd.DataFrame(
    {
        "id": ["007", "07", "7", "8"],
        "quit": [1.0, 0.0, 1.0, 0.0],
        "site": ["Leeds", "York", "Leeds", "Hull"],
        "change": [-1.5, 0.0, np.nan, 23.1],
    },
    index=pd.RangeIndex(1, 5, name="row"),
)
PLAIN = PEOPLE.reset_index(drop=True).astype({"id": object, "site": object})

WRITERS = {
    "xlsx": lambda path: PLAIN.to_excel(path, index=False, startrow=2, startcol=1),
    "dta": lambda path: PLAIN.astype({"change": "float32"}).to_stata(path, write_index=False),
    "new.dta": lambda path: pyreadstat.write_dta(PLAIN, path),
    "sav": lambda path: pyreadstat.write_sav(PLAIN, path),
    "zsav": lambda path: pyreadstat.write_sav(PLAIN, path, compress=True),
    "XPT": lambda path: pyreadstat.write_xport(PLAIN, path, file_format_version=5),
    "rds": lambda path: rdata.write_rds(path, PLAIN.astype({"site": "category", "quit": bool})),
    "RData": lambda path: rdata.write_rda(path, {"people": PLAIN, "n": np.array([4])}),
    "parquet": lambda path: PLAIN.astype({"quit": "boolean", "site": "category"}).to_parquet(path),
    "really text.xls": lambda path: PLAIN.to_csv(path, sep="\t", index=False),
    "really spss.csv": lambda path: pyreadstat.write_sav(PLAIN, path),
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_every_format_gives_the_same_table(tmp_path, suffix):
    path = tmp_path / f"my people.{suffix}"
    WRITERS[suffix](path)
    pd.testing.assert_frame_equal(read_table(path), PEOPLE, check_exact=True)


@pytest.mark.parametrize("suffix", ["xlsx", "new.dta", "sav", "rds", "parquet"])
def test_a_file_cut_short_is_refused(tmp_path, suffix):
    path = tmp_path / f"people.{suffix}"
    WRITERS[suffix](path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match="people"):
        read_table(path)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path / "book.xlsx")
    return path / "book.xlsx"


def test_sheets(tmp_path):
    rows = [["x", "y"], [1, 2], [3, 4]]
    table = read_table(workbook(tmp_path, about=[["Made in 2020"]], people=rows))
    assert table["y"].tolist() == [2, 4]
    assert "sheet 'people'" in table.attrs["notes"][0]

    path = workbook(tmp_path, first=rows, second=rows[:2])
    with pytest.raises(InputError, match="`sheet:`"):
        read_table(path)
    assert len(read_source(path, {"file": "book.xlsx", "sheet": "Second", "missing": [9]})) == 1
    with pytest.raises(InputError, match="Did you mean 'second'"):
        read_table(path, sheet="secnd")


def test_typed_and_typed_in_cells_together(tmp_path):
    day = datetime.datetime(2020, 3, 1)
    rows = [["y", "on", "ok"], [1.234, day, True], ["2,5", day, False], ["#DIV/0!", None, True]]
    table = read_table(workbook(tmp_path, people=rows), decimal=",")
    np.testing.assert_array_equal(table["y"], [1.234, 2.5, np.nan])
    assert (table["on"][1], table["ok"].tolist()) == ("2020-03-01", [1, 0, 1])


def test_a_formula_without_its_value_is_not_taken_for_missing(tmp_path):
    with pytest.raises(InputError, match="cell B2 has a formula"):
        read_table(workbook(tmp_path, people=[["x", "y"], [1, "=A2*2"]]))


def test_old_excel(read):
    def record(kind, body):
        return struct.pack("<HH", kind, len(body)) + body

    cells = [record(4, struct.pack("<HH3xB", 0, n, 1) + c) for n, c in enumerate([b"x", b"y"])]
    cells += [record(3, struct.pack("<HH3xd", 1, n, value)) for n, value in enumerate([1, 2.5])]
    content = record(9, struct.pack("<HH", 2, 16)) + b"".join(cells) + record(10, b"")
    assert read(content, "old.xls", format="excel").to_dict("list") == {"x": [1], "y": [2.5]}


@pytest.fixture
def survey(tmp_path):
    path = tmp_path / "survey.sav"
    pyreadstat.write_sav(
        pd.DataFrame(
            {
                "arm": [1, 2, 1, 2],
                "pain": [1, 3, 2, 9],
                "age": [30, 99, 40, -3],
                "smokes": [2, 1, 1, 2],
                "dose": [1, 2, 2, 1],
            }
        ),
        path,
        variable_value_labels={
            "arm": {1: "Drug", 2: "Placebo"},
            "pain": {1: "Mild", 2: "Bad", 3: "Severe", 9: "Refused"},
            "age": {99: "Unknown"},
            "smokes": {1: "No", 2: "Yes"},
            "dose": {1: "10", 2: "50"},
        },
        missing_ranges={"age": [{"lo": -9, "hi": -1}]},
    )
    return path


@pytest.mark.parametrize("treated", [1, "drug"])
def test_a_labelled_value_answers_to_its_code_and_its_label(survey, treated):
    study = {"data": {"missing": {"pain": 9}}, "treatment": {"column": "arm", "treated": treated}}
    cohort = build_cohort(read_table(survey), study)
    assert cohort.group.tolist() == ["treated", "control"] * 2
    np.testing.assert_array_equal(
        cohort.outcomes(["pain", "smokes", "age", "dose"]).values.T,
        [[1, 3, 2, np.nan], [1, 0, 0, 1], [30, 99, 40, np.nan], [10, 50, 50, 10]],
    )
    assert "age 99 = 'Unknown'" in " ".join(cohort.notes)


def test_a_code_of_one_that_is_labelled_no_is_ambiguous(survey):
    with pytest.raises(InputError, match="Write the label"):
        build_cohort(read_table(survey), {"treatment": {"column": "smokes", "treated": 1}})
    assert read_table(survey, value_labels=False)["smokes"].tolist() == [2, 1, 1, 2]


def test_statas_lettered_missing_values(tmp_path):
    table = pd.DataFrame({"x": [1, "a", 3], "y": [1, 2, 3]})
    pyreadstat.write_dta(table, tmp_path / "x.dta", missing_user_values={"x": ["a"]})
    np.testing.assert_array_equal(read_table(tmp_path / "x.dta")["x"], [1, np.nan, 3])


def test_several_data_frames_in_an_r_file(tmp_path):
    rdata.write_rda(tmp_path / "both.rda", {"all": PLAIN, "some": PLAIN.head(2)})
    with pytest.raises(InputError, match=r"all and some.*`object:`"):
        read_table(tmp_path / "both.rda")
    assert len(read_table(tmp_path / "both.rda", object="some")) == 2


def r_vector(values, **attributes):
    """The lines that R's saveRDS(ascii = TRUE) writes for doubles, strings or a list of vectors."""
    kind = {str: 16, list: 19}.get(type(values[0]), 14)
    lines = [kind + 512 * bool(attributes) + 256 * ("class" in attributes), len(values)]
    for value in values:
        lines += [262153, len(value), value] if kind == 16 else value if kind == 19 else [value]
    for name, value in attributes.items():
        lines += [1026, 1, 262153, len(name), name, *value]
    return lines + [254] * bool(attributes)


def test_a_tibble_that_haven_imported(read):
    def classed(values, classes, **attributes):
        return r_vector(values, **attributes, **{"class": r_vector(classes)})

    arm = classed(
        [1, 2, 9],
        ["haven_labelled_spss", "haven_labelled", "vctrs_vctr", "double"],
        labels=r_vector([1, 2, 9], names=r_vector(["Drug", "Placebo", "Refused"])),
        na_values=r_vector([9]),
    )
    left = classed([0, 3600, 1e15], ["POSIXct", "POSIXt"], tzone=r_vector(["Europe/Paris"]))
    stay = classed([12, 24, 48], ["difftime"], units=r_vector(["hours"]))
    tibble = classed(
        [arm, classed([0, 1, 31], ["Date"]), left, stay],
        ["tbl_df", "tbl", "data.frame"],
        names=r_vector(["arm", "seen", "left", "stay"]),
    )
    table = read("\n".join(map(str, ["A", 2, 262658, 131840, *tibble, ""])), "tibble.rds")
    assert table.fillna("").to_dict("list") == {
        "arm": ["Drug", "Placebo", ""],
        "seen": ["1970-01-01", "1970-01-02", "1970-02-01"],
        "left": ["1970-01-01 01:00:00", "1970-01-01 02:00:00", "out-of-range date (1.15741e+10)"],
        "stay": [0.5, 1, 2],
    }


def test_large_integers_in_parquet_stay_distinct(tmp_path):
    ids = pd.array([2**60, 2**60 + 1, None], dtype="Int64")
    pd.DataFrame({"id": ids}).to_parquet(tmp_path / "ids.parquet")
    assert read_table(tmp_path / "ids.parquet")["id"].nunique() == 2


@pytest.mark.parametrize("name", ["people.por", "people.dat"])
def test_spss_portable_files(tmp_path, name):
    pyreadstat.write_por(PLAIN.rename(columns=str.upper), tmp_path / name)
    pd.testing.assert_frame_equal(read_table(tmp_path / name).rename(columns=str.lower), PEOPLE)


@pytest.mark.parametrize("kind", ["dta", "sav", "xport"])
def test_variable_labels(tmp_path, kind):
    path, labels = tmp_path / f"people.{kind}", {"change": "Weight change (kg)"}
    getattr(pyreadstat, f"write_{kind}")(PLAIN, path, column_labels=labels)
    assert read_table(path).attrs["labels"] == labels


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_an_r_matrix_with_missing_values(tmp_path):
    r_missing = np.array([0x7FF00000000007A2], dtype=np.uint64).view(float)[0]
    rdata.write_rda(tmp_path / "sets.rda", {"sets": np.array([[1, 2, 3], [4, 5, r_missing]])})
    table = read_table(tmp_path / "sets.rda")
    assert (table + 1).fillna(0).to_dict("list") == {"V1": [2, 5], "V2": [3, 6], "V3": [4, 0]}
