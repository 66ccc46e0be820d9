"""Whether one side of a comparison has more of a covariate than chance within sets would give."""

import numpy as np
import pandas as pd

from hiddenbias.arrays import Bools, Floats, Ints


class Sides:
    """The `treated` against the `control` units, in the `sets` that hold both.

    `units` has their positions. As in `covariate_balance`, means are taken within sets, and each
    set counts as often as it has treated units.

    >>> sides = Sides(np.arange(8) % 2 == 0, np.arange(8) % 2 == 1, np.arange(8) // 2)
    >>> age = np.array([31.0, 30, 41, 40, 51, 50, 61, 60])[sides.units]
    >>> sides.means(age), sides.deviate(age)
    ((46.0, 45.0), 2.0)
    """

    def __init__(self, treated: Bools, control: Bools, sets: Ints) -> None:
        units = np.flatnonzero(treated | control)
        codes = pd.factorize(sets[units])[0]
        both = (np.bincount(codes, treated[units]) > 0) & (np.bincount(codes, control[units]) > 0)
        self.units = units[both[codes]]
        self.treated, self.sets = treated[self.units], pd.factorize(sets[self.units])[0]
        self._sizes, first = np.bincount(self.sets), np.bincount(self.sets, self.treated)
        odds = first / (self._sizes - first)
        self._weight = np.where(self.treated, 1.0, odds[self.sets])
        # What a squared deviation from its set's mean adds to the variance of the difference.
        self._spread = (odds * self._sizes / (self._sizes - 1))[self.sets]

    def means(self, values: Floats) -> tuple[float, float]:
        """Each side's mean of the `values` of `units`, without the missing ones."""
        weight = np.where(np.isnan(values), 0.0, self._weight)
        totals = np.bincount(self.treated, weight * np.nan_to_num(values), 2)
        with np.errstate(invalid="ignore"):
            control, treated = (totals / np.bincount(self.treated, weight, 2)).tolist()
        return treated, control

    def deviate(self, values: Floats) -> float:
        """The difference in means, over its spread if sides were drawn at random within sets.

        This is the statistic of Hansen and Bowers (2008). A missing value favours neither side.
        """
        known = ~np.isnan(values)
        totals = np.bincount(self.sets, np.nan_to_num(values))
        centres = totals / np.maximum(np.bincount(self.sets, known), 1)
        gaps = np.where(known, values - centres[self.sets], 0.0)
        gaps[np.abs(gaps) <= 1e-11 * np.abs(centres[self.sets])] = 0.0  # Rounding error.
        variance = self._spread @ gaps**2
        excess = np.where(self.treated, self._weight, -self._weight) @ gaps
        return float(excess / np.sqrt(variance)) if variance else 0.0
