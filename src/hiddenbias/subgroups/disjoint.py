"""Groups that do not overlap: a bound for each, their combination, and closed testing."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hiddenbias.arrays import Floats
from hiddenbias.combining import Combiner, closed_intersection, closed_testing, combine
from hiddenbias.combining.combiners import CombinerLike
from hiddenbias.errors import InputError
from hiddenbias.results import Result, long_frame
from hiddenbias.sensitivity import Bound, pair_bound
from hiddenbias.sensitivity.bound import SMALLEST_P, largest_rejecting_gamma
from hiddenbias.sensitivity.statistic import StatisticLike
from hiddenbias.subgroups.membership import NO_GROUP, refuse_too_many

USUAL_COMBINER = Combiner("truncated_product", 0.05)


def group_bounds(
    differences: ArrayLike,
    groups: ArrayLike,
    statistic: StatisticLike = "wilcoxon",
    *,
    ties: str = "tolerant",
) -> dict[Any, Bound]:
    """The bound for each group of pairs, ranked and scaled within that group alone.

    Parameters
    ----------
    differences : array_like, shape (..., pairs)
        Treated minus control in each pair. NaN leaves a pair out.
    groups : array_like
        Each pair's label; -1 or NaN is in no group. It broadcasts with `differences`.
    statistic : str, mapping or Statistic, default "wilcoxon"
        A statistic for pair differences.
    ties : {"tolerant", "raw"}, default "tolerant"
        Whether values that differ only by rounding error are ties.

    Returns
    -------
    dict of Bound
        By label, in sorted order.

    References
    ----------
    Hsu, J. Y., Small, D. S. and Rosenbaum, P. R. (2013). Effect modification and design sensitivity
    in observational studies. Journal of the American Statistical Association 108, 135-148. Section
    3.

    Examples
    --------
    >>> bounds = group_bounds([3, 1, 2, -1, 2, -3], ["a", "a", "a", "b", "b", "b"])
    >>> {label: float(bound.deviate().round(2)) for label, bound in bounds.items()}
    {'a': 1.6, 'b': -0.53}
    """
    values, labels = np.asarray(differences, dtype=float), np.asarray(groups)
    if not labels.ndim or labels.shape[-1:] != values.shape[-1:]:
        raise InputError("Give one group for each pair, along the last axis.")
    distinct = sorted(set(pd.Series(labels.ravel()).dropna().unique().tolist()) - {NO_GROUP})
    refuse_too_many(len(distinct))
    if labels.ndim == 1:
        return {g: pair_bound(values[..., labels == g], statistic, ties=ties) for g in distinct}
    return {g: pair_bound(values, statistic, where=labels == g, ties=ties) for g in distinct}


def group_tests(
    bounds: Mapping[Any, Bound],
    gamma: ArrayLike | Mapping[Any, ArrayLike] = 1.0,
    *,
    combiner: CombinerLike = USUAL_COMBINER,
    alternative: str = "greater",
) -> "GroupTests":
    """Test no effect in each of several disjoint groups, and in all of them together.

    Disjoint groups give independent bounds, so any combiner is valid (Hsu, Small and Rosenbaum
    2013, section 3). That stays true for the leaves of a `magnitude_tree` (Hsu, Zubizarreta, Small
    and Rosenbaum 2015, Proposition 8).

    Parameters
    ----------
    bounds : mapping of Bound
        Each group's bound, from `group_bounds` or from any design.
    gamma : array_like or mapping, default 1
        The biases to allow for: shared, or each group's own under the keys of `bounds`.
    combiner : str, mapping or Combiner, optional
        A method of `hiddenbias.combining.combine`; by default the product truncated at 0.05.
    alternative : {"greater", "less", "two-sided"}, default "greater"
        The direction of the effect that is looked for.

    Returns
    -------
    GroupTests

    References
    ----------
    Hsu, J. Y., Small, D. S. and Rosenbaum, P. R. (2013). Effect modification and design sensitivity
    in observational studies. Journal of the American Statistical Association 108, 135-148. Section
    3.

    Hsu, J. Y., Zubizarreta, J. R., Small, D. S. and Rosenbaum, P. R. (2015). Strong control of the
    familywise error rate in observational studies that discover effect modification by exploratory
    methods. Biometrika 102, 767-782.

    Examples
    --------
    >>> differences = [*range(1, 21), *range(-9, 11)]
    >>> bounds = group_bounds(differences, ["young"] * 20 + ["old"] * 20)
    >>> tests = group_tests(bounds, {"young": 3, "old": 1})
    >>> tests.p_upper.round(4), tests.p_combined.round(4), tests.p_adjusted.round(4)
    (array([0.3543, 0.0118]), np.float64(0.0249), array([1.    , 0.0249]))
    """
    if not bounds:
        raise InputError("There is no group to test.")
    refuse_too_many(len(bounds))
    if isinstance(gamma, Mapping) and set(gamma) != set(bounds):
        raise InputError(f"Give one Γ for each of the groups {list(bounds)}, not {list(gamma)}.")
    each = gamma if isinstance(gamma, Mapping) else dict.fromkeys(bounds, gamma)
    gammas = np.broadcast_arrays(*(np.asarray(each[label], dtype=float) for label in bounds))
    p = [b.p_upper(own, alternative) for b, own in zip(bounds.values(), gammas, strict=True)]
    chosen = Combiner.parse(combiner)
    if len(bounds) == 1:
        # There is nothing to combine, and a truncation would turn a bound of 0.06 into 1.
        chosen = Combiner("bonferroni")
    return GroupTests(np.stack(p, axis=-1), chosen, bounds, alternative)


@dataclass(frozen=True, repr=False)
class GroupTests(Result):
    """What `group_tests` found.

    Attributes
    ----------
    p_upper : ndarray
        Each group's own bound, along the last axis.
    combiner : Combiner
        How the bounds are combined.
    bounds : mapping of Bound
        The groups' bounds, by label.
    alternative : str
        The direction of the tests.

    References
    ----------
    Hsu, J. Y., Small, D. S. and Rosenbaum, P. R. (2013). Effect modification and design sensitivity
    in observational studies. Journal of the American Statistical Association 108, 135-148. Section
    3.
    """

    p_upper: Floats
    combiner: Combiner
    bounds: Mapping[Hashable, Bound]
    alternative: str

    @cached_property
    def p_combined(self) -> Floats:
        """The bound for the hypothesis of no effect in any group."""
        return np.maximum(combine(self.p_upper, self.combiner), SMALLEST_P)

    @cached_property
    def p_adjusted(self) -> Floats:
        """Each group's bound after closed testing, which controls the family-wise error rate."""
        return np.maximum(closed_testing(self.p_upper, self.combiner), SMALLEST_P)

    def sensitivity_value(self, alpha: float = 0.05, group: Hashable | None = None) -> float:
        """The shared Γ up to which the combined test rejects, or closed testing rejects `group`.

        For one data set, without leading axes.

        Parameters
        ----------
        alpha : float, default 0.05
            The level of the test, at most 0.5.
        group : optional
            A key of `bounds`.

        Returns
        -------
        float
            NaN if it does not reject even at Γ = 1.
        """
        labels = list(self.bounds)
        members = range(len(labels)) if group is None else [labels.index(group)]

        def closed(gamma: float) -> Floats:
            p = [bound.p_upper(gamma, self.alternative) for bound in self.bounds.values()]
            return closed_intersection(p, members, self.combiner)

        return largest_rejecting_gamma(closed, alpha)

    def to_frame(self) -> pd.DataFrame:
        """Each group's bound, alone and after closed testing, beside the combined one.

        Returns
        -------
        DataFrame
            A row for each `group` at each Γ, with `p_upper`, `p_adjusted` and `p_combined`.
        """
        found = {"p_upper": self.p_upper, "p_adjusted": self.p_adjusted}
        combined = np.asarray(self.p_combined)[..., None]
        groups = np.fromiter(self.bounds, dtype=object)
        return long_frame({"group": groups, **found, "p_combined": combined})

    def _facts(self) -> dict[str, Any]:
        return {"combiner": self.combiner.short_label, "alternative": self.alternative}
