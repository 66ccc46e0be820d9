"""The numbers behind a box plot, which are small enough to store however large the sample."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_MOST_OUTLIERS = 100


def tukey_box(values: ArrayLike) -> dict[str, Any]:
    """Whiskers, quartiles and outliers, as matplotlib names them; of many outliers, a spread.

    >>> box = tukey_box([1, 2, 3, 4, 50])
    >>> float(box["med"]), float(box["whishi"]), box["fliers"].tolist()
    (3.0, 4.0, [50.0])
    """
    values = np.asarray(values, dtype=float)
    low, median, high = np.quantile(values, [0.25, 0.5, 0.75])
    near = np.abs(values - (low + high) / 2) <= 2 * (high - low)
    outliers = np.unique(values[~near])
    picks = np.linspace(0, outliers.size - 1, min(outliers.size, _MOST_OUTLIERS)).astype(int)
    return {
        "whislo": values[near].min(initial=low),
        "q1": low,
        "med": median,
        "q3": high,
        "whishi": values[near].max(initial=high),
        "fliers": outliers[picks],
    }
