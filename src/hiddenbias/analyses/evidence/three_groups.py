"""Two evidence factors from three groups that differ in their exposure."""

from dataclasses import dataclass
from typing import Literal

from hiddenbias.analyses.evidence.declaring import (
    Declared,
    FactorAnalysis,
    outcome_tests,
    side_by_side,
    three_marks,
)
from hiddenbias.analyses.evidence.result import FactorResult, joint_analysis
from hiddenbias.analyses.sample import Sample
from hiddenbias.evidence import (
    three_group_factors,
)


@dataclass(frozen=True, kw_only=True)
class ThreeGroups(FactorAnalysis):
    """One group against the other two together, and those two against each other."""

    apart: Literal["lowest", "highest"]

    @property
    def names(self) -> list[str]:
        """The factors' names."""
        return ["within", "pooled"]

    def run(self, sample: Sample) -> FactorResult:
        """The joint analysis of the two comparisons."""
        high, middle, low = three_marks(sample, "the most exposed, the less and the least")
        factors = three_group_factors(
            high, middle, low, sample.sets, apart=self.apart, statistic=self.statistic
        )
        declared = Declared(list(factors), [side_by_side(sample, factor) for factor in factors])
        return joint_analysis(sample, self, declared, outcome_tests(sample, self, declared))
