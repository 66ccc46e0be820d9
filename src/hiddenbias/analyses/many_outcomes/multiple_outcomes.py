"""Many outcomes on the whole sample, corrected for every outcome, tail and statistic."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from hiddenbias import phrases
from hiddenbias.analyses.many_outcomes.candidates import (
    in_the_running,
    one_sided_bounds,
    score_outcomes,
    statistics_of,
)
from hiddenbias.analyses.many_outcomes.familywise import (
    PROCEDURE_SOURCES,
    draw_curves,
    familywise_findings,
)
from hiddenbias.analyses.sample import Sample
from hiddenbias.arrays import Floats, Ints
from hiddenbias.combining.adjusting import PROCEDURES
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.planning import adjust_unsplit
from hiddenbias.sensitivity.bound import signs_of
from hiddenbias.settings import Settings
from hiddenbias.studies import bounding

if TYPE_CHECKING:
    from hiddenbias.figures.style import Plot


def run(sample: Sample, settings: Settings) -> Findings:
    """Adjusted P-value bounds by Bonferroni's or Holm's method."""
    outcomes, alternative = list(sample.outcomes), settings["alternative"]
    tails, statistics = len(signs_of(alternative)), len(statistics_of(settings))
    level = settings["alpha"] / (len(outcomes) * tails * statistics)
    candidates, procedure = score_outcomes(sample, settings, level), settings["procedure"]
    test = partial(adjust_unsplit, alternative=alternative, procedure=procedure)
    hopeful = in_the_running(candidates, test(candidates).p_adjusted)

    def adjusted(gamma: float) -> tuple[Floats, Ints]:
        tests = test(hopeful, gamma)
        return tests.p_adjusted, tests.sign

    found = familywise_findings(outcomes, adjusted, settings)
    comparisons = {
        name + f" by {candidate.label(name)}" * (statistics > 1): comparison
        for candidate in candidates
        for name, comparison in candidate.comparisons.items()
    }
    bounds, citations = bounding.described(comparisons, settings)
    unadjusted = Table(
        one_sided_bounds(candidates, settings), "Every one-sided bound, unadjusted.", shown=False
    )
    return replace(
        found,
        extras=found.extras | {"candidates": unadjusted},
        warnings=bounding.cautions(comparisons),
        methods=f"{bounds} Each outcome's smallest one-sided bound was multiplied by "
        f"{tails * statistics} ({phrases.count(tails, 'tail')}, "
        f"{phrases.count(statistics, 'statistic')}), and then adjusted for "
        f"{phrases.count(len(outcomes), 'outcome')} by {PROCEDURES[procedure]}.",
        citations=[*citations, *PROCEDURE_SOURCES[procedure]],
    )


def draw(findings: Findings) -> "dict[str, Plot]":
    """The adjusted P-values against Γ."""
    return {"curves": draw_curves(findings)}
