"""Pair differences in order of size, which is all that any score needs."""

from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.errors import InputError
from hiddenbias.sensitivity.bound import refuse_infinite
from hiddenbias.sensitivity.scores import huber_psi, rank_weights, u_scores
from hiddenbias.sensitivity.ties import (
    COMPUTED_NOISE,
    STORED_NOISE,
    TYPICAL_QUANTILE,
    average_ranks,
    is_tolerant,
    merge_sorted,
    sorted_quantile,
)

if TYPE_CHECKING:
    from hiddenbias.sensitivity.statistic import Statistic

# Single precision pays for many rows, each short enough that its values rarely collide.
_FEWEST_QUICK_ROWS, _LONGEST_QUICK_ROW = 8, 2500
_AT_THE_CAP = 1e-7


def pair_differences(
    treated: ArrayLike, control: ArrayLike, *, magnitude: ArrayLike | None = None
) -> Floats:
    """Treated minus control, with the rounding error of the subtraction taken out of ties.

    How much error there is depends on the size of the outcomes, which the differences no longer
    show.

    Parameters
    ----------
    treated, control : array_like, shape (..., pairs)
        The outcomes of the two members of each pair.
    magnitude : array_like, optional
        The sum of the absolute values of a pair's outcomes. Give it if they have since been
        shifted.

    Returns
    -------
    ndarray
        The differences, with those made equal in size, or zero, that were so but for rounding.

    References
    ----------
    Rosenbaum, P. R. (2002). Observational Studies, 2nd edition. New York: Springer. Section 4.3.

    Examples
    --------
    >>> pair_differences([1e9 + 0.3, 0.1 + 0.2, 0.75], [1e9 + 0.1, 0.3, 0.55]).round(12)
    array([0.2, 0. , 0.2])
    """
    first, second = np.asarray(treated, dtype=float), np.asarray(control, dtype=float)
    refuse_infinite(first)
    refuse_infinite(second)
    differences = np.atleast_1d(first - second)
    if not differences.size:
        return differences
    magnitude = np.abs(first) + np.abs(second) if magnitude is None else magnitude
    order = np.argsort(np.abs(differences))
    sizes = np.take_along_axis(np.abs(differences), order, -1)
    stored = STORED_NOISE * np.take_along_axis(np.broadcast_to(magnitude, order.shape), order, -1)
    merged = np.empty_like(differences)
    np.put_along_axis(merged, order, _merged(sizes, (~np.isnan(sizes)).sum(-1), stored), -1)
    return np.copysign(merged, differences) + 0.0


class Pairs:
    """Differences along the last axis. They are sorted once, and only as carefully as needed."""

    def __init__(self, differences: Floats, ties: str) -> None:
        if differences.ndim == 0:
            raise InputError("Differences need an axis that runs over the pairs.")
        self.differences, self.ties, self._tolerant = differences, ties, is_tolerant(ties)

    @cached_property
    def sorted(self) -> "SortedPairs":
        """The sizes in order, with their signs."""
        return SortedPairs(self.differences, self._tolerant)

    def sums(self, statistic: "Statistic") -> tuple[Floats, Floats, Floats]:
        """The total score of positive differences, that of negative ones, and all the squares."""
        if statistic.definition.ranked and self._untied_negatives is not None:
            scores = _untied_scores(statistic, self.differences.shape[-1])
            negative = np.einsum("...i,i->...", self._untied_negatives, scores)
            return np.maximum(scores.sum() - negative, 0), negative, (scores * scores).sum()
        scores = self.sorted.scores(statistic)
        if statistic.definition.linear:
            # The deviate has no units, and squares of the outcome's own could overflow.
            largest = scores.max(axis=-1, keepdims=True)
            scores = scores / np.where(largest > 0, largest, 1.0)
        positive, negative = self.sorted.positive, self.sorted.negative
        terms = ((positive, scores), (negative, scores), (positive + negative, scores * scores))
        above, below, squares = (np.einsum("...i,...i->...", *term) for term in terms)
        return above, below, squares

    @cached_property
    def _untied_negatives(self) -> Bools | None:
        """Which differences are negative, by rank, if none is tied, zero or missing; else None.

        Rounding keeps the order of values that it keeps apart, and a sort in single precision is
        several times faster. The few rows in which neighbours come close are sorted again in full.
        """
        width = self.differences.shape[-1]
        if not 1 < width <= min(_LONGEST_QUICK_ROW, self.differences.size // _FEWEST_QUICK_ROWS):
            return None
        rows = self.differences.reshape(-1, width)
        if np.isnan(rows[:_FEWEST_QUICK_ROWS]).any():
            return None
        with np.errstate(over="ignore"):
            keys = _sorted_keys(rows.astype(np.float32, order="C").view(np.uint32))
        negative = (keys.astype(np.uint8) & 1).view(bool)
        keys >>= 1
        sizes = keys.view(np.float32)
        if not np.isfinite(sizes[:, -1]).all():
            return None
        reach = 4 * COMPUTED_NOISE * sizes[:, -1]
        doubtful = (sizes[:, 0] <= reach) | (np.diff(keys).min(axis=1) <= self._tolerant)
        if self._tolerant:
            doubtful |= np.diff(sizes).min(axis=1) <= reach
        if doubtful.mean() > 0.5:
            return None
        if doubtful.any():
            again = SortedPairs(rows[doubtful], self._tolerant)
            if again.ranks.ndim > 1 or not again.sizes.all():
                return None
            negative[doubtful] = again.negative
        return negative.reshape(self.differences.shape)


class SortedPairs:
    """Ascending `sizes`, with indicators of `positive` and `negative` differences.

    Each row has `count` pairs; the places after them, of pairs that are left out, hold zeros.
    """

    def __init__(self, differences: Floats, tolerant: bool) -> None:
        if not differences.shape[-1]:
            differences = np.full((*differences.shape[:-1], 1), np.nan)
        keys = _sorted_keys(np.array(differences, order="C").view(np.uint64))
        sizes = (keys >> 1).view(np.float64)
        self.count: Ints = np.full(sizes.shape[:-1], sizes.shape[-1])
        complete = np.isfinite(sizes[..., -1]).all()
        if not complete:
            refuse_infinite(sizes)
            self.count = (~np.isnan(sizes)).sum(axis=-1)
            width = max(self.count.max(), 1)
            keys, sizes = keys[..., :width], sizes[..., :width]
        if tolerant and _crowded(sizes):
            sizes = _merged(sizes, self.count)
        self._sizes_or_nan = sizes
        self.sizes = sizes if complete else np.fmax(sizes, 0.0)
        odd, counted = (keys.astype(np.uint8) & 1).view(bool), sizes > 0
        self.negative, self.positive = odd & counted, ~odd & counted

    @cached_property
    def ranks(self) -> Floats:
        """Average ranks of the sizes; those of pairs that are left out mean nothing."""
        return average_ranks(self._sizes_or_nan)

    def scale(self, statistic: "Statistic") -> Floats:
        """The quantile of the sizes by which an M-statistic divides."""
        return sorted_quantile(self.sizes, self.count, statistic.quantile)

    def scores(self, statistic: "Statistic") -> Floats:
        """The score of each size, as one row if all rows share it; zeros are not yet masked."""
        assert statistic.definition.pair_scores
        return statistic.definition.pair_scores(self, statistic)

    def huber_scores(self, statistic: "Statistic") -> Floats:
        """ψ of each size."""
        return huber_psi(self.sizes, self.scale(statistic)[..., None], statistic)

    def ranked_huber_scores(self, statistic: "Statistic") -> Floats:
        """ψ times its rank."""
        return np.multiply(*self._psi_and_ranks(statistic))

    def weighted_huber_scores(self, statistic: "Statistic") -> Floats:
        """ψ times the weight of its rank."""
        psi, ranks = self._psi_and_ranks(statistic)
        return psi * self._weights(ranks, statistic)

    def weighted_rank_scores(self, statistic: "Statistic") -> Floats:
        """The weight of each size's rank."""
        return self._weights(self.ranks, statistic)

    def _weights(self, ranks: Floats, statistic: "Statistic") -> Floats:
        return rank_weights(np.minimum(ranks / np.maximum(self.count, 1)[..., None], 1), statistic)

    def _psi_and_ranks(self, statistic: "Statistic") -> tuple[Floats, Floats]:
        psi = self.huber_scores(statistic)
        # A size that is at a trimming point but for rounding must tie with those beyond it.
        psi[psi > 1 - _AT_THE_CAP] = 1.0
        return psi, average_ranks(np.where(np.isnan(self._sizes_or_nan), np.nan, psi))

    def signed_scores(self, statistic: "Statistic") -> Floats:
        """Scores with the signs of their differences, in order of size."""
        scores = self.scores(statistic)
        return scores * self.positive - scores * self.negative

    def u_scores(self, statistic: "Statistic") -> Floats:
        """The U-statistic's score at each rank."""
        if self.ranks.ndim > 1:
            return u_scores(self.ranks, self.count[..., None], statistic)
        counts, rows = np.unique(self.count, return_inverse=True)
        table = u_scores(self.ranks, counts[:, None], statistic)
        return table[0] if counts.size == 1 else table[rows.reshape(self.count.shape)]


@lru_cache(maxsize=64)
def _untied_scores(statistic: "Statistic", pairs: int) -> Floats:
    return SortedPairs(np.arange(1.0, pairs + 1), tolerant=False).scores(statistic)


def _sorted_keys(bits: np.ndarray) -> np.ndarray:
    """Sort the bits of floats in place, after moving the sign to the lowest bit.

    That orders them by size, puts NaN last and carries the signs along, with no argsort.
    """
    signs = bits >= 1 << (8 * bits.itemsize - 1)
    bits <<= 1
    bits |= signs
    bits.sort()
    return bits


def _crowded(sizes: Floats) -> bool:
    """Whether any size might be within noise of another or of zero: a cheap first look."""
    reach = 2 * COMPUTED_NOISE * np.fmax.reduce(sizes, axis=-1, keepdims=True)
    return bool((sizes[..., :1] <= reach).any() or (np.diff(sizes) <= reach).any())


def _merged(sizes: Floats, count: ArrayLike, stored: Floats | float = 0.0) -> Floats:
    """Sorted absolute differences, with those made equal, or zero, that differ only by noise."""
    typical = sorted_quantile(sizes, count, TYPICAL_QUANTILE)[..., None]
    noise = COMPUTED_NOISE * np.maximum(sizes, typical) + stored
    zero = np.zeros_like(typical)
    values, reach = (np.concatenate([zero, padded], axis=-1) for padded in (sizes, noise))
    return merge_sorted(values, reach)[..., 1:]
