"""Matching, planning and sensitivity analysis for observational studies.

`run_study` runs a study's config in one process and `reproduce` recomputes a printed table. The
methods themselves are in the subpackages, each of which lists its public names in `__all__`.
`SNAKEFILE` is the path of the workflow, for use as a Snakemake module.
"""

from typing import TYPE_CHECKING

from hiddenbias.errors import InfeasibleDesign, InputError
from hiddenbias.home import SNAKEFILE
from hiddenbias.lazy import lazy_attributes

if TYPE_CHECKING:
    from hiddenbias import combining, evidence, matching, planning, sensitivity, subgroups
    from hiddenbias.files import read_table
    from hiddenbias.notebook.result import StudyResult
    from hiddenbias.notebook.running import run_study
    from hiddenbias.papers.judging import reproduce

__version__ = "0.2.0"
__all__ = [
    "SNAKEFILE",
    "InfeasibleDesign",
    "InputError",
    "StudyResult",
    "combining",
    "evidence",
    "matching",
    "planning",
    "read_table",
    "reproduce",
    "run_study",
    "sensitivity",
    "subgroups",
]

_SUBPACKAGES = ("combining", "evidence", "matching", "planning", "sensitivity", "subgroups")
__getattr__ = lazy_attributes(
    __name__,
    {name: f"{__name__}.{name}" for name in _SUBPACKAGES}
    | {
        "read_table": "hiddenbias.files",
        "StudyResult": "hiddenbias.notebook.result",
        "reproduce": "hiddenbias.papers.judging",
        "run_study": "hiddenbias.notebook.running",
    },
)


def __dir__() -> list[str]:
    return __all__
