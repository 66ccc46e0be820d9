"""A judged table laid out as it is printed, and written as CSV and LaTeX."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from hiddenbias.latex import tabular
from hiddenbias.papers.manifest import Entry, read_manifest
from hiddenbias.papers.sources import Printed
from hiddenbias.storage import write_csv

_MARKS = {"erratum": "†", "fitted": "‡", "differs": "*", "no-data": "", "not-run": ""}
_KEY = "† the printed value is a misprint; ‡ under a fitted setting; * differs from the print"


@dataclass(frozen=True)
class Grid:
    """Ledger rows in rows and columns. A place where nothing is printed holds None."""

    stubs: list[str]
    columns: list[str]
    labels: list[list[str]]
    cells: list[list[Entry | None]]


def grids(judged: pd.DataFrame) -> list[Grid]:
    """The panels of a table: rows whose keys have the same names belong together."""
    decimals = (
        read_manifest(judged["paper"].iloc[0]).tables[judged["table"].iloc[0]].get("decimals")
    )
    entries = judged.to_dict("records")
    for entry in entries:
        entry["shown"] = _as_printed(entry["reproduced"], entry, decimals)
        entry["stated"] = _as_printed(entry["as_stated"], entry, decimals)
        entry["fitted"] = _as_printed(entry["as_fitted"], entry, decimals)
    if entries[0]["table"] == "text":
        labels = [[_spaced(entry["row"]), _spaced(entry["column"])] for entry in entries]
        return [Grid(["where", "quantity"], ["value"], labels, [[entry] for entry in entries])]
    panels: dict[tuple[str, ...], list[Entry]] = {}
    for entry in entries:
        panels.setdefault(tuple(_parts(entry["row"])), []).append(entry)
    return [_grid(list(stubs), members) for stubs, members in panels.items()]


def write_table(judged: pd.DataFrame, csv: Path, latex: Path) -> None:
    """Write the recomputed values to the printed digits; LaTeX marks those that do not agree."""
    panels = grids(judged)
    plain = [_frame(panel, {}) for panel in panels]
    stubs = list(dict.fromkeys(stub for panel in panels for stub in panel.stubs))
    joined = pd.concat(plain)
    write_csv(joined[[*stubs, *joined.columns.drop(stubs)]], csv)
    marked = judged["verdict"].isin(["erratum", "fitted", "differs"]).any()
    text = [
        tabular(_frame(panel, _MARKS), len(panel.stubs), _KEY if marked else "") for panel in panels
    ]
    latex.write_text("\n".join(text), encoding="utf-8")


def _frame(grid: Grid, marks: dict[str, str]) -> pd.DataFrame:
    def text(cell: Entry | None) -> str:
        return cell["shown"] + marks.get(cell["verdict"], "") if cell else ""

    rows = [[*label, *map(text, row)] for label, row in zip(grid.labels, grid.cells, strict=True)]
    # A heading can also be the name of a key, as "gamma" is in an amplification table.
    headings = [f"{name} (value)" if name in grid.stubs else name for name in grid.columns]
    return pd.DataFrame(rows, columns=[*grid.stubs, *headings])


def _grid(stubs: list[str], entries: list[Entry]) -> Grid:
    rows = list(dict.fromkeys(entry["row"] for entry in entries))
    columns = list(dict.fromkeys(entry["column"] for entry in entries))
    at = {(entry["row"], entry["column"]): entry for entry in entries}
    return Grid(
        stubs,
        [_spaced(column) for column in columns],
        [list(_parts(row).values()) for row in rows],
        [[at.get((row, column)) for column in columns] for row in rows],
    )


def _parts(key: str) -> dict[str, str]:
    """`gamma=2;k=1` as a mapping; a part without a name is called `row`."""
    pairs = (part.rpartition("=") for part in key.split(";"))
    return {name or "row": value for name, _, value in pairs}


def _spaced(key: str) -> str:
    return key.replace(";", "; ")


def _as_printed(value: float | None, entry: Entry, decimals: int | None) -> str:
    if value is None or pd.isna(value):
        return ""
    text = entry["corrected"] or entry["published"]
    if "e" in text:
        return f"{value:.{len(text.partition('e')[0].partition('.')[2])}e}"
    return f"{value:z.{Printed(text, decimals).places}f}"
