"""One comparison of a study: which units, which contrast, within which strata, which statistic."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.errors import InputError
from hiddenbias.sensitivity import Bound, count_bound, set_bound
from hiddenbias.sensitivity.designs import DesignBound
from hiddenbias.sensitivity.statistic import Statistic, StatisticLike, as_statistic


@dataclass(frozen=True)
class Factor:
    """The units marked `treated` against those marked `control`, within `strata`.

    Units lie along the last axis; leading axes, such as replicates, broadcast.

    Parameters
    ----------
    name : str
        The factor's name in tables.
    treated, control : array_like of bool
        The two sides. A unit with neither mark takes no part.
    strata : array_like of int, optional
        Each unit's stratum; without them there is one two-sample comparison.
    statistic : str, mapping or Statistic, optional
        By default, `set_bound` picks the one that suits the outcome and the strata.
    weights : array_like, optional
        For a binary outcome, how much each stratum's count of events weighs, in the order of the
        strata's labels. They must not depend on the outcomes.
    distribution : {"normal", "exact", "auto"}, optional
        The tail, as in `set_bound`.
    level : float, optional
        The smallest P-value at which `auto` needs the Normal tail to be accurate.

    References
    ----------
    Karmakar (2019), Evidence factors for observational studies, sections 2.3 and 4.4.1.

    Examples
    --------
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
    weights: Floats | None = None
    distribution: str | None = None
    level: float | None = None

    def __post_init__(self) -> None:
        for side in ("treated", "control"):
            object.__setattr__(self, side, np.asarray(getattr(self, side), dtype=bool))
        if (self.treated & self.control).any():
            raise InputError(
                f"Factor {self.name!r} puts some units on both sides of its comparison. "
                "Make `treated` and `control` exclusive."
            )
        if self.weights is not None:
            weights = np.asarray(self.weights, dtype=float)
            strata = 1 if self.strata is None else len(np.unique(self.strata))
            if weights.shape != (strata,) or not (np.isfinite(weights) & (weights >= 0)).all():
                raise InputError(
                    f"Factor {self.name!r} needs a weight of 0 or more for each of its {strata:,} "
                    "strata, with none missing."
                )
            object.__setattr__(self, "weights", weights)

    @property
    def units(self) -> Bools:
        """Who takes part."""
        return self.treated | self.control

    def bound(
        self,
        outcome: ArrayLike,
        *,
        ties: str = "tolerant",
        alpha: float = 0.05,
        kind: str | None = None,
    ) -> DesignBound:
        """The sensitivity bound for `outcome`, scored afresh among this factor's units.

        Parameters
        ----------
        outcome : array_like, shape (..., units)
            NaN leaves a unit out.
        ties : {"tolerant", "raw"}, default "tolerant"
            Whether values that differ only by rounding error are ties.
        alpha : float, default 0.05
            As in `set_bound`.
        kind : {"measurement", "event", "time"}, optional
            As in `set_bound`.

        Returns
        -------
        Bound
        """
        units, statistic = self.units, self.statistic
        if self.weights is not None:
            counts = as_statistic(statistic or "mantel_haenszel")
            if not counts.definition.counts or counts.definition.timed or kind == "time":
                raise InputError("Weights are for counts of events. Use `mantel_haenszel`.")
            # The weighted count of events is the treated side's sum of weight times outcome.
            stratum = np.unique(0 if self.strata is None else self.strata, return_inverse=True)[1]
            outcome = self.weights[stratum] * np.asarray(outcome, dtype=float)
            tail = counts.distribution or self.distribution or "auto"
            statistic, kind = Statistic("mean", distribution=tail), "measurement"
        return set_bound(
            outcome,
            self.treated,
            self.strata,
            statistic,
            where=None if units.all() else units,
            ties=ties,
            alpha=alpha,
            distribution=self.distribution,
            level=self.level,
            kind=kind,
        )

    def counted_bound(self, patterns: ArrayLike, repeats: ArrayLike) -> Bound:
        """The bound for a binary outcome in many sets that are all laid out like this factor.

        The factor describes a single set.

        Parameters
        ----------
        patterns : array_like of int, shape (patterns, units)
            Each row is one way in which the set's units can have the event.
        repeats : array_like of int, shape (..., patterns)
            How many sets show each row.

        Returns
        -------
        Bound

        Examples
        --------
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
        if self.weights is not None:
            raise InputError("Counted sets cannot have weights. Use `bound`.")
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

    Parameters
    ----------
    factors : sequence of Factor
        On the same units.
    outcome : array_like, shape (..., units)
        NaN leaves a unit out.
    gamma : array_like, default 1
        The biases to allow for, each 1 or more.
    alternative : {"greater", "less", "two-sided"}, default "greater"
        The direction of the effect that is looked for.

    Returns
    -------
    ndarray, shape (..., factors)

    References
    ----------
    Karmakar, B. (2019). Evidence Factors for Observational Studies: Design, Analysis and
    Computation. PhD dissertation, University of Pennsylvania. Chapter 2.

    Examples
    --------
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
