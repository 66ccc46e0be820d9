"""The memory and time that a study's jobs ask of a cluster, by the rows and columns they hold."""

import math
from dataclasses import dataclass
from functools import cache

from hiddenbias.config.study import Study, method_schema
from hiddenbias.datasets.registry import Registry, described, locate
from hiddenbias.files.extent import Extent, extent_of
from hiddenbias.studies.paths import StudyPaths

# The interpreter and the libraries.
_BASE_MB = 700
# A bundled generator, or a file that is yet to be downloaded.
_SMALL = Extent(rows=200_000, columns=50)


@dataclass(frozen=True)
class Demand:
    """Bytes for each row and for each cell, and minutes at least and for a million rows.

    Cells are those of the columns in use, unless the job holds the `whole` table.
    """

    per_row: int
    per_cell: int
    minutes: int
    minutes_per_million: int
    whole: bool = False


# At least twice the peaks that `benchmarks/study.py` measures.
DEMANDS = {
    "read": Demand(500, 40, 15, 10, whole=True),
    "select": Demand(300, 60, 10, 5),
    "match": Demand(1500, 120, 120, 60),
    "analyse": Demand(1000, 120, 60, 60),
    "present": Demand(400, 60, 10, 5),
    "export": Demand(500, 40, 10, 20, whole=True),
}


def megabytes(demand: Demand, study: Study, extent: Extent) -> int:
    """The memory for a job of `study`, whose data have this `extent`."""
    columns = extent.columns + len(study.settings.get("derive", {}))
    if not demand.whole:
        columns = min(columns, _columns_in_use(study, columns))
    return _BASE_MB + math.ceil(extent.rows * (demand.per_row + demand.per_cell * columns) / 2**20)


def minutes(demand: Demand, extent: Extent) -> int:
    """The run time for a job on data of this `extent`."""
    width = max(extent.columns / 100, 1) if demand.whole else 1
    return demand.minutes + int(demand.minutes_per_million * width * extent.rows / 1e6)


def matching_cores(study: Study, extent: Extent) -> int:
    """The cores for a study's match. Only a search of very many pairs gains from several."""
    usable = method_schema("designs", study.design).get("x-cores", 1)
    return usable if extent.rows > _SMALL.rows else 1


def study_extent(study: Study, registry: Registry, paths: StudyPaths) -> Extent:
    """The size of a study's file or, if that is larger, of the cohort that was made from it."""
    file = locate(described(study.sources[0], registry))
    of_file = _extent(file) if file and file.is_file() else _SMALL
    # A table of counts, or of sets, has more people than rows.
    stored = [extent_of(frame).rows for frame in paths.cohort.glob("*.parquet")]
    return Extent(max([of_file.rows, *stored]), of_file.columns)


_extent = cache(extent_of)


def _columns_in_use(study: Study, columns: int) -> int:
    if any(isinstance(entry, dict) and "pattern" in entry for entry in study.outcomes):
        return columns
    named = {name for analysis in study.analyses for name in study.analysis_columns(analysis)}
    return len(named | set(study.balance_columns)) + 2 * len(study.outcomes) + 2
