"""The first screen, and the files for a paper, as `save_report` writes them."""

import re
import warnings
import zipfile
from dataclasses import replace

import docx
import numpy as np
import pandas as pd
import pytest

from hiddenbias import InputError, run_study
from hiddenbias.figures.fonts import fonts_for
from hiddenbias.figures.style import house_style, new_figure, save_figure
from hiddenbias.findings.findings import Findings
from hiddenbias.findings.numbers import journal_p
from hiddenbias.report.latex import latex_table
from hiddenbias.report.results import results_sheet
from hiddenbias.report.sheets import Row, Sheet, frame_sheet
from hiddenbias.report.terminal import aligned

ODD = "<w:b/> & 5% $x_1$ \\input{a}"
MANY = [f"x{number}" for number in range(45)]


@pytest.fixture(scope="module")
def result():
    rng, n = np.random.default_rng(0), 600
    table = pd.DataFrame(rng.normal(size=(n, len(MANY))), columns=MANY)
    table["t"] = np.arange(n) < 200
    table["primary"] = rng.normal(size=n)
    table[ODD] = rng.normal(table["t"])
    table["mostly_zero"] = np.where(rng.random(n) < 0.8, 0, rng.exponential(size=n))
    table["died"] = rng.random(n) < 0.25 + 0.2 * table["t"]
    study = {
        "data": {"file": table, "stand_in": "Made-up data."},
        "treatment": {"column": "t", "treated": True},
        "outcomes": ["primary", ODD, "mostly_zero", "died"],
        "design": {"method": "optimal", "covariates": MANY[:2], "distance": "propensity"}
        | {"propensity_caliper": {"width": 1, "penalty": 1, "covariates": MANY}},
        "analyses": {"main": {"method": "sensitivity", "alternative": "two-sided"}},
    }
    return run_study({"studies": {"s": study}})


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    return result.save_report(tmp_path_factory.mktemp("report") / "my paper").parent


def first_screen(analyses):
    return results_sheet(analyses, {"main": {}}, [])


def test_every_outcome_has_one_row_in_the_users_order(result, folder):
    table = pd.read_csv(folder / "tables" / "results.csv")
    assert table["outcome"].tolist() == result.settings["outcomes"]
    assert table["sensitivity_value"].idxmax() == 1
    unbiased = result.analyses["main"].table.frame.query("gamma == 1")
    np.testing.assert_allclose(table["p"], unbiased["p_upper"])
    np.testing.assert_allclose(table[["ci_low", "ci_high"]], unbiased[["ci_low", "ci_high"]])
    shown = [row.cells[0] for row in first_screen(result.analyses).rows if row.cells[0]]
    assert [text.split(" ")[0] for text in shown] == ["primary", "<w:b/>", "mostly_zero", "died"]


def test_a_warning_stands_beside_its_outcome_after_storage(result, tmp_path):
    result.analyses["main"].save(tmp_path)
    sheet = first_screen({"main": Findings.load(tmp_path)})
    (mark,) = [note.mark for note in sheet.notes if "share one value" in note.text]
    assert [row.cells[0] for row in sheet.rows if mark in row.marks] == ["mostly_zero"]


def test_an_analysis_without_rows_keeps_its_warnings_on_the_first_screen(result):
    bare = replace(result.analyses["main"], headlines=[], warnings=["Doubt this."])
    sheet = results_sheet(result.analyses | {"bare": bare}, {"main": {}, "bare": {}}, [])
    assert sheet.warns_of(sheet.rows[-1])
    assert "Doubt this." in [note.text for note in sheet.notes]


def test_the_page_reads_as_a_journal_prints(folder):
    page = re.sub(r'src="[^"]*"', "", (folder / "report.html").read_text(encoding="utf-8"))
    methods = page[page.index('id="methods"') : page.index('id="provenance"')]
    assert ", ".join(MANY[:-1]) in methods
    assert "logit model" in methods
    assert "`" not in page
    assert not re.search(r"\b0(\.0+)? to 0(\.0+)?\)", page)
    assert page.count("measures hidden bias") == 1


def test_word_has_real_tables_and_keeps_text_as_text(folder):
    document = docx.Document(folder / "report.docx")
    cells = [cell.text for table in document.tables for row in table.rows for cell in row.cells]
    text = [paragraph.text for paragraph in document.paragraphs]
    assert {ODD, "Std. diff.", "200", "400", "Γ withstood"} <= set(cells)
    assert len(document.inline_shapes) == len(list((folder / "figures").rglob("*.png")))
    assert text.count("Made-up data.") == len(document.tables) + 1
    assert "`" not in "".join(text)
    with zipfile.ZipFile(folder / "report.docx") as packed:
        assert {part.date_time[0] for part in packed.infolist()} == {1980}


def test_latex_keeps_text_as_text(folder):
    text = (folder / "tables" / "latex" / "results.tex").read_text(encoding="utf-8")
    assert r"\& 5\% \$x\_1\$ \textbackslash{}input\{a\}" in text
    assert text.isascii()
    assert "$-$0.5 & a-1" in latex_table(Sheet("", ["", ""], [Row(["-0.5", "a-1"])]))


def test_the_matched_data_keep_every_digit(result, folder):
    saved = pd.read_csv(folder / "tables" / "matched_data.csv", dtype=str)
    assert list(map(float, saved["x7"])) == result.matched_data()["x7"].tolist()


def test_the_workflows_folder_is_not_written_over(result, tmp_path):
    (tmp_path / "stages").mkdir()
    with pytest.raises(InputError, match="another folder"):
        result.save_report(tmp_path)


def test_a_column_has_one_number_of_decimals(result):
    sheet = frame_sheet(result.analyses["main"].table.frame, "")
    for heading in ("Γ", "lowest estimate", "interval to"):
        cells = [row.cells[sheet.headings.index(heading)] for row in sheet.rows if row.cells[1:]]
        assert len({len(cell.partition(".")[2]) for cell in cells if cell[-1:].isdigit()}) == 1


def test_an_outcome_heads_its_rows():
    frame = pd.DataFrame({"outcome": list("aabb"), "gamma": [1, 2] * 2, "test": list("xxyy")})
    cells = [row.cells for row in frame_sheet(frame, "", {"a": "Age"}).rows]
    assert cells == [["Age (test is x)"], ["1"], ["2"], ["b (test is y)"], ["1"], ["2"]]
    assert frame_sheet(frame.sort_values("gamma"), "").headings == ["outcome", "Γ", "test"]


def test_rounding_never_moves_a_p_value_across_the_level():
    for p in 0.05 + np.outer([-1, 1], np.geomspace(2e-6, 0.04, 200)).ravel():
        assert np.sign(float(journal_p(p)) - 0.05) == np.sign(p - 0.05)


def test_the_terminal_aligns_wide_letters():
    sheet = Sheet("", ["Outcome", "P"], [Row(["体重", "0.23"]), Row(["a\x1b[2J", "<0.001"])])
    assert list(aligned(sheet)) == ["Outcome       P", "体重       0.23", "a [2J    <0.001"]


@pytest.mark.parametrize("label", ["体重", "たいじゅう", "체중"])
def test_a_label_finds_an_installed_font(label, tmp_path):
    if not fonts_for(label):
        pytest.skip("no installed font has these letters")
    with house_style(), warnings.catch_warnings():
        warnings.simplefilter("error")
        figure = new_figure(1)
        figure.subplots().set_yticks([0], [label])
        save_figure(figure, tmp_path / "figure")


def test_the_table_and_the_figure_give_an_effect_one_name(result):
    sheet = results_sheet(result.analyses, result.settings["analyses"], [])
    named = {row.cells[3] for row in sheet.rows if row.style != "heading"}
    drawn = {axes.get_ylabel().lower() for axes in result.figures()["main/intervals"].figure.axes}
    assert "constant effect" in drawn <= named
