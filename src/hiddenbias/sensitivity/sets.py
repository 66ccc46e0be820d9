"""Sensitivity bounds for scored units in matched sets, strata, or two unmatched samples."""

from dataclasses import replace
from typing import Self

import numpy as np
from scipy import special

from hiddenbias.arrays import Floats, Ints
from hiddenbias.sensitivity.bound import Moments, checked_alpha, standardised
from hiddenbias.sensitivity.scored import Lines, ScoredBound
from hiddenbias.sensitivity.set_scores import SetScores, score_sets
from hiddenbias.sensitivity.statistic import Statistic
from hiddenbias.sensitivity.strata import Rectangle, Strata

# Expectations that differ by less than this share are equal but for rounding.
_SAME_EXPECTATION = 1e-7

_Pair = tuple[Floats, Floats]


class SetBound(ScoredBound):
    """The bound for the treated units' total score.

    In the worst case the units with the highest scores in each set have the higher odds of
    treatment, and only their number, the split, is unknown. The *separable* bound takes in each
    set the split with the largest expectation, and then the largest variance (Gastwirth, Krieger
    and Rosenbaum 2000). The *Taylor* correction takes the splits that maximise
    mean + z variance / (2 sd), the linear approximation to the critical value at level `alpha`
    (Rosenbaum 2018). `auto` is separable for matched sets and the larger of the two for strata,
    and tries every split if only one stratum matters. `moments` are the separable ones.
    """

    def __init__(
        self,
        strata: Strata,
        outcome: Floats,
        statistic: Statistic,
        magnitude: Floats | None,
        alpha: float,
    ) -> None:
        self.statistic, self.shape, self._alpha = statistic, strata.shape, checked_alpha(alpha)
        self._strata, self._outcome, self._magnitude = strata, outcome, magnitude
        self._scored: SetScores = score_sets(strata, outcome, statistic, magnitude)
        self._observed = self._by_row(self._scored.observed)

    @property
    def scale(self) -> Floats:
        """The scale of an M-statistic. Scores times the scale are in the outcome's units."""
        return self._scored.scale[()]

    @property
    def informative(self) -> Ints:
        """How many compared sets have unequal scores."""
        varied = [(q[:, -1] > q[:, 0]).astype(float) for q in self._scored.scores]
        return self._by_row(varied).astype(np.int64).reshape(self.shape)[()]

    @property
    def scores(self) -> Floats:
        """Each unit's score less its set's mean; 0 if the unit is left out."""
        scores = np.zeros(self._outcome.shape)
        for units, values in zip(self._scored.units, self._scored.scores, strict=True):
            scores.ravel()[units] = values
        return scores

    @property
    def skewness(self) -> Floats:
        """The skewness of the statistic without bias, which the Normal tail takes to be zero."""
        cubes = []
        for rectangle, scores in zip(self._strata.rectangles, self._scored.scores, strict=True):
            # The third cumulant of a sum of m out of n centred scores; a pair has none.
            n, m = rectangle.size, rectangle.treated
            share = m * (n - m) * (n - 2.0 * m) / (n * (n - 1) * max(n - 2, 1))
            cubes.append(share * (scores**3).sum(axis=1))
        variance = self._totals([_separable(*split) for split in self._splits(1.0, 1)])[1]
        cubed_sd = np.where(variance > 0, variance, 1.0) ** 1.5
        return (self._by_row(cubes) / cubed_sd).reshape(self.shape)[()]

    def using(self, bound: str) -> Self:
        """The same scores under another `bound`: `auto`, `separable` or `taylor`.

        Parameters
        ----------
        bound : {"auto", "separable", "taylor"}
            How the worst case is found.

        Returns
        -------
        SetBound
        """
        other = object.__new__(type(self))
        vars(other).update(vars(self), statistic=replace(self.statistic, bound=bound))
        vars(other).pop("_known", None)
        return other

    def _lines(self) -> Lines:
        strata = self._strata
        places, counts = strata.side_by_side(np.asarray)
        scores = np.zeros((strata.rows, counts.max(initial=0)))
        treated, assigned = np.zeros(scores.shape, dtype=bool), strata.treated.ravel()
        for place, units, own in zip(places, self._scored.units, self._scored.scores, strict=True):
            scores.ravel()[place], treated.ravel()[place] = own, assigned[units]
        sizes, drawn = (n * strata.compared for n in (strata.sizes, strata.treated_counts))
        return Lines(scores, treated, *(n.reshape(strata.rows, -1) for n in (sizes, drawn)))

    def _deviate(self, odds: float, sign: int) -> Floats:
        if odds < 1:
            # The lower bound in one tail is the complement of the upper bound in the other.
            opposite = self._deviate(1 / odds, -sign)
            return np.where(np.isinf(opposite), -np.inf, -opposite)
        splits, observed = self._splits(odds, sign), sign * self._observed
        mean, variance = self._totals([_separable(*split) for split in splits])
        deviate = standardised(observed - mean, variance)
        if odds > 1 and self.statistic.bound == "taylor":
            deviate = self._taylor(splits, observed, variance)
        elif odds > 1 and self.statistic.bound == "auto":
            alone, matched = np.ravel(self.informative == 1), np.ravel(self._strata.matched)
            if not (alone | matched).all():
                corrected = np.minimum(deviate, self._taylor(splits, observed, variance))
                deviate = np.where(matched, deviate, corrected)
            if alone.any():
                deviate = np.where(alone, self._every_split(splits, observed), deviate)
        return deviate.reshape(self.shape)

    def _splits(self, gamma: float, sign: int) -> list[_Pair]:
        """For each rectangle, the mean and variance of each set (rows) at each split."""
        return [
            self._split_moments(rectangle, scores[:, ::-1] if sign > 0 else -scores, gamma)
            for rectangle, scores in zip(self._strata.rectangles, self._scored.scores, strict=True)
        ]

    def _split_moments(self, rectangle: Rectangle, descending: Floats, gamma: float) -> _Pair:
        all_squares = np.einsum("ij,ij->i", descending, descending)[:, None]
        if gamma == 1:
            n, m = rectangle.size, rectangle.treated[:, None]
            return np.zeros_like(all_squares), all_squares * (m * (n - m) / (n * (n - 1)))
        top = descending[:, :-1]
        sums, squares = _running_sums(top), _running_sums(top * top)
        weights = self._strata.split_weights(rectangle, gamma)
        variance = weights[3] * sums * sums + weights[2] * squares
        variance += np.multiply(weights[1], all_squares, out=squares)
        return weights[0] * sums, np.maximum(variance, 0.0, out=variance)

    def _taylor(self, splits: list[_Pair], observed: Floats, separable_variance: Floats) -> Floats:
        sd = np.sqrt(np.where(separable_variance > 0, separable_variance, 1.0))
        slope = -special.ndtri(self._alpha) / (2 * sd)
        chosen = [
            _at_largest(mean + slope[rectangle.rows, None] * variance, mean, variance)
            for rectangle, (mean, variance) in zip(self._strata.rectangles, splits, strict=True)
        ]
        mean, variance = self._totals(chosen)
        return standardised(observed - mean, variance)

    def _every_split(self, splits: list[_Pair], observed: Floats) -> Floats:
        smallest = np.full(observed.shape, np.inf)
        for rectangle, (mean, variance) in zip(self._strata.rectangles, splits, strict=True):
            deviates = standardised(observed[rectangle.rows, None] - mean, variance).min(axis=1)
            varies = variance.any(axis=1)
            np.minimum.at(smallest, rectangle.rows[varies], deviates[varies])
        return np.where(np.isinf(smallest), -np.inf, smallest)

    def _totals(self, chosen: list[_Pair]) -> _Pair:
        return self._by_row([c[0] for c in chosen]), self._by_row([c[1] for c in chosen])

    def _by_set(self, pieces: list[Floats]) -> Floats:
        values = np.zeros(self._strata.rows * self._strata.sets)
        for rectangle, piece in zip(self._strata.rectangles, pieces, strict=True):
            values[rectangle.cells] = piece
        return values.reshape(*self.shape, self._strata.sets)

    def _by_row(self, pieces: list[Floats]) -> Floats:
        return np.ravel(self._by_set(pieces).sum(axis=-1))

    def _moments(self, gamma: float, sign: int) -> Moments:
        chosen = [_separable(*split) for split in self._splits(gamma, sign)]
        return Moments(
            sign * self._by_set(self._scored.observed),
            self._by_set([mean for mean, _ in chosen]),
            self._by_set([variance for _, variance in chosen]),
        )

    def _row(self, index: tuple[int, ...]) -> "SetBound":
        magnitude = None if self._magnitude is None else self._magnitude[index]
        strata = self._strata.row(index)
        return SetBound(strata, self._outcome[index], self.statistic, magnitude, self._alpha)


def _running_sums(values: Floats) -> Floats:
    if len(values) < 20 * values.shape[1]:
        return values.cumsum(axis=1)
    # numpy would start a short loop for each of the many sets.
    sums = values.copy("F")
    for column in range(1, sums.shape[1]):
        sums[:, column] += sums[:, column - 1]
    return sums


def _separable(mean: Floats, variance: Floats) -> _Pair:
    largest = mean.max(axis=1)
    tied = mean >= (largest - _SAME_EXPECTATION * np.abs(largest))[:, None]
    return largest, (variance * tied).max(axis=1)


def _at_largest(merit: Floats, mean: Floats, variance: Floats) -> _Pair:
    sets, best = np.arange(len(merit)), merit.argmax(axis=1)
    return mean[sets, best], variance[sets, best]
