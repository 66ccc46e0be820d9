"""What a reader of a study's page sees first, and how its numbers read."""

import re

import matplotlib.image
import numpy as np
import pandas as pd

from hiddenbias.figures.style import house_style, new_figure, save_figure
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.report.rendering import render


def page(rows):
    main = pd.DataFrame({"gamma": np.arange(1.0, rows + 1), "p_upper": 0.0, "statistic": "sign"})
    extras = {key: Table(main.head(2), f"Caption {key}.") for key in ("values", "grid")}
    found = Findings(Table(main, "Caption main."), extras, summary=["Use `adjust:` on <b>."])
    return render("validity.html", found=found, pictures=[])


def unfolded(html):
    return re.findall(r"Caption (\w+)", re.sub(r"(?s)<details>.*?</details>", "", html))


def test_one_short_table_is_open_and_none_is_lost():
    assert unfolded(page(3)) == ["main"]
    assert unfolded(page(40)) == ["values"]
    assert sorted(re.findall(r"Caption (\w+)", page(40))) == ["grid", "main", "values"]


def test_cells_and_sentences_are_fit_to_read():
    html = page(3)
    assert "&lt;0.001</td>" in html
    assert ">0</td>" not in html
    assert "In every row, statistic is sign." in html
    assert "Use <code>adjust:</code> on &lt;b&gt;." in html


def test_a_stand_in_note_clears_the_legend(tmp_path):
    with house_style():
        figure = new_figure(2)
        figure.subplots().plot([0, 1], color="black", label="a line")
        figure.legend(loc="outside upper center")
        save_figure(figure, tmp_path / "marked", stand_in="These are not the real data.")
    red, _, blue, _ = matplotlib.image.imread(tmp_path / "marked.png").transpose(2, 0, 1)
    note, black = (red - blue > 0.3).any(axis=1), (red < 0.3).any(axis=1)
    assert np.flatnonzero(note).max() < np.flatnonzero(black).min()
