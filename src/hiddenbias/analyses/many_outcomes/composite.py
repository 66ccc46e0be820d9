"""One test of a weighted sum of several outcomes (Rosenbaum 2016)."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.comparisons import Basis, comparison, gamma_grid, tail_columns
from hiddenbias.analyses.method import Scoring
from hiddenbias.analyses.sample import ALL_SETS, Layout, Sample
from hiddenbias.analyses.selection import chosen_outcomes
from hiddenbias.analyses.terms import Terms
from hiddenbias.errors import InputError
from hiddenbias.sensitivity.composite import CompositeBound, composite_bound, composite_statistic
from hiddenbias.sensitivity.statistic import StatisticLike


@dataclass(frozen=True)
class CompositeResult:
    """`table` has the bound at each Γ for the `weights`, and `curves` the same on a finer grid.

    Unplanned weights that were given stand beside the `best`, which withstand `best_value`.
    `incomplete` counts the units left out for lack of an outcome, or of anyone to compare with.
    """

    settings: "Composite"
    terms: Terms
    table: pd.DataFrame
    curves: pd.DataFrame
    weights: dict[str, float]
    p: float
    sensitivity_value: float
    best: dict[str, float]
    best_value: float
    basis: Basis
    units: int
    incomplete: int


@dataclass(frozen=True, kw_only=True)
class Composite(Scoring):
    """The outcomes' Huber scores, weighted and added. By default those under `weights` are used."""

    planned: bool
    statistic: StatisticLike
    weights: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "outcomes", self.outcomes or list(self.weights) or None)

    def check(self, sample: Sample, layout: Layout | None) -> None:
        """Also refuse weights that fit no outcome, and a sum of fewer than two."""
        composite_statistic(self.tailed(self.statistic), self.planned)
        if len(sample.outcomes) < 2:
            raise InputError(
                "A composite needs two or more outcomes. For one, use `method: sensitivity`."
            )
        if self.planned and not self.weights:
            raise InputError("`planned: true` needs the `weights` that were planned.")
        if self.weights and not any(self._given(sample)):
            raise InputError("Every one of `weights` is zero. Give some outcome a weight.")
        if _complete(sample).matched.empty:
            raise InputError(
                "No set has a treated unit and a control with all of "
                f"{phrases.listing(sample.outcomes)}. Leave out an outcome that is often missing."
            )
        super().check(sample, layout)

    def run(self, sample: Sample) -> CompositeResult:
        """Test the sum among the units that have every outcome."""
        complete, names = _complete(sample), list(sample.outcomes)
        bound = self._bound(complete, self._given(sample) if self.weights else None)
        best = bound if self.planned or not self.weights else self._bound(complete, None)
        value, best_value = (float(one.sensitivity_value(self.alpha)) for one in (bound, best))
        gamma, fine = np.unique(self.gamma).astype(float), gamma_grid(self, [value])
        table = {"gamma": gamma, "p_upper": bound.p_upper(gamma)}
        one = comparison(complete, names[0], self, statistic="mean")
        basis = replace(Basis.of(one, bound), statistic=bound.statistic)
        return CompositeResult(
            self,
            sample.terms,
            pd.DataFrame(table | tail_columns(bound, gamma, "greater")),
            pd.DataFrame({"gamma": fine, "p_upper": bound.p_upper(fine)}),
            dict(zip(names, bound.weights.tolist(), strict=True)),
            float(bound.p_upper()),
            value,
            {} if best is bound else dict(zip(names, best.weights.tolist(), strict=True)),
            best_value,
            replace(basis, contrasts=int(bound.informative)),
            len(complete.matched),
            len(sample.matched) - len(complete.matched),
        )

    def balance(self, sample: Sample, result: CompositeResult) -> Iterator[pd.DataFrame]:
        """The balance of the units that have every outcome."""
        complete = _complete(sample)
        for name in complete.outcomes:
            yield complete.balance(name, ALL_SETS, complete.treated, ~complete.treated)

    def _given(self, sample: Sample) -> list[float]:
        names = list(sample.outcomes)
        given = {chosen_outcomes(names, [name])[0]: w for name, w in self.weights.items()}
        return [float(given.get(name, 0)) for name in names]

    def _bound(self, sample: Sample, weights: list[float] | None) -> CompositeBound:
        return composite_bound(
            sample.values.to_numpy().T,
            sample.treated,
            sample.sets,
            weights,
            planned=self.planned,
            statistic=self.tailed(self.statistic),
            ties=self.ties,
            alpha=self.alpha,
        )


def _complete(sample: Sample) -> Sample:
    return sample.where(sample.values.notna().all(axis=1)).comparable()
