"""The design sensitivity of a statistic in matched sets larger than pairs."""

from dataclasses import replace

import numpy as np
from scipy import special

from hiddenbias.errors import InputError
from hiddenbias.sensitivity.designs import set_bound
from hiddenbias.sensitivity.normal_maximum import normal_points
from hiddenbias.sensitivity.population import Distribution
from hiddenbias.sensitivity.statistic import StatisticLike, as_statistic

_MOST_CONTROLS = 20


def design_sensitivity_in_sets(
    treated: Distribution,
    control: Distribution,
    statistic: StatisticLike = "huber",
    *,
    controls: int = 2,
) -> float:
    """The Γ below which power tends to 1, and above which to 0, in sets with one treated unit.

    It is the Γ at which the statistic equals its largest expectation, when there is an effect and
    no bias. The expectations are taken over 16,384 fixed, evenly spread sets, which is good to
    about 1% for values up to 10.

    Parameters
    ----------
    treated, control : frozen scipy.stats distributions
        Of a unit's outcome, apart from what its whole set shares. Units are independent.
    statistic : str, mapping or Statistic, default "huber"
        Any statistic for sets. The value of `adaptive` is the largest among its statistics.
    controls : int, default 2
        Controls in each set.

    Returns
    -------
    float
        The design sensitivity against `greater`.

    References
    ----------
    Rosenbaum, P. R. (2004). Design sensitivity in observational studies. Biometrika 91, 153-164.

    Examples
    --------
    >>> from scipy import stats
    >>> groups = stats.norm(0.7), stats.norm()
    >>> names = "van_elteren", "huber", "weighted_rank"
    >>> [round(design_sensitivity_in_sets(*groups, name, controls=3), 1) for name in names]
    [3.4, 4.3, 5.1]
    """
    if controls not in range(1, _MOST_CONTROLS + 1):
        raise InputError(f"`controls` must be from 1 to {_MOST_CONTROLS}, not {controls}.")
    shares = special.ndtr(normal_points(controls + 1))
    outcome = np.column_stack([treated.ppf(shares[0]), *control.ppf(shares[1:])]).ravel()
    if np.isnan(outcome).any():
        raise InputError("Outcomes need distributions with valid parameters.")
    sets, place = np.divmod(np.arange(outcome.size), controls + 1)
    parts = [replace(part, distribution="normal") for part in as_statistic(statistic).parts]
    return max(float(set_bound(outcome, place == 0, sets, p).sensitivity_value(0.5)) for p in parts)
