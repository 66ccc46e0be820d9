"""An elaborate theory: nested predictions, and how many of them the data corroborate."""

from itertools import pairwise
from typing import TYPE_CHECKING

from hiddenbias.analyses.evidence.declaring import Declared, check_names, indicator, side_by_side
from hiddenbias.analyses.evidence.reporting import factor_findings, outcome_tests
from hiddenbias.analyses.sample import Sample
from hiddenbias.cohort.conditions import describe
from hiddenbias.evidence import assignment_order, nested_factors
from hiddenbias.findings.findings import Findings
from hiddenbias.phrases import count
from hiddenbias.settings import Settings

if TYPE_CHECKING:
    from hiddenbias.figures.style import Plot

_FIRST = "treated"


def run(sample: Sample, settings: Settings) -> Findings:
    """The treated against their controls, and then each step among those who took the last."""
    steps = settings["steps"]
    check_names(list(steps), _FIRST)
    taken = {name: indicator(condition, sample.columns) for name, condition in steps.items()}
    statistics = [settings.get("statistic"), *[settings.get("step_statistic")] * len(steps)]
    factors = nested_factors({_FIRST: sample.treated, **taken}, sample.sets, statistics=statistics)
    assignment_order(factors)  # Refuses a step that the sets were formed on.
    words, warnings = [side_by_side(sample, factors[0])], []
    for before, step in pairwise(factors):
        words.append(f"{describe(steps[step.name])}, against the rest of `{before.name}`")
        if unknown := int((before.treated & ~step.units).sum()):
            warnings.append(
                f"Missing values keep {count(unknown, 'unit')} out of step {step.name} and of "
                "those after it."
            )
    methods = (
        f"The theory's {len(factors)} predictions were tested as evidence factors: the treated "
        "against their controls, and then, across sets, each further condition among the treated "
        "units that met all those before it."
    )
    declared = Declared(factors, words, methods, warnings=warnings)
    return factor_findings(settings, declared, outcome_tests(sample, settings, declared))


def draw(findings: Findings) -> "dict[str, Plot]":
    """The bounds against Γ, the decision map of two factors, and the amplification curves."""
    from hiddenbias.analyses.evidence.plots import factor_plots

    return factor_plots(findings)
