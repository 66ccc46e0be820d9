"""The submax method: all matched sets, and each level of each modifier, tested together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.errors import InputError, suggest
from hiddenbias.sensitivity import Statistic, pair_bound, set_bound
from hiddenbias.sensitivity.pairs import PairBound
from hiddenbias.sensitivity.scored import ScoredBound
from hiddenbias.sensitivity.statistic import StatisticLike, as_statistic
from hiddenbias.subgroups.maximum import MaximumTest
from hiddenbias.subgroups.membership import Covariates, refuse_too_many, shared_values

# Closed testing visits every union of subgroups: 3^L of them for L binary modifiers.
MOST_UNIONS = 1023
_SCALES = ("group", "pooled")


def pair_submax(
    differences: ArrayLike,
    modifiers: Covariates,
    statistic: StatisticLike = "huber",
    *,
    scale: str = "group",
    ties: str = "tolerant",
) -> "Submax":
    """The submax test for pairs (Lee, Small and Rosenbaum 2018).

    The levels cross to form cells. With `scale="group"` a difference D scores h ψ(|D| / h), h being
    the median |D| of its own cell, so that a cell of large effects is not trimmed as if it held
    outliers (Fan and Small 2024, equation 4). With `"pooled"`, h is the median of all pairs.

    Parameters
    ----------
    differences : array_like, shape (..., pairs)
        Treated minus control in each pair. NaN leaves a pair out.
    modifiers : DataFrame or mapping
        Each pair's level of each modifier, and NaN where its members differ; the pair then enters
        no subgroup of that modifier.
    statistic : str, mapping or Statistic, default "huber"
        `huber`, with any of its parameters, or `mean`.
    scale : {"group", "pooled"}, default "group"
        Whether each cell has its own scale, or all share one.
    ties : {"tolerant", "raw"}, default "tolerant"
        Whether values that differ only by rounding error are ties.

    Returns
    -------
    Submax

    References
    ----------
    Lee, K., Small, D. S. and Rosenbaum, P. R. (2018). A powerful approach to the study of moderate
    effect modification in observational studies. Biometrics 74, 1161-1170.

    Fan, Y. and Small, D. S. (2024). A subgroup-aware scoring approach to the study of effect
    modification in observational studies. arXiv:2411.18510.

    Examples
    --------
    >>> differences = [*range(5, 25), *range(-9, 11)]
    >>> test = pair_submax(differences, {"age": ["child"] * 20 + ["adult"] * 20})
    >>> test.comparisons
    [None, ('age', 'adult'), ('age', 'child')]
    >>> test.deviates(gamma=2).round(2), float(test.critical_value().round(2))
    (array([ 2.42, -0.96,  2.94]), 2.0)
    >>> test.p_adjusted(gamma=2).round(3)
    array([0.004, 0.83 , 0.004])
    """
    values, chosen = np.asarray(differences, dtype=float), submax_statistic(statistic, scale)
    cells = Cells.of(modifiers)
    if values.shape[-1:] != cells.of_set.shape:
        raise InputError("Give one row of `modifiers` for each pair.")

    def bound(scored: Floats, pairs: Bools, statistic: Statistic) -> Any:
        return pair_bound(scored[..., pairs], statistic, ties=ties)

    pairs = np.arange(values.shape[-1])
    return Submax(cells, _Bounder(values, pairs, pairs >= 0, bound), chosen, scale)


def set_submax(
    outcome: ArrayLike,
    treated: ArrayLike,
    sets: ArrayLike,
    modifiers: Covariates,
    statistic: StatisticLike = "huber",
    *,
    scale: str = "group",
    ties: str = "tolerant",
) -> "Submax":
    """`pair_submax` for units in matched sets, each with one treated unit or one control.

    Parameters
    ----------
    outcome : array_like, shape (..., units)
        NaN leaves a unit out. No other argument may have leading axes.
    treated : array_like
        True or 1 for treated units, and false or 0 for controls.
    sets : array_like
        Each unit's matched set.
    modifiers : DataFrame or mapping
        Each unit's level of each modifier. A set whose members differ on one enters no subgroup of
        that modifier.
    statistic : str, mapping or Statistic, default "huber"
        `huber`, with any of its parameters, or `mean`; for `event_times`, `log_rank`.
    scale : {"group", "pooled"}, default "group"
        Whether each cell has its own scale, or all share one.
    ties : {"tolerant", "raw"}, default "tolerant"
        Whether values that differ only by rounding error are ties.

    Returns
    -------
    Submax

    References
    ----------
    Lee, K., Small, D. S. and Rosenbaum, P. R. (2018). A powerful approach to the study of moderate
    effect modification in observational studies. Biometrics 74, 1161-1170.

    Fan, Y. and Small, D. S. (2024). A subgroup-aware scoring approach to the study of effect
    modification in observational studies. arXiv:2411.18510.

    Examples
    --------
    >>> outcome, treated, sets = [9, 1, 2, 7, 3, 1, 2, 3, 1], [1, 0, 0] * 3, np.arange(9) // 3
    >>> test = set_submax(outcome, treated, sets, {"sex": list("fffmmmfmm")})
    >>> test.sizes, test.deviates().round(2)
    (array([3, 1, 1]), array([1.88, 1.4 , 1.34]))
    """
    values, chosen = np.asarray(outcome, dtype=float), submax_statistic(statistic, scale)
    codes, assigned = np.unique(np.asarray(sets), return_inverse=True)[1], np.asarray(treated)
    if not values.shape[-1:] == codes.shape == assigned.shape:
        raise InputError("Give one outcome, group and set for each unit.")
    among_treated = np.bincount(codes, assigned.astype(bool))
    if (np.minimum(among_treated, np.bincount(codes) - among_treated) > 1).any():
        raise InputError(
            "The submax method needs matched sets with one treated unit or one control, and "
            "some have several of both. For strata, use the method `subgroups`."
        )

    def bound(scored: Floats, units: Bools, statistic: Statistic) -> Any:
        return set_bound(scored[..., units], assigned[units], codes[units], statistic, ties=ties)

    cells = Cells.of(shared_values(modifiers, codes))
    return Submax(cells, _Bounder(values, codes, assigned.astype(bool), bound), chosen, scale)


def submax_statistic(statistic: StatisticLike, scale: str) -> Statistic:
    """`statistic`, if the submax method can use it with this `scale`."""
    chosen = as_statistic(statistic)
    if not (chosen.definition.summable or chosen.definition.timed):
        raise InputError(
            f"The submax method adds scores across groups, and takes `huber` or `mean`, not "
            f"{chosen.name!r}. For a binary outcome use `mean`; for ranks, the method `subgroups`."
        )
    if scale not in _SCALES:
        raise InputError(f"There is no `scale: {scale}`. {suggest(scale, _SCALES)}")
    return chosen


@dataclass(frozen=True)
class Cells:
    """The combinations of levels that occur. `holds[k, g]` says if comparison k holds cell g."""

    comparisons: list[tuple[str, Any] | None]
    holds: Bools
    of_set: Ints

    @classmethod
    def of(cls, modifiers: Covariates) -> "Cells":
        """The cells of sets with these levels; having no level counts as one more."""
        coded = {
            str(name): pd.factorize(column, sort=True)
            for name, column in pd.DataFrame(modifiers).items()
        }
        if not coded:
            raise InputError("Name at least one modifier.")
        refuse_too_many(1 + sum(len(levels) for _, levels in coded.values()))
        table = np.column_stack([codes for codes, _ in coded.values()])
        cells, of_set = np.unique(table, axis=0, return_inverse=True)
        comparisons: list[tuple[str, Any] | None] = [None]
        holds = [np.ones(len(cells), dtype=bool)]
        for codes, (name, (_, levels)) in zip(cells.T, coded.items(), strict=True):
            comparisons += [(name, level) for level in levels.tolist()]
            holds += [codes == code for code in range(len(levels))]
        return cls(comparisons, np.array(holds), of_set.ravel())

    def unions(self) -> Bools:
        """Every distinct union of comparisons, as a row of cells."""
        unions = {self.holds[0].tobytes(): self.holds[0]}
        for row in self.holds[1:]:
            unions |= {one.tobytes(): one for one in [row, *(row | old for old in unions.values())]}
            if len(unions) > MOST_UNIONS:
                raise TooManyUnions(
                    f"Closed testing would need more than {MOST_UNIONS:,} tests, which allows six "
                    "binary modifiers or one of ten levels. Use fewer modifiers or fewer levels."
                )
        return np.array(list(unions.values()))

    def within(self, union: Bools) -> "Cells":
        """The same cells, with only the comparisons that lie inside `union`."""
        inside = np.flatnonzero(~(self.holds & ~union).any(axis=1)).tolist()
        kept = [self.comparisons[k] for k in inside]
        return replace(self, comparisons=kept, holds=self.holds[inside])


class TooManyUnions(InputError):
    """There are too many subgroups for closed testing, though not for the overall test."""


@dataclass(frozen=True)
class _Bounder:
    """The `values` of pairs or units, the set of each, and the bound `of` any choice of them."""

    values: Floats
    sets: Ints
    treated: Bools
    of: Callable[[Floats, Bools, Statistic], Any]


@dataclass(frozen=True, repr=False)
class Submax(MaximumTest):
    """The test that `pair_submax` and `set_submax` return.

    Attributes
    ----------
    cells : Cells
        The combinations of levels that occur, and the comparisons that hold each.
    statistic : Statistic
        What scores the sets.
    scale : {"group", "pooled"}
        Whether each cell has its own scale.

    References
    ----------
    Lee, K., Small, D. S. and Rosenbaum, P. R. (2018). A powerful approach to the study of moderate
    effect modification in observational studies. Biometrics 74, 1161-1170.

    Fan, Y. and Small, D. S. (2024). A subgroup-aware scoring approach to the study of effect
    modification in observational studies. arXiv:2411.18510.
    """

    cells: Cells
    _bound: _Bounder
    statistic: Statistic
    scale: str

    @property
    def comparisons(self) -> list[tuple[str, Any] | None]:
        """The modifier and level of each comparison; None, the first, is all the sets."""
        return self.cells.comparisons

    @property
    def sizes(self) -> Ints:
        """How many sets each comparison holds."""
        return self.cells.holds @ np.bincount(self.cells.of_set)

    @property
    def scores(self) -> Floats:
        """Each set's signed score, in the outcome's units: for a pair, its trimmed difference."""
        scores = np.zeros((*self._scored[0][1].shape, len(self.cells.of_set)))
        for members, bound, unit in self._scored:
            moments = bound.moments(1.0)
            scores[..., members] = 2 * unit * (moments.observed - moments.expectation)
        return scores

    @cached_property
    def parts(self) -> Sequence[ScoredBound]:
        """The bound for each comparison's sum of its cells' scores."""
        data, level = self._bound, self.statistic.level / len(self.comparisons)
        inside = self.cells.holds[:, self.cells.of_set[data.sets]]
        if self.statistic.definition.timed:
            # A set's risk sets are its own, whichever other sets it is added to.
            return [data.of(data.values, chosen, self.statistic) for chosen in inside]
        scores = np.where(np.isnan(data.values), np.nan, 0.0)
        for members, bound, unit in self._scored:
            own = bound.scores
            held = members[data.sets]
            if isinstance(bound, PairBound):
                # A pair has one signed score, which is its treated unit's.
                own = own[..., members.cumsum()[data.sets[held]] - 1] * data.treated[held]
            scores[..., held] += unit * own
        total = Statistic("mean", distribution=self.statistic.distribution, level=level)
        return [data.of(scores, chosen, total) for chosen in inside]

    def joint_moments(self, gamma: float, tail: str) -> tuple[Floats, Floats]:
        """The moments of each comparison are sums over its cells.

        Parameters
        ----------
        gamma : float
            The bias to allow for.
        tail : {"greater", "less"}
            The direction.

        Returns
        -------
        excess, covariance : ndarray
            As in `MaximumTest.joint_moments`.
        """
        return _SumsOfCells(self.cells.holds, self._by_cell).joint_moments(gamma, tail)

    def p_adjusted(self, gamma: float = 1.0, alternative: str = "greater") -> Floats:
        """Each comparison's bound after closed testing, along the last axis.

        "No effect in these subgroups" is a claim about their union, so each distinct union is
        tested once, by the submax method on the comparisons inside it, with scores from its own
        sets alone. A subgroup's bound is the largest of any union that holds it.

        Parameters
        ----------
        gamma : float, default 1
            The bias to allow for, 1 or more.
        alternative : {"greater", "less", "two-sided"}, default "greater"
            The direction of the effect that is looked for.

        Returns
        -------
        ndarray
            In the order of `comparisons`.
        """
        adjusted = np.zeros((*self._scored[0][1].shape, len(self.comparisons)))
        by_cell, rescale = cache(self._by_cell), self.statistic.scaled and self.scale == "pooled"
        for union in self.cells.unions():
            cells = self.cells.within(union)
            inside = [self.comparisons.index(one) for one in cells.comparisons]
            own = [self.parts[k] for k in inside] if self._refined else []
            part = (
                replace(self, cells=cells) if rescale else _SumsOfCells(cells.holds, by_cell, own)
            )
            p = np.asarray(part.p_upper(gamma, alternative))
            adjusted[..., inside] = np.maximum(adjusted[..., inside], p[..., None])
        return adjusted

    def _labels(self) -> dict[str, Any]:
        names = [f"{one[0]} = {one[1]}" if one else "all" for one in self.comparisons]
        return {"subgroup": names, "sets": self.sizes}

    def _facts(self) -> dict[str, Any]:
        return {"statistic": self.statistic.label, "scale": self.scale}

    @property
    def _refined(self) -> Sequence[ScoredBound]:
        return () if self.statistic.normal else self.parts

    def _by_cell(self, gamma: float, tail: str) -> tuple[Floats, Floats]:
        """Each cell's statistic less its worst-case expectation, and its variance."""
        excess, variance = np.zeros((2, *self._scored[0][1].shape, self.cells.holds.shape[1]))
        for members, bound, unit in self._scored:
            moments, cell = bound.moments(gamma, tail), self.cells.of_set[members]
            order = np.argsort(cell, kind="stable")
            present, starts = np.unique(cell[order], return_index=True)
            above = (moments.observed - moments.expectation)[..., order]
            excess[..., present] = unit * np.add.reduceat(above, starts, -1)
            variance[..., present] = unit**2 * np.add.reduceat(
                moments.variance[..., order], starts, -1
            )
        return excess, variance

    @cached_property
    def _scored(self) -> list[tuple[Bools, Any, Floats]]:
        """Sets that share a scale, their bound, and its unit of score in the outcome's units."""
        used, statistic = self.cells.holds.sum(axis=0) > 0, self.statistic
        together = [used[self.cells.of_set]]
        if statistic.scaled and self.scale == "group":
            together = [self.cells.of_set == cell for cell in np.flatnonzero(used)]
        scored = []
        for members in together:
            bound = self._bound.of(self._bound.values, members[self._bound.sets], statistic)
            unit = bound.scale * (statistic.trim - statistic.inner) if statistic.scaled else 1.0
            scored.append((members, bound, np.asarray(unit)[..., None]))
        return scored


@dataclass(frozen=True, repr=False)
class _SumsOfCells(MaximumTest):
    holds: Bools
    by_cell: Callable[[float, str], tuple[Floats, Floats]]
    parts: Sequence[ScoredBound] = ()

    def joint_moments(self, gamma: float, tail: str) -> tuple[Floats, Floats]:
        """Cells are independent, so two comparisons covary by the variance of those they share."""
        holds, (excess, variance) = self.holds.astype(float), self.by_cell(gamma, tail)
        return excess @ holds.T, (holds * variance[..., None, :]) @ holds.T
