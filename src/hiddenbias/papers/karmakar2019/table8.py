"""Table 8: the men of the Wisconsin study by residence, religion and school."""

from collections.abc import Iterator

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.study_sources import StudySources

_LEVELS = {
    "area": {"yes": "urban", "no": "rural"},
    "religion": {"yes": "catholic", "no": "other"},
    "school": {"yes": "catholic", "no": "public"},
}


def cells(sources: StudySources) -> Iterator[Cell]:
    """Counts, and the percentage who attended a Catholic school."""
    if "schools_thesis" not in sources.studies:
        return
    structure = sources.analysis("schools_thesis", "stratified").extras["structure"].frame
    totals = dict.fromkeys(_LEVELS, 0)
    for *steps, units, percent in structure.itertuples(index=False):
        taken = {key: step for key, step in zip(_LEVELS, steps, strict=True) if step != "any"}
        row = ";".join(f"{key}={_LEVELS[key][step]}" for key, step in taken.items())
        totals[list(taken)[-1]] += units
        yield Cell(row, "count", units)
        if units:
            yield Cell(row, "catholic_school_pct", percent)
    for key, total in totals.items():
        yield Cell(f"total={key}", "count", total)
