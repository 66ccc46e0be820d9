"""Two evidence factors from three groups that differ in their exposure."""

from typing import TYPE_CHECKING

from hiddenbias.analyses.evidence.declaring import Declared, side_by_side, three_marks
from hiddenbias.analyses.evidence.reporting import factor_findings, outcome_tests
from hiddenbias.analyses.sample import Sample
from hiddenbias.evidence import three_group_factors
from hiddenbias.findings.findings import Findings
from hiddenbias.settings import Settings

if TYPE_CHECKING:
    from hiddenbias.figures.style import Plot


def run(sample: Sample, settings: Settings) -> Findings:
    """One group against the other two together, and those two against each other."""
    high, middle, low = three_marks(sample, "the most exposed, the less and the least")
    factors = three_group_factors(
        high, middle, low, sample.sets, apart=settings["apart"], statistic=settings.get("statistic")
    )
    within, pooled = words = [side_by_side(sample, factor) for factor in factors]
    methods = (
        f"Three groups gave two evidence factors: {pooled}; and {within}. If there is no effect, "
        "their P-values behave as if they were independent."
    )
    declared = Declared(list(factors), words, methods)
    return factor_findings(settings, declared, outcome_tests(sample, settings, declared))


def draw(findings: Findings) -> "dict[str, Plot]":
    """The bounds against Γ, the decision map of two factors, and the amplification curves."""
    from hiddenbias.analyses.evidence.plots import factor_plots

    return factor_plots(findings)
