"""Single screening: a small part of the sample plans the tests, and the rest makes them."""

from dataclasses import replace

from hiddenbias.analyses.many_outcomes.familywise import familywise_findings
from hiddenbias.analyses.many_outcomes.screening import (
    PlannedPart,
    WrittenPlan,
    draw,
    plan,
    with_plans,
)
from hiddenbias.analyses.sample import Sample
from hiddenbias.arrays import Floats, Ints
from hiddenbias.findings.findings import Findings
from hiddenbias.settings import Settings

__all__ = ["draw", "plan", "run"]


def run(sample: Sample, settings: Settings, plans: dict[int, WrittenPlan]) -> Findings:
    """Test part 2 as part 1 planned."""
    part = PlannedPart(sample, 2, plans[1], settings, parts=1)

    def adjusted(gamma: float) -> tuple[Floats, Ints]:
        tests = part.test(gamma)
        return tests.p_adjusted, tests.sign

    found = familywise_findings(list(sample.outcomes), adjusted, settings)
    how = (
        f"Part 1 ({plans[1]['planned_on']['units']:,} of {len(sample.matched):,} units) planned "
        f"the analysis and was then set aside; part 2 was tested at level {settings['alpha']:g}."
    )
    return with_plans(replace(found, citations=["heller2009", "zhao2018"]), sample, [part], how)
