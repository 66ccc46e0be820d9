"""The factors of the four designs of Karmakar (2019)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Bools, Ints
from hiddenbias.errors import InputError, suggest
from hiddenbias.evidence.factor import Factor, crossed
from hiddenbias.sensitivity.statistic import StatisticLike

# Each instrument doubles the strata, and their labels must stay whole numbers.
_MOST_INSTRUMENTS = 20


def three_group_factors(
    highest: ArrayLike,
    middle: ArrayLike,
    lowest: ArrayLike,
    sets: ArrayLike | None = None,
    *,
    apart: str = "lowest",
    statistic: StatisticLike | None = None,
) -> tuple[Factor, Factor]:
    """Two factors from three groups in order of exposure.

    One group stands apart, and is compared with the other two together (`pooled`); those two are
    compared with each other (`within`).

    Parameters
    ----------
    highest, middle, lowest : array_like of bool
        Who is in each group.
    sets : array_like, optional
        Each unit's matched set.
    apart : {"lowest", "highest"}, default "lowest"
        The group that stands apart.
    statistic : str, mapping or Statistic, optional
        By default, `set_bound` picks one for each factor.

    Returns
    -------
    within, pooled : Factor

    References
    ----------
    Rosenbaum, P. R. (2011). Some approximate evidence factors in observational studies. Journal of
    the American Statistical Association 106, 285-295.

    Karmakar, B. (2019). Evidence Factors for Observational Studies: Design, Analysis and
    Computation. PhD dissertation, University of Pennsylvania. Chapters 2 and 3.

    Examples
    --------
    >>> dose = np.array([2, 1, 0])
    >>> within, pooled = three_group_factors(dose == 2, dose == 1, dose == 0)
    >>> within.units, pooled.treated
    (array([ True,  True, False]), array([ True,  True, False]))
    """
    high, mid, low = (np.asarray(marks, dtype=bool) for marks in (highest, middle, lowest))
    if apart not in ("lowest", "highest"):
        raise InputError(f"`apart` must be lowest or highest, not {apart!r}.")
    strata = _labels(sets)
    if apart == "lowest":
        within = Factor("within", high, mid, strata, statistic)
        return within, Factor("pooled", high | mid, low, strata, statistic)
    within = Factor("within", mid, low, strata, statistic)
    return within, Factor("pooled", high, mid | low, strata, statistic)


def case_control_factors(
    narrow: ArrayLike,
    marginal: ArrayLike,
    control: ArrayLike,
    sets: ArrayLike | None = None,
    *,
    statistic: StatisticLike = "mantel_haenszel",
    weights: Mapping[str, ArrayLike] | None = None,
) -> tuple[Factor, Factor]:
    """Narrow against marginal cases, and all cases against controls (chapter 4).

    What their bounds take as the outcome is the exposure. Moments are those of the extended
    hypergeometric distribution, which are right for sets of any composition.

    Parameters
    ----------
    narrow, marginal, control : array_like of bool
        Who is in each group.
    sets : array_like, optional
        Each unit's matched set.
    statistic : str, mapping or Statistic
        A statistic for counts of events.
    weights : mapping, optional
        Under `narrow`, `broad` or both, a weight for each set, in the order of the sets' labels.
        That factor's statistic is then the weighted sum of the sets' exposed cases.

    Returns
    -------
    narrow, broad : Factor

    References
    ----------
    Karmakar (2019), Evidence factors for observational studies, section 4.4.1.

    Examples
    --------
    >>> status = np.array(["narrow", "marginal", "control", "control"])
    >>> [f.name for f in case_control_factors(*(status == s for s in status[:3]))]
    ['narrow', 'broad']
    """
    within, pooled = three_group_factors(narrow, marginal, control, sets, statistic=statistic)
    given = {name: np.asarray(each, dtype=float) for name, each in (weights or {}).items()}
    for name in given.keys() - {"narrow", "broad"}:
        raise InputError(
            f"`weights` names no factor {name!r}. {suggest(name, ['narrow', 'broad'])}"
        )
    return (
        replace(within, name="narrow", weights=given.get("narrow")),
        replace(pooled, name="broad", weights=given.get("broad")),
    )


def reinforced_factors(
    steps: Mapping[str, ArrayLike],
    strata: ArrayLike | None = None,
    *,
    statistic: StatisticLike | None = "van_elteren",
) -> list[Factor]:
    """A factor for each instrument and, last in `steps`, the treatment itself.

    To test an effect β, bound the outcome minus β times the treatment.

    Parameters
    ----------
    steps : mapping of array_like
        By name and in order, whether each unit took the step, with none missing. A step is compared
        within `strata` divided by all the steps before it.
    strata : array_like, optional
        Each unit's stratum of covariates.
    statistic : str, mapping or Statistic, default "van_elteren"
        That of every factor.

    Returns
    -------
    list of Factor
        In the order of `steps`.

    References
    ----------
    Karmakar, B. (2019). Evidence Factors for Observational Studies: Design, Analysis and
    Computation. PhD dissertation, University of Pennsylvania. Chapter 5.

    Examples
    --------
    >>> near, school = reinforced_factors({"near": [1, 1, 0, 0], "school": [1, 0, 1, 0]})
    >>> school.strata
    array([1, 1, 0, 0])
    """
    if len(steps) > _MOST_INSTRUMENTS + 1:
        raise InputError(f"A reinforced design takes at most {_MOST_INSTRUMENTS} instruments.")
    factors, labels = [], _labels(strata)
    for name, step in steps.items():
        taken, refused = _sides(name, step)
        if not (taken | refused).all():
            raise InputError(f"Step {name!r} is missing for some units. Leave them out.")
        factors.append(Factor(name, taken, refused, labels, statistic))
        labels = crossed(labels, taken)
    return factors


def nested_factors(
    steps: Mapping[str, ArrayLike],
    sets: ArrayLike | None = None,
    *,
    statistics: Sequence[StatisticLike | None] | None = None,
) -> list[Factor]:
    """A factor for each prediction of an elaborate theory.

    The first step is compared within `sets`. Each later one is compared across the sets, among the
    units that took all the steps before it.

    Parameters
    ----------
    steps : mapping of array_like
        By name and in order, whether each unit took the step: 1, 0 or, if unknown, NaN.
    sets : array_like, optional
        Each unit's matched set.
    statistics : sequence, optional
        One for each step; for None, `set_bound` picks it.

    Returns
    -------
    list of Factor
        In the order of `steps`.

    References
    ----------
    Karmakar, B. (2019). Evidence Factors for Observational Studies: Design, Analysis and
    Computation. PhD dissertation, University of Pennsylvania. Chapter 6.

    Examples
    --------
    >>> exposed, heavily = nested_factors(
    ...     {"exposed": [1, 0, 1, 0], "heavily": [1, np.nan, 0, np.nan]}, [1, 1, 2, 2]
    ... )
    >>> heavily.treated, heavily.control
    (array([ True, False, False, False]), array([False, False,  True, False]))
    """
    factors: list[Factor] = []
    for (name, step), statistic in zip(
        steps.items(), statistics or [None] * len(steps), strict=True
    ):
        taken, refused = _sides(name, step)
        if factors:
            among = factors[-1].treated
            factors.append(Factor(name, taken & among, refused & among, None, statistic))
        else:
            factors.append(Factor(name, taken, refused, _labels(sets), statistic))
    return factors


def _labels(sets: ArrayLike | None) -> Ints | None:
    if sets is None:
        return None
    labels = np.asarray(sets)
    if labels.dtype.kind in "iu":
        return labels
    return np.unique(labels, return_inverse=True)[1].reshape(labels.shape)


def _sides(name: str, step: ArrayLike) -> tuple[Bools, Bools]:
    values = np.asarray(step)
    if values.dtype == bool:
        return values, ~values
    if values.dtype.kind not in "iuf" or not np.isin(values[values == values], (0, 1)).all():
        raise InputError(f"Step {name!r} must be true or false, or 1 or 0, for each unit.")
    return values == 1, values == 0
