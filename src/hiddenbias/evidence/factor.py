"""One comparison of a study: which units, which contrast, within which strata, which statistic."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.errors import InputError
from hiddenbias.sensitivity import Bound, count_bound, set_bound
from hiddenbias.sensitivity.designs import DesignBound
from hiddenbias.sensitivity.statistic import StatisticLike


@dataclass(frozen=True)
class Factor:
    """The units marked `treated` against those marked `control`, within `strata`.

    A unit with neither mark takes no part. `strata` holds whole numbers, or is None for one
    two-sample comparison. With no `statistic`, `set_bound` picks the one that suits the outcome
    and the strata. Units lie along the last axis; leading axes, such as replicates, broadcast.

    >>> dose = np.array([2, 1, 0] * 6)
    >>> high = Factor("high", dose == 2, dose == 1, np.arange(18) // 3, "sign")
    >>> high.bound(dose + 0.0).p_upper([1, 2]).round(3)
    array([0.007, 0.042])
    """

    name: str
    treated: Bools
    control: Bools
    strata: Ints | None = None
    statistic: StatisticLike | None = None

    def __post_init__(self) -> None:
        for side in ("treated", "control"):
            object.__setattr__(self, side, np.asarray(getattr(self, side), dtype=bool))
        if (self.treated & self.control).any():
            raise InputError(
                f"Factor {self.name!r} puts some units on both sides of its comparison. "
                "Make `treated` and `control` exclusive."
            )

    @property
    def units(self) -> Bools:
        """Who takes part."""
        return self.treated | self.control

    def bound(
        self, outcome: ArrayLike, *, ties: str = "tolerant", alpha: float = 0.05
    ) -> DesignBound:
        """The sensitivity bound for `outcome`, scored afresh among this factor's units."""
        units = self.units
        return set_bound(
            outcome,
            self.treated,
            self.strata,
            self.statistic,
            where=None if units.all() else units,
            ties=ties,
            alpha=alpha,
        )

    def counted_bound(self, patterns: ArrayLike, repeats: ArrayLike) -> Bound:
        """The bound for a binary outcome in many sets that are all laid out like this factor.

        The factor describes a single set. Each row of `patterns` is one way in which its units
        can have the event, and the last axis of `repeats` counts the sets that show each row.

        >>> pair = Factor("pair", [True, False], [False, True])
        >>> float(pair.counted_bound([[1, 0], [0, 1], [1, 1]], [9, 1, 30]).p_upper().round(4))
        0.0107
        """
        events = np.asarray(patterns, dtype=np.int64)
        strata = np.zeros(events.shape[-1], int) if self.strata is None else self.strata
        inside = np.equal.outer(strata, np.unique(strata))
        margins = [
            (counted * side) @ inside
            for side in (self.treated, self.control)
            for counted in (events, np.ones_like(events))
        ]
        # Patterns that give one 2 x 2 table are pooled, since a bound's cost grows with the kinds.
        tables, kind = np.unique(np.stack(margins, -1).reshape(-1, 4), axis=0, return_inverse=True)
        gives = np.equal.outer(kind.reshape(len(events), -1), np.arange(len(tables))).sum(axis=1)
        return count_bound(
            *tables.T,
            repeats=np.asarray(repeats) @ gives,
            statistic=self.statistic or "mantel_haenszel",
        )


def factor_p_values(
    factors: Sequence[Factor],
    outcome: ArrayLike,
    gamma: ArrayLike = 1.0,
    alternative: str = "greater",
) -> Floats:
    """Each factor's P-value bound, on a new last axis after the leading axes and those of `gamma`.

    That is the axis along which `hiddenbias.combining` works.

    >>> from hiddenbias.evidence import three_group_factors
    >>> dose = np.array([2, 1, 0] * 6)
    >>> factors = three_group_factors(dose == 2, dose == 1, dose == 0, np.arange(18) // 3)
    >>> factor_p_values(factors, dose + np.arange(18) / 50, [1, 1.5, 2]).shape
    (3, 2)
    """
    bounds = [factor.bound(outcome).p_upper(gamma, alternative) for factor in factors]
    return np.stack(np.broadcast_arrays(*bounds), axis=-1)


def crossed(strata: ArrayLike | None, *splits: ArrayLike) -> Ints:
    """Whole-number `strata` with each divided in two by every one of the true-or-false `splits`."""
    labels = np.asarray(0 if strata is None else strata, dtype=np.int64)
    for split in splits:
        labels = 2 * labels + np.asarray(split, dtype=bool)
    return labels
