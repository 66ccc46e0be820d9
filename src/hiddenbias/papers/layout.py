"""A judged table laid out as it is printed, and written as CSV and LaTeX."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from hiddenbias.papers.latex import tabular
from hiddenbias.papers.manifest import Entry, read_manifest
from hiddenbias.papers.sources import Printed
from hiddenbias.storage import write_csv

MARKS = {"erratum": "†", "fitted": "‡", "differs": "*"}
_KEY = {
    "erratum": "The printed value is a misprint",
    "fitted": "Under a setting chosen to fit",
    "differs": "Differs from the printed value",
}


@dataclass(frozen=True)
class Grid:
    """Ledger rows in rows and columns. A place where nothing is printed holds None."""

    stubs: list[str]
    columns: list[str]
    labels: list[list[str]]
    cells: list[list[Entry | None]]

    @property
    def shared_keys(self) -> list[str]:
        """The names of the keys, if every column has the same ones."""
        (names, *others) = {tuple(key_parts(column)) for column in self.columns}
        return [] if others or "row" in names else list(names)

    @property
    def headings(self) -> list[list[str]]:
        """The lines of each column's heading; `shared_keys` are not repeated in them."""
        if self.shared_keys:
            return [list(key_parts(column).values()) for column in self.columns]
        return [column.split(";") for column in self.columns]


def grids(judged: pd.DataFrame) -> list[Grid]:
    """The panels of a table: rows whose first keys have the same name belong together."""
    entries = with_digits(judged)
    if entries[0]["table"] == "text":
        labels = [[_spaced(entry["row"]), _spaced(entry["column"])] for entry in entries]
        return [Grid(["where", "quantity"], ["value"], labels, [[entry] for entry in entries])]
    panels: dict[str, list[Entry]] = {}
    for entry in entries:
        panels.setdefault(next(iter(key_parts(entry["row"]))), []).append(entry)
    return [grid_of(members) for members in panels.values()]


def with_digits(judged: pd.DataFrame) -> list[Entry]:
    """A table's ledger rows, with `shown`, `stated` and `fitted` to the printed digits."""
    decimals = (
        read_manifest(judged["paper"].iloc[0]).tables[judged["table"].iloc[0]].get("decimals")
    )
    columns = {"shown": "reproduced", "stated": "as_stated", "fitted": "as_fitted"}
    return [
        entry | {key: _as_printed(entry[name], entry, decimals) for key, name in columns.items()}
        for entry in judged.to_dict("records")
    ]


def write_table(judged: pd.DataFrame, csv: Path, latex: Path) -> None:
    """Write the recomputed values to the printed digits; LaTeX marks those that do not agree."""
    panels = grids(judged)
    plain = [
        pd.DataFrame(_rows(panel, {}), columns=[*panel.stubs, *_names(panel)]) for panel in panels
    ]
    stubs = list(dict.fromkeys(stub for panel in panels for stub in panel.stubs))
    joined = pd.concat(plain)
    write_csv(joined[[*stubs, *joined.columns.drop(stubs)]], csv)
    latex.write_text("\n".join(map(_latex, panels)), encoding="utf-8")


def _latex(grid: Grid) -> str:
    present = {cell["verdict"] for row in grid.cells for cell in row if cell}
    notes = [f"{MARKS[verdict]} {text}." for verdict, text in _KEY.items() if verdict in present]
    if grid.shared_keys:
        notes.insert(0, f"Columns: {', then '.join(grid.shared_keys)}.")
    return tabular(grid.stubs, grid.headings, _rows(grid, MARKS), notes)


def _rows(grid: Grid, marks: dict[str, str]) -> list[list[str]]:
    def text(cell: Entry | None) -> str:
        return cell["shown"] + marks.get(cell["verdict"], "") if cell else ""

    return [[*label, *map(text, row)] for label, row in zip(grid.labels, grid.cells, strict=True)]


def _names(grid: Grid) -> list[str]:
    # A heading can also be the name of a key, as "gamma" is in an amplification table.
    return [f"{name} (value)" if name in grid.stubs else name for name in grid.columns]


def grid_of(entries: list[Entry]) -> Grid:
    """These ledger rows as one panel."""
    rows = {entry["row"]: key_parts(entry["row"]) for entry in entries}
    stubs = list(dict.fromkeys(name for parts in rows.values() for name in parts))
    columns = list(dict.fromkeys(entry["column"] for entry in entries))
    at = {(entry["row"], entry["column"]): entry for entry in entries}
    return Grid(
        stubs,
        columns,
        [[parts.get(stub, "") for stub in stubs] for parts in rows.values()],
        [[at.get((row, column)) for column in columns] for row in rows],
    )


def key_parts(key: str) -> dict[str, str]:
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
