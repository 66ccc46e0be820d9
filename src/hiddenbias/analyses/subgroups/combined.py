"""Tests in disjoint groups: a bound for each, their combination, and closed testing."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hiddenbias.analyses.comparisons import Basis, about, comparison, gamma_grid
from hiddenbias.analyses.subgroups.grouping import (
    MOST_OUTCOMES_DRAWN,
    Grouping,
    Subgrouping,
    Unplaced,
)
from hiddenbias.analyses.subgroups.tables import by_number, stacked
from hiddenbias.analyses.subgroups.trees import Grown
from hiddenbias.analyses.terms import Terms
from hiddenbias.combining import Combiner, combine
from hiddenbias.combining.combiners import CombinerLike
from hiddenbias.errors import InputError
from hiddenbias.matching.balance import covariate_balance
from hiddenbias.matching.covariates import MOST_LEVELS
from hiddenbias.sensitivity import Bound, Comparison
from hiddenbias.sensitivity.bound import SMALLEST_P
from hiddenbias.subgroups import GroupTests, group_tests

_CURVE_POINTS = 60
# With more groups than this, their subsets are too many to tabulate.
_MOST_GROUPS_IN_SUBSETS = 4
_POOLED, _COMBINED = "all, in one test", "all, combined"


@dataclass(frozen=True, kw_only=True)
class InGroups(Subgrouping):
    """An analysis that tests disjoint groups, and combines their bounds."""

    combiner: CombinerLike


@dataclass(frozen=True)
class WithinGroups:
    """One outcome's comparison in all the sets, and in each group with the same statistic."""

    outcome: str
    grouping: Grouping
    settings: InGroups
    pooled: Comparison
    within: dict[int, Comparison]

    @classmethod
    def of(cls, outcome: str, grouping: Grouping, settings: InGroups) -> "WithinGroups":
        """Score `outcome` afresh within each group."""
        if not grouping.present:
            raise InputError(
                f"Outcome {outcome!r}: no matched set lies wholly in one subgroup. Match exactly "
                "on the modifiers."
            )
        pooled, within = comparison(grouping.sample, outcome, settings), {}
        with about(outcome):
            pooled.bound()
        of_unit, level = grouping.group_of_unit, settings.level(len(grouping.present))
        for group in grouping.present:
            members = grouping.sample.where(of_unit == group)
            within[group] = comparison(
                members, outcome, settings, statistic=pooled.statistic, level=level
            )
            with about(f"{outcome}, where {grouping.labels[group]}"):
                within[group].bound()
        return cls(outcome, grouping, settings, pooled, within)

    @cached_property
    def bounds(self) -> dict[int, Bound]:
        """The bound of each group that holds a set."""
        return {group: one.bound() for group, one in self.within.items()}

    def at(self, gamma: ArrayLike | dict[int, float]) -> GroupTests:
        """The tests at shared values of Γ, or at a mapping from each group to its own."""
        combiner, alternative = self.settings.combiner, self.settings.alternative
        return group_tests(self.bounds, gamma, combiner=combiner, alternative=alternative)

    def by_gamma(self, gamma: np.ndarray, *, closed: bool) -> pd.DataFrame:
        """A row for each Γ and test. Without `closed`, the adjusted bounds are left out."""
        tests, sizes = self.at(gamma), np.bincount(self.grouping.group + 1)
        pooled = self.pooled.bound().p_upper(gamma, self.settings.alternative)
        columns = {
            "test": ["pooled", "combined", *["group"] * len(self.bounds)],
            "number": [None, None, *(group + 1 for group in self.bounds)],
            "group": [_POOLED, _COMBINED, *(self.grouping.labels[g] for g in self.bounds)],
            "sets": [sizes.sum(), sizes[1:].sum(), *(sizes[g + 1] for g in self.bounds)],
        }
        rows = pd.DataFrame({"outcome": self.outcome, "gamma": gamma})
        rows = rows.merge(pd.DataFrame(columns).astype({"number": "Int64"}), how="cross")
        rows["p_upper"] = np.column_stack([pooled, tests.p_combined, tests.p_upper]).ravel()
        if closed:
            adjusted = [np.full(len(gamma), np.nan), tests.p_combined, tests.p_adjusted]
            rows["p_adjusted"] = np.column_stack(adjusted).ravel()
            each = [self.pooled.bound(), *self.bounds.values()]
            first, *others = (one.p_normal(gamma, self.settings.alternative) for one in each)
            joint = np.maximum(combine(np.column_stack(others), tests.combiner), SMALLEST_P)
            tails = [str(one.distribution) for one in each]
            rows["distribution"] = [tails[0], None, *tails[1:]] * len(gamma)
            rows["p_normal"] = np.column_stack([first, joint, *others]).ravel()
        return rows

    def overview(self) -> pd.DataFrame:
        """A row for each test, with its sensitivity value and each group's size and balance."""
        alpha, tests = self.settings.alpha, self.at(1.0)
        pooled = float(self.pooled.bound().sensitivity_value(alpha, self.settings.alternative))
        rows = self.by_gamma(np.ones(1), closed=False)[["outcome", "number", "group", "sets"]]
        timed = self.grouping.sample.outcomes[self.outcome].is_time
        compared = (self.pooled, *self.within.values())
        medians = [np.nan if timed else np.median(one.differences()) for one in compared]
        rows["median_difference"] = [medians[0], np.nan, *medians[1:]]
        rows["sensitivity_value"] = [
            pooled if pooled >= 1 else np.nan,
            *(tests.sensitivity_value(alpha, group) for group in (None, *self.bounds)),
        ]
        balance = pd.DataFrame(self._least_balanced(), columns=["least_balanced", "std_diff"])
        return rows.join(balance.set_axis(balance.index + 2))

    def _least_balanced(self) -> list[tuple[str | None, float]]:
        sample, of_unit = self.grouping.sample, self.grouping.group_of_unit
        levels = sample.columns.select_dtypes(exclude="number").nunique()
        columns = sample.columns.drop(columns=levels.index[levels > MOST_LEVELS])
        found: list[tuple[str | None, float]] = []
        for group in self.bounds:
            sets = np.where(of_unit == group, sample.sets, -1)
            means = covariate_balance(columns, sample.matched["group"], sets).means
            differences = means.set_index("covariate")["std_diff_after"].fillna(0)
            worst = differences.abs().idxmax()
            found.append((worst, differences[worst]) if differences[worst] else (None, 0.0))
        return found


@dataclass(frozen=True)
class Tested:
    """One outcome's combined P-value without bias, and what its tests rest on."""

    p: float
    pooled: Basis
    within: dict[int, Basis]
    unplaced: Unplaced


@dataclass(frozen=True)
class GroupsResult:
    """`table` has a row for each outcome, Γ and test, and `groups` one for each outcome and test.

    `bounds` adds the subsets that closed testing visits. `trees` is empty if none was grown.
    """

    settings: InGroups
    terms: Terms
    tested: dict[str, Tested]
    table: pd.DataFrame
    groups: pd.DataFrame
    bounds: pd.DataFrame
    curves: pd.DataFrame
    differences: pd.DataFrame
    balance: pd.DataFrame
    trees: dict[str, Grown]

    @classmethod
    def of(cls, tested: list[WithinGroups], trees: dict[str, Grown], **own: Any) -> Self:
        """The result for every outcome; `own` has the fields that a subclass adds."""
        settings = tested[0].settings
        gamma = np.unique(settings.gamma).astype(float)
        table = stacked(one.by_gamma(gamma, closed=True) for one in tested)
        groups = stacked(one.overview() for one in tested)
        grid = gamma_grid(settings, groups["sensitivity_value"], _CURVE_POINTS)
        facts = {
            one.outcome: Tested(
                float(one.at(1.0).p_combined),
                Basis.of(one.pooled),
                {group: Basis.of(within) for group, within in one.within.items()},
                one.grouping.unplaced,
            )
            for one in tested
        }
        return cls(
            settings,
            tested[0].grouping.sample.terms,
            facts,
            table,
            groups,
            _with_subsets(by_number(table, "p_upper"), Combiner.parse(settings.combiner)),
            stacked(one.by_gamma(grid, closed=False) for one in tested[:MOST_OUTCOMES_DRAWN]),
            stacked(one.grouping.differences(one.outcome) for one in tested),
            stacked(one.grouping.balance(one.outcome) for one in tested),
            trees,
            **own,
        )


def _with_subsets(wide: pd.DataFrame, combiner: Combiner) -> pd.DataFrame:
    """Beside the bounds of a few groups, those of the subsets that closed testing visits."""
    groups = list(wide.columns[4:])
    if len(groups) > _MOST_GROUPS_IN_SUBSETS or combiner.weights:
        return wide
    for size in range(len(groups) - 1, 1, -1):
        for subset in combinations(groups, size):
            p = wide[list(subset)].dropna()
            heading = "groups " + "+".join(name.removeprefix("group ") for name in subset)
            combined = pd.Series(combine(p, combiner), p.index).clip(lower=SMALLEST_P)
            wide.insert(wide.shape[1] - len(groups), heading, combined)
    return wide
