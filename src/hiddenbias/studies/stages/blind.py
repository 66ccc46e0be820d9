"""What a design is given, which holds no outcome."""

from hiddenbias.cohort.cohort import Cohort
from hiddenbias.cohort.units import Units


def blind(cohort: Cohort, columns: list[str]) -> Units:
    """The groups and the design's own `columns`."""
    return Units(cohort.group, cohort.select(columns))
