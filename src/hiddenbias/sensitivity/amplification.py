"""Γ restated as a confounder's effects on treatment (Λ) and on the outcome (Δ)."""

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Floats
from hiddenbias.errors import InputError
from hiddenbias.sensitivity.bound import checked_gamma


def amplify(gamma: ArrayLike, treatment_odds: ArrayLike) -> Floats:
    """The Δ that, with Λ = `treatment_odds`, amounts to `gamma`: (ΓΛ - 1) / (Λ - Γ).

    In a pair, the confounder multiplies the odds of treatment by Λ and the odds of a positive
    difference in outcomes by Δ (Rosenbaum and Silber 2009).

    Parameters
    ----------
    gamma : array_like
        The biases to restate, each 1 or more.
    treatment_odds : array_like
        Λ, 1 or more. It broadcasts with `gamma`.

    Returns
    -------
    ndarray
        Δ. It is ∞ where Λ ≤ Γ, since no Δ is then enough, and 1 where Γ is 1.

    References
    ----------
    Rosenbaum, P. R. and Silber, J. H. (2009). Amplification of sensitivity analysis in matched
    observational studies. Journal of the American Statistical Association 104, 1398-1405.

    Examples
    --------
    >>> amplify(2, [3, 5, 2])
    array([ 5.,  3., inf])
    """
    gamma, odds = checked_gamma(gamma), _checked(treatment_odds)
    enough = odds > gamma
    outcome_odds = (gamma * odds - 1) / np.where(enough, odds - gamma, 1.0)
    return np.where(enough, outcome_odds, np.where(gamma == 1, 1.0, np.inf))[()]


def amplified_gamma(treatment_odds: ArrayLike, outcome_odds: ArrayLike) -> Floats:
    """The Γ that a confounder with effects Λ and Δ amounts to: (ΛΔ + 1) / (Λ + Δ).

    Parameters
    ----------
    treatment_odds : array_like
        Λ, by which the confounder multiplies the odds of treatment in a pair; 1 or more.
    outcome_odds : array_like
        Δ, by which it multiplies the odds of a positive difference in outcomes; 1 or more.

    Returns
    -------
    ndarray
        Γ, in the shape to which the two broadcast.

    References
    ----------
    Rosenbaum, P. R. and Silber, J. H. (2009). Amplification of sensitivity analysis in matched
    observational studies. Journal of the American Statistical Association 104, 1398-1405.

    Examples
    --------
    >>> float(amplified_gamma(2, 2))
    1.25
    """
    first, second = _checked(treatment_odds), _checked(outcome_odds)
    return (first * second + 1) / (first + second)


def _checked(odds: ArrayLike) -> Floats:
    values = np.asarray(odds, dtype=float)
    if not (np.isfinite(values) & (values >= 1)).all():
        raise InputError(f"Λ and Δ must be finite and at least 1, not {values}.")
    return values
