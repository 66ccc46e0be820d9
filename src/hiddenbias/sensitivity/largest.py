"""The largest of several correlated deviates, and the statistic `adaptive` that tests with it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import special

from hiddenbias.arrays import Floats, Ints
from hiddenbias.sensitivity.bound import SMALLEST_P, Bound, Moments, standardised
from hiddenbias.sensitivity.normal_maximum import maximum_tail
from hiddenbias.sensitivity.scored import ScoredBound
from hiddenbias.sensitivity.statistic import Statistic


def correlated(excess: Floats, covariance: Floats) -> tuple[Floats, Floats]:
    """The deviates of several statistics, along the last axis, and their correlations."""
    variance = np.einsum("...kk->...k", covariance)
    # A comparison that cannot vary becomes a copy of one that can, which leaves the maximum alone.
    own = np.where(variance > 0, np.arange(variance.shape[-1]), variance.argmax(-1, keepdims=True))
    copied = np.take_along_axis(covariance, own[..., :, None], -2)
    copied = np.take_along_axis(copied, own[..., None, :], -1)
    sd = np.sqrt(np.take_along_axis(variance, own, -1))
    scale = sd[..., :, None] * sd[..., None, :]
    correlation = np.divide(copied, scale, out=np.ones_like(scale), where=scale > 0)
    np.einsum("...kk->...k", correlation)[...] = 1.0
    return standardised(excess, variance), correlation


def largest_deviate(
    deviates: Floats, correlation: Floats, parts: Sequence[ScoredBound], odds: float, sign: int
) -> tuple[Floats, Floats]:
    """The deviate and correlations to give `maximum_tail`; `parts` are the statistics' own bounds.

    If any of them does without the Normal tail, the smallest of their P-values is the statistic.
    Where many units share the information in each, it is turned back into a deviate. Elsewhere
    Bonferroni's inequality, which holds in any sample, replaces the correlations.
    """
    largest = deviates.max(axis=-1)
    if not any(part.exact for part in parts):
        return largest, correlation
    smallest = np.maximum(np.min([part._tail(odds, sign) for part in parts], axis=0), SMALLEST_P)
    smooth = np.all([part.smooth for part in parts], axis=0)
    p = np.where(smooth, smallest, np.minimum(distinct(correlation) * smallest, 1.0))
    return (
        np.where(joint_distribution(parts) == "normal", largest, -special.ndtri(p)),
        np.where(smooth[..., None, None], correlation, 1.0),
    )


def distinct(correlation: Floats) -> Ints:
    """How many of the statistics are no copy of an earlier one."""
    return (~np.tril(correlation > 1 - 1e-12, -1).any(axis=-1)).sum(axis=-1)


def joint_distribution(parts: Sequence[ScoredBound]) -> np.ndarray:
    """How `largest_deviate` treats `parts`: as `normal`, `corrected` or `bonferroni`."""
    normal = np.all([part.distribution == "normal" for part in parts], axis=0)
    smooth = np.all([part.smooth for part in parts], axis=0)
    return np.where(normal, "normal", np.where(smooth, "corrected", "bonferroni")).astype(object)[
        ()
    ]


class AdaptiveBound(Bound):
    """The bound for the best of several statistics of the same data (Rosenbaum 2012).

    `cosines[j][k]` is the correlation of two of the `parts` within each set. `moments` and
    estimates are those of the first.
    """

    def __init__(
        self, parts: Sequence[ScoredBound], statistic: Statistic, cosines: Floats | None = None
    ) -> None:
        self.parts, self.statistic, self.shape = parts, statistic, parts[0].shape
        self._cosines = cosines

    @property
    def scores(self) -> Floats:
        """The scores of the first statistic."""
        return self.parts[0].scores

    @property
    def scale(self) -> Floats:
        """The scale of the first statistic, if it is an M-statistic."""
        return self.parts[0].scale

    @property
    def exact(self) -> bool:
        """Whether any of the statistics has a tail other than the Normal."""
        return any(part.exact for part in self.parts)

    @cached_property
    def distribution(self) -> np.ndarray:
        """`normal`, `corrected` or `bonferroni`; see `largest_deviate`."""
        return joint_distribution(self.parts)

    @property
    def doubtful(self) -> bool:
        """Whether any of the statistics has a tail that may be too small."""
        return any(part.doubtful for part in self.parts)

    @property
    def floored(self) -> bool:
        """Whether any of the statistics takes the larger of two tails."""
        return any(part.floored for part in self.parts)

    @property
    def noise(self) -> float:
        """By about how much the rounding of scores moves a deviate."""
        return max(part.noise for part in self.parts)

    @property
    def informative(self) -> Ints:
        """The most sets that could have moved any one of the statistics."""
        return np.max([part.informative for part in self.parts], axis=0)

    @property
    def estimator(self) -> Bound:
        """The first statistic: the best of several would overstate the effect."""
        return self.parts[0]

    def _deviate(self, odds: float, sign: int) -> Floats:
        return np.max([part._deviate(odds, sign) for part in self.parts], axis=0)

    def _normal_tail(self, odds: float, sign: int) -> Floats:
        return maximum_tail(np.asarray(self._deviate(odds, sign)), self._correlation(odds, sign))

    def _tail(self, odds: float, sign: int) -> Floats:
        deviates, correlation = self._deviate(odds, sign)[..., None], self._correlation(odds, sign)
        deviate, correlation = largest_deviate(deviates, correlation, self.parts, odds, sign)
        return maximum_tail(np.asarray(deviate), correlation)

    def _correlation(self, odds: float, sign: int) -> Floats:
        worst = (odds, sign) if odds >= 1 else (1 / odds, -sign)
        sd = np.sqrt([part._moments(*worst).variance for part in self.parts])
        products = sd[:, None] * sd * (1.0 if self._cosines is None else self._cosines)
        covariance = np.moveaxis(products.sum(axis=-1), (0, 1), (-2, -1))
        return correlated(np.zeros(covariance.shape[:-1]), covariance)[1]

    def _moments(self, gamma: float, sign: int) -> Moments:
        return self.parts[0]._moments(gamma, sign)

    def _row(self, index: tuple[int, ...]) -> "AdaptiveBound":
        cosines = self._cosines
        if cosines is not None:
            cosines = np.moveaxis(cosines, (0, 1), (-3, -2))[index]
        return AdaptiveBound([part._row(index) for part in self.parts], self.statistic, cosines)
