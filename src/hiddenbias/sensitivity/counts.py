"""Sensitivity bounds for binary outcomes: McNemar's and the Mantel-Haenszel test."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Floats, Ints
from hiddenbias.errors import InputError
from hiddenbias.sensitivity import hypergeometric
from hiddenbias.sensitivity.bound import Bound, Moments, checked_alpha, checked_gamma, standardised
from hiddenbias.sensitivity.definitions import names_with
from hiddenbias.sensitivity.exact_counts import TiltedTotal
from hiddenbias.sensitivity.intervals import Intervals
from hiddenbias.sensitivity.statistic import Statistic, StatisticLike, as_statistic
from hiddenbias.sensitivity.strata import label_codes

# Log factorials lose about a digit for each digit of their argument; here six are left.
_LARGEST_STRATUM = 10**9
# Three margins below this fit in one integer.
_LARGEST_GROUPED = 2_000_000
_TABLES_AT_ONCE = 20_000


def count_bound(
    treated_events: ArrayLike,
    treated: ArrayLike,
    control_events: ArrayLike,
    controls: ArrayLike,
    *,
    repeats: ArrayLike = 1,
    statistic: StatisticLike = "mantel_haenszel",
) -> "CountBound":
    """The bound for 2 × 2 tables, one for each stratum along the last axis.

    T counts the events among the treated. In the worst case the units with an event have Γ times
    the others' odds of treatment, which makes each stratum's count extended hypergeometric
    (Rosenbaum 2002, section 4.4). The tail is exact unless the statistic's `distribution` is
    `normal`, which has no continuity correction.

    Parameters
    ----------
    treated_events, treated : array_like of int
        In each stratum, the treated units with the event, and all the treated units.
    control_events, controls : array_like of int
        The same for the controls.
    repeats : array_like of int, default 1
        How many identical strata each table stands for. All five broadcast together.
    statistic : str, mapping or Statistic, default "mantel_haenszel"
        That, or `mcnemar` for pairs.

    Returns
    -------
    CountBound
        A `Bound`, which also estimates the `odds_ratio`.

    References
    ----------
    Rosenbaum, P. R. (2002). Observational Studies, 2nd edition. New York: Springer. Section 4.4.

    Examples
    --------
    Of 122 discordant pairs, the treated unit has the event in 110:

    >>> bound = count_bound([1, 0], 1, [0, 1], 1, repeats=[110, 12], statistic="mcnemar")
    >>> bound.p_upper([4, 5, 6]).round(4)
    array([0.002 , 0.0232, 0.0969])
    """
    given = (treated_events, treated, control_events, controls, repeats)
    a, m, b, rest, times = np.broadcast_arrays(*(_whole(counts) for counts in given))
    if (a > m).any() or (b > rest).any():
        raise InputError("A table has more events than units in a group. Check the counts.")
    if (m + rest > _LARGEST_STRATUM).any():
        raise InputError(f"A stratum may have up to {_LARGEST_STRATUM:,} units.")
    chosen = as_statistic(statistic)
    if not chosen.definition.counts or chosen.definition.timed:
        names = names_with(lambda row: row.counts and not row.timed)
        raise InputError(f"For counts of events choose from: {names}.")
    if "sets" not in chosen.definition.designs and ((m * rest > 1) & (times > 0)).any():
        raise InputError(
            f"Statistic {chosen.name!r} is for pairs. For larger sets use mantel_haenszel."
        )
    return CountBound(a, (m + rest, m, a + b), times, chosen)


def _whole(counts: ArrayLike) -> Ints:
    values = np.atleast_1d(counts)
    fractional = values.dtype.kind == "f" and (values != np.rint(values)).any()
    if fractional or not ((values >= 0) & (values < 2**53)).all():
        raise InputError("Counts must be whole numbers, and not negative or missing.")
    return values.astype(np.int64, copy=False)


class CountBound(Bound):
    """The bound for a binary outcome that `count_bound` returns."""

    # What `odds_ratio` estimates, as tables call it.
    effect = "odds_ratio"

    def __init__(
        self, events: Ints, margins: tuple[Ints, Ints, Ints], repeats: Ints, statistic: Statistic
    ) -> None:
        self.statistic, self.shape = statistic, events.shape[:-1]
        low, high = hypergeometric.support(*margins)
        self._events, self._margins, self._repeats = events, margins, repeats * (high > low)
        self._observed = (events * self._repeats).sum(axis=-1).ravel()

    @property
    def exact(self) -> bool:
        """Whether P-values are exact."""
        return self.statistic.exact

    @property
    def informative(self) -> Ints:
        """How many strata have both groups and both outcomes."""
        return self._repeats.sum(axis=-1)

    def odds_ratio(self, gamma: ArrayLike = 1.0, alpha: float = 0.05) -> Intervals:
        """The conditional maximum likelihood odds ratio, and its two-sided confidence interval.

        A bias of Γ can multiply or divide the odds ratio by Γ, and so each end of its interval.

        Parameters
        ----------
        gamma : array_like, default 1
            The biases to allow for, each 1 or more.
        alpha : float, default 0.05
            The two-sided level.

        Returns
        -------
        Intervals

        Examples
        --------
        >>> found = count_bound(10, 15, 4, 16).odds_ratio()
        >>> round(float(found.estimate_low), 2), round(float(found.ci_low), 2)
        (5.62, 1.02)
        """
        gammas, level = checked_gamma(gamma), checked_alpha(alpha) / 2
        normal = Statistic(self.statistic.name, distribution="normal")
        centre = CountBound(self._events, self._margins, self._repeats, normal)

        def lowest(bound: Bound, level: float, alternative: str) -> Floats:
            return np.divide.outer(bound.sensitivity_value(level, alternative), gammas)

        with np.errstate(divide="ignore"):
            return Intervals(
                lowest(centre, 0.5, "greater"),
                1 / lowest(centre, 0.5, "less"),
                lowest(self, level, "greater"),
                1 / lowest(self, level, "less"),
            )

    @cached_property
    def _kinds(self) -> tuple[Ints, Ints]:
        """Margins (3, rows or 1, kinds) and repeats (rows, kinds), with like strata together."""
        rows, strata = math.prod(self.shape), self._repeats.shape[-1]
        repeats = self._repeats.reshape(rows, strata)
        size, treated, events = (margin.reshape(rows, strata) for margin in self._margins)
        base = int(size.max(initial=0)) + 1
        if base <= _LARGEST_GROUPED:
            keys, codes = label_codes(((size * base + treated) * base + events) * (repeats > 0))
            if keys.size <= strata:
                places = codes + keys.size * np.arange(rows)[:, None]
                totals = np.bincount(places.ravel(), repeats.ravel(), rows * keys.size)
                margins = np.stack([keys // base**2, keys // base % base, keys % base])
                return margins[:, None], totals.astype(np.int64).reshape(rows, keys.size)
        return np.stack([size, treated, events]), repeats

    @cached_property
    def _totals(self) -> list[TiltedTotal]:
        margins, repeats = self._kinds
        step = max(_TABLES_AT_ONCE // max(repeats.shape[1], 1), 1)
        totals = []
        for first in range(0, len(repeats), step):
            rows = slice(first, first + step)
            size, treated, events = margins if margins.shape[1] == 1 else margins[:, rows]
            totals.append(TiltedTotal((size, treated, events), repeats[rows], self._observed[rows]))
        return totals

    def _deviate(self, odds: float, sign: int) -> Floats:
        (size, treated, events), repeats = self._kinds
        each = hypergeometric.moments(size, treated, events, odds**sign)
        mean, variance = (each * repeats).sum(axis=-1)
        return standardised(sign * (self._observed - mean), variance).reshape(self.shape)

    def _tail(self, odds: float, sign: int) -> Floats:
        if not self.exact:
            return super()._tail(odds, sign)
        tails = np.concatenate([total.tail(odds, sign) for total in self._totals])
        return np.clip(tails, 0, 1).reshape(self.shape)

    def _moments(self, gamma: float, sign: int) -> Moments:
        mean, variance = hypergeometric.moments(*self._margins, gamma**sign) * self._repeats
        return Moments(sign * self._events * self._repeats.astype(float), sign * mean, variance)

    def _row(self, index: tuple[int, ...]) -> "CountBound":
        size, treated, events = (margin[index] for margin in self._margins)
        margins = (size, treated, events)
        return CountBound(self._events[index], margins, self._repeats[index], self.statistic)
