"""The reproduction ledger: a row for every printed number."""

from collections.abc import Sequence

import pandas as pd

from hiddenbias.home import RESOURCES
from hiddenbias.papers.manifest import PAPERS

VERDICTS = ("agrees", "erratum", "fitted", "differs", "no-data", "not-run")
KEYS = ["paper", "table", "row", "column"]
COLUMNS = [
    *KEYS,
    *("published", "reproduced", "tolerance", "verdict", "note"),
    *("basis", "monte_carlo_error", "replicates", "corrected", "as_stated", "as_fitted"),
]


def published(paper: str) -> pd.DataFrame:
    """A paper's printed numbers, as text, so that their digits survive."""
    frame = pd.read_csv(RESOURCES / "published" / f"{paper}.csv", dtype=str, keep_default_na=False)
    return frame.assign(paper=paper)


def unjudged(printed: pd.DataFrame) -> pd.DataFrame:
    """Ledger rows for printed numbers that have not been recomputed."""
    private = printed["basis"] == "unavailable-data"
    rows = printed.drop(columns="replicates").assign(
        verdict=private.map({True: "no-data", False: "not-run"}),
        note=private.map({True: "The microdata are not public.", False: ""}),
        corrected="",
    )
    return rows.reindex(columns=COLUMNS)


def whole_ledger(judged: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Every printed number of every paper, in printed order, with the verdicts in `judged`."""
    blank = unjudged(pd.concat(map(published, PAPERS)))
    known = pd.concat([*judged, blank]).drop_duplicates(KEYS)
    return blank[KEYS].merge(known, on=KEYS, validate="one_to_one")
