"""Times to an event: the log-rank test within sets, under hidden bias, and Kaplan-Meier curves."""

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.errors import InputError
from hiddenbias.sensitivity.bound import Moments
from hiddenbias.sensitivity.counts import CountBound
from hiddenbias.sensitivity.statistic import Statistic
from hiddenbias.sensitivity.strata import Strata

# Stands for a time of zero at which a unit was censored, since -0.0 loses its sign too easily.
_INSTANT = float(np.finfo(float).tiny)
# A statistic with this variance, that of 20 informative pairs, is close to Normal.
_SMOOTH_VARIANCE = 5.0


def event_times(time: ArrayLike, event: ArrayLike) -> Floats:
    """Follow-up as the one number for each unit that the statistic `log_rank` takes.

    Parameters
    ----------
    time : array_like
        Time from the start of follow-up to the event, or to the end of follow-up.
    event : array_like
        True or 1 where follow-up ended with the event, and 0 where it was censored.

    Returns
    -------
    ndarray
        The time, negated where it is censored, and NaN where either argument is.

    References
    ----------
    Mantel, N. (1966). Evaluation of survival data and two new rank order statistics arising in
    its consideration. Cancer Chemotherapy Reports 50, 163-170.

    Examples
    --------
    Of three pairs, the first two show who had the event first. The third does not.

    >>> from hiddenbias.sensitivity import set_bound
    >>> followed = event_times([3, 8, 2, 5, 4, 9], [1, 1, 1, 0, 0, 1])
    >>> followed
    array([ 3.,  8.,  2., -5., -4.,  9.])
    >>> set_bound(followed, [1, 0] * 3, [1, 1, 2, 2, 3, 3], "log_rank").p_upper([1, 3])
    array([0.25  , 0.5625])
    """
    times, events = np.broadcast_arrays(*(np.asarray(a, dtype=float) for a in (time, event)))
    if (times < 0).any():
        raise InputError("A time is negative. Correct it, or mark it as missing.")
    if not (np.isin(events, (0, 1)) | np.isnan(events)).all():
        raise InputError("`event` must be true or 1 for an event, and 0 for a censored time.")
    signed = np.where(events == 1, times, -np.maximum(times, _INSTANT))
    return np.where(np.isnan(events), np.nan, signed)


def times_and_events(followed: ArrayLike) -> tuple[Floats, Bools]:
    """What `event_times` was given. A missing unit has time NaN and no event."""
    signed = np.asarray(followed, dtype=float)
    return np.where(signed == -_INSTANT, 0.0, np.abs(signed)), signed >= 0


class LogRankBound(CountBound):
    """The Mantel-Haenszel bound on the risk sets: a table for each time of an event in a set.

    Whatever happened before, a unit that has the event has at most Γ times the odds of being
    treated that the others at risk have. That holds if censoring depends on the group and the
    set, whereas permuting log-rank scores needs both groups to be followed alike. A pair has one
    table at most, so its tail is exact; the tables of a larger set are taken as independent.
    The `odds_ratio` of the tables is the hazard ratio of a Cox model stratified by set, with
    Cox's discrete likelihood for ties.
    """

    effect = "hazard_ratio"

    def __init__(self, followed: Floats, strata: Strata, statistic: Statistic) -> None:
        self._followed, self._strata = followed, strata
        time, event = times_and_events(followed)
        rows = np.arange(strata.rows).reshape(*strata.shape, 1)
        cells = (strata.codes + strata.sets * rows).ravel()
        # With the longest follow-up first, a running count within a set is its number at risk.
        order = np.lexsort((-time.ravel(), cells))
        self._cells, time = cells[order], time.ravel()[order]
        present, treated, event = (
            a.ravel()[order] for a in (strata.present, strata.treated, event)
        )
        new_set = np.diff(self._cells, prepend=-1) > 0
        new_time = new_set | (time != np.roll(time, 1))
        closes = np.roll(new_time, -1) & present
        size, exposed = (_running(marks, new_set) for marks in (present, present & treated))
        events, hits = (_running(marks, new_time) for marks in (event, event & treated))
        size, exposed, events, hits = (
            (counts * (closes & (events > 0))).reshape(followed.shape)
            for counts in (size, exposed, events, hits)
        )
        super().__init__(hits, (size, exposed, events), np.ones_like(hits), statistic)

    @property
    def informative(self) -> Ints:
        """How many sets had an event while units of both groups were at risk."""
        return (self._by_set(self._repeats) > 0).sum(axis=-1)

    @property
    def smooth(self) -> Bools:
        """Whether each comparison is left to `auto`, and many events share its information."""
        variance = self._moments(1.0, 1).variance.sum(axis=-1)
        return (variance >= _SMOOTH_VARIANCE) & (self.statistic.distribution != "exact")

    def _moments(self, gamma: float, sign: int) -> Moments:
        return Moments(*map(self._by_set, vars(super()._moments(gamma, sign)).values()))

    def _by_set(self, values: np.ndarray) -> Floats:
        totals = np.bincount(self._cells, values.ravel(), self._strata.rows * self._strata.sets)
        return totals.astype(float).reshape(*self.shape, self._strata.sets)

    def _row(self, index: tuple[int, ...]) -> "LogRankBound":
        return LogRankBound(self._followed[index], self._strata.row(index), self.statistic)


def _running(marks: Bools, starts: Bools) -> Ints:
    """The count of `marks` so far, starting afresh at each of `starts`."""
    totals = marks.cumsum()
    return totals - np.maximum.accumulate(np.where(starts, totals - marks, 0))


def kaplan_meier(followed: Floats, weights: Floats) -> tuple[Floats, Floats, Ints]:
    """Each distinct time, the weighted share with no event by then, and the units at risk then.

    >>> kaplan_meier(np.array([1.0, -2.0, 3.0, -4.0]), np.ones(4))[1]
    array([0.75 , 0.75 , 0.375, 0.375])
    """
    time, event = times_and_events(followed)
    times, at, leaving = np.unique(time, return_inverse=True, return_counts=True)
    exposed = np.bincount(at, weights)[::-1].cumsum()[::-1]
    hazards = np.bincount(at, weights * event) / exposed
    return times, np.cumprod(1 - np.minimum(hazards, 1)), leaving[::-1].cumsum()[::-1]
