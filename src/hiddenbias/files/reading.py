"""From a file of any supported kind to a table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from hiddenbias.files.tables import plain_table


def read_table(path: Path | str, **options: Any) -> pd.DataFrame:
    """The table in a file, indexed by `row`, the 1-based position among the data rows."""
    path = Path(path)
    if path.suffix == ".rda":
        import rdata

        (table,) = rdata.read_rda(path).values()
    else:
        table = pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path)
    return plain_table(table)


def read_source(path: Path | str, source: str | Mapping[str, Any]) -> pd.DataFrame:
    """The table at `path`, read with the options in a study's `data:` setting."""
    return read_table(path)
