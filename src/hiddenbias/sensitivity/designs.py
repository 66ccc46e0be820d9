"""From units in any design to the bound that fits it."""

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Floats
from hiddenbias.errors import InputError
from hiddenbias.sensitivity.bound import checked_alpha, refuse_infinite
from hiddenbias.sensitivity.counts import CountBound, count_bound
from hiddenbias.sensitivity.largest import AdaptiveBound
from hiddenbias.sensitivity.pairs import PairBound
from hiddenbias.sensitivity.scores import ZeroScale
from hiddenbias.sensitivity.sets import SetBound
from hiddenbias.sensitivity.sorted_pairs import Pairs, pair_differences
from hiddenbias.sensitivity.statistic import Statistic, StatisticLike, as_statistic, suitable
from hiddenbias.sensitivity.strata import Strata
from hiddenbias.sensitivity.survival import LogRankBound
from hiddenbias.sensitivity.ties import is_tolerant

DesignBound = PairBound | SetBound | CountBound | AdaptiveBound


def set_bound(
    outcome: ArrayLike,
    treated: ArrayLike,
    sets: ArrayLike | None = None,
    statistic: StatisticLike | None = None,
    *,
    where: ArrayLike | None = None,
    ties: str = "tolerant",
    alpha: float = 0.05,
    distribution: str | None = None,
    level: float | None = None,
    kind: str | None = None,
) -> DesignBound:
    """The bound for units, along the last axis, in pairs, matched sets or strata.

    `outcome`, `treated`, `sets` and `where` broadcast together, so the design may differ along the
    leading axes. A set with only one group is left out.

    Parameters
    ----------
    outcome : array_like, shape (..., units)
        NaN leaves a unit out. Of two values, the larger is the event.
    treated : array_like
        True or 1 for treated units, and false or 0 for controls.
    sets : array_like, optional
        Each unit's matched set or stratum. Without it there are two unmatched samples.
    statistic : str, mapping or Statistic, optional
        By default `mantel_haenszel` for an outcome with two values, `wilcoxon` for pairs, `huber`
        for matched sets (`aligned_rank` if its scale is zero) and `van_elteren` for strata.
    where : array_like of bool, optional
        The units to use.
    ties : {"tolerant", "raw"}, default "tolerant"
        Whether values that differ only by rounding error are ties.
    alpha : float, default 0.05
        The level at which the Taylor correction for strata is most accurate; see `SetBound`.
    distribution : {"normal", "exact", "auto"}, optional
        The tail, unless the statistic names its own or counts events; see `Statistic`.
    level : float, optional
        The smallest one-sided P-value at which `auto` needs the Normal tail to be accurate; by
        default, half of the test's level.
    kind : {"measurement", "event", "time"}, optional
        What the outcome is. Without it, an outcome with two values is taken for an event.

    Returns
    -------
    Bound

    References
    ----------
    Rosenbaum, P. R. (2007). Sensitivity analysis for m-estimates, tests, and confidence intervals
    in matched observational studies. Biometrics 63, 456-464.

    Gastwirth, J. L., Krieger, A. M. and Rosenbaum, P. R. (2000). Asymptotic separability in
    sensitivity analysis. Journal of the Royal Statistical Society B 62, 545-555.

    Rosenbaum, P. R. (2018). Sensitivity analysis for stratified comparisons in an observational
    study of the effect of smoking on homocysteine levels. Annals of Applied Statistics 12,
    2312-2334.

    Examples
    --------
    >>> outcome = [5.1, 2.0, 3.3, 7.2, 4.9, 6.0, 4.4, 1.8, 4.6]
    >>> bound = set_bound(outcome, [1, 0, 0] * 3, [1, 1, 1, 2, 2, 2, 3, 3, 3])
    >>> bound.statistic.name, bound.p_upper([1, 2]).round(3)
    ('huber', array([0.038, 0.096]))
    """
    values, strata = arrange(outcome, treated, sets, where)
    tail = distribution, level or checked_alpha(alpha) / 2
    chosen = fitting_statistic(statistic, values, strata, kind).with_tail(*tail)
    magnitude = np.abs(values) if is_tolerant(ties) else None
    bound = score(values, strata, chosen, magnitude, alpha)
    if not has_scale(bound, values, strata, magnitude):
        if statistic is not None:
            raise ZeroScale
        return score(values, strata, Statistic("aligned_rank").with_tail(*tail), magnitude, alpha)
    return bound


def arrange(
    outcome: ArrayLike, treated: ArrayLike, sets: ArrayLike | None, where: ArrayLike | None = None
) -> tuple[Floats, Strata]:
    """The outcome in the common shape of the arguments, and the sets of the units that have it."""
    values = np.asarray(outcome, dtype=float)
    shapes = [np.shape(given) for given in (values, treated, sets, where) if given is not None]
    if not values.ndim or len({shape[-1] for shape in shapes if shape}) > 1:
        raise InputError(f"Give one outcome, group and set for each unit; the shapes are {shapes}.")
    if where is not None:
        values = np.where(where, values, np.nan)
    refuse_infinite(values)
    strata = Strata(treated, sets, ~np.isnan(values))
    return np.ascontiguousarray(np.broadcast_to(values, strata.present.shape)), strata


def count_values(outcome: Floats) -> int:
    """How many distinct values `outcome` has, counting no further than three."""
    low, high = _extremes(outcome)
    return 3 if ((outcome > low) & (outcome < high)).any() else 1 + int(high > low)


def is_binary(outcome: Floats) -> bool:
    """Whether `outcome` has two values, or is an event that none had, or all."""
    values = count_values(outcome)
    return values == 2 or (values == 1 and bool(np.isin(outcome, (0, 1)).any()))


def fitting_statistic(
    statistic: StatisticLike | None, outcome: Floats, strata: Strata, kind: str | None = None
) -> Statistic:
    """`statistic` if it fits, or the default if it is None. Without `kind`, the values tell it."""
    if kind is None and statistic is not None and as_statistic(statistic).definition.timed:
        kind = "time"
    elif kind is None:
        # A constant passes for an event if the statistic asks for one.
        binary = is_binary(outcome) if statistic is None else count_values(outcome) <= 2
        kind = "event" if binary else "measurement"
    elif kind == "event" and count_values(outcome) > 2:
        raise InputError("An event has two values, and this outcome has more.")
    design = "sets" if strata.matched.all() and strata.sets > 1 else "strata"
    return suitable(statistic, "pairs" if strata.paired else design, kind)


def score(
    outcome: Floats, strata: Strata, statistic: Statistic, magnitude: Floats | None, alpha: float
) -> DesignBound:
    """The bound for a statistic that fits; ties are raw if no `magnitude` is given."""
    if statistic.definition.timed:
        return LogRankBound(outcome, strata, statistic)
    if statistic.definition.counts:
        low, high = _extremes(outcome)
        events = outcome > low if high > low else outcome > 0
        among_treated = strata.count(events & strata.treated)
        among_controls = strata.count(events & ~strata.treated)
        treated, controls = strata.treated_counts, strata.sizes - strata.treated_counts
        return count_bound(among_treated, treated, among_controls, controls, statistic=statistic)
    parts = [_scored(outcome, strata, part, magnitude, alpha) for part in statistic.parts]
    if not statistic.of:
        return parts[0]
    if strata.paired:
        return AdaptiveBound(parts, statistic)
    scores = [part.scores for part in parts]
    products = np.array([[strata.total(a * b, strata.present) for a in scores] for b in scores])
    lengths = np.sqrt(np.einsum("kk...->k...", products))
    both = lengths[:, None] * lengths
    return AdaptiveBound(parts, statistic, products / np.where(both > 0, both, 1.0))


def by_differences(statistic: Statistic, strata: Strata) -> bool:
    """Whether the differences within pairs are all that `statistic` needs."""
    parts = statistic.parts
    return strata.paired and all(p.definition.pair_scores and p.pool == "compared" for p in parts)


def _scored(
    outcome: Floats, strata: Strata, statistic: Statistic, magnitude: Floats | None, alpha: float
) -> PairBound | SetBound:
    if by_differences(statistic, strata):
        return PairBound(Pairs(differences(outcome, strata, magnitude), "raw"), statistic)
    return SetBound(strata, outcome, statistic, magnitude, alpha)


def differences(outcome: Floats, strata: Strata, magnitude: Floats | None) -> Floats:
    """Treated minus control in each pair, and NaN for a set that is not compared."""
    treated = np.where(strata.compared, strata.total(outcome, strata.treated), np.nan)
    control = strata.total(outcome, ~strata.treated)
    if magnitude is None:
        return treated - control
    return pair_differences(treated, control, magnitude=strata.total(magnitude, strata.present))


def has_scale(
    bound: DesignBound, outcome: Floats, strata: Strata, magnitude: Floats | None
) -> bool:
    """Whether an M-statistic's scale is positive, in every row with some outcomes that differ."""
    parts = [] if isinstance(bound, CountBound) else bound.parts
    lacking = np.any([part.scale == 0 for part in parts if part.statistic.scaled], axis=0)
    if not lacking.any():
        return True
    varied = score(outcome, strata, Statistic("mean"), magnitude, 0.5).informative > 0
    return not np.any(lacking & varied)


def _extremes(outcome: Floats) -> list[float]:
    return [pick.reduce(outcome, axis=None, initial=np.nan) for pick in (np.fmin, np.fmax)]
