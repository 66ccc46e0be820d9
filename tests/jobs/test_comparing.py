import base64
import io
import json
import shutil

import docx
import pytest
from PIL import Image

from hiddenbias.jobs.comparing import compare_results
from hiddenbias.jobs.digests import file_digests

TABLE = "row,p_upper,std_diff\n123456789012,1e-30,0\n2,0.123456789012,0.5\n"


def differences(folder, file, kept, fresh):
    for name, text in {"kept": kept, "fresh": fresh}.items():
        (folder / name).mkdir()
        (folder / name / file).write_bytes(text.encode())
    return compare_results(folder / "kept", folder / "fresh").differences


@pytest.mark.parametrize(
    ("old", "new", "difference"),
    [
        ("0.123456789012", "0.123456789013", None),
        (",0\n", ",2e-17\n", None),
        ("\n", "\r\n", None),
        ("0.123456789012", "0.12345", "row 2, p_upper"),
        ("1e-30", "1e-20", "row 1, p_upper"),
        ("123456789012,", "123456789013,", "row 1, row"),
        ("0.5", "-0.5", "row 2, std_diff"),
        ("0.5", "", "row 2, std_diff"),
        ("2,0.123456789012,0.5\n", "", "row 2: missing"),
        ("std_diff", "other", "column other"),
    ],
)
def test_only_the_last_digits_may_differ(tmp_path, old, new, difference):
    found = differences(tmp_path, "main.csv", TABLE.replace(old, new), TABLE)
    assert [difference in line for line in found] == [True] if difference else found == []


@pytest.mark.parametrize(
    ("column", "kept", "fresh"),
    [("expected_p", "1e-30", "1e-20"), ("id", "1234567890123456789", "1234567890123456788")],
)
def test_a_tiny_p_value_or_a_long_id_is_compared_in_full(tmp_path, column, kept, fresh):
    assert differences(tmp_path, "main.csv", f"{column}\n{kept}\n", f"{column}\n{fresh}\n")


@pytest.mark.parametrize(("seed", "count"), [(1, 0), (2, 1)])
def test_another_python_is_no_difference(tmp_path, seed, count):
    line = "The analysis was run with hiddenbias {} on Python {}, with the random seed {}.\n"
    kept = line.format("0.1.0", "3.12.1", seed)
    fresh = line.format("0.2.0", "3.13.4", 1)
    assert len(differences(tmp_path, "summary.txt", kept, fresh)) == count


def png(shade):
    Image.new("L", (2, 2), shade).save(picture := io.BytesIO(), "PNG")
    return picture.getvalue()


def write_pages(results, shades):
    sources = (base64.b64encode(png(shade)).decode() for shade in shades)
    page = "".join(f'<img src="data:image/png;base64,{source}" alt="">' for source in sources)
    (results / "s/report.html").write_text(page)
    word = docx.Document()
    for shade in shades:
        word.add_picture(io.BytesIO(png(shade)))
    word.save(results / "s/report.docx")


@pytest.fixture
def folders(tmp_path):
    """Results of two machines, whose figures differ a little."""
    kept, fresh = tmp_path / "kept", tmp_path / "fresh"
    for results, shades in ((kept, [10, 20]), (fresh, [11, 21])):
        (results / "s/figures").mkdir(parents=True)
        (results / "s/main.csv").write_text(TABLE)
        for name, shade in zip("ab", shades, strict=True):
            (results / f"s/figures/{name}.png").write_bytes(png(shade))
        write_pages(results, shades)
    names = ["s/figures", "s/main.csv"]
    digests = file_digests(kept / name for name in names).values()
    outputs = {f"results/{name}": one for name, one in zip(names, digests, strict=True)}
    (kept / "_provenance").mkdir()
    (kept / "_provenance/job.json").write_text(json.dumps({"outputs": outputs}))
    return kept, fresh


def test_other_fonts_and_a_later_versions_figure_are_no_difference(folders):
    (folders[1] / "s/figures/new.png").write_bytes(png(30))
    found = compare_results(*folders)
    assert (found.differences, found.absent, found.unrecorded) == ([], ["s/figures/new.png"], [])


@pytest.mark.parametrize("name", ["s/figures/a.png", "s/figures", "s/main.csv"])
def test_a_deleted_result_is_a_difference(folders, name):
    (folders[0] / name).rename(folders[0].parent / "aside")
    found = compare_results(*folders)
    assert (found.differences[0], found.absent) == (f"{name} is missing.", [])


@pytest.mark.parametrize(
    ("shades", "expected"),
    [
        ([10, 99], ["picture 2: not s/figures/b.png."]),
        ([20, 10], ["picture 1: not s/figures/a.png.", "picture 2: not s/figures/b.png."]),
        ([10], ["pictures: 1, recomputed 2."]),
    ],
)
def test_a_picture_changed_inside_a_page_is_a_difference(folders, shades, expected):
    write_pages(folders[0], shades)
    pages = ["s/report.docx", "s/report.html"]
    assert compare_results(*folders).differences == [f"{p}, {e}" for p in pages for e in expected]


def test_figures_without_a_record_are_named_as_unchecked(folders):
    shutil.rmtree(folders[0] / "_provenance")
    assert compare_results(*folders).unrecorded == ["s/figures/a.png", "s/figures/b.png"]
