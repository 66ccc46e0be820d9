"""Labels stay text in every page, figure and table of a run."""

import csv
import re
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from projects import hiddenbias, write_project

SCRIPT = "<script>alert(\"x\" & 'y')</script>"
MATHS = r"$\nosuch_{a$ 5% {0} {{ 7*7 }} {wildcards.x}"
FORMULA = "=SUM(A1)"
PATH = "../../up/and\\over"
LONG = " ".join(["a long label of many words"] * 8)
FOREIGN = "体重 вес وزن"
HIDDEN = "_underscore"
OUTCOMES = [SCRIPT, MATHS, FORMULA, PATH, LONG, FOREIGN, HIDDEN]
GROUPS = [FORMULA, SCRIPT, "_" + MATHS + PATH + LONG]


def table():
    rng = np.random.default_rng(0)
    sets, group = np.divmod(np.arange(240), 3)
    columns = {label: rng.normal(2 - group).round(2) for label in OUTCOMES}
    columns["set " + SCRIPT] = sets
    columns["arm " + MATHS] = np.array(GROUPS)[group]
    columns["kind " + MATHS] = np.array([FORMULA, PATH + LONG, HIDDEN, FOREIGN])[sets % 4]
    columns["side " + SCRIPT] = np.array([MATHS, LONG])[sets // 40]
    columns["=age " + LONG] = rng.integers(20, 70, 240)
    return pd.DataFrame(columns)


def study():
    two = {"compare": GROUPS[:2]}
    return {
        "title": SCRIPT,
        "description": MATHS,
        "data": {"file": "people.csv", "stand_in": FORMULA + MATHS + SCRIPT},
        "treatment": {"column": "arm " + MATHS, "groups": GROUPS},
        "outcomes": [*OUTCOMES[:-1], {"column": HIDDEN, "transform": "log", "offset": 10}],
        "design": {"method": "given", "sets": "set " + SCRIPT},
        "balance": ["kind " + MATHS, "=age " + LONG],
        "gamma": [1, 2],
        "analyses": {
            "main": {"method": "sensitivity", "title": SCRIPT + MATHS, **two},
            "screen": {"method": "cross_screening", **two},
            "kinds": {"method": "subgroups", "modifiers": ["kind " + MATHS], **two}
            | {"outcomes": [PATH]},
            "sides": {"method": "submax", "modifiers": ["side " + SCRIPT], **two}
            | {"outcomes": [MATHS]},
            "three": {"method": "three_groups", "outcomes": [PATH]},
        },
    }


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("labels") / "a" / "project"
    write_project(folder, {"studies": {"s": study()}}, table())
    hiddenbias(folder, "run", "study.yaml")
    return folder / "results"


def test_pages_show_labels_as_they_were_typed(results):
    front, page = Page(results / "report.html"), Page(results / "s" / "report.html")
    assert "script" not in front.tags | page.tags
    assert SCRIPT in front.text
    assert f"log({HIDDEN} + 10)" in page.text
    for label in [*OUTCOMES, *GROUPS]:
        assert label in page.text


def test_no_cell_starts_a_formula(results):
    cells = set()
    for path in results.rglob("*.csv"):
        with path.open(encoding="utf-8", newline="") as file:
            cells |= {cell for row in csv.reader(file) for cell in row}
    assert {"'" + FORMULA, SCRIPT, MATHS, FOREIGN} <= cells
    assert not [cell for cell in cells if cell.startswith("=")]


def test_no_label_becomes_a_path(results):
    project = results.parent
    for path in project.parents[1].rglob("*"):
        if path not in (project.parent, project) and ".snakemake" not in path.parts:
            assert re.fullmatch(r"[A-Za-z0-9_./-]+", str(path.relative_to(project)))
            assert path.stem not in ("up", "and")


def test_every_figure_finds_room_for_its_labels(results):
    assert {path.parent.name for path in results.rglob("*.png")} == {
        "design",
        "balance",
        *study()["analyses"],
    }
    assert "constrained_layout" not in (results / "logs/s/draw_study.log").read_text()
