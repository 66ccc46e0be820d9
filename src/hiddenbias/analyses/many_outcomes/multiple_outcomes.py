"""Many outcomes on the whole sample, corrected for every outcome, tail and statistic."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import pandas as pd

from hiddenbias.analyses.comparisons import Basis
from hiddenbias.analyses.many_outcomes.candidates import Choosing, in_the_running, one_sided_bounds
from hiddenbias.analyses.many_outcomes.familywise import Familywise, familywise
from hiddenbias.analyses.sample import Sample
from hiddenbias.analyses.terms import Terms
from hiddenbias.arrays import Floats, Ints
from hiddenbias.planning import adjust_unsplit
from hiddenbias.sensitivity.bound import signs_of


@dataclass(frozen=True)
class MultipleOutcomesResult:
    """The `adjusted` P-values, and in `candidates` every one-sided bound behind them."""

    settings: "MultipleOutcomes"
    terms: Terms
    adjusted: Familywise
    candidates: pd.DataFrame
    bases: dict[str, Basis]


@dataclass(frozen=True, kw_only=True)
class MultipleOutcomes(Choosing):
    """Adjusted P-value bounds by Bonferroni's or Holm's method."""

    procedure: Literal["holm", "bonferroni"]

    @property
    def tails(self) -> int:
        """How many directions are tested."""
        return len(signs_of(self.alternative))

    def run(self, sample: Sample) -> MultipleOutcomesResult:
        """Test every outcome in every way, and pay for them all."""
        outcomes, statistics = list(sample.outcomes), len(self.candidates)
        candidates = self.scored(sample, self.alpha / (len(outcomes) * self.tails * statistics))
        test = partial(adjust_unsplit, alternative=self.alternative, procedure=self.procedure)
        hopeful = in_the_running(candidates, test(candidates).p_adjusted)

        def adjusted(gamma: float) -> tuple[Floats, Ints]:
            tests = test(hopeful, gamma)
            return tests.p_adjusted, tests.sign

        bases = {
            name + f" by {candidate.label(name)}" * (statistics > 1): Basis.of(comparison)
            for candidate in candidates
            for name, comparison in candidate.comparisons.items()
        }
        found = familywise(outcomes, adjusted, self)
        return MultipleOutcomesResult(
            self, sample.terms, found, one_sided_bounds(candidates, self), bases
        )
