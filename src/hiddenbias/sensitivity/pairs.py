"""Sensitivity bounds for matched pairs, from their treated-minus-control differences."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hiddenbias.arrays import Floats, Ints
from hiddenbias.errors import InputError
from hiddenbias.sensitivity.bound import Bound, Moments, refuse_infinite, standardised
from hiddenbias.sensitivity.exact_pairs import exact_tail
from hiddenbias.sensitivity.scores import ZeroScale, huber_psi, u_scores
from hiddenbias.sensitivity.statistic import (
    FOR_DIFFERENCES,
    Statistic,
    StatisticLike,
    as_statistic,
)
from hiddenbias.sensitivity.ties import (
    COMPUTED_NOISE,
    STORED_NOISE,
    TYPICAL_QUANTILE,
    average_ranks,
    is_tolerant,
    merge_sorted,
    sorted_quantile,
)


def pair_bound(
    differences: ArrayLike,
    statistic: StatisticLike = "wilcoxon",
    *,
    where: ArrayLike | None = None,
    ties: str = "tolerant",
) -> "PairBound":
    """The bound for pairs whose treated-minus-control `differences` lie along the last axis.

    With scores q of the absolute differences, T sums those of the positive ones, and in the worst
    case each counts with probability κ = Γ / (1 + Γ): the deviate is
    (T - κ Σq) / √(κ (1 - κ) Σq²) (Rosenbaum 2002, section 4.3). Zero differences are ranked and
    then score 0; ties share their average rank.

    Pairs that are NaN, or false in `where`, are left out before ranking and scaling. To test
    signed scores of your own, pass them as differences with the statistic `mean`.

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
) -> list["PairBound"]:
    """`pair_bound` for each of several statistics, at the cost of one sort.

    >>> [float(b.deviate()) for b in pair_bounds([1, 2, 3, -4], ["sign", "mean"])][0]
    1.0
    """
    values = np.asarray(differences, dtype=float)
    if where is not None:
        values = np.where(where, values, np.nan)
    pairs = SortedPairs(values, ties)
    bounds = [PairBound(pairs, as_statistic(statistic)) for statistic in statistics]
    for bound in bounds:
        if bound.statistic.scaled and ((bound.scale == 0) & pairs.sizes.any(axis=-1)).any():
            raise ZeroScale
    return bounds


def pair_differences(
    treated: ArrayLike, control: ArrayLike, *, magnitude: ArrayLike | None = None
) -> Floats:
    """Treated minus control, with the rounding error of the subtraction taken out of ties.

    How much error there is depends on the size of the outcomes, which the differences no longer
    show. Give the sum of their absolute values as `magnitude` if they have been shifted since.

    >>> pair_differences([1e9 + 0.3, 0.1 + 0.2, 0.75], [1e9 + 0.1, 0.3, 0.55]).round(12)
    array([0.2, 0. , 0.2])
    """
    first, second = np.asarray(treated, dtype=float), np.asarray(control, dtype=float)
    refuse_infinite(first)
    refuse_infinite(second)
    differences = first - second
    if not differences.size:
        return differences
    magnitude = np.abs(first) + np.abs(second) if magnitude is None else magnitude
    order = np.argsort(np.abs(differences))
    sizes = np.take_along_axis(np.abs(differences), order, -1)
    stored = STORED_NOISE * np.take_along_axis(np.broadcast_to(magnitude, order.shape), order, -1)
    merged = np.empty_like(differences)
    np.put_along_axis(merged, order, _merged(sizes, (~np.isnan(sizes)).sum(-1), stored), -1)
    return np.copysign(merged, differences) + 0.0


def _merged(sizes: Floats, count: ArrayLike, stored: ArrayLike = 0.0) -> Floats:
    """Sorted absolute differences, with those made equal, or zero, that differ only by noise."""
    typical = sorted_quantile(sizes, count, TYPICAL_QUANTILE)[..., None]
    noise = COMPUTED_NOISE * np.maximum(sizes, typical) + stored
    zero = np.zeros_like(typical)
    padded = (np.concatenate([zero, values], axis=-1) for values in (sizes, noise))
    return merge_sorted(*padded)[..., 1:]


class SortedPairs:
    """Differences in order of size, which is all that any score needs."""

    def __init__(self, differences: Floats, ties: str) -> None:
        if differences.ndim == 0:
            raise InputError("Differences need an axis that runs over the pairs.")
        self.differences, self.ties = differences, ties
        if not differences.shape[-1]:
            differences = np.full((*differences.shape[:-1], 1), np.nan)
        # With the sign moved to the lowest bit, one sort of integers orders by size, puts NaN
        # last and carries the signs along: several times faster than an argsort.
        bits = differences.view(np.uint64)
        keys = np.left_shift(bits, 1, order="C")
        keys |= bits >> 63
        keys.sort()
        sizes = (keys >> 1).view(np.float64)
        self.count = np.full(sizes.shape[:-1], sizes.shape[-1])
        complete = np.isfinite(sizes[..., -1]).all()
        if not complete:
            refuse_infinite(sizes)
            self.count = (~np.isnan(sizes)).sum(axis=-1)
            width = max(self.count.max(), 1)
            keys, sizes = keys[..., :width], sizes[..., :width]
        if is_tolerant(ties) and _crowded(sizes):
            sizes = _merged(sizes, self.count)
        self._sizes_or_nan = sizes
        self.sizes = sizes if complete else np.fmax(sizes, 0.0)
        keys &= 1
        self.negative = keys.view(np.int64).astype(float)
        self.positive = 1 - self.negative
        if not complete or not sizes[..., 0].all():
            self.negative *= self.sizes > 0
            self.positive *= self.sizes > 0

    @cached_property
    def ranks(self) -> Floats:
        """Average ranks of the sizes; those of pairs that are left out mean nothing."""
        return average_ranks(self._sizes_or_nan)

    def scale(self, statistic: Statistic) -> Floats:
        """The quantile of the sizes by which an M-statistic divides."""
        return sorted_quantile(self.sizes, self.count, statistic.quantile)

    def scores(self, statistic: Statistic) -> Floats:
        """The score of each size, as one row if all rows share it; zeros are not yet masked."""
        match statistic.name:
            case "sign":
                return np.ones(self.sizes.shape[-1])
            case "wilcoxon":
                return self.ranks
            case "mean":
                return self.sizes
            case "u":
                return self._u_scores(statistic)
        psi = huber_psi(self.sizes, self.scale(statistic)[..., None], statistic)
        if statistic.name == "huber":
            return psi
        # A size that is at a trimming point but for rounding must tie with those beyond it.
        psi[psi > 1 - COMPUTED_NOISE] = 1.0
        return psi * average_ranks(np.where(np.isnan(self._sizes_or_nan), np.nan, psi))

    def _u_scores(self, statistic: Statistic) -> Floats:
        if self.ranks.ndim > 1:
            return u_scores(self.ranks, self.count[..., None], statistic)
        counts, rows = np.unique(self.count, return_inverse=True)
        table = u_scores(self.ranks, counts[:, None], statistic)
        return table[0] if counts.size == 1 else table[rows.reshape(self.count.shape)]


def _crowded(sizes: Floats) -> bool:
    """Whether any size might be within noise of another or of zero: a cheap first look."""
    reach = 2 * COMPUTED_NOISE * np.fmax.reduce(sizes, axis=-1, keepdims=True)
    return bool((sizes[..., :1] <= reach).any() or (np.diff(sizes) <= reach).any())


class PairBound(Bound):
    """The bound for matched pairs that `pair_bound` returns."""

    def __init__(self, pairs: SortedPairs, statistic: Statistic) -> None:
        if statistic.name not in FOR_DIFFERENCES:
            raise InputError(
                f"Statistic {statistic.name!r} needs the outcomes themselves. "
                f"For pair differences choose from: {', '.join(FOR_DIFFERENCES)}."
            )
        self.statistic, self.exact, self.shape = statistic, statistic.exact, pairs.count.shape
        self._pairs, self._sorted_scores = pairs, pairs.scores(statistic)
        scores = self._sorted_scores
        if statistic.name == "mean":
            # The deviate has no units, and squares of the outcome's own could overflow.
            largest = scores.max(axis=-1, keepdims=True)
            scores = scores / np.where(largest > 0, largest, 1.0)
        sides, squares = (pairs.positive, pairs.negative), scores * scores
        self._sums = [np.einsum("...i,...i->...", side, scores) for side in sides]
        self._squares = sum(np.einsum("...i,...i->...", side, squares) for side in sides)

    @property
    def scale(self) -> Floats:
        """The scale of an M-statistic. Scores times the scale are in the outcome's units."""
        return self._pairs.scale(self.statistic)[()]

    @cached_property
    def scores(self) -> Floats:
        """Each pair's score with the sign of its difference; 0 if the pair is left out."""
        pairs = self._pairs
        scores = np.zeros(pairs.differences.shape)
        if scores.size:
            order = np.argsort(np.abs(pairs.differences))[..., : pairs.sizes.shape[-1]]
            np.put_along_axis(scores, order, self._sorted_scores * (pairs.sizes > 0), -1)
        return np.copysign(scores, pairs.differences) + 0.0

    @property
    def informative(self) -> Ints:
        """How many pairs have a score other than zero."""
        return np.count_nonzero(self._sorted_scores * (self._pairs.sizes > 0), axis=-1)

    def _deviate(self, odds: float, sign: int) -> Floats:
        favourable, contrary = self._sums[::sign]
        return standardised(favourable - odds * contrary, odds * self._squares)

    def _tail(self, odds: float, sign: int) -> Floats:
        if not self.exact:
            return super()._tail(odds, sign)
        signed = sign * self._sorted_scores * (self._pairs.positive - self._pairs.negative)
        return np.reshape(
            [exact_tail(signed[at], odds) for at in np.ndindex(self.shape)], self.shape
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
        pairs = SortedPairs(self._pairs.differences[index], self._pairs.ties)
        return PairBound(pairs, self.statistic)
