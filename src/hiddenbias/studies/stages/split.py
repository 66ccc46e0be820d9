"""The two parts of a sample, each on its own."""

from hiddenbias.analyses.method import Planning
from hiddenbias.analyses.sample import Sample
from hiddenbias.analyses.selection import select_sample
from hiddenbias.cohort.cohort import Cohort
from hiddenbias.config.methods import as_method
from hiddenbias.designs.method import Sets
from hiddenbias.settings import Settings


def split(
    cohort: Cohort,
    sets: Sets,
    settings: Settings,
    outcomes: list[str | Settings],
    columns: list[str],
) -> tuple[Sample, Sample]:
    """Parts 1 and 2, neither with a trace of the other."""
    analysis: Planning = as_method("analyses", settings)
    sample = select_sample(cohort, sets, outcomes, columns, analysis).sample
    analysis.check(sample, None)
    sample = sample.in_parts(analysis.divide(sample).parts)
    return sample.part(1), sample.part(2)
