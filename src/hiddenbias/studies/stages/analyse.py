"""From matched sets and their outcomes to findings."""

from dataclasses import replace

from hiddenbias.analyses.method import Analysis, Planning
from hiddenbias.analyses.sample import WrittenPlan
from hiddenbias.analyses.selection import select_sample
from hiddenbias.analyses.wording import exclusions
from hiddenbias.cohort.cohort import Cohort
from hiddenbias.config.methods import as_method, code_of
from hiddenbias.designs.method import Sets
from hiddenbias.findings.findings import Findings
from hiddenbias.settings import Settings


def analyse(
    cohort: Cohort,
    sets: Sets,
    plans: list[WrittenPlan],
    settings: Settings,
    outcomes: list[str | Settings],
    columns: list[str],
    parts: list[int],
) -> Findings:
    """The findings of one analysis. `plans` has one entry for each of the planning `parts`."""
    analysis: Analysis = as_method("analyses", settings)
    selection = select_sample(cohort, sets, outcomes, columns, analysis)
    sample = selection.sample
    analysis.check(sample, None)
    if isinstance(analysis, Planning):
        sample = sample.in_parts(analysis.divide(sample).parts)
        sample = replace(sample, plans=dict(zip(parts, plans, strict=True)))
    result = analysis.run(sample)
    found = code_of("analyses", analysis.method, "findings")(result)
    return replace(found, exclusions=exclusions(selection), result=result)
