"""A treated group and two control groups, tested in order."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Bools, Floats
from hiddenbias.errors import InputError
from hiddenbias.sensitivity import set_bound
from hiddenbias.sensitivity.bound import checked_gamma, signs_of
from hiddenbias.sensitivity.designs import count_values
from hiddenbias.sensitivity.statistic import StatisticLike, as_statistic

# The margin is sought to this share of the outcome's range.
_PRECISION = 1e-5


@dataclass(frozen=True)
class OrderedTests:
    """P-value bounds at each Γ, adjusted for the order, so that each is read against α.

    The treated group differs from the two control groups `pooled`; from the `first`; from the
    `second`; and from both by more than they differ from each other (`beyond`, NaN if binary
    or a time to an event).
    """

    pooled: Floats
    first: Floats
    second: Floats
    beyond: Floats


def control_groups_in_order(
    outcome: ArrayLike,
    treated: ArrayLike,
    first: ArrayLike,
    second: ArrayLike,
    sets: ArrayLike | None = None,
    *,
    gamma: ArrayLike = 1.0,
    alternative: str = "greater",
    statistic: StatisticLike | None = None,
    ties: str = "tolerant",
    distribution: str | None = None,
    level: float | None = None,
    kind: str | None = None,
) -> OrderedTests:
    """Compare the units marked `treated` with the controls marked `first` and `second`.

    These tests are dependent, so they are no evidence factors. Each step is taken at the full
    level, and only if the steps before it rejected (Rosenbaum 2008). Once the pooled hypothesis
    is false, at most one of the two separate ones is true, so the family-wise error rate holds.

    The last step assumes additive effects. For each control group it seeks a margin such that the
    treated exceed that group by more, and that group exceeds the other by less; the two tests share
    the level. The same Γ limits the bias between any two groups.

    >>> rng = np.random.default_rng(1)
    >>> group = np.tile([0, 1, 2], 100)
    >>> outcome = (group == 0) + rng.normal(size=300)
    >>> found = control_groups_in_order(
    ...     outcome, group == 0, group == 1, group == 2, np.arange(300) // 3
    ... )
    >>> bool(found.pooled <= found.first <= found.beyond < 0.05)
    True
    """
    signs = signs_of(alternative)
    if len(signs) > 1:
        raise InputError("Testing in order needs a direction: choose `greater` or `less`.")
    # The sign of one of `event_times` marks censoring, so there the tail is reversed instead.
    timed = kind == "time" or (statistic is not None and as_statistic(statistic).definition.timed)
    values, gammas = (1 if timed else signs[0]) * np.asarray(outcome, float), checked_gamma(gamma)
    top, one, other = (np.asarray(marks, dtype=bool) for marks in (treated, first, second))

    def p(high: Bools, low: Bools, margin: float = 0.0, tail: str = "greater") -> Floats:
        bound = set_bound(
            values - margin * high,
            high,
            sets,
            statistic,
            where=high | low,
            ties=ties,
            distribution=distribution,
            level=level,
            kind=kind,
        )
        return bound.p_upper(gammas, alternative if timed else tail)

    def beyond(near: Bools, far: Bools) -> Floats:
        @cache
        def both(margin: float) -> Floats:
            return np.reshape([p(top, near, margin), p(near, far, margin, "less")], (2, -1))

        reach = 2 * float(np.nanmax(values) - np.nanmin(values))
        larger = [_least_larger(both, at, reach) for at in range(gammas.size)]
        return np.minimum(2 * np.reshape(larger, gammas.shape), 1.0)

    pooled = p(top, one | other)
    separate = [np.maximum(pooled, p(top, controls)) for controls in (one, other)]
    last = np.full(gammas.shape, np.nan)
    if not timed and (kind == "measurement" if kind else count_values(values) > 2):
        last = np.max([*separate, beyond(one, other), beyond(other, one)], axis=0)
    return OrderedTests(pooled, separate[0], separate[1], last[()])


def _least_larger(both: Callable[[float], Floats], at: int, reach: float) -> float:
    """The least, over margins, of the larger of a rising and a falling P-value, at one Γ.

    At any margin the larger is at least the smaller one at the true difference between the
    controls, so stopping short of the crossing errs on the safe side.
    """
    low, high, least = -reach, reach, 1.0
    while high - low > _PRECISION * reach:
        middle = (low + high) / 2
        rising, falling = both(middle)[:, at]
        least = min(least, max(rising, falling))
        low, high = (middle, high) if rising < falling else (low, middle)
    return least
