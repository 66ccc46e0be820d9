"""What a statistic would do with endless pairs: design sensitivity and large-sample power.

All of this is for the favourable situation: there is an effect, and in fact no bias.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hiddenbias.arrays import Floats
from hiddenbias.errors import InputError
from hiddenbias.results import Result
from hiddenbias.sensitivity.bound import checked_alpha, checked_gamma, signs_of
from hiddenbias.sensitivity.definitions import names_with
from hiddenbias.sensitivity.scores import EndlessPairs
from hiddenbias.sensitivity.statistic import StatisticLike, as_statistic

# A frozen continuous distribution of scipy.stats, or a list of them for a mixture.
Distribution = Any

_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(8)
_TAILS = np.concatenate([np.geomspace(1e-30, 0.01, 113), np.linspace(0.01, 0.5, 99)[1:]])
_STEP = 1e-5


@dataclass(frozen=True, repr=False)
class PopulationScores(Result):
    """The expected scores of one pair from a population.

    Attributes
    ----------
    positive, negative : float
        The expected score from a positive difference, and from a negative one.
    squares : float
        The expected square of the score.
    scale : float
        An M-statistic's scores times its scale are in the outcome's units; for others it is 1.
    """

    positive: float
    negative: float
    squares: float
    scale: float


def population_scores(
    distribution: Distribution,
    statistic: StatisticLike = "wilcoxon",
    *,
    weights: ArrayLike | None = None,
    scale: float | None = None,
) -> PopulationScores:
    """The limits, per pair, of the sums of scores when differences come from `distribution`.

    Parameters
    ----------
    distribution : frozen continuous distribution of scipy.stats, or a list of them
        That of the pair differences; a list is a mixture.
    statistic : str, mapping or Statistic, default "wilcoxon"
        A statistic for pair differences.
    weights : array_like, optional
        The shares of a mixture's parts; equal by default.
    scale : float, optional
        The scale of an M-statistic, such as that of a pooled population. By default it comes from
        the distribution.

    Returns
    -------
    PopulationScores

    References
    ----------
    Hsu, J. Y., Small, D. S. and Rosenbaum, P. R. (2013). Effect modification and design sensitivity
    in observational studies. Journal of the American Statistical Association 108, 135-148.

    Examples
    --------
    >>> from scipy import stats
    >>> found = population_scores(stats.norm(0, 1), "huber")
    >>> round(found.scale, 4), round(found.positive / found.negative, 4)
    (0.6745, 1.0)
    """
    return Population(distribution, statistic, weights, scale).scores()


def design_sensitivity(
    distribution: Distribution,
    statistic: StatisticLike = "wilcoxon",
    *,
    weights: ArrayLike | None = None,
    scale: float | None = None,
) -> float:
    """The Γ below which power tends to 1, and above which to 0, against `greater`.

    It is the expected score of positive differences over that of negative ones (Rosenbaum 2004).
    That of `adaptive` is the largest among its statistics.

    Parameters
    ----------
    distribution : frozen continuous distribution of scipy.stats, or a list of them
        That of the pair differences; a list is a mixture.
    statistic : str, mapping or Statistic, default "wilcoxon"
        A statistic for pair differences.
    weights : array_like, optional
        The shares of a mixture's parts; equal by default.
    scale : float, optional
        The scale of an M-statistic, such as that of a pooled population. By default it comes from
        the distribution.

    Returns
    -------
    float
        ∞ if no negative difference has a score.

    References
    ----------
    Rosenbaum, P. R. (2010). Design of Observational Studies. New York: Springer.

    Hsu, J. Y., Small, D. S. and Rosenbaum, P. R. (2013). Effect modification and design sensitivity
    in observational studies. Journal of the American Statistical Association 108, 135-148.

    Examples
    --------
    >>> from scipy import stats
    >>> round(design_sensitivity(stats.norm(0.5, 1), "wilcoxon"), 3)
    3.171
    """
    parts = as_statistic(statistic).parts
    found = [population_scores(distribution, p, weights=weights, scale=scale) for p in parts]
    return max(one.positive / one.negative if one.negative else math.inf for one in found)


def power(
    distribution: Distribution,
    statistic: StatisticLike = "wilcoxon",
    *,
    pairs: ArrayLike,
    gamma: ArrayLike = 1.0,
    alpha: float = 0.05,
    alternative: str = "greater",
    weights: ArrayLike | None = None,
) -> Floats:
    """The large-sample chance that the bound at `gamma` is at most `alpha`.

    With P, N and Q the mean positive, negative and squared scores, the test rejects when √pairs (P
    - Γ N) ≥ z √(Γ Q). The left side is Normal, with the variance of its influence function, which
    allows for estimated ranks and scale.

    Parameters
    ----------
    distribution : frozen continuous distribution of scipy.stats, or a list of them
        That of the pair differences; a list is a mixture.
    statistic : str, mapping or Statistic, default "wilcoxon"
        A statistic for pair differences.
    pairs : array_like
        The numbers of pairs. They broadcast with `gamma`.
    gamma : array_like, default 1
        The biases to allow for, each 1 or more.
    alpha : float, default 0.05
        The level of the test, at most 0.5.
    alternative : {"greater", "less", "two-sided"}, default "greater"
        The direction of the effect that is looked for.
    weights : array_like, optional
        The shares of a mixture's parts; equal by default.

    Returns
    -------
    ndarray
        The power if there is this effect and in fact no bias.

    References
    ----------
    Rosenbaum, P. R. (2010). Design of Observational Studies. New York: Springer.

    Hsu, J. Y., Small, D. S. and Rosenbaum, P. R. (2013). Effect modification and design sensitivity
    in observational studies. Journal of the American Statistical Association 108, 135-148.

    Examples
    --------
    >>> from scipy import stats
    >>> power(stats.norm(0.5, 1), pairs=[100, 500], gamma=2).round(2)
    array([0.53, 0.99])
    """
    counts, signs = np.asarray(pairs, dtype=float), signs_of(alternative)
    if not (counts >= 1).all():
        raise InputError(f"`pairs` must be at least 1, not {counts}.")
    population = Population(distribution, statistic, weights, None)
    drifts = [population.drift(gamma, checked_alpha(alpha) / len(signs), sign) for sign in signs]
    chances = [special.ndtr((np.sqrt(counts) * mean - bar) / sd) for mean, sd, bar in drifts]
    return np.minimum(np.sum(chances, axis=0), 1.0)


def pairs_needed(
    distribution: Distribution,
    statistic: StatisticLike = "wilcoxon",
    *,
    gamma: ArrayLike = 1.0,
    power: float = 0.8,
    alpha: float = 0.05,
    weights: ArrayLike | None = None,
) -> Floats:
    """The pairs that give `power` against `greater`; ∞ from the design sensitivity on.

    Parameters
    ----------
    distribution : frozen continuous distribution of scipy.stats, or a list of them
        That of the pair differences; a list is a mixture.
    statistic : str, mapping or Statistic, default "wilcoxon"
        A statistic for pair differences.
    gamma : array_like, default 1
        The biases to allow for, each 1 or more.
    power : float, default 0.8
        The chance, wanted if there is this effect and in fact no bias, that the bound is at most
        `alpha`.
    alpha : float, default 0.05
        The one-sided level.
    weights : array_like, optional
        The shares of a mixture's parts; equal by default.

    Returns
    -------
    ndarray
        A whole number of pairs, or ∞, for each `gamma`, by the approximation of `power`.

    References
    ----------
    Rosenbaum, P. R. (2010). Design of Observational Studies. New York: Springer.

    Examples
    --------
    >>> from scipy import stats
    >>> pairs_needed(stats.norm(0.5, 1), gamma=[2, 4])
    array([191.,  inf])
    """
    if not checked_alpha(alpha) < power < 1:
        raise InputError(f"`power` must be above alpha and below 1, not {power}.")
    mean, sd, bar = Population(distribution, statistic, weights, None).drift(gamma, alpha, 1)
    root = np.maximum(bar + special.ndtri(power) * sd, 0) / np.where(mean > 0, mean, 1.0)
    return np.where(mean > 1e-12 * bar, np.maximum(np.ceil(root**2), 1), np.inf)[()]


class Population:
    """Quadrature over the size |Y| of a difference; `mass` has rows for Y > 0 and Y < 0."""

    def __init__(
        self,
        distribution: Distribution,
        statistic: StatisticLike,
        weights: ArrayLike | None,
        scale: float | None,
    ) -> None:
        self.parts = list(distribution) if isinstance(distribution, Sequence) else [distribution]
        shares = np.ones(len(self.parts)) if weights is None else np.asarray(weights, dtype=float)
        if shares.shape != (len(self.parts),) or not (shares >= 0).all() or not shares.any():
            raise InputError("Give one weight for each distribution, none of them negative.")
        self.shares, self.statistic = shares / shares.sum(), as_statistic(statistic)
        self._check(scale)
        self.edges = np.abs([[0, *part.ppf(_TAILS), *part.isf(_TAILS)] for part in self.parts])
        self.edges = np.unique(self.edges[np.isfinite(self.edges)])
        self.scale = scale or (self._quantile() if self.statistic.scaled else 1.0)
        self.sizes, self.mass = self._nodes(self.scale)

    def _check(self, scale: float | None) -> None:
        if not self.statistic.definition.limit:
            raise InputError(
                f"For a population of pairs choose from: {names_with(lambda row: row.limit)}."
            )
        if not all(hasattr(part, "pdf") and np.isfinite(part.median()) for part in self.parts):
            raise InputError("Differences need a continuous distribution with valid parameters.")
        if self.statistic.definition.linear and not all(np.isfinite(p.mean()) for p in self.parts):
            raise InputError("This distribution has no mean. Use a rank statistic or `huber`.")
        if scale is not None and not 0 < scale < math.inf:
            raise InputError(f"The scale must be positive, not {scale}.")
        if self.statistic.scaled and self.statistic.quantile == 1 and scale is None:
            raise InputError("In a population, take the scale from a `quantile` below 1.")

    def scores(self) -> PopulationScores:
        """The expected scores."""
        scores = self.score(self.sizes, self.scale)
        positive, negative = (self.mass * scores).sum(axis=1)
        squares = (self.mass * scores**2).sum()
        return PopulationScores(float(positive), float(negative), float(squares), self.scale)

    def require_variance(self) -> None:
        """Raise if the statistic has no variance, and so no large-sample power."""
        if self.statistic.definition.linear and not all(np.isfinite(p.var()) for p in self.parts):
            raise InputError("This distribution has no variance. Use a rank statistic or `huber`.")

    def drift(self, gamma: ArrayLike, alpha: float, sign: int) -> tuple[Floats, Floats, Floats]:
        """Mean and standard deviation of P - Γ N for one pair, and the bar z √(Γ Q)."""
        self.require_variance()
        gammas, found = checked_gamma(gamma), self.scores()
        favourable, contrary = (found.positive, found.negative)[::sign]
        influence = self._influence()[::sign]
        influence -= (influence * self.mass).sum(axis=(1, 2), keepdims=True)
        (pp, pn), (_, nn) = np.einsum("asn,bsn,sn->ab", influence, influence, self.mass)
        variance = np.maximum(pp - 2 * gammas * pn + gammas**2 * nn, 1e-24 * found.squares)
        bar = -special.ndtri(alpha) * np.sqrt(gammas * found.squares)
        return favourable - gammas * contrary, np.sqrt(variance), bar

    def _influence(self) -> Floats:
        """The influence on P and on N (first axis) of a pair of each sign and size."""
        sizes, statistic = self.sizes, self.statistic
        influence = np.eye(2)[:, :, None] * self.score(sizes, self.scale)
        # A new pair raises the rank of every larger one, and half-raises those it ties with.
        slope = (self.score(sizes, self.scale, _STEP) - self.score(sizes, self.scale, -_STEP)) / (
            2 * _STEP
        )
        raised = self.mass * slope
        capped = sizes > (statistic.trim * self.scale if statistic.scaled else np.inf)
        at_cap = raised[:, capped].sum(axis=1, keepdims=True)
        raised[:, capped] = 0
        larger = raised[:, ::-1].cumsum(axis=1)[:, ::-1] - raised / 2
        influence += (larger + at_cap * np.where(capped, 0.5, 1.0))[:, None]
        if statistic.scaled:
            # It also moves the quantile that is the scale.
            scales = self.scale * (1 + _STEP), self.scale * (1 - _STEP)
            above, below = (self._sums(scale) for scale in scales)
            response = (above - below) / -np.diff(self._share_below(np.array(scales)))
            influence += response[:, None, None] * (statistic.quantile - (sizes <= self.scale))
        return influence

    def _sums(self, scale: float) -> Floats:
        sizes, mass = self._nodes(scale)
        return (mass * self.score(sizes, scale)).sum(axis=1)

    def score(self, sizes: Floats, scale: float, rank_shift: float = 0.0) -> Floats:
        """The score of each of `sizes`, with ranks from 0 to 1 moved by `rank_shift`."""
        limit = self.statistic.definition.limit
        assert limit
        return limit(EndlessPairs(sizes, scale, self._share_below, rank_shift), self.statistic)

    def _share_below(self, sizes: Floats) -> Floats:
        each = [part.cdf(sizes) - part.cdf(-sizes) for part in self.parts]
        return np.einsum("i,i...->...", self.shares, each)

    def _quantile(self) -> float:
        from scipy.optimize import brentq

        def excess(size: float) -> float:
            return float(self._share_below(np.array(size))) - self.statistic.quantile

        above = np.argmax(self._share_below(self.edges) > self.statistic.quantile)
        return brentq(excess, 0, self.edges[above], xtol=1e-14 * self.edges[above])

    def _nodes(self, scale: float) -> tuple[Floats, Floats]:
        """Gauss-Legendre nodes between quantiles of every part, and between the score's kinks."""
        kinks = scale * np.array([self.statistic.inner, 1, self.statistic.trim])
        edges = np.union1d(self.edges, kinks) if self.statistic.scaled else self.edges
        half = np.diff(edges)[:, None] / 2
        sizes, widths = (edges[:-1, None] + half * (1 + _NODES)).ravel(), half * _NODE_WEIGHTS
        densities = [part.pdf([sizes, -sizes]) for part in self.parts]
        return sizes, np.einsum("i,isn->sn", self.shares, densities) * widths.ravel()
