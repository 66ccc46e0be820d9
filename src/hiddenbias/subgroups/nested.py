"""Nested groups of pairs: the most promising group, the two most promising, and so on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Floats
from hiddenbias.errors import InputError
from hiddenbias.sensitivity import pair_bound
from hiddenbias.sensitivity.largest import AdaptiveBound
from hiddenbias.sensitivity.pairs import PairBound
from hiddenbias.sensitivity.scored import ScoredBound
from hiddenbias.sensitivity.statistic import StatisticLike
from hiddenbias.subgroups.maximum import MaximumTest, single_statistic
from hiddenbias.subgroups.membership import NO_GROUP, refuse_too_many


def nested_groups(
    differences: ArrayLike,
    groups: ArrayLike,
    statistic: StatisticLike = "wilcoxon",
    *,
    ties: str = "tolerant",
) -> MaximumTest:
    """Test no effect with the pairs of group 0, of groups 0 and 1, and so on up to all pairs.

    Each comparison ranks and scores its own pairs, and the correlation of two is the cosine between
    their scores (Hsu, Small and Rosenbaum 2013, section 4.3). The design sensitivity is that of the
    best one.

    Parameters
    ----------
    differences : array_like, shape (..., pairs)
        Treated minus control in each pair. NaN leaves a pair out.
    groups : array_like of int
        Each pair's group, numbered from the most promising, as by `Tree.leaf_of`. A pair in no
        group (-1) enters only the last comparison. It broadcasts with `differences`.
    statistic : str, mapping or Statistic, default "wilcoxon"
        A statistic for pair differences.
    ties : {"tolerant", "raw"}, default "tolerant"
        Whether values that differ only by rounding error are ties.

    Returns
    -------
    MaximumTest

    References
    ----------
    Hsu, J. Y., Small, D. S. and Rosenbaum, P. R. (2013). Effect modification and design sensitivity
    in observational studies. Journal of the American Statistical Association 108, 135-148. Section
    4.3.

    Examples
    --------
    >>> test = nested_groups([*range(11, 31), *range(-9, 11)], [0] * 20 + [1] * 20)
    >>> test.deviates(gamma=2).round(2), float(test.p_upper(gamma=2).round(4))
    (array([2.77, 2.55]), 0.0043)
    """
    values, numbers = np.asarray(differences, dtype=float), np.asarray(groups)
    if numbers.dtype.kind not in "iu" or not numbers.size or numbers.min() < NO_GROUP:
        raise InputError("Nested groups are numbered 0, 1, 2 and so on; -1 is in no group.")
    if not numbers.ndim or numbers.shape[-1:] != values.shape[-1:]:
        raise InputError("Give one group for each pair, along the last axis.")
    last = max(int(numbers.max()), 0)
    refuse_too_many(last + 1)
    entry = np.where(numbers == NO_GROUP, last, numbers)
    members = entry[..., None, :] <= np.arange(last + 1)[:, None]
    chosen = single_statistic(statistic)
    bound = pair_bound(values[..., None, :], chosen, where=members, ties=ties)
    each, inside = replace(chosen, level=chosen.level / (last + 1)), np.moveaxis(members, -2, 0)
    return _Nested(
        bound, lambda: [pair_bound(values, each, where=m, ties=ties).parts[0] for m in inside]
    )


@dataclass(frozen=True, repr=False)
class _Nested(MaximumTest):
    """`bound` has the comparisons on its last leading axis."""

    bound: PairBound | AdaptiveBound
    _parts: Callable[[], Sequence[ScoredBound]]

    @cached_property
    def parts(self) -> Sequence[ScoredBound]:
        """The bound of each comparison alone."""
        return self._parts()

    @property
    def _refined(self) -> Sequence[ScoredBound]:
        return () if self.bound.statistic.normal else self.parts

    def joint_moments(self, gamma: float, tail: str) -> tuple[Floats, Floats]:
        """Every comparison counts the same signs, so each pair's parts are perfectly correlated."""
        moments = self.bound.moments(gamma, tail)
        sd = np.sqrt(moments.variance)
        excess = (moments.observed - moments.expectation).sum(axis=-1)
        return excess, np.einsum("...ji,...ki->...jk", sd, sd)
