"""The reproduction ledger: a row for every printed number."""

from collections.abc import Sequence

import pandas as pd

from hiddenbias.home import RESOURCES
from hiddenbias.papers.manifest import PAPERS, read_manifest
from hiddenbias.papers.strength import STRENGTHS

VERDICTS = ("agrees", "erratum", "fitted", "differs", "no-data", "not-run")
# The verdicts, with agreement divided by its strength.
GRADES = (*STRENGTHS, *VERDICTS[1:])
KEYS = ["paper", "table", "row", "column"]
COLUMNS = [
    *KEYS,
    *("published", "reproduced", "tolerance", "verdict", "note"),
    *("basis", "monte_carlo_error", "replicates", "corrected", "as_stated", "as_fitted"),
    *("strength", "weakness"),
]


def published(paper: str) -> pd.DataFrame:
    """A paper's printed numbers, as text, so that their digits survive."""
    frame = pd.read_csv(RESOURCES / "published" / f"{paper}.csv", dtype=str, keep_default_na=False)
    return frame.assign(paper=paper)


def unjudged(printed: pd.DataFrame, no_data: str) -> pd.DataFrame:
    """Ledger rows for numbers that were not recomputed; `no_data` says why some cannot be."""
    lacking = printed["basis"] == "unavailable-data"
    rows = printed.drop(columns="replicates").assign(
        verdict=lacking.map({True: "no-data", False: "not-run"}),
        note=lacking.map({True: no_data, False: ""}),
        corrected="",
        strength="",
        weakness="",
    )
    return rows.reindex(columns=COLUMNS)


def whole_ledger(judged: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Every printed number of every paper, in printed order, with the verdicts in `judged`."""
    blank = pd.concat(
        unjudged(rows, read_manifest(paper).about(str(table))["no_data"])
        for paper in PAPERS
        for table, rows in published(paper).groupby("table", sort=False)
    )
    known = pd.concat([*judged, blank]).drop_duplicates(KEYS)
    return blank[KEYS].merge(known, on=KEYS, validate="one_to_one")


def graded_counts(rows: pd.DataFrame) -> dict[str, int]:
    """How many ledger rows have each of `GRADES`."""
    grades = rows["strength"].where(rows["verdict"] == "agrees", rows["verdict"])
    return {grade: int((grades == grade).sum()) for grade in GRADES}
