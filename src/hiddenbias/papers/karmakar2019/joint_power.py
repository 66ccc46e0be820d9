"""Decisions of two factors with a binary outcome, for the simulations of chapters 2 and 4."""

from collections.abc import Sequence

import numpy as np

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.combining import combine
from hiddenbias.evidence import Factor

ALPHA = 0.05
# The thesis's names for the combiners, and ours.
METHODS = {"fisher": "fisher", "truncated": "truncated_product"}

GammaPairs = Sequence[tuple[float, float]]


def counted_p_values(
    factors: Sequence[Factor], patterns: Ints, repeats: Ints, gammas: GammaPairs
) -> Floats:
    """The bounds, with shape (..., pair of Γs, factor)."""
    each = zip(factors, np.transpose(gammas), strict=True)
    return np.stack([f.counted_bound(patterns, repeats).p_upper(own) for f, own in each], axis=-1)


def rejections(
    factors: Sequence[Factor], patterns: Ints, repeats: Ints, gammas: GammaPairs
) -> Bools:
    """Whether the joint test rejects, with shape (..., pair of Γs, method)."""
    p = counted_p_values(factors, patterns, repeats, gammas)
    return np.stack([combine(p, combiner) <= ALPHA for combiner in METHODS.values()], axis=-1)
