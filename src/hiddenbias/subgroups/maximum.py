"""Testing with the largest of several correlated deviates."""

from abc import ABC, abstractmethod

import numpy as np

from hiddenbias.arrays import Bools, Floats
from hiddenbias.errors import InputError
from hiddenbias.sensitivity import Statistic
from hiddenbias.sensitivity.bound import (
    SMALLEST_P,
    checked_alpha,
    largest_rejecting_gamma,
    signs_of,
    standardised,
)
from hiddenbias.sensitivity.statistic import StatisticLike, as_statistic
from hiddenbias.subgroups.normal_maximum import (
    maximum_is_significant,
    maximum_quantile,
    maximum_tail,
)


class MaximumTest(ABC):
    """Several overlapping comparisons, of which the most significant is the test of no effect.

    One pattern of bias is the worst for them all, and under it their deviates are jointly Normal
    in large samples (Rosenbaum 2012; Lee, Small and Rosenbaum 2018). Each method takes one Γ and
    returns the shape of the data's leading axes. A two-sided test gives each tail half the level.
    A comparison that cannot vary has deviate -∞, and costs nothing.
    """

    @abstractmethod
    def joint_moments(self, gamma: float, tail: str) -> tuple[Floats, Floats]:
        """Each statistic less its worst-case expectation, and their covariance matrix."""

    def deviates(self, gamma: float = 1.0, alternative: str = "greater") -> Floats:
        """The deviate of each comparison, along the last axis; two-sided, of its larger tail."""
        return np.max([deviates for deviates, _ in self._tails(gamma, alternative)], axis=0)

    def p_upper(self, gamma: float = 1.0, alternative: str = "greater") -> Floats:
        """The largest P-value of the largest deviate that a bias of at most `gamma` allows."""
        tails = [maximum_tail(z.max(axis=-1), rho) for z, rho in self._tails(gamma, alternative)]
        return np.clip(len(tails) * np.min(tails, axis=0), SMALLEST_P, 1.0)

    def rejects(
        self, gamma: float = 1.0, alpha: float = 0.05, alternative: str = "greater"
    ) -> Bools:
        """Whether `p_upper` is at most `alpha`, at a fraction of its cost."""
        tails = self._tails(gamma, alternative)
        level = checked_alpha(alpha) / len(tails)
        return np.any([maximum_is_significant(z.max(-1), rho, level) for z, rho in tails], axis=0)

    def critical_value(
        self, gamma: float = 1.0, alpha: float = 0.05, alternative: str = "greater"
    ) -> Floats:
        """The deviate that rejects at level `alpha`. For pairs it is the same at every Γ."""
        tails = self._tails(gamma, alternative)
        level = checked_alpha(alpha) / len(tails)
        return np.max([maximum_quantile(rho, level) for _, rho in tails], axis=0)

    def sensitivity_value(self, alpha: float = 0.05, alternative: str = "greater") -> float:
        """The Γ at which `p_upper` reaches `alpha`, for one data set; NaN if it is below 1."""
        return largest_rejecting_gamma(lambda gamma: self.p_upper(gamma, alternative), alpha)

    def _tails(self, gamma: float, alternative: str) -> list[tuple[Floats, Floats]]:
        tails = ["greater" if sign > 0 else "less" for sign in signs_of(alternative)]
        return [_standardised(*self.joint_moments(gamma, tail)) for tail in tails]


def normal_statistic(statistic: StatisticLike) -> Statistic:
    """`statistic`, unless it asks for exact P-values, which a largest deviate does not have."""
    chosen = as_statistic(statistic)
    if chosen.exact:
        raise InputError(
            "The largest deviate is compared with a Normal distribution, so its statistic "
            "cannot be exact. Use `distribution: normal`, or the method `subgroups`."
        )
    return chosen


def _standardised(excess: Floats, covariance: Floats) -> tuple[Floats, Floats]:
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
