"""The weighted mean and standard deviation of a column, and who is in which group."""

import numpy as np
import pandas as pd

from hiddenbias.arrays import Floats


def moments(values: Floats, weight: Floats) -> dict[str, float]:
    """The `n` values that are known and have weight, those `missing`, their `mean` and `sd`.

    With equal weights `sd` is the usual one; otherwise it is that of reliability weights.

    >>> moments(np.array([1.0, 3, np.nan, 9]), np.array([2.0, 2, 2, 0]))
    {'n': 2, 'missing': 1, 'mean': 2.0, 'sd': 1.4142135623730951}
    """
    counted = (weight > 0) & ~np.isnan(values)
    n, mean, sd = int(counted.sum()), np.nan, np.nan
    if n:
        share = weight[counted] / weight[counted].sum()
        mean = float(share @ values[counted])
    if n > 1:
        sd = float(np.sqrt(share @ (values[counted] - mean) ** 2 / (1 - share @ share)))
    return {"n": n, "missing": int((weight > 0).sum()) - n, "mean": mean, "sd": sd}


def varies(weight: Floats) -> bool:
    """Whether the people who count do not all count the same."""
    counted = weight[weight > 0]
    return not np.allclose(counted, counted[:1])


def members(group: pd.Series) -> dict[str, np.ndarray]:
    """Whether each unit is in each group, in the study's order."""
    codes = group.cat.codes.to_numpy()
    return {str(label): codes == code for code, label in enumerate(group.cat.categories)}
