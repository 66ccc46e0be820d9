import pandas as pd

from hiddenbias import reproduce
from hiddenbias.papers.layout import write_table


def test_a_table_is_written_as_it_is_printed(tmp_path):
    judged = reproduce("zhao2018", "table4")
    judged.loc[0, ["reproduced", "verdict"]] = 0.5, "differs"
    write_table(judged, tmp_path / "t.csv", tmp_path / "t.tex")
    table = pd.read_csv(tmp_path / "t.csv", dtype=str)
    printed_row = ["2", "0.3929", "0.8074", "0.5085", "0.3220", "0.2571", "0.1866", "0.1441"]
    assert table.shape == (3, 8)
    assert table.iloc[1].tolist() == printed_row
    latex = (tmp_path / "t.tex").read_text()
    assert " & ".join(printed_row) in latex
    assert "1 & 0.5000{*} & " in latex
    assert r"cross\_screening" in latex
