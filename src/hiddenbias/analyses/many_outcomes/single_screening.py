"""Single screening: a small part of the sample plans the tests, and the rest makes them."""

from dataclasses import dataclass

from hiddenbias.analyses.many_outcomes.familywise import familywise
from hiddenbias.analyses.many_outcomes.screening import (
    PlannedPart,
    Screening,
    ScreeningResult,
    screened,
)
from hiddenbias.analyses.sample import Sample
from hiddenbias.arrays import Floats, Ints


@dataclass(frozen=True, kw_only=True)
class SingleScreening(Screening):
    """Part 1 plans and is then set aside."""

    def test(self, sample: Sample) -> ScreeningResult:
        """Test part 2 as part 1 planned."""
        part = PlannedPart(sample, 2, self, parts=1)

        def adjusted(gamma: float) -> tuple[Floats, Ints]:
            tests = part.test(gamma)
            return tests.p_adjusted, tests.sign

        return screened(sample, [part], familywise(list(sample.outcomes), adjusted, self), [])
