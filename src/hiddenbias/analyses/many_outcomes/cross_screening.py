"""Cross-screening: each half of the sample plans the tests of the other half."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from hiddenbias import planning
from hiddenbias.analyses.many_outcomes.familywise import familywise
from hiddenbias.analyses.many_outcomes.screening import (
    PlannedPart,
    Screening,
    ScreeningResult,
    screened,
)
from hiddenbias.analyses.sample import Sample
from hiddenbias.analyses.splitting import Split, split_sample
from hiddenbias.arrays import Floats, Ints
from hiddenbias.sensitivity.statistic import as_statistic


@dataclass(frozen=True, kw_only=True)
class CrossScreening(Screening):
    """Both parts plan, and both are tested."""

    def divide(self, sample: Sample) -> Split:
        """Halves, unless the split names another fraction."""
        return split_sample(sample, self.split, self.seed, usual=0.5)

    @property
    def sealed(self) -> object:
        """All that shapes the tests in the part that was seen."""
        statistics = [(one.label, one.exact) for one in map(as_statistic, self.statistics)]
        choices = self.alternative, self.procedure, self.spread, self.keep, self.adjust, self.ties
        return statistics, self.alpha, self.distribution, choices

    def test(self, sample: Sample) -> ScreeningResult:
        """Test each half as the other planned, and reject what either half rejects."""
        outcomes = list(sample.outcomes)
        parts = [PlannedPart(sample, number, self, parts=2) for number in (1, 2)]

        @cache
        def crossed(gamma: float) -> planning.CrossScreening:
            return planning.CrossScreening(*(part.test(gamma) for part in parts))

        def adjusted(gamma: float) -> tuple[Floats, Ints]:
            return crossed(gamma).p_adjusted, crossed(gamma).sign

        found = familywise(outcomes, adjusted, self)
        replicated = [crossed(float(gamma)).p_replicated for gamma in found.table["gamma"].unique()]
        table = found.table.assign(p_replicated=np.maximum.accumulate(replicated).T.ravel())
        table["p_replicated"] = table["p_replicated"].where(table["p_adjusted"].notna())
        first, second = crossed(1.0).first, crossed(1.0).second
        both = np.maximum(first.p_adjusted, second.p_adjusted) <= self.alpha / 2
        opposed = np.array(outcomes)[both & (first.sign != second.sign)].tolist()
        return screened(sample, parts, replace(found, table=table), opposed)
