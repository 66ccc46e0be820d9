"""Amplification when the confounders of two factors overlap."""

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Floats
from hiddenbias.errors import InputError
from hiddenbias.sensitivity import amplify


def amplify_overlapping(gamma: ArrayLike, treatment_odds: ArrayLike, share: ArrayLike) -> Floats:
    """The Δ needed to reach `gamma` by confounders that make up `share` of a factor's bias.

    A factor's confounder is u = ψ v1 + (1 - ψ) v2, and another factor's mixes the same v1 and v2
    in other shares. A critic who blames v1 alone moves u by ψ at most, and so needs
    Δ = ((ΓΛ - 1) / (Λ - Γ))^(1/ψ); one who blames both has a share of 1 (Karmakar 2019,
    section 4.6). Λ is `treatment_odds`.

    >>> np.log(amplify_overlapping(2, 4, [3 / 4, 1 / 4, 1])).round(3)
    array([1.67 , 5.011, 1.253])
    """
    shares = np.asarray(share, dtype=float)
    if not ((shares > 0) & (shares <= 1)).all():
        raise InputError(f"A confounder's share must be above 0 and at most 1, not {shares}.")
    with np.errstate(over="ignore"):
        return amplify(gamma, treatment_odds) ** (1 / shares)
