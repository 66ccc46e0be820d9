"""Design sensitivity and power of the submax method, for many pairs with an effect and no bias."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Bools, Floats
from hiddenbias.errors import InputError
from hiddenbias.sensitivity.bound import checked_alpha, checked_gamma
from hiddenbias.sensitivity.normal_maximum import any_beyond, maximum_quantile
from hiddenbias.sensitivity.population import Distribution, Population
from hiddenbias.sensitivity.statistic import StatisticLike
from hiddenbias.subgroups.membership import Covariates
from hiddenbias.subgroups.submax import Cells, submax_statistic


def submax_design_sensitivity(
    distributions: Sequence[Distribution],
    modifiers: Covariates,
    statistic: StatisticLike = "huber",
    *,
    scale: str = "group",
    weights: ArrayLike | None = None,
) -> Floats:
    """The design sensitivity of each comparison; the submax method's is the largest of them.

    A comparison's value is its expected score of positive differences over that of negative ones.

    Parameters
    ----------
    distributions : sequence of frozen continuous distributions of scipy.stats
        Those of the pair differences.
    modifiers : DataFrame or mapping
        A row for each distribution, with its level of each modifier.
    statistic : str, mapping or Statistic, default "huber"
        `huber`, with any of its parameters, or `mean`.
    scale : {"group", "pooled"}, default "group"
        Whether each cell has its own scale, or all share one.
    weights : array_like, optional
        Each distribution's share of the pairs; equal by default.

    Returns
    -------
    ndarray
        In the order of `Submax.comparisons`.

    References
    ----------
    Fan, Y. and Small, D. S. (2024). A subgroup-aware scoring approach to the study of effect
    modification in observational studies. arXiv:2411.18510. Equation 10.

    Examples
    --------
    >>> from scipy import stats
    >>> cells = [stats.t(3, 5, 5), stats.norm(0.2, 0.5)]
    >>> submax_design_sensitivity(cells, {"age": ["child", "grown"]}).round(3)
    array([5.608, 5.955, 2.69 ])
    """
    holds, shares, cells = _by_cell(distributions, modifiers, statistic, scale, weights)
    found = [cell.scores() for cell in cells]
    expected = [(one.scale * one.positive, one.scale * one.negative) for one in found]
    positive, negative = ((holds * shares) @ np.array(expected)).T
    return np.divide(positive, negative, out=np.full_like(positive, np.inf), where=negative > 0)


def submax_power(
    distributions: Sequence[Distribution],
    modifiers: Covariates,
    statistic: StatisticLike = "huber",
    *,
    pairs: float,
    gamma: float = 1.0,
    alpha: float = 0.05,
    scale: str = "group",
    weights: ArrayLike | None = None,
) -> float:
    """The large-sample chance that the submax method rejects at `gamma`, against `greater`.

    Comparison k rejects when √pairs (P_k - Γ N_k) ≥ κ √(Γ Q_k), in the notation of
    `hiddenbias.sensitivity.power` and with the critical value κ. The left sides are jointly Normal
    (Fan and Small 2024, equation 5). The scales of an M-statistic are taken as known.

    Parameters
    ----------
    distributions : sequence of frozen continuous distributions of scipy.stats
        Those of the pair differences.
    modifiers : DataFrame or mapping
        A row for each distribution, with its level of each modifier.
    statistic : str, mapping or Statistic, default "huber"
        `huber`, with any of its parameters, or `mean`.
    pairs : float
        The number of pairs in all.
    gamma : float, default 1
        The bias to allow for, 1 or more.
    alpha : float, default 0.05
        The one-sided level.
    scale : {"group", "pooled"}, default "group"
        Whether each cell has its own scale, or all share one.
    weights : array_like, optional
        Each distribution's share of the pairs; equal by default.

    Returns
    -------
    float
        The power if there are these effects and in fact no bias.

    References
    ----------
    Fan, Y. and Small, D. S. (2024). A subgroup-aware scoring approach to the study of effect
    modification in observational studies. arXiv:2411.18510. Equation 5.

    Examples
    --------
    >>> from scipy import stats
    >>> cells = [stats.norm(4, 5), stats.norm(0.2, 1)]
    >>> round(submax_power(cells, {"age": ["child", "grown"]}, pairs=1000, gamma=5), 1)
    0.7
    """
    if not pairs >= 1:
        raise InputError(f"`pairs` must be at least 1, not {pairs}.")
    holds, shares, cells = _by_cell(distributions, modifiers, statistic, scale, weights)
    gamma = float(checked_gamma(gamma))
    mean, variance, squares = shares * np.transpose([_moments(cell, gamma) for cell in cells])
    null, actual = ((holds * spread) @ holds.T for spread in (gamma * squares, variance))
    critical = maximum_quantile(_correlation(null), checked_alpha(alpha))
    short = critical * np.sqrt(np.diag(null)) - np.sqrt(pairs) * holds @ mean
    return any_beyond(short / np.sqrt(np.diag(actual)), _correlation(actual))


def _by_cell(
    distributions: Sequence[Distribution],
    modifiers: Covariates,
    statistic: StatisticLike,
    scale: str,
    weights: ArrayLike | None,
) -> tuple[Bools, Floats, list[Population]]:
    """Which comparisons hold each cell, the cell's share of the pairs, and its differences."""
    chosen, cells = submax_statistic(statistic, scale), Cells.of(modifiers)
    shares = np.ones(len(distributions)) if weights is None else np.asarray(weights, dtype=float)
    if not len(distributions) == len(cells.of_set) == shares.size or not (shares > 0).all():
        raise InputError("Give each distribution one row of `modifiers` and one positive weight.")
    pooled = None
    if chosen.scaled and scale == "pooled":
        pooled = Population(list(distributions), chosen, shares, None).scale
    members = [np.flatnonzero(cells.of_set == cell) for cell in range(cells.holds.shape[1])]
    populations = [
        Population([distributions[row] for row in rows.tolist()], chosen, shares[rows], pooled)
        for rows in members
    ]
    return cells.holds, np.bincount(cells.of_set, shares) / shares.sum(), populations


def _moments(cell: Population, gamma: float) -> tuple[float, float, float]:
    """For one pair, the mean and variance of P - Γ N, and Q, all in the outcome's units."""
    cell.require_variance()
    scores = cell.scale * cell.score(cell.sizes, cell.scale)
    terms = np.outer([1, -gamma], scores)
    mean = (cell.mass * terms).sum()
    return mean, (cell.mass * (terms - mean) ** 2).sum(), (cell.mass * scores**2).sum()


def _correlation(covariance: Floats) -> Floats:
    sd = np.sqrt(np.diag(covariance))
    return covariance / np.outer(sd, sd)
