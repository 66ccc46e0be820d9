"""Sensitivity bounds for matched pairs, from their treated-minus-control differences."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hiddenbias.arrays import Floats, Ints
from hiddenbias.errors import InputError
from hiddenbias.sensitivity.bound import Moments, standardised
from hiddenbias.sensitivity.definitions import names_with
from hiddenbias.sensitivity.largest import AdaptiveBound
from hiddenbias.sensitivity.scored import Lines, ScoredBound
from hiddenbias.sensitivity.scores import ZeroScale
from hiddenbias.sensitivity.sorted_pairs import Pairs
from hiddenbias.sensitivity.statistic import Statistic, StatisticLike, as_statistic


def pair_bound(
    differences: ArrayLike,
    statistic: StatisticLike = "wilcoxon",
    *,
    where: ArrayLike | None = None,
    ties: str = "tolerant",
) -> "PairBound | AdaptiveBound":
    """The bound for pairs whose treated-minus-control `differences` lie along the last axis.

    With scores q of the absolute differences, T sums those of the positive ones, and in the worst
    case each counts with probability κ = Γ / (1 + Γ): the deviate is
    (T - κ Σq) / √(κ (1 - κ) Σq²) (Rosenbaum 2002, section 4.3). Zero differences are ranked and
    then score 0; ties share their average rank.

    Pairs that are NaN, or false in `where`, are left out before ranking and scaling. To test
    signed scores of your own, pass them as differences with the statistic `mean`.

    Parameters
    ----------
    differences : array_like, shape (..., pairs)
        Treated minus control in each pair. NaN leaves a pair out.
    statistic : str, mapping or Statistic, default "wilcoxon"
        A statistic for pair differences.
    where : array_like of bool, optional
        The pairs to use. It broadcasts with `differences`.
    ties : {"tolerant", "raw"}, default "tolerant"
        Whether values that differ only by rounding error are ties.

    Returns
    -------
    Bound

    References
    ----------
    Rosenbaum, P. R. (2002). Observational Studies, 2nd edition. New York: Springer. Section 4.3.

    Examples
    --------
    >>> bound = pair_bound([1.2, 0.4, 2.5, -0.3, 1.9, 0.8, 3.1, 1.4])
    >>> bound.p_upper([1, 2]).round(4)
    array([0.0086, 0.0512])
    >>> round(float(bound.sensitivity_value(0.05)), 2)
    1.98
    """
    return pair_bounds(differences, [statistic], where=where, ties=ties)[0]


def pair_bounds(
    differences: ArrayLike,
    statistics: Iterable[StatisticLike],
    *,
    where: ArrayLike | None = None,
    ties: str = "tolerant",
) -> list["PairBound | AdaptiveBound"]:
    """`pair_bound` for each of several statistics, at the cost of one sort.

    Parameters
    ----------
    differences : array_like, shape (..., pairs)
        Treated minus control in each pair. NaN leaves a pair out.
    statistics : iterable of str, mapping or Statistic
        Statistics for pair differences.
    where : array_like of bool, optional
        The pairs to use. It broadcasts with `differences`.
    ties : {"tolerant", "raw"}, default "tolerant"
        Whether values that differ only by rounding error are ties.

    Returns
    -------
    list of Bound
        In the order of `statistics`.

    References
    ----------
    Rosenbaum, P. R. (2002). Observational Studies, 2nd edition. New York: Springer. Section 4.3.

    Examples
    --------
    >>> [float(b.deviate()) for b in pair_bounds([1, 2, 3, -4], ["sign", "mean"])][0]
    1.0
    """
    values = np.asarray(differences, dtype=float)
    if where is not None:
        values = np.where(where, values, np.nan)
    pairs = Pairs(values, ties)
    bounds = [score_pairs(pairs, as_statistic(statistic)) for statistic in statistics]
    for bound in bounds:
        for part in bound.parts:
            if part.statistic.scaled and ((part.scale == 0) & pairs.sorted.sizes.any(-1)).any():
                raise ZeroScale
    return bounds


def score_pairs(pairs: Pairs, statistic: Statistic) -> "PairBound | AdaptiveBound":
    """The bound for `pairs`, whatever their scale."""
    parts = [PairBound(pairs, part) for part in statistic.parts]
    return AdaptiveBound(parts, statistic) if statistic.of else parts[0]


class PairBound(ScoredBound):
    """The bound for matched pairs that `pair_bound` returns."""

    def __init__(self, pairs: Pairs, statistic: Statistic) -> None:
        if not statistic.definition.pair_scores:
            raise InputError(
                f"Statistic {statistic.name!r} needs the outcomes themselves. "
                f"For pair differences choose from: {names_with(lambda row: row.pair_scores)}."
            )
        self.statistic = statistic
        self.shape, self._pairs = pairs.differences.shape[:-1], pairs
        *self._sums, self._squares = pairs.sums(statistic)

    @property
    def scale(self) -> Floats:
        """The scale of an M-statistic. Scores times the scale are in the outcome's units."""
        return self._pairs.sorted.scale(self.statistic)[()]

    @cached_property
    def scores(self) -> Floats:
        """Each pair's score with the sign of its difference; 0 if the pair is left out."""
        differences, ascending = self._pairs.differences, np.abs(self._sorted_scores)
        scores = np.zeros(differences.shape)
        if scores.size:
            order = np.argsort(np.abs(differences))[..., : ascending.shape[-1]]
            np.put_along_axis(scores, order, ascending, -1)
        return np.copysign(scores, differences) + 0.0

    @property
    def informative(self) -> Ints:
        """How many pairs have a score other than zero."""
        return np.count_nonzero(self._sorted_scores, axis=-1)

    @cached_property
    def _sorted_scores(self) -> Floats:
        return self._pairs.sorted.signed_scores(self.statistic)

    def _deviate(self, odds: float, sign: int) -> Floats:
        favourable, contrary = self._sums[::sign]
        return standardised(favourable - odds * contrary, odds * self._squares)

    def _lines(self) -> Lines:
        signed = self._sorted_scores.reshape(-1, self._sorted_scores.shape[-1])
        scores = np.stack([np.zeros_like(signed), np.abs(signed)], axis=-1)
        treated = np.stack([signed <= 0, signed > 0], axis=-1)
        ones = np.ones(signed.shape, dtype=np.int64)
        return Lines(
            scores.reshape(len(signed), -1), treated.reshape(len(signed), -1), 2 * ones, ones
        )

    def _sensitivity_value(self, alpha: float, sign: int) -> Floats:
        if self.exact:
            return super()._sensitivity_value(alpha, sign)
        # Setting the deviate to its critical value gives a quadratic in √Γ.
        favourable, contrary = self._sums[::sign]
        margin = abs(special.ndtri(alpha)) * np.sqrt(self._squares)
        with np.errstate(divide="ignore", invalid="ignore"):
            root = 2 * favourable / (margin + np.sqrt(margin**2 + 4 * favourable * contrary))
        return np.where(favourable > 0, root**2, 0.0)

    def _moments(self, gamma: float, sign: int) -> Moments:
        sizes, chance = np.abs(self.scores), gamma / (1 + gamma)
        observed = np.maximum(sign * self.scores, 0.0)
        return Moments(observed, chance * sizes, chance / (1 + gamma) * sizes**2)

    def _row(self, index: tuple[int, ...]) -> "PairBound":
        pairs = Pairs(self._pairs.differences[index], self._pairs.ties)
        return PairBound(pairs, self.statistic)
