"""Which matched sets can be put in a subgroup: those whose members all belong to it."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hiddenbias.errors import InputError

# A frame, or columns by name. Numbers are ordered; anything else is nominal.
Covariates: TypeAlias = pd.DataFrame | Mapping[str, ArrayLike]

MOST_GROUPS = 100
NO_GROUP = -1
# Keeps 0.4 - 0.1 within a tolerance of 0.3.
_ROUNDING = 1 + 1e-9


def shared_values(
    covariates: Covariates, sets: ArrayLike, *, tolerance: Mapping[str, float] | None = None
) -> pd.DataFrame:
    """One row for each set: the value that its members share, and NaN where they have none.

    A missing value agrees with nothing. Members agree on a numeric column named in `tolerance` if
    they differ by no more than that, and share the middle of their range. No rule looks at who
    was treated.

    >>> units = {"sex": ["f", "f", "f", "m"], "age": [30, 32, 50, 57]}
    >>> shared_values(units, [1, 1, 2, 2], tolerance={"age": 2})
       sex   age
    1    f  31.0
    2  NaN   NaN
    """
    frame, tolerance = pd.DataFrame(covariates), tolerance or {}
    labels = np.asarray(sets)
    if labels.shape != (len(frame),):
        raise InputError(f"There are {len(frame):,} rows of covariates for {labels.size:,} units.")
    shared = {}
    for name, column in frame.items():
        members = column.groupby(labels)
        known = members.count() == members.size()
        if name not in tolerance:
            shared[name] = members.first().where(known & (members.nunique() == 1))
        elif pd.api.types.is_numeric_dtype(column):
            low, high = members.min(), members.max()
            close = high - low <= tolerance[str(name)] * _ROUNDING
            shared[name] = ((low + high) / 2).where(known & close)
        else:
            raise InputError(f"{name!r} holds labels, so it can have no `tolerance`.")
    return pd.DataFrame(shared)


def refuse_too_many(groups: int) -> None:
    """Raise if there are more groups than any study could use."""
    if groups > MOST_GROUPS:
        raise InputError(
            f"There are {groups:,} subgroups, and the limit is {MOST_GROUPS}. Use fewer "
            "covariates, cut numeric ones into a few bins, or give a tree a larger `complexity`."
        )
