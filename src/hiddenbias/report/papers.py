"""What the front page shows of a paper."""

import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from hiddenbias.papers.layout import Grid, grids
from hiddenbias.papers.ledger import VERDICTS
from hiddenbias.papers.manifest import Entry, Manifest, read_manifest
from hiddenbias.report.rendering import embedded, references
from hiddenbias.storage import read_frame


@dataclass(frozen=True)
class TableView:
    """One printed table: its panels, its count of each verdict, and the notes on its cells."""

    label: str
    entry: Entry
    grids: list[Grid]
    counts: dict[str, int]
    notes: list[str]


@dataclass(frozen=True)
class PaperView:
    """A paper's scorecard, tables and figures. `exceptions` are its errata and differing cells."""

    name: str
    manifest: Manifest
    reference: str
    counts: dict[str, int]
    tables: list[TableView]
    figures: list[Entry]
    exceptions: list[Entry]


def paper_view(results: Path, paper: str, drawn: list[str]) -> PaperView:
    """The view of `paper` from its results; `drawn` names the figures that were drawn."""
    manifest, folder = read_manifest(paper), results / "papers" / paper
    judged = {name: read_frame(folder / "stages" / f"{name}.parquet") for name in manifest.tables}
    tables = [
        TableView(_label(name), manifest.tables[name], grids(rows), _counts(rows), _notes(rows))
        for name, rows in judged.items()
    ]
    figures = [
        entry
        | {"label": _label(name), "source": name in drawn and embedded(folder / f"{name}.png")}
        for name, entry in manifest.figures.items()
    ]
    exceptions = [
        cell | {"label": table.label}
        for table in tables
        for grid in table.grids
        for row in grid.cells
        for cell in row
        if cell and cell["verdict"] in ("erratum", "differs")
    ]
    counts = {verdict: sum(table.counts[verdict] for table in tables) for verdict in VERDICTS}
    (reference,) = references([manifest.citation])
    return PaperView(paper, manifest, reference, counts, tables, figures, exceptions)


def _label(name: str) -> str:
    return "In the text" if name == "text" else re.sub(r"(\d+)", r" \1", name).capitalize()


def _counts(judged: pd.DataFrame) -> dict[str, int]:
    return {verdict: int((judged["verdict"] == verdict).sum()) for verdict in VERDICTS}


def _notes(judged: pd.DataFrame) -> list[str]:
    ordinary = judged[~judged["verdict"].isin(["erratum", "differs"])]
    # A note on one cell alone shows when the pointer rests on that cell.
    shared = ordinary["note"][
        ordinary["note"].duplicated(keep=False) | (ordinary["table"] == "text")
    ]
    return [note for note in shared.unique() if note]
