"""Telling equal values from different ones, when both carry rounding error."""

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.errors import InputError, suggest

# An outcome may have passed through a file with 15 significant digits.
STORED_NOISE = 5e-15
# It may also be a difference itself, such as a change from baseline, which has lost more.
COMPUTED_NOISE = 1e-11
# The size of a typical difference: above a majority of zeros, and below the outliers.
TYPICAL_QUANTILE = 0.9

_RULES = ("tolerant", "raw")


def is_tolerant(ties: str) -> bool:
    """Whether the rule named `ties` allows for rounding error."""
    if ties not in _RULES:
        raise InputError(f"There is no `ties: {ties}`. {suggest(ties, _RULES)}")
    return ties == "tolerant"


def merge_sorted(values: Floats, noise: ArrayLike) -> Floats:
    """Sorted `values`, with those made equal that could be one number, each within its `noise`.

    A run of close neighbours is merged only if one number is within reach of them all, so dense
    data never collapse by a chain of small steps.

    >>> merge_sorted(np.array([1.0, 1.01, 2.0, 2.15, 2.3]), 0.1)
    array([1.  , 1.  , 2.  , 2.15, 2.3 ])
    """
    gaps = np.diff(values)
    reach = np.broadcast_to(np.asarray(noise, dtype=float), values.shape)
    while True:
        joined = gaps <= reach[..., 1:] + reach[..., :-1]
        if not (joined & (gaps > 0)).any():
            return values
        starts, lengths = _runs(joined)
        lowest = np.maximum.reduceat((values - reach).ravel(), starts)
        highest = np.minimum.reduceat((values + reach).ravel(), starts)
        chained = lowest > highest
        if not chained.any():
            merged = np.maximum(values.ravel()[starts], lowest)
            return merged.repeat(lengths).reshape(values.shape)
        reach = np.where(chained.repeat(lengths).reshape(values.shape), reach / 4, reach)


def average_ranks(values: Floats) -> Floats:
    """Ranks of sorted `values`. With no ties anywhere, one row of ranks stands for all rows.

    >>> average_ranks(np.array([3.0, 5.0, 5.0, 8.0]))
    array([1. , 2.5, 2.5, 4. ])
    """
    width = values.shape[-1]
    joined = values[..., 1:] == values[..., :-1]
    if not joined.any():
        return np.arange(1.0, width + 1)
    starts, lengths = _runs(joined)
    return (starts % width + (lengths + 1) / 2).repeat(lengths).reshape(values.shape)


def sorted_quantile(values: Floats, count: ArrayLike, quantile: float) -> Floats:
    """The linearly interpolated quantile of the first `count` sorted values; 0 if there is none."""
    count = np.broadcast_to(np.asarray(count), values.shape[:-1])
    place = quantile * np.maximum(count - 1, 0)[..., None]
    below = place.astype(np.int64)
    low = np.take_along_axis(values, below, -1)
    high = np.take_along_axis(values, below + (place > below), -1)
    return np.where(count > 0, (low + (place - below) * (high - low))[..., 0], 0.0)


def _runs(joined: Bools) -> tuple[Ints, Ints]:
    """Flat start and length of each run of values, given which neighbours are joined."""
    opens = np.ones((*joined.shape[:-1], joined.shape[-1] + 1), dtype=bool)
    opens[..., 1:] = ~joined
    starts = np.flatnonzero(opens)
    return starts, np.diff(starts, append=opens.size)
