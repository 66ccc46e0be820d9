"""Scores of the units in matched sets and strata."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np
from scipy import special

from hiddenbias.arrays import Floats, Ints
from hiddenbias.errors import InputError
from hiddenbias.sensitivity.scores import huber_psi, rank_weights
from hiddenbias.sensitivity.strata import Strata
from hiddenbias.sensitivity.ties import (
    COMPUTED_NOISE,
    STORED_NOISE,
    TYPICAL_QUANTILE,
    average_ranks,
    merge_sorted,
    sorted_quantile,
)

if TYPE_CHECKING:
    from hiddenbias.sensitivity.statistic import Statistic

_MOST_DIFFERENCES = 30_000_000
_LARGEST_SUMMED = 1e100


@dataclass(frozen=True)
class SetScores:
    """For each rectangle: scores, ascending and centred in each set, their units, and the totals.

    `scale` is an M-statistic's scale in each row.
    """

    scores: list[Floats]
    units: list[Ints]
    observed: list[Floats]
    scale: Floats


def score_sets(
    strata: Strata, outcome: Floats, statistic: "Statistic", magnitude: Floats | None
) -> SetScores:
    """Score `outcome`. Ties allow for the rounding of numbers of `magnitude`, if it is given.

    Every score rises with the outcome within a set, so one sort of each set serves throughout.
    """
    assert statistic.definition.set_scores
    sets = pooled = SortedSets(strata, outcome, magnitude)
    if statistic.pool == "all":
        pooled = SortedSets(strata.with_every_set(), outcome, magnitude)
    scores = statistic.definition.set_scores(pooled, statistic)
    if pooled is not sets:
        by_unit = pooled.by_unit(scores).ravel()
        scores = [by_unit[units] for units in sets.units]
    scores = sets.weighted(scores, statistic)
    centred = [_centred(values) for values in scores]
    treated = strata.treated.ravel()
    observed = [
        np.einsum("ij,ij->i", values, treated[units])
        for values, units in zip(centred, sets.units, strict=True)
    ]
    return SetScores(centred, sets.units, observed, pooled.scale.reshape(strata.shape))


def _centred(values: Floats) -> Floats:
    # Subtracting a member first makes a set of equal values exactly zero.
    shifted = np.subtract(
        values, values[:, :1], order="F" if len(values) > values.shape[1] else "C"
    )
    shifted -= np.einsum("ij->i", shifted)[:, None] / values.shape[1]
    return shifted


class SortedSets:
    """For each rectangle, the sorted outcomes `y` and the `units` they belong to.

    Scores that need a scale leave it in `scale`.
    """

    def __init__(self, strata: Strata, outcome: Floats, magnitude: Floats | None) -> None:
        self.strata, flat = strata, outcome.ravel()
        self.units, self.scale = [], np.zeros(strata.rows)
        for rectangle in strata.rectangles:
            order = flat[rectangle.units].argsort(axis=-1)
            order += np.arange(0, order.size, rectangle.size)[:, None]
            # Array operations are fast along the longer side, if that is the contiguous one.
            layout: Literal["C", "F"] = "F" if len(order) > rectangle.size else "C"
            self.units.append(np.asarray(rectangle.units.ravel()[order], order=layout))
        self.y = [flat[units] for units in self.units]
        self._tolerant = magnitude is not None
        self._magnitude = None if magnitude is None else magnitude.ravel()
        if magnitude is not None and self.y:
            self.y = [merge_sorted(y, noise) for y, noise in zip(self.y, self._noise, strict=True)]

    @cached_property
    def _noise(self) -> list[Floats]:
        if self._magnitude is None:
            return [np.zeros_like(y) for y in self.y]
        quartiles = [(y.shape[1] - 1) // 4 for y in self.y]
        spreads = [
            (y[:, -1 - q] - y[:, q])[:, None] for y, q in zip(self.y, quartiles, strict=True)
        ]
        typical = self._quantile(spreads, np.ones_like, TYPICAL_QUANTILE)
        return [
            STORED_NOISE * self._magnitude[units] + COMPUTED_NOISE * typical[rectangle.rows, None]
            for units, rectangle in zip(self.units, self.strata.rectangles, strict=True)
        ]

    def by_unit(self, scores: list[Floats]) -> Floats:
        """`scores` in the shape and order of the data; 0 for a unit that is left out."""
        found = np.zeros(self.strata.present.shape)
        for units, values in zip(self.units, scores, strict=True):
            found.ravel()[units] = values
        return found

    def weighted(self, scores: list[Floats], statistic: "Statistic") -> list[Floats]:
        """`scores` under the statistic's `weights` for sets."""
        if statistic.weights == "precision":
            return scores
        sizes = [(one.size, one.treated[:, None]) for one in self.strata.rectangles]
        equal = statistic.weights == "equal"
        factors = [n / (m * (n - m)) if equal else n / (n - 1) for n, m in sizes]
        return [values * factor for values, factor in zip(scores, factors, strict=True)]

    def outcomes(self, _: "Statistic") -> list[Floats]:
        """The outcomes themselves."""
        if any(np.abs(y).max() > _LARGEST_SUMMED for y in self.y):
            raise InputError("An outcome is too large to square. Give it in larger units.")
        return self.y

    def scaled_ranks(self, _: "Statistic") -> list[Floats]:
        """Ranks within the set, over its size plus one (van Elteren)."""
        return [np.broadcast_to(average_ranks(y) / (y.shape[1] + 1), y.shape) for y in self.y]

    def aligned_ranks(self, statistic: "Statistic") -> list[Floats]:
        """Ranks among all units, after each set's centre is subtracted (Hodges and Lehmann)."""
        if statistic.centre == "hodges_lehmann":
            self._refuse_too_many_differences()
        aligned = [_centred(y) for y in self.y]
        if statistic.centre != "mean":
            aligned = [y - _middle(y, statistic.centre) for y in self.y]
        noise = [e + e.mean(axis=1, keepdims=True) for e in self._noise]
        return self._ranks_in_rows(aligned, noise, np.asarray)

    def weighted_ranks(self, statistic: "Statistic") -> list[Floats]:
        """Ranks within the set, weighted by the range of its outcomes (Rosenbaum 2024)."""
        noise = [e[:, :1] + e[:, -1:] for e in self._noise]
        return self._by_range(self.scaled_ranks(statistic), self.y, noise, statistic)

    def weighted_huber_scores(self, statistic: "Statistic") -> list[Floats]:
        """Huber scores, weighted by their own range in the set (Rosenbaum 2014)."""
        scores, tolerance = self.huber_scores(statistic), COMPUTED_NOISE * self._tolerant
        unit = np.where(self.scale > 0, self.scale * (statistic.trim - statistic.inner), np.inf)
        noise = [
            tolerance + (e[:, :1] + e[:, -1:]) / unit[rectangle.rows, None]
            for e, rectangle in zip(self._noise, self.strata.rectangles, strict=True)
        ]
        return self._by_range(scores, scores, noise, statistic)

    def _by_range(
        self,
        scores: list[Floats],
        spread: list[Floats],
        noise: list[Floats],
        statistic: "Statistic",
    ) -> list[Floats]:
        """`scores` times the weight of the rank of each set's range in `spread`.

        Larger sets have wider ranges by chance, so each is taken relative to the expected range of
        as many Normal draws. With sets of one size that changes nothing.
        """
        sizes = np.where(self.strata.compared, self.strata.sizes, 0).reshape(self.strata.rows, -1)
        counts, usual = (sizes > 0).sum(axis=1), np.vectorize(_normal_range)(sizes.max(axis=1))
        rectangles = self.strata.rectangles
        factors = [usual[one.rows, None] / _normal_range(one.size) for one in rectangles]
        ranges = [(y[:, -1:] - y[:, :1]) * f for y, f in zip(spread, factors, strict=True)]
        ranks = self._ranks_in_rows(ranges, noise, np.ones_like)
        return [
            values * rank_weights(rank / counts[one.rows, None], statistic)
            for values, rank, one in zip(scores, ranks, rectangles, strict=True)
        ]

    def _ranks_in_rows(
        self, pieces: list[Floats], noise: list[Floats], width: Callable[[Ints], Ints]
    ) -> list[Floats]:
        """Ranks, among all of one row, of values of which a set has `width(size)`."""
        places, counts = self.strata.side_by_side(width)
        lines = [_lines(part, places, counts) for part in (pieces, noise)]
        order = lines[0].argsort(axis=-1)
        merged = merge_sorted(*(np.take_along_axis(line, order, -1) for line in lines))
        ranks = np.empty_like(lines[0])
        np.put_along_axis(ranks, order, np.broadcast_to(average_ranks(merged), order.shape), -1)
        return [ranks.ravel()[place] for place in places]

    def huber_scores(self, statistic: "Statistic", rescue: bool = False) -> list[Floats]:
        """Each unit's sum of ψ(difference / scale) over its set, divided by the set's size.

        To `rescue` a scale of zero, it is taken from the differences that are not zero.
        """
        self._refuse_too_many_differences()
        # The differences between units 1, 2, ... places apart, side by side.
        gaps = [
            np.hstack([y[:, d:] - y[:, :-d] for d in range(1, max(y.shape[1], 2))]) for y in self.y
        ]
        self.scale = self._quantile(gaps, _differences, statistic.quantile)
        if rescue and gaps and not self.scale.all():
            lines = _lines(gaps, *self.strata.side_by_side(_differences))
            lines = np.sort(np.where(lines > 0, lines, np.nan))
            rescued = sorted_quantile(lines, (lines > 0).sum(axis=1), statistic.quantile)
            self.scale = np.where(self.scale > 0, self.scale, rescued)
        scores = [np.zeros_like(y) for y in self.y]
        for gap, totals, rectangle in zip(gaps, scores, self.strata.rectangles, strict=True):
            psi = huber_psi(gap, self.scale[rectangle.rows, None], statistic)
            for apart in range(1, rectangle.size):
                these, psi = psi[:, : rectangle.size - apart], psi[:, rectangle.size - apart :]
                totals[:, apart:] += these
                totals[:, :-apart] -= these
            totals /= rectangle.size
        return scores

    def _refuse_too_many_differences(self) -> None:
        sizes = np.where(self.strata.compared, self.strata.sizes, 0)
        if (total := _differences(sizes).sum(axis=-1).max(initial=0)) > _MOST_DIFFERENCES:
            raise InputError(
                f"These scores compare every two units of a stratum: {total:,} differences here, "
                f"and the limit is {_MOST_DIFFERENCES:,}. Use `van_elteren` or `aligned_rank`."
            )

    def _quantile(self, pieces: list[Floats], width: Callable[[Ints], Ints], q: float) -> Floats:
        """Each row's quantile of values of which a set has `width(size)`."""
        if self.strata.rows == 1 and any(piece.size for piece in pieces):
            values = np.concatenate([piece.ravel("K") for piece in pieces])
            below = int(q * (values.size - 1))
            values.partition([below, min(below + 1, values.size - 1)])
            return sorted_quantile(values[None], values.size, q)
        places, counts = self.strata.side_by_side(width)
        return sorted_quantile(np.sort(_lines(pieces, places, counts)), counts, q)


def _differences(size: Ints) -> Ints:
    return size * (size - 1) // 2


def _middle(y: Floats, centre: str) -> Floats:
    """Each set's `median`, or that of the means of every two of its values (`hodges_lehmann`)."""
    if centre != "median":
        first, second = np.triu_indices(y.shape[1])
        y = (y[:, first] + y[:, second]) / 2
    return np.median(y, axis=1, keepdims=True)


@cache
def _normal_range(size: int) -> float:
    """The expected range of `size` standard Normal draws."""
    below = special.ndtr(np.linspace(-9, 9, 361))
    return float((1 - below**size - (1 - below) ** size).sum() / 20)


def _lines(pieces: list[Floats], places: list[Ints], counts: Ints) -> Floats:
    """The pieces of all rectangles, gathered in a line for each row and padded with NaN."""
    lines = np.full((counts.size, counts.max(initial=1)), np.nan)
    for piece, place in zip(pieces, places, strict=True):
        lines.ravel()[place] = piece
    return lines
