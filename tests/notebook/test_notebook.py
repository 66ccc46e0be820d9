"""The library as it is used from a notebook."""

import numpy as np
import pytest
from projects import people, study, write_project

from hiddenbias import InputError, run_study

LABEL = "<script>$x_1$"


@pytest.fixture(scope="module")
def result():
    data = {"file": people().rename(columns={"gain": LABEL}), "stand_in": "Made <up>."}
    return run_study({"studies": {"s": study(data=data, outcomes=[LABEL], title=LABEL)}})


def test_a_data_frame_gives_the_result_of_its_file(tmp_path):
    table = people()
    table.loc[:9, "gain"] = -99
    write_project(tmp_path, {}, table)
    frame = table.astype({"sex": "category", "quit": bool}).set_axis([7] * len(table))
    before = frame.copy()
    usual = {"outcomes": table.columns[3:], "gamma": np.linspace(1, 2, 3)}
    from_file, from_frame = (
        run_study({"studies": {"s": study(data={"file": data, "missing": (-99,)}, **usual)}})
        for data in (tmp_path / "people.csv", frame)
    )
    assert from_frame.design.table.frame.equals(from_file.design.table.frame)
    assert from_frame.analyses["main"].table.frame.equals(from_file.analyses["main"].table.frame)
    assert from_frame.notes == ["Declared codes were read as missing: 10 in gain."]
    assert frame.equals(before)


def test_options_for_reading_are_not_ignored_for_a_data_frame():
    with pytest.raises(InputError, match="`decimal:` applies to a file"):
        run_study({"studies": {"s": study(data={"file": people(), "decimal": ","})}})


def test_the_text_form_is_the_conclusions(result):
    found = result.analyses["main"]
    assert found.summary[0] in repr(found)
    assert found.summary[0] in repr(result)
    assert "Made <up>." in repr(result)
    assert len(repr(result).splitlines()) < 15


def test_labels_stay_text_in_html(result):
    found = result.analyses["main"]
    for shown in (result, found, found.table):
        assert "&lt;script&gt;$x_1$</td>" in shown._repr_html_()
        assert "<script>" not in shown._repr_html_()


def test_figures_show_themselves_and_their_stand_in(result):
    figures = result.figures()
    assert {"balance/love", "main/curves", "main/intervals"} <= set(figures)
    assert all(plot.figure.texts[-1].get_text() == "Made <up>." for plot in figures.values())
    assert figures["main/curves"]._repr_html_().startswith('<img src="data:image/png;base64,iVBOR')
