"""A paper's page, and its line on the front page."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from hiddenbias.papers.layout import MARKS, grid_of, with_digits
from hiddenbias.papers.ledger import GRADES, graded_counts
from hiddenbias.papers.manifest import Entry, Manifest, read_manifest
from hiddenbias.papers.strength import STRENGTHS, WEAKNESSES
from hiddenbias.papers.words import Words
from hiddenbias.report.rendering import embedded, references, render
from hiddenbias.storage import read_frame

_EXCEPTIONS = ("erratum", "differs")


@dataclass(frozen=True)
class Score:
    """A line of a scorecard: how many printed numbers of a paper or a table have each grade."""

    label: str
    title: str
    link: str
    counts: dict[str, int]

    @property
    def sentence(self) -> str:
        """The counts in a line of text."""
        agreeing = [f"{self.counts[strength]:,} {strength}" for strength in STRENGTHS]
        others = [f"{n:,} {key}" for key, n in self.counts.items() if n and key not in STRENGTHS]
        total = sum(self.counts[strength] for strength in STRENGTHS)
        return ", ".join([f"{total:,} agree ({', '.join(agreeing)})"] * bool(total) + others)


@dataclass(frozen=True)
class Panel:
    """Cells under headings in words. Each row has its labels, and None where nothing is printed."""

    stubs: list[str]
    headings: list[list[str]]
    rows: Sequence[tuple[list[str], Sequence[Entry | None]]]


@dataclass(frozen=True)
class TableView:
    """One printed table: its entry in the manifest, its cells in panels, and shared notes."""

    name: str
    entry: Entry
    score: Score
    cells: list[Entry]
    panels: list[Panel]
    notes: list[str]


def paper_score(results: Path, paper: str) -> Score:
    """The paper's line on the front page."""
    counts = graded_counts(pd.concat(_judged(results, paper).values()))
    return Score(paper, read_manifest(paper).title, f"papers/{paper}/report.html", counts)


def total(scores: Sequence[Score]) -> Score:
    """The last line of a scorecard."""
    return Score("All", "", "", {key: sum(one.counts[key] for one in scores) for key in GRADES})


def paper_page(results: Path, paper: str, galleries: Mapping[str, Sequence[str]], size: str) -> str:
    """The page of `paper`. `galleries` has the folder and the key of each figure that was drawn."""
    manifest = read_manifest(paper)
    tables = [_table(manifest, rows) for rows in _judged(results, paper).values()]
    scores = [table.score for table in tables]
    return render(
        "paper.html",
        name=paper,
        manifest=manifest,
        reference=references([manifest.citation])[0],
        scores=scores,
        total=total(scores),
        size=size,
        weaknesses=WEAKNESSES,
        marks=MARKS,
        tables=tables,
        exceptions={verdict: _exceptions(tables, verdict) for verdict in _EXCEPTIONS},
        figures=[
            entry | {"label": _label(name)} | _picture(*galleries.get(name, ()))
            for name, entry in manifest.figures.items()
        ],
    )


def _judged(results: Path, paper: str) -> dict[str, pd.DataFrame]:
    stages = results / "papers" / paper / "stages"
    return {name: read_frame(stages / f"{name}.parquet") for name in read_manifest(paper).tables}


def _label(name: str) -> str:
    return "Text" if name == "text" else re.sub(r"(\d+)", r" \1", name).capitalize()


def _picture(gallery: str = "", key: str = "") -> Entry:
    if not gallery:
        return {"source": None}
    captions = json.loads(Path(gallery, "captions.json").read_text(encoding="utf-8"))
    return {"source": embedded(Path(gallery, f"{key}.png")), "caption": captions[key]}


def _table(manifest: Manifest, judged: pd.DataFrame) -> TableView:
    paper, name = judged[["paper", "table"]].iloc[0]
    words, entry, cells = Words(paper, name), manifest.tables[name], with_digits(judged)
    if name == "text":
        rows = [
            (["; ".join(words.parts(cell[key])) for key in ("row", "column")], [cell])
            for cell in cells
        ]
        panels = [Panel(["Where", "Quantity"], [["Value"]], rows)]
    else:
        panels = [_panel(group, words) for group in _sharing_columns(cells)]
    for cell in cells:
        cell["place"] = "; ".join([*words.parts(cell["row"]), *words.parts(cell["column"])])
    # A note on one cell alone shows when the pointer rests on that cell.
    about = manifest.about(name)
    notes = [one["note"] for one in about["inferred"]]
    notes += [one["note"] for one in about["notes"] if one.keys() == {"table", "note"}]
    notes += [cell["note"] for cell in cells if cell["verdict"] in ("no-data", "not-run")]
    score = Score(_label(name), entry["title"], f"#{name}", graded_counts(judged))
    return TableView(name, entry, score, cells, panels, list(dict.fromkeys(notes)))


def _sharing_columns(cells: list[Entry]) -> list[list[Entry]]:
    """The cells in groups, such that the rows of one group have no column of another."""
    columns_of: dict[str, set[str]] = {}
    for cell in cells:
        columns_of.setdefault(cell["row"], set()).add(cell["column"])
    groups: list[set[str]] = []
    for columns in columns_of.values():
        joined = columns.union(*(group for group in groups if group & columns))
        groups = [group for group in groups if not group & columns] + [joined]
    split = [[cell for cell in cells if cell["column"] in group] for group in groups]
    return sorted(split, key=lambda members: cells.index(members[0]))


def _panel(cells: list[Entry], words: Words) -> Panel:
    grid = grid_of(cells)
    labels = [list(map(words.value, grid.stubs, row)) for row in grid.labels]
    return Panel(
        list(map(words.name, grid.stubs)),
        list(map(words.parts, grid.columns)),
        list(zip(labels, grid.cells, strict=True)),
    )


def _exceptions(tables: list[TableView], verdict: str) -> dict[tuple[str, str], list[Entry]]:
    """The cells with this verdict, under their table's label and the note that they share."""
    found: dict[tuple[str, str], list[Entry]] = {}
    for table in tables:
        for cell in table.cells:
            if cell["verdict"] == verdict:
                found.setdefault((table.score.label, cell["note"]), []).append(cell)
    return found
