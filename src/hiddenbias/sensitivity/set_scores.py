"""Scores of the units in matched sets and strata."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from hiddenbias.arrays import Floats, Ints
from hiddenbias.errors import InputError
from hiddenbias.sensitivity.scores import huber_psi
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
    """For each rectangle: scores, ascending and centred in each set, and the treated totals.

    `scale` is an M-statistic's scale in each row.
    """

    scores: list[Floats]
    observed: list[Floats]
    scale: Floats


def score_sets(
    strata: Strata, outcome: Floats, statistic: "Statistic", magnitude: Floats | None
) -> SetScores:
    """Score `outcome`. Ties allow for the rounding of numbers of `magnitude`, if it is given.

    Every score rises with the outcome within a set, so one sort of each set serves throughout.
    """
    assert statistic.definition.set_scores
    sets = SortedSets(strata, outcome, magnitude)
    scores = statistic.definition.set_scores(sets, statistic)
    centred = [_centred(values) for values in scores]
    treated = strata.treated.ravel()
    observed = [
        np.einsum("ij,ij->i", values, treated[units])
        for values, units in zip(centred, sets.units, strict=True)
    ]
    return SetScores(centred, observed, sets.scale.reshape(strata.shape))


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

    def outcomes(self, _: "Statistic") -> list[Floats]:
        """The outcomes themselves."""
        if any(np.abs(y).max() > _LARGEST_SUMMED for y in self.y):
            raise InputError("An outcome is too large to square. Give it in larger units.")
        return self.y

    def scaled_ranks(self, _: "Statistic") -> list[Floats]:
        """Ranks within the set, over its size plus one (van Elteren)."""
        return [np.broadcast_to(average_ranks(y) / (y.shape[1] + 1), y.shape) for y in self.y]

    def aligned_ranks(self, _: "Statistic") -> list[Floats]:
        """Ranks among all units, after each set's mean is subtracted (Hodges and Lehmann)."""
        places, counts = self.strata.side_by_side(np.asarray)
        aligned = _lines([_centred(y) for y in self.y], places, counts)
        noise = _lines([e + e.mean(axis=1, keepdims=True) for e in self._noise], places, counts)
        order = aligned.argsort(axis=-1)
        merged = merge_sorted(*(np.take_along_axis(a, order, -1) for a in (aligned, noise)))
        ranks = np.empty_like(aligned)
        np.put_along_axis(ranks, order, np.broadcast_to(average_ranks(merged), order.shape), -1)
        return [ranks.ravel()[place] for place in places]

    def huber_scores(self, statistic: "Statistic") -> list[Floats]:
        """Each unit's sum of ψ(difference / scale) over its set, divided by the set's size."""
        sizes = np.where(self.strata.compared, self.strata.sizes, 0)
        if (total := (sizes * (sizes - 1) // 2).sum(axis=-1).max(initial=0)) > _MOST_DIFFERENCES:
            raise InputError(
                f"Huber scores compare every two units of a stratum: {total:,} differences here, "
                f"and the limit is {_MOST_DIFFERENCES:,}. Use `van_elteren` or `aligned_rank`."
            )
        # The differences between units 1, 2, ... places apart, side by side.
        gaps = [np.hstack([y[:, d:] - y[:, :-d] for d in range(1, y.shape[1])]) for y in self.y]
        self.scale = self._quantile(gaps, lambda size: size * (size - 1) // 2, statistic.quantile)
        scores = [np.zeros_like(y) for y in self.y]
        for gap, totals, rectangle in zip(gaps, scores, self.strata.rectangles, strict=True):
            psi = huber_psi(gap, self.scale[rectangle.rows, None], statistic)
            for apart in range(1, rectangle.size):
                these, psi = psi[:, : rectangle.size - apart], psi[:, rectangle.size - apart :]
                totals[:, apart:] += these
                totals[:, :-apart] -= these
            totals /= rectangle.size
        return scores

    def _quantile(self, pieces: list[Floats], width: Callable[[Ints], Ints], q: float) -> Floats:
        """Each row's quantile of values of which a set has `width(size)`."""
        if self.strata.rows == 1 and pieces:
            values = np.concatenate([piece.ravel("K") for piece in pieces])
            below = int(q * (values.size - 1))
            values.partition([below, min(below + 1, values.size - 1)])
            return sorted_quantile(values[None], values.size, q)
        places, counts = self.strata.side_by_side(width)
        return sorted_quantile(np.sort(_lines(pieces, places, counts)), counts, q)


def _lines(pieces: list[Floats], places: list[Ints], counts: Ints) -> Floats:
    """The pieces of all rectangles, gathered in a line for each row and padded with NaN."""
    lines = np.full((counts.size, counts.max(initial=1)), np.nan)
    for piece, place in zip(pieces, places, strict=True):
        lines.ravel()[place] = piece
    return lines
