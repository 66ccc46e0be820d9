"""One test of several outcomes: a weighted sum of their scores (Rosenbaum 2016)."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hiddenbias.arrays import Floats, Ints
from hiddenbias.errors import InputError
from hiddenbias.sensitivity.bound import SMALLEST_P, Bound, Moments, checked_alpha
from hiddenbias.sensitivity.designs import arrange
from hiddenbias.sensitivity.set_scores import SortedSets
from hiddenbias.sensitivity.sets import SetBound
from hiddenbias.sensitivity.statistic import Statistic, StatisticLike, as_statistic
from hiddenbias.sensitivity.strata import Strata
from hiddenbias.sensitivity.ties import is_tolerant

_MOST_ROUNDS = 12


def composite_bound(
    outcomes: ArrayLike,
    treated: ArrayLike,
    sets: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    *,
    planned: bool = False,
    statistic: StatisticLike = "huber",
    ties: str = "tolerant",
    alpha: float = 0.05,
) -> "CompositeBound":
    """The bound for a weighted sum of the Huber scores of several outcomes.

    An effect that shows a little in each outcome can withstand more bias in their sum than in
    any one. Weights fixed beforehand cost nothing. Weights chosen after looking pay Scheffé's
    allowance: the squared deviate is referred to χ² with a degree of freedom for each outcome,
    which covers all weights of either sign at once.

    Parameters
    ----------
    outcomes : array_like, shape (..., outcomes, units)
        A unit that lacks any outcome is left out. Each outcome has its own scale. If that is
        zero, as for a rare event, it is taken from the differences that are not zero.
    treated : array_like
        True or 1 for treated units.
    sets : array_like, optional
        Each unit's matched set or stratum; without it there are two unmatched samples.
    weights : array_like, optional
        One for each outcome, and negative where treatment should lower it. Without them, those
        that withstand most bias are searched for.
    planned : bool, default False
        Whether `weights` were fixed before the outcomes were seen.
    statistic : str or mapping, default "huber"
        `huber`, with any of its parameters. Scheffé's allowance has no `exact` distribution.
    ties : {"tolerant", "raw"}
        Whether values that differ only by rounding error are ties.
    alpha : float, default 0.05
        The level at which weights are searched for.

    Returns
    -------
    CompositeBound
        A `Bound`, which also has the `weights`. Test it against `greater`.

    References
    ----------
    Rosenbaum, P. R. (2016). Using Scheffé projections for multiple outcomes in an observational
    study of smoking and periodontal disease. Annals of Applied Statistics 10, 1447-1471.

    Examples
    --------
    >>> treated, sets = np.tile([1, 0], 100), np.arange(200) // 2
    >>> outcomes = np.random.default_rng(1).normal([0.5 * treated, -0.5 * treated])
    >>> planned = composite_bound(outcomes, treated, sets, [1, -1], planned=True)
    >>> found = composite_bound(outcomes, treated, sets)
    >>> [round(float(b.sensitivity_value()), 1) for b in (planned, found)], found.weights.round(1)
    ([2.6, 2.2], array([ 0.3, -0.7]))
    """
    values, chosen = np.asarray(outcomes, dtype=float), composite_statistic(statistic, planned)
    if values.ndim < 2:
        raise InputError("A composite takes a row of units for each outcome.")
    complete, count = ~np.isnan(values).any(axis=-2), values.shape[-2]
    each = [arrange(values[..., k, :], treated, sets, complete) for k in range(count)]
    scores = np.stack([_scores(*one, chosen, is_tolerant(ties)) for one in each], axis=-1)
    total = Statistic("mean", distribution=chosen.distribution, bound=chosen.bound)
    critical = math.sqrt(special.chdtri(count, checked_alpha(alpha)))
    total = replace(total, level=chosen.level if planned else float(special.ndtr(-critical)))
    if weights is None:
        if planned or scores.ndim > 2:
            raise InputError("Give `weights`: only one unplanned composite can search for them.")
        weights = _best_weights(scores, each[0][1], total, critical, alpha)
    weights = np.asarray(weights, dtype=float)
    if weights.shape[-1:] != (count,) or not (np.isfinite(weights).all() and weights.any()):
        raise InputError(f"Give {count} finite `weights`, one for each outcome and not all zero.")
    summed = np.einsum("...uk,...k->...u", scores, weights / np.abs(weights).max())
    bound = SetBound(each[0][1], summed, total, np.abs(scores).sum(axis=-1), alpha)
    return CompositeBound(bound, chosen, weights, planned)


def composite_statistic(statistic: StatisticLike, planned: bool) -> Statistic:
    """`statistic`, if a composite can add its scores and find its tail."""
    chosen = as_statistic(statistic)
    if chosen.definition.set_scores is not SortedSets.huber_scores or chosen.pool != "compared":
        raise InputError(f"A composite adds the scores of `huber`, not of {chosen.label}.")
    if chosen.exact and not planned:
        raise InputError(
            "Scheffé's allowance has no exact distribution. Use `distribution: auto`, or fix the "
            "weights beforehand and say `planned: true`."
        )
    return chosen


class CompositeBound(Bound):
    """The bound that `composite_bound` returns.

    Attributes
    ----------
    weights : ndarray
        The weight of each outcome, as given or as found.
    planned : bool
        Whether the weights were fixed beforehand, and so pay no allowance.
    summed : SetBound
        The bound for the weighted scores, without that allowance.
    """

    def __init__(
        self, summed: SetBound, statistic: Statistic, weights: Floats, planned: bool
    ) -> None:
        self.summed, self.statistic, self.shape = summed, statistic, summed.shape
        self.weights, self.planned = weights, planned

    @property
    def exact(self) -> bool:
        """Whether the sum has a tail other than the Normal."""
        return self.summed.exact

    @property
    def distribution(self) -> np.ndarray:
        """The tail of the sum; under Scheffé's allowance, `normal` or `corrected`."""
        own = self.summed.distribution
        return (
            own if self.planned else np.where(own == "normal", own, "corrected").astype(object)[()]
        )

    @property
    def floored(self) -> bool:
        """Whether planned weights take the larger of two tails for the sake of a strict level."""
        return self.planned and self.summed.floored

    @property
    def noise(self) -> float:
        """By about how much the rounding of the sums moves a deviate."""
        return self.summed.noise

    @property
    def doubtful(self) -> bool:
        """Whether the tail of the sum may be too small."""
        return self.summed.doubtful

    @property
    def informative(self) -> Ints:
        """How many compared sets have unequal sums."""
        return self.summed.informative

    def _facts(self) -> dict[str, Any]:
        weights = {"weights": self.weights} if self.weights.ndim == 1 else {}
        return super()._facts() | weights | {"planned": self.planned}

    def _deviate(self, odds: float, sign: int) -> Floats:
        return self.summed._deviate(odds, sign)

    def _normal_tail(self, odds: float, sign: int) -> Floats:
        return self._allowed(self.summed._normal_tail(odds, sign))

    def _tail(self, odds: float, sign: int) -> Floats:
        tail = self.summed._tail(odds, sign)
        if self.exact and not self.planned:
            # The allowance is for the Normal deviate, so a finite-sample tail may only add to it.
            tail = np.maximum(tail, self.summed._normal_tail(odds, sign))
        return self._allowed(tail)

    def _allowed(self, tail: Floats) -> Floats:
        if self.planned:
            return tail
        deviate = np.maximum(-special.ndtri(np.maximum(tail, SMALLEST_P)), 0)
        return special.chdtrc(self.weights.shape[-1], deviate**2)

    def _moments(self, gamma: float, sign: int) -> Moments:
        return self.summed._moments(gamma, sign)

    def _row(self, index: tuple[int, ...]) -> "CompositeBound":
        weights = np.broadcast_to(self.weights, (*self.shape, self.weights.shape[-1]))[index]
        return CompositeBound(self.summed._row(index), self.statistic, weights, self.planned)


def _scores(outcome: Floats, strata: Strata, statistic: Statistic, tolerant: bool) -> Floats:
    sets = SortedSets(strata, outcome, np.abs(outcome) if tolerant else None)
    return sets.by_unit(sets.weighted(sets.huber_scores(statistic, rescue=True), statistic))


def _best_weights(
    scores: Floats, strata: Strata, total: Statistic, critical: float, alpha: float
) -> Floats:
    """Find in turn the weights with the largest deviate at Γ, and the Γ that they withstand."""
    from scipy.optimize import minimize

    normal = replace(total, distribution="normal")
    # Without bias the best weights are Hotelling's. In these coordinates they are a unit vector.
    sizes, counts = (n[strata.codes] for n in (strata.sizes, strata.treated_counts))
    spread = counts * (sizes - counts) / np.maximum(sizes * (sizes - 1), 1)
    variances, axes = np.linalg.eigh((scores.T * spread) @ scores)
    kept = variances > 1e-10 * variances[-1]
    whiten = axes[:, kept] / np.sqrt(variances[kept])
    best = scores[strata.treated].sum(axis=0) @ whiten
    if not best.any():
        return np.full(scores.shape[1], 1 / scores.shape[1])

    def bound(direction: Floats) -> SetBound:
        return SetBound(strata, scores @ (whiten @ direction), normal, None, alpha)

    def shortfall(direction: Floats, gamma: float) -> float:
        return float((direction @ direction - 1) ** 2 - bound(direction).deviate(gamma))

    best, gamma = best / np.linalg.norm(best), 1.0
    for _ in range(_MOST_ROUNDS):
        withstood = float(bound(best).sensitivity_value(float(special.ndtr(-critical))))
        if not gamma * (1 + 1e-5) < withstood < math.inf:
            break
        gamma = withstood
        # The worst case changes in jumps, which a wide difference steps over.
        options = {"finite_diff_rel_step": 1e-3, "gtol": 1e-3, "maxiter": 30}
        best = minimize(shortfall, best, args=(gamma,), jac="3-point", options=options).x
    weights = whiten @ best
    return weights / np.abs(weights).sum()
