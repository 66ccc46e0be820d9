"""Joint evidence from several outcomes: is any of them affected, how many, and which?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from hiddenbias.analyses.comparisons import Basis, bases, gamma_grid
from hiddenbias.analyses.many_outcomes.candidates import Scored, score_outcomes
from hiddenbias.analyses.method import Testing
from hiddenbias.analyses.sample import Layout, Sample
from hiddenbias.analyses.terms import Terms
from hiddenbias.arrays import Floats
from hiddenbias.combining import Combiner, closed_testing, combine, partial_conjunction
from hiddenbias.combining.combiners import CombinerLike
from hiddenbias.errors import InputError
from hiddenbias.sensitivity.bound import largest_rejecting_gamma


@dataclass(frozen=True)
class CombineResult:
    """At each Γ: the combined bound in `table`, `each` outcome's, and `claims` about how many.

    `dependent` names two outcomes and their correlation, if that belies declared independence.
    """

    settings: "Combine"
    terms: Terms
    outcomes: list[str]
    table: pd.DataFrame
    each: pd.DataFrame
    claims: pd.DataFrame
    curves: pd.DataFrame
    sensitivity_value: float
    bases: dict[str, Basis]
    dependent: tuple[str, str, float] | None


@dataclass(frozen=True, kw_only=True)
class Combine(Testing):
    """The outcomes' bounds combined, with closed testing and partial conjunctions."""

    combiner: CombinerLike
    independent: bool

    def check(self, sample: Sample, layout: Layout | None) -> None:
        """Also refuse a lone outcome, and a combiner that these outcomes do not allow."""
        super().check(sample, layout)
        combiner = Combiner.parse(self.combiner)
        if combiner.assumes_independence and not self.independent:
            raise InputError(
                f"Outcomes of the same people are usually dependent, and then {combiner.label} can "
                "give too small a P-value. Use `combiner: bonferroni` or, if the outcomes are "
                "known to be independent, add `independent: true`."
            )
        if len(sample.outcomes) < 2:
            raise InputError(
                "Combining needs two or more outcomes. For one, use `method: sensitivity`."
            )
        combine(np.ones(len(sample.outcomes)), combiner)  # Counts the weights.

    def run(self, sample: Sample) -> CombineResult:
        """Combine the outcomes' bounds at each Γ."""
        combiner = Combiner.parse(self.combiner)
        outcomes, gammas = list(sample.outcomes), np.unique(self.gamma).astype(float)
        scored = score_outcomes(sample, self, self.alpha / len(outcomes))
        p = self._bounds(scored, gammas)
        value = largest_rejecting_gamma(
            lambda gamma: combine(scored.p_upper(gamma, self.alternative), combiner), self.alpha
        )
        fine = gamma_grid(self, [value])
        each = {
            "outcome": np.repeat(outcomes, len(gammas)),
            "gamma": np.tile(gammas, len(outcomes)),
            "p_upper": p.T.ravel(),
            "p_adjusted": closed_testing(p, combiner).T.ravel(),
        }
        return CombineResult(
            self,
            sample.terms,
            outcomes,
            pd.DataFrame({"gamma": gammas, "p_combined": combine(p, combiner)}),
            pd.DataFrame(each),
            _claims(gammas, p, combiner),
            _claims(fine, self._bounds(scored, fine), combiner),
            value,
            bases(scored.comparisons),
            _dependent(sample) if combiner.assumes_independence else None,
        )

    def _bounds(self, scored: Scored, gammas: Floats) -> Floats:
        """A row for each of the rising `gammas`, a column for each outcome."""
        return np.maximum.accumulate([scored.p_upper(g, self.alternative) for g in gammas])


def _claims(gammas: Floats, p: Floats, combiner: Combiner) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "at_least": np.repeat(np.arange(1, p.shape[1] + 1), len(gammas)),
            "gamma": np.tile(gammas, p.shape[1]),
            "p_upper": partial_conjunction(p, combiner).T.ravel(),
        }
    )


def _dependent(sample: Sample) -> tuple[str, str, float] | None:
    """The two most correlated outcomes, if they are so beyond chance."""
    times = {n: o.happened(sample.values[n]) for n, o in sample.outcomes.items() if o.time}
    ranks = sample.values.assign(**times).rank()
    # What is left of the ranks once the sets, and any shift by treatment, are taken out.
    for factor in ("set", "group"):
        ranks -= ranks.groupby(sample.matched[factor], observed=True).transform("mean")
    correlations = ranks.fillna(0).corr().fillna(0).to_numpy() * np.tri(ranks.shape[1], k=-1)
    row, column = np.unravel_index(np.abs(correlations).argmax(), correlations.shape)
    freedom = len(ranks) - sample.matched["set"].nunique()
    by_chance = -special.ndtri(0.01 / ranks.shape[1] ** 2) / np.sqrt(freedom)
    found = ranks.columns[column], ranks.columns[row], correlations[row, column]
    return found if abs(found[2]) > by_chance else None
