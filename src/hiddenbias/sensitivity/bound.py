"""What every sensitivity bound offers, whatever the design and the statistic."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hiddenbias.arrays import Floats, Ints
from hiddenbias.errors import InputError, suggest
from hiddenbias.results import Result, long_frame

if TYPE_CHECKING:
    import pandas as pd

    from hiddenbias.sensitivity.statistic import Statistic

_SIGNS = {"greater": (1,), "less": (-1,), "two-sided": (1, -1)}
# A P-value that underflows is reported as this, so that it is still an upper bound.
SMALLEST_P = float(np.finfo(float).tiny)
# Beyond the deviate of any P-value that can be stored.
_FAR = 40.0
_LARGEST_GAMMA = 1e12
# The rows of a table for which no biases are asked.
USUAL_GAMMAS = (1.0, 1.5, 2.0, 3.0)


@dataclass(frozen=True, repr=False)
class Moments(Result):
    """Each set's part of the statistic, with its worst-case expectation and variance.

    The last axis runs over the sets in the order of their labels. A set that is not in the test
    has zeros. Sets are independent, so sums over any of them give the bound for those.

    Attributes
    ----------
    observed : ndarray
        The set's part of the statistic.
    expectation, variance : ndarray
        Its moments under the worst bias.
    """

    observed: Floats
    expectation: Floats
    variance: Floats

    _last_axis = "set"


class Bound(Result, ABC):
    """Scored data, ready to be tested at any Γ.

    Two units of a set differ in their odds of treatment by at most Γ. Results have the shape of the
    data's leading axes, followed by that of `gamma`. A test with nothing to compare has deviate -∞,
    P-value 1 and sensitivity value 0.

    Attributes
    ----------
    statistic : Statistic
        That by which the data were scored.
    shape : tuple of int
        That of the data's leading axes; empty for one comparison.

    References
    ----------
    Rosenbaum, P. R. (2002). Observational Studies, 2nd edition. New York: Springer. Chapter 4.
    """

    statistic: "Statistic"
    shape: tuple[int, ...]

    @property
    def exact(self) -> bool:
        """Whether P-values come from a tail other than the Normal."""
        return False

    @property
    def distribution(self) -> np.ndarray:
        """The tail of each comparison: `normal`, `exact` or `saddlepoint`."""
        return np.full(self.shape, "exact" if self.exact else "normal", dtype=object)[()]

    @property
    def doubtful(self) -> bool:
        """Whether P-values may be too small, as an approximation is used where it is poor."""
        return not self.exact

    @property
    def floored(self) -> bool:
        """Whether some P-value is the larger of a finite-sample tail and the Normal one."""
        return False

    @property
    def noise(self) -> float:
        """By about how much the rounding of scores for an exact tail moves a deviate."""
        return 0.0

    @property
    def estimator(self) -> "Bound":
        """The bound whose deviate is zero at the estimate of an effect."""
        return self

    def p_upper(self, gamma: ArrayLike = 1.0, alternative: str = "greater") -> Floats:
        """The largest P-value that a bias of at most `gamma` allows; two-sided, twice a tail's.

        Parameters
        ----------
        gamma : array_like, default 1
            The biases to allow for, each 1 or more.
        alternative : {"greater", "less", "two-sided"}, default "greater"
            The direction of the effect that is looked for.

        Returns
        -------
        ndarray
            The bound at each `gamma`.
        """
        signs = signs_of(alternative)
        return over_gammas(gamma, lambda value: self._p(value, signs), np.maximum)

    def p_normal(self, gamma: ArrayLike = 1.0, alternative: str = "greater") -> Floats:
        """`p_upper` by the Normal approximation, whichever tail the bound uses.

        Parameters
        ----------
        gamma : array_like, default 1
            The biases to allow for, each 1 or more.
        alternative : {"greater", "less", "two-sided"}, default "greater"
            The direction of the effect that is looked for.

        Returns
        -------
        ndarray
            The approximate bound at each `gamma`.
        """
        signs = signs_of(alternative)
        return over_gammas(gamma, lambda value: self._p(value, signs, normal=True), np.maximum)

    def p_lower(self, gamma: ArrayLike = 1.0, alternative: str = "greater") -> Floats:
        """The smallest P-value that a bias of at most `gamma` allows.

        Parameters
        ----------
        gamma : array_like, default 1
            The biases to allow for, each 1 or more.
        alternative : {"greater", "less", "two-sided"}, default "greater"
            The direction of the effect that is looked for.

        Returns
        -------
        ndarray
            The lower bound at each `gamma`.
        """
        signs = signs_of(alternative)
        return over_gammas(gamma, lambda value: self._p(1 / value, signs), np.minimum)

    def deviate(self, gamma: ArrayLike = 1.0, alternative: str = "greater") -> Floats:
        """(T - expectation) / √variance in the worst case; large values favour `alternative`.

        Parameters
        ----------
        gamma : array_like, default 1
            The biases to allow for, each 1 or more.
        alternative : {"greater", "less", "two-sided"}, default "greater"
            The direction of the effect that is looked for.

        Returns
        -------
        ndarray
            The deviate at each `gamma`; two-sided, that of the larger tail.
        """
        signs = signs_of(alternative)
        return over_gammas(
            gamma, lambda value: np.max([self._deviate(value, s) for s in signs], 0), np.minimum
        )

    def sensitivity_value(self, alpha: float = 0.05, alternative: str = "greater") -> Floats:
        """The Γ at which `p_upper` reaches `alpha`.

        A value below 1 means no rejection even without bias: it would take a bias of 1 / Γ
        against the alternative to hide a significant result. With the Normal tail,
        `alpha=0.5` gives the Γ at which the statistic equals its largest expectation.

        Parameters
        ----------
        alpha : float, default 0.05
            The level of the test, at most 0.5.
        alternative : {"greater", "less", "two-sided"}, default "greater"
            The direction of the effect that is looked for.

        Returns
        -------
        ndarray
            A Γ for each comparison.
        """
        signs = signs_of(alternative)
        level = checked_alpha(alpha) / len(signs)
        return np.max([self._sensitivity_value(level, sign) for sign in signs], 0)

    def moments(self, gamma: float = 1.0, alternative: str = "greater") -> Moments:
        """The moments of each set at one Γ; for `less`, those of the negated statistic.

        Parameters
        ----------
        gamma : float, default 1
            The bias to allow for, 1 or more.
        alternative : {"greater", "less"}, default "greater"
            The tail.

        Returns
        -------
        Moments
        """
        signs = signs_of(alternative)
        if len(signs) > 1:
            raise InputError("Moments belong to one tail: ask for `greater` or `less`.")
        return self._moments(float(checked_gamma(gamma)), signs[0])

    def to_frame(
        self, gamma: ArrayLike = USUAL_GAMMAS, alternative: str = "greater"
    ) -> "pd.DataFrame":
        """The bound at several biases.

        Parameters
        ----------
        gamma : array_like, default (1, 1.5, 2, 3)
            The biases to allow for, each 1 or more.
        alternative : {"greater", "less", "two-sided"}, default "greater"
            The direction of the effect that is looked for.

        Returns
        -------
        DataFrame
            A row for each comparison and `gamma`, with the `deviate` and `p_upper`.
        """
        gammas = np.ravel(checked_gamma(gamma))
        found = {
            "deviate": self.deviate(gammas, alternative),
            "p_upper": self.p_upper(gammas, alternative),
        }
        return long_frame({"gamma": gammas, "alternative": alternative, **found})

    @property
    @abstractmethod
    def informative(self) -> Ints:
        """How many sets could have given another value of the statistic."""

    @abstractmethod
    def _deviate(self, odds: float, sign: int) -> Floats:
        """The deviate of `sign` times the statistic. Odds below 1 give the lower bound's."""

    @abstractmethod
    def _moments(self, gamma: float, sign: int) -> Moments: ...

    @abstractmethod
    def _row(self, index: tuple[int, ...]) -> "Bound":
        """The bound for one position of the leading axes."""

    def _facts(self) -> dict[str, Any]:
        named = {"statistic": self.statistic.label}
        if self.shape:
            return named | {"shape": self.shape}
        return named | {"informative": self.informative, "distribution": self.distribution}

    def _preview(self) -> "pd.DataFrame | None":
        # Many comparisons could take minutes.
        return None if self.shape else self.to_frame()

    def _normal_tail(self, odds: float, sign: int) -> Floats:
        return special.ndtr(-self._deviate(odds, sign))

    def _tail(self, odds: float, sign: int) -> Floats:
        return self._normal_tail(odds, sign)

    def _p(self, odds: float, signs: tuple[int, ...], normal: bool = False) -> Floats:
        tail = self._normal_tail if normal else self._tail
        smaller = np.min([tail(odds, sign) for sign in signs], 0)
        return np.clip(len(signs) * smaller, SMALLEST_P, 1.0)

    def _sensitivity_value(self, alpha: float, sign: int) -> Floats:
        if self.shape:
            rows = [self._row(at)._sensitivity_value(alpha, sign) for at in np.ndindex(self.shape)]
            return np.reshape(rows, self.shape)
        critical = normal_deviate(alpha)
        return np.asarray(
            _solve_odds(lambda odds: normal_deviate(self._tail(odds, sign)) - critical)
        )


def over_gammas(gamma: ArrayLike, at: Callable[[float], ArrayLike], worse: np.ufunc) -> Floats:
    """What `at` gives for each distinct `gamma`, on new last axes that have its shape.

    The model at Γ contains those at smaller Γ. An approximate worst case can dip where it changes,
    so each value is made the `worse` of itself and those before it.

    >>> over_gammas([3, 1, 2], {1: 0.1, 2: 0.4, 3: 0.3}.get, np.maximum)
    array([0.4, 0.1, 0.4])
    """
    gammas = checked_gamma(gamma)
    if gammas.ndim == 0:
        return np.asarray(at(float(gammas)))[()]
    distinct, places = np.unique(gammas, return_inverse=True)
    values = np.stack([at(float(value)) for value in distinct], axis=-1)
    return worse.accumulate(values, axis=-1)[..., places.reshape(gammas.shape)]


def largest_rejecting_gamma(p_upper: Callable[[float], ArrayLike], alpha: float) -> float:
    """The Γ at which the rising bound `p_upper` reaches `alpha`; NaN if it is above it at Γ = 1.

    >>> [round(largest_rejecting_gamma(lambda g: p * g, 0.05), 6) for p in (0.02, 0.06)]
    [2.5, nan]
    """
    critical = normal_deviate(checked_alpha(alpha))

    def excess(gamma: float) -> float:
        return normal_deviate(p_upper(gamma)) - critical

    return _solve_odds(excess) if excess(1.0) >= 0 else math.nan


def _solve_odds(excess: Callable[[float], float]) -> float:
    """The odds at which the decreasing function `excess` is zero; 0 or ∞ if it never is."""
    from scipy.optimize import brentq

    seen: dict[float, float] = {}

    def at(log_odds: float) -> float:
        if log_odds not in seen:
            seen[log_odds] = excess(math.exp(log_odds))
        return seen[log_odds]

    rising = at(0.0) >= 0
    near, far = 0.0, 0.75 if rising else -0.75
    while (at(far) >= 0) == rising:
        if abs(far) > math.log(_LARGEST_GAMMA) / 2:
            return math.inf if rising else 0.0
        near, far = far, 2 * far
    return math.exp(brentq(at, near, far, xtol=1e-11))


def normal_deviate(p: ArrayLike) -> float:
    """The Normal deviate with upper tail `p`, kept finite for the sake of root finders."""
    return min(max(-float(special.ndtri(p)), -_FAR), _FAR)


def standardised(excess: Floats, variance: Floats) -> Floats:
    """excess / √variance, and -∞ where the statistic cannot vary."""
    varies = variance > 0
    return np.where(varies, excess / np.sqrt(np.where(varies, variance, 1.0)), -np.inf)


def signs_of(alternative: str) -> tuple[int, ...]:
    """The directions in which `alternative` looks for an effect."""
    if alternative not in _SIGNS:
        raise InputError(f"There is no alternative {alternative!r}. {suggest(alternative, _SIGNS)}")
    return _SIGNS[alternative]


def checked_gamma(gamma: ArrayLike) -> Floats:
    """`gamma` as an array, if every value can be a bias."""
    values = np.asarray(gamma, dtype=float)
    if not values.size or not ((values >= 1) & (values <= _LARGEST_GAMMA)).all():
        raise InputError(
            f"Γ must be from 1, which means no bias, to {_LARGEST_GAMMA:g}; it is {values}. "
            "For an effect in the other direction, change `alternative`."
        )
    return values


def checked_alpha(alpha: float) -> float:
    """`alpha`, if it can be the level of a test."""
    if not 0 < alpha <= 0.5:
        raise InputError(f"`alpha` must be above 0 and at most 0.5, not {alpha}.")
    return alpha


def refuse_infinite(values: Floats) -> None:
    """Raise if any of `values` is infinite; NaN marks a missing value and may stay."""
    if np.isinf(values).any():
        raise InputError(
            "An outcome is infinite. Mark it as missing or, if it is the log of zero, "
            "add a constant before taking logs."
        )
