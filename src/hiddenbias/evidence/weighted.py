"""The bound for a binary outcome when the strata count unequally."""

import numpy as np

from hiddenbias.arrays import Floats, Ints
from hiddenbias.sensitivity import Bound, Statistic
from hiddenbias.sensitivity.bound import Moments, standardised
from hiddenbias.sensitivity.counts import CountBound


class WeightedCounts(Bound):
    """The bound for Σ d Y, where Y counts the events on a stratum's treated side and d ≥ 0.

    The bias that is worst for one stratum's count is so whatever its weight, and strata are
    independent. So the worst-case moments are weighted sums of those of `counts`, and the tail is
    Normal (Karmakar 2019, section 4.4.1).
    """

    def __init__(self, counts: CountBound, weights: Floats) -> None:
        self.counts, self.shape = counts, counts.shape
        self.statistic = Statistic(counts.statistic.name, distribution="normal")
        self._weights = weights / (weights.max(initial=0) or 1)

    @property
    def informative(self) -> Ints:
        """How many strata have both sides, both outcomes and some weight."""
        return np.count_nonzero(self._moments(1.0, 1).variance, axis=-1)

    @property
    def effective_strata(self) -> Floats:
        """How many equal strata would share the variance as evenly as these do."""
        variance = self._moments(1.0, 1).variance
        squares = (variance**2).sum(axis=-1)
        return variance.sum(axis=-1) ** 2 / np.where(squares > 0, squares, 1)

    def _deviate(self, odds: float, sign: int) -> Floats:
        found = self._moments(odds, sign)
        excess = (found.observed - found.expectation).sum(axis=-1)
        return standardised(excess, found.variance.sum(axis=-1))

    def _moments(self, gamma: float, sign: int) -> Moments:
        each, weights = self.counts._moments(gamma, sign), self._weights
        return Moments(
            weights * each.observed, weights * each.expectation, weights**2 * each.variance
        )

    def _row(self, index: tuple[int, ...]) -> "WeightedCounts":
        return WeightedCounts(self.counts._row(index), self._weights)
