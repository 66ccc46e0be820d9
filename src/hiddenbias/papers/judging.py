"""Recomputing a printed table, and giving each of its cells a verdict."""

import math
from collections.abc import Collection, Iterable, Mapping
from fnmatch import fnmatchcase
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from hiddenbias.errors import InputError, suggest
from hiddenbias.papers.cells import Cell
from hiddenbias.papers.ledger import COLUMNS, published, unjudged
from hiddenbias.papers.manifest import PAPERS, Entry, read_manifest
from hiddenbias.papers.sources import Printed, Sources
from hiddenbias.papers.tolerance import allowed_range
from hiddenbias.simulation.draws import Draws, simulate
from hiddenbias.simulation.finding import find_simulation
from hiddenbias.studies.paths import StudyPaths, study_paths

# Keeps a value that lies exactly on the edge of rounding inside it, in binary arithmetic.
_EDGE = 1 + 1e-9


def reproduce(
    paper: str, table: str, *, size: str = "quick", seed: int = 1, results: str | Path = "results"
) -> pd.DataFrame:
    """The ledger rows of one table, computed in this process as the workflow would.

    Studies are not run here; their findings are taken from the folder `results`, if it has them.

    >>> set(reproduce("zhao2018", "table4")["verdict"])
    {'agrees'}
    """
    _require("paper", paper, PAPERS)
    _require("table", table, read_manifest(paper).tables)
    _require("size", size, ("quick", "paper"))
    simulation = find_simulation(f"hiddenbias.papers.{paper}.{table}")
    draws = simulate(simulation, size, name=f"{paper}.{table}", seed=seed) if simulation else {}
    names = read_manifest(paper).tables[table].get("studies", [])
    paths = {name: study_paths(name, Path(results)) for name in names}
    return judge_table(paper, table, draws, {k: v for k, v in paths.items() if v.stages.is_dir()})


def _require(what: str, name: str, valid: Collection[str]) -> None:
    if name not in valid:
        raise InputError(f"There is no {what} {name!r}. {suggest(name, valid)}")


def judge_table(
    paper: str, table: str, draws: Draws, studies: Mapping[str, StudyPaths]
) -> pd.DataFrame:
    """The ledger rows of one table, from its replicates and its studies' stored findings."""
    module, printed = import_module(f"hiddenbias.papers.{paper}.{table}"), published(paper)
    cells = module.cells(Sources(draws, studies, declared_inputs(paper, table)))
    return judge(printed[printed["table"] == table], cells, read_manifest(paper).about(table))


def declared_inputs(paper: str, exhibit: str) -> dict[tuple[str, str, str], Printed]:
    """The printed numbers that the manifest allows a table or a figure to read."""
    about = read_manifest(paper).about(exhibit)
    return {
        (one["table"], one["row"], one["column"]): _printed(one, about)
        for one in published(paper).to_dict("records")
        if any(_covers(pattern, one) for pattern in about["inputs"])
    }


def judge(printed: pd.DataFrame, cells: Iterable[Cell], about: Entry) -> pd.DataFrame:
    """The ledger rows for the `printed` numbers of one table, given its recomputed `cells`."""
    by_key: dict[tuple[str, str], Cell] = {}
    for given in cells:
        if by_key.setdefault((given.row, given.column), given) is not given:
            raise ValueError(f"Two cells have the keys {given.row}, {given.column}.")
    if strays := by_key.keys() - set(zip(printed["row"], printed["column"], strict=True)):
        raise ValueError(f"Nothing is printed under the keys {sorted(strays)[:3]}.")
    simulated = sum(cell.replicates is not None for cell in by_key.values())
    rows = []
    for one, row in zip(
        printed.to_dict("records"), unjudged(printed).to_dict("records"), strict=True
    ):
        if cell := by_key.get((one["row"], one["column"])):
            row |= _verdict(cell, one, about, simulated)
        elif row["verdict"] == "not-run":
            row["note"] = "The study that gives this number was not run."
        rows.append(row)
    return pd.DataFrame(rows, columns=COLUMNS)


def _verdict(cell: Cell, one: Entry, about: Entry, simulated: int) -> Entry:
    replicates = int(one["replicates"]) if one["replicates"] else None
    erratum = next((entry for entry in about["errata"] if _covers(entry, one)), None)
    # A misprint is never the target: a small simulation's wide tolerance could let it agree.
    target = Printed(str(erratum["corrected"])) if erratum else _printed(one, about)

    def tolerance(tried: Cell) -> float:
        low, high = allowed_range(tried, target, replicates, simulated)
        return high - target.value if tried.value > target.value else target.value - low

    verdict, judged = next(
        (
            ("erratum" if erratum else verdict, tried)
            for verdict, tried in (("agrees", cell), ("fitted", cell.fitted))
            if tried and abs(tried.value - target.value) <= tolerance(tried) * _EDGE < math.inf
        ),
        ("differs", cell),
    )
    notes = [judged.note, *(entry["note"] for entry in about["notes"] if _covers(entry, one))]
    found: dict[str, Any] = {
        "verdict": verdict,
        "reproduced": judged.value,
        "tolerance": tolerance(judged),
        "monte_carlo_error": judged.error,
        "replicates": judged.replicates,
    }
    if erratum:
        found["corrected"] = str(erratum["corrected"])
        notes.append(erratum["explanation"])
    if cell.fitted:
        found |= {"as_stated": cell.value, "as_fitted": cell.fitted.value}
    return found | {"note": " ".join(note.strip() for note in notes if note)}


def _printed(one: Entry, about: Entry) -> Printed:
    return Printed(one["published"], about["decimals"].get(one["table"]))


def _covers(pattern: Entry, one: Entry) -> bool:
    return all(fnmatchcase(one[key], pattern.get(key, "*")) for key in ("table", "row", "column"))
