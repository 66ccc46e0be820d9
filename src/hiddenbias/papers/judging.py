"""Recomputing a printed table, and giving each of its cells a verdict."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from hiddenbias.errors import InputError, suggest
from hiddenbias.papers.cells import Cell
from hiddenbias.papers.ledger import COLUMNS, published, unjudged
from hiddenbias.papers.manifest import PAPERS, Entry, read_manifest
from hiddenbias.papers.sources import Printed
from hiddenbias.papers.strength import grade
from hiddenbias.papers.study_sources import StudySources
from hiddenbias.papers.tolerance import allowed_range
from hiddenbias.simulation.draws import Draws, simulate
from hiddenbias.simulation.finding import find_simulation
from hiddenbias.studies.paths import StudyPaths, study_paths

# Keeps a value that lies exactly on the edge of rounding inside it, in binary arithmetic.
_EDGE = 1 + 1e-9
# In a transcription's note, says that the number's place was unclear until it was recomputed.
_RESTORED = "recomputation"


def reproduce(
    paper: str, table: str, *, size: str = "quick", seed: int = 1, results: str | Path = "results"
) -> pd.DataFrame:
    """The ledger rows of one table, computed in this process as the workflow would.

    Parameters
    ----------
    paper : str
        `hsu2013`, `hsu2015`, `fan2024`, `zhao2018` or `karmakar2019`.
    table : str
        Such as `table4`, or `text` for the numbers in the prose.
    size : {"quick", "paper"}
        How many replicates a simulated table gets.
    seed : int
        The seed of the simulation.
    results : str or Path
        The results of a run. Studies are not run here: a number that needs one is `not-run`
        unless this folder has its findings.

    Returns
    -------
    pandas.DataFrame
        A row for each printed number, with the columns of `reproduction.csv`: among them
        `published`, `reproduced`, `tolerance`, `verdict` and `strength`.

    References
    ----------
    The papers, and the rules for verdicts and strengths, are in `docs/reproduction.md`.

    Examples
    --------
    >>> rows = reproduce("zhao2018", "table4")
    >>> set(rows["verdict"]), set(rows["strength"])
    ({'agrees'}, {'strong'})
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
    cells = module.cells(StudySources(draws, declared_inputs(paper, table), studies))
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
    rows, blank = [], unjudged(printed, about.get("no_data", ""))
    for one, row in zip(printed.to_dict("records"), blank.to_dict("records"), strict=True):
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
    stated = _Check(cell, target.value, *allowed_range(cell, target, replicates, simulated))
    checks = {"agrees": stated}
    if twin := cell.fitted:
        allowed = allowed_range(twin, target, replicates, simulated)
        checks["fitted"] = _Check(twin, target.value, *allowed)
    verdict, judged = next(
        (("erratum" if erratum else name, check) for name, check in checks.items() if check.passes),
        ("differs", stated),
    )
    inferred = [entry["note"] for entry in about.get("inferred", []) if _covers(entry, one)]
    strength, weakness = grade(
        judged.cell,
        target.value,
        judged.high - judged.low,
        tally=any(_covers(pattern, one) for pattern in about.get("tallies", [])),
        inferred=bool(inferred)
        or _RESTORED in one["note"]
        or len({check.passes for check in checks.values()}) > 1,
        from_print=one["basis"] == "printed-inputs",
    )
    found: dict[str, Any] = {
        "verdict": verdict,
        "reproduced": judged.cell.value,
        "tolerance": judged.tolerance,
        "monte_carlo_error": judged.cell.error,
        "replicates": judged.cell.replicates,
        "strength": strength,
        "weakness": weakness,
    }
    notes = [cell.note, *(entry["note"] for entry in about["notes"] if _covers(entry, one))]
    if erratum:
        found["corrected"] = str(erratum["corrected"])
        notes.append(erratum["explanation"])
    if twin:
        found |= {"as_stated": cell.value, "as_fitted": twin.value}
        notes.append(about.get("settings", ""))
    notes += [*inferred, one["note"] * (_RESTORED in one["note"])]
    return found | {"note": " ".join(note.strip() for note in notes if note)}


@dataclass(frozen=True)
class _Check:
    """A recomputed cell, its `target`, and the range of values that would agree."""

    cell: Cell
    target: float
    low: float
    high: float

    @property
    def tolerance(self) -> float:
        above = self.cell.value > self.target
        return self.high - self.target if above else self.target - self.low

    @property
    def passes(self) -> bool:
        return abs(self.cell.value - self.target) <= self.tolerance * _EDGE < math.inf


def _printed(one: Entry, about: Entry) -> Printed:
    return Printed(one["published"], about["decimals"].get(one["table"]))


def _covers(pattern: Entry, one: Entry) -> bool:
    return all(fnmatchcase(one[key], pattern.get(key, "*")) for key in ("table", "row", "column"))
