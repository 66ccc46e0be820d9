"""From a file to a cohort."""

from hiddenbias.cohort.cohort import Cohort, build_cohort
from hiddenbias.datasets.loading import Loader, load_source
from hiddenbias.datasets.origin import Origin
from hiddenbias.settings import Settings


def read_data(
    source: list[Settings], settings: Settings, load: Loader = load_source
) -> tuple[Cohort, Origin]:
    """The people of a study, and where they came from. `source` has the arguments of `load`."""
    table, origin = load(*source)
    return build_cohort(table, settings), origin
