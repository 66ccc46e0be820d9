"""Testing with the largest of several correlated deviates."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from hiddenbias.arrays import Bools, Floats
from hiddenbias.errors import InputError
from hiddenbias.results import Result, long_frame
from hiddenbias.sensitivity import Statistic
from hiddenbias.sensitivity.bound import (
    SMALLEST_P,
    checked_alpha,
    largest_rejecting_gamma,
    signs_of,
)
from hiddenbias.sensitivity.largest import correlated, distinct, joint_distribution, largest_deviate
from hiddenbias.sensitivity.normal_maximum import (
    maximum_is_significant,
    maximum_quantile,
    maximum_tail,
)
from hiddenbias.sensitivity.scored import ScoredBound
from hiddenbias.sensitivity.statistic import StatisticLike, as_statistic

if TYPE_CHECKING:
    import pandas as pd


class MaximumTest(Result, ABC):
    """Several overlapping comparisons, of which the most significant is the test of no effect.

    One pattern of bias is the worst for them all, and under it their deviates are jointly Normal
    in large samples (Rosenbaum 2012; Lee, Small and Rosenbaum 2018). Each method takes one Γ and
    returns the shape of the data's leading axes. A two-sided test gives each tail half the level.
    A comparison that cannot vary has deviate -∞, and costs nothing.

    With `distribution: auto` or `exact`, comparisons that are not Normal enough enter by their
    finite-sample bounds. The deviate of such a comparison is the Normal one with its P-value.

    References
    ----------
    Rosenbaum, P. R. (2012). Testing one hypothesis twice in observational studies. Biometrika 99,
    763-774.

    Lee, K., Small, D. S. and Rosenbaum, P. R. (2018). A powerful approach to the study of moderate
    effect modification in observational studies. Biometrics 74, 1161-1170.
    """

    @property
    def parts(self) -> Sequence[ScoredBound]:
        """Each comparison's own bound."""
        return ()

    @property
    def distribution(self) -> np.ndarray:
        """`normal`; `corrected`, if finite-sample bounds stand in for deviates; or `bonferroni`."""
        return joint_distribution(self._refined)

    @property
    def doubtful(self) -> bool:
        """Whether P-values may be too small, as an approximation is used where it is poor."""
        return any(part.doubtful for part in self.parts)

    @property
    def _refined(self) -> Sequence[ScoredBound]:
        """`parts`, unless the Normal tail is asked for, which needs none."""
        return self.parts

    @abstractmethod
    def joint_moments(self, gamma: float, tail: str) -> tuple[Floats, Floats]:
        """Each statistic less its worst-case expectation, and their covariance matrix.

        Parameters
        ----------
        gamma : float
            The bias to allow for.
        tail : {"greater", "less"}
            The direction.

        Returns
        -------
        excess : ndarray, shape (..., comparisons)
        covariance : ndarray, shape (..., comparisons, comparisons)
        """

    def deviates(self, gamma: float = 1.0, alternative: str = "greater") -> Floats:
        """The deviate of each comparison, along the last axis; two-sided, of its larger tail.

        Parameters
        ----------
        gamma : float, default 1
            The bias to allow for, 1 or more.
        alternative : {"greater", "less", "two-sided"}, default "greater"
            The direction of the effect that is looked for.

        Returns
        -------
        ndarray, shape (..., comparisons)
        """
        found = np.max([deviates for deviates, _ in self._tails(gamma, alternative)], axis=0)
        for k, part in enumerate(self._refined):
            if part.exact:
                p = np.min([part.p_upper(gamma, tail) for tail in _sides(alternative)], axis=0)
                own = part.distribution == "normal"
                found[..., k] = np.where(own, found[..., k], -special.ndtri(p))
        return found

    def p_upper(self, gamma: float = 1.0, alternative: str = "greater") -> Floats:
        """The largest P-value of the largest deviate that a bias of at most `gamma` allows.

        Parameters
        ----------
        gamma : float, default 1
            The bias to allow for, 1 or more.
        alternative : {"greater", "less", "two-sided"}, default "greater"
            The direction of the effect that is looked for.

        Returns
        -------
        ndarray
            The bound for no effect in any comparison.
        """
        return _bound(self._largest(gamma, alternative, self._refined))

    def p_normal(self, gamma: float = 1.0, alternative: str = "greater") -> Floats:
        """`p_upper` by the Normal approximation, whichever tail the test uses.

        Parameters
        ----------
        gamma : float, default 1
            The bias to allow for, 1 or more.
        alternative : {"greater", "less", "two-sided"}, default "greater"
            The direction of the effect that is looked for.

        Returns
        -------
        ndarray
        """
        return _bound(self._largest(gamma, alternative, ()))

    def rejects(
        self, gamma: float = 1.0, alpha: float = 0.05, alternative: str = "greater"
    ) -> Bools:
        """Whether `p_upper` is at most `alpha`, at a fraction of its cost.

        Parameters
        ----------
        gamma : float, default 1
            The bias to allow for, 1 or more.
        alpha : float, default 0.05
            The level of the test, at most 0.5.
        alternative : {"greater", "less", "two-sided"}, default "greater"
            The direction of the effect that is looked for.

        Returns
        -------
        ndarray of bool
        """
        tails = self._largest(gamma, alternative, self._refined)
        level = checked_alpha(alpha) / len(tails)
        return np.any([maximum_is_significant(z, rho, level) for z, rho in tails], axis=0)

    def critical_value(
        self, gamma: float = 1.0, alpha: float = 0.05, alternative: str = "greater"
    ) -> Floats:
        """The deviate that rejects at level `alpha`. For pairs it is the same at every Γ.

        Parameters
        ----------
        gamma : float, default 1
            The bias to allow for, 1 or more.
        alpha : float, default 0.05
            The level of the test, at most 0.5.
        alternative : {"greater", "less", "two-sided"}, default "greater"
            The direction of the effect that is looked for.

        Returns
        -------
        ndarray
        """
        tails = self._tails(gamma, alternative)
        level = checked_alpha(alpha) / len(tails)
        shared = -special.ndtri(level / distinct(tails[0][1]))
        joint = np.max([maximum_quantile(rho, level) for _, rho in tails], axis=0)
        return np.where(self.distribution == "bonferroni", shared, joint)[()]

    def sensitivity_value(self, alpha: float = 0.05, alternative: str = "greater") -> float:
        """The Γ at which `p_upper` reaches `alpha`, for one data set; NaN if it is below 1.

        Parameters
        ----------
        alpha : float, default 0.05
            The level of the test, at most 0.5.
        alternative : {"greater", "less", "two-sided"}, default "greater"
            The direction of the effect that is looked for.

        Returns
        -------
        float
        """
        return largest_rejecting_gamma(lambda gamma: self.p_upper(gamma, alternative), alpha)

    def to_frame(self, gamma: float = 1.0, alternative: str = "greater") -> "pd.DataFrame":
        """Each comparison's deviate, beside the bound for the largest of them.

        Parameters
        ----------
        gamma : float, default 1
            The bias to allow for, 1 or more.
        alternative : {"greater", "less", "two-sided"}, default "greater"
            The direction of the effect that is looked for.

        Returns
        -------
        DataFrame
            A row for each comparison, with its `deviate`, and the test's `p_upper` as `p_overall`.
        """
        deviates, overall = self.deviates(gamma, alternative), self.p_upper(gamma, alternative)
        asked = {"gamma": float(gamma), "alternative": alternative}
        found = {"deviate": deviates, "p_overall": np.asarray(overall)[..., None]}
        return long_frame({**self._labels(), **asked, **found}, "comparison")

    def _labels(self) -> dict[str, Any]:
        """Columns that say what each comparison holds."""
        return {}

    def _tails(self, gamma: float, alternative: str) -> list[tuple[Floats, Floats]]:
        return [correlated(*self.joint_moments(gamma, tail)) for tail in _sides(alternative)]

    def _largest(
        self, gamma: float, alternative: str, parts: Sequence[ScoredBound]
    ) -> list[tuple[Floats, Floats]]:
        tails = zip(self._tails(gamma, alternative), signs_of(alternative), strict=True)
        return [largest_deviate(z, rho, parts, float(gamma), sign) for (z, rho), sign in tails]


def single_statistic(statistic: StatisticLike) -> Statistic:
    """`statistic`, unless it is itself the largest of several deviates."""
    chosen = as_statistic(statistic)
    if chosen.of:
        raise InputError(
            "This method already takes the largest of several deviates, so give it one statistic. "
            "For `adaptive`, use the method `subgroups`."
        )
    return chosen


def _sides(alternative: str) -> list[str]:
    return ["greater" if sign > 0 else "less" for sign in signs_of(alternative)]


def _bound(tails: list[tuple[Floats, Floats]]) -> Floats:
    smaller = np.min([maximum_tail(*tail) for tail in tails], axis=0)
    return np.clip(len(tails) * smaller, SMALLEST_P, 1.0)
