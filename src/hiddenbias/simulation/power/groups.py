"""Power for matched pairs whose effect differs between groups.

The methods are those of Hsu, Small and Rosenbaum (2013), Hsu, Zubizarreta, Small and Rosenbaum
(2015) and Fan and Small (2024). Each tests the hypothesis of no effect in any group.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.combining import Combiner
from hiddenbias.combining.combiners import check_weights, combined_slope
from hiddenbias.errors import InputError
from hiddenbias.phrases import listing
from hiddenbias.planning import bahadur_slope
from hiddenbias.seeds import stream
from hiddenbias.sensitivity import Statistic, design_sensitivity
from hiddenbias.sensitivity.definitions import names_with
from hiddenbias.simulation.power.calculation import (
    Calculation,
    Errors,
    Limits,
    frame,
    joint_limit,
    pair_statistics,
)
from hiddenbias.subgroups import (
    group_bounds,
    group_tests,
    magnitude_tree,
    nested_groups,
    pair_submax,
    submax_design_sensitivity,
)
from hiddenbias.subgroups.complexity import usual_complexity

_SECONDS_PER_TEST_OF_A_PAIR, _SECONDS_PER_TREE = 1e-7, 2e-3
# Enough evenly spaced quantiles to show which splits endless pairs would make.
_ENDLESS = 20_000

_Columns = dict[str, np.ndarray]
# A design sensitivity, and the Bahadur slope at each Γ if it is known.
_Limit = tuple[float, Floats | None]


@dataclass(frozen=True)
class _Pairs:
    """Simulated studies, a row each, with the `labels` by which a method groups their pairs."""

    differences: Floats
    labels: Ints
    covariates: _Columns


@dataclass(frozen=True)
class _Method:
    """An analysis: whether it `rejects` in each study, and its `limit` given each group's label."""

    rejects: Callable[["GroupPower", _Pairs, Statistic], Bools]
    limit: Callable[["GroupPower", Ints, Statistic], _Limit]
    divides: bool = True
    grows_tree: bool = False
    combines: bool = False
    adds_scores: bool = False


@dataclass(frozen=True)
class Group:
    """Pairs whose differences have mean `effect` and standard deviation `sd`."""

    effect: float
    sd: float
    share: float
    errors: str | Errors | None = None
    levels: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class GroupPower(Calculation):
    """One outcome in `groups` of pairs, with some `idle_covariates` that modify nothing."""

    groups: dict[str, Group]
    idle_covariates: int
    pairs: list[int]
    statistics: list[Any]
    alternative: str
    combiner: Any
    scale: str
    exact_share: float
    min_split: int
    min_leaf: int
    complexity: float | None = None
    methods: list[str] | None = None

    def __post_init__(self) -> None:
        if not any(group.effect for group in self.groups.values()):
            raise InputError("No group has an `effect` above 0, so there is nothing to find.")
        if len({frozenset(group.levels) for group in self.groups.values()}) > 1:
            raise InputError("Give every group `levels` of the same covariates, or none.")
        if scarce := np.array(list(self.groups))[self._counts(self.sizes[0]) < 2].tolist():
            raise InputError(
                f"Of {self.sizes[0]:,} pairs, fewer than two fall in {listing(scarce)}. "
                "Raise the smallest of `pairs`, or that `share`."
            )
        if unsuited := [name for name in self.methods or [] if name not in self._compared]:
            raise InputError(
                f"The {unsuited[0]} method takes {names_with(lambda row: row.summable)}. "
                "Add one of them to `statistics`."
            )
        check_weights(self._combiner, len(self.groups))
        methods = self._compared.values()
        if self._combiner.weights and any(one.combines and one.grows_tree for one in methods):
            raise InputError("A tree's groups are not known beforehand. Remove `weights`.")

    @property
    def sizes(self) -> list[int]:
        """The numbers of pairs."""
        return sorted(self.pairs)

    @property
    def values_in_a_set(self) -> int:
        """A difference, and copies of it for nested groups."""
        return len(self.groups)

    @property
    def compared(self) -> list[str]:
        """The methods for which some statistic is suited."""
        return list(self._compared)

    @property
    def grows_trees(self) -> bool:
        """Whether any of those methods finds its groups with a tree."""
        return any(method.grows_tree for method in self._compared.values())

    @property
    def combines(self) -> bool:
        """Whether any of them combines the P-values of several groups."""
        return any(method.combines for method in self._compared.values())

    @property
    def shares(self) -> Floats:
        """Each group's share of the pairs."""
        shares = np.array([group.share for group in self.groups.values()], dtype=float)
        return shares / shares.sum()

    def seconds(self, size: float) -> float:
        """Scoring for each approach, and growing a tree."""
        tests = sum(len(self._suited(method)) for method in self._compared.values())
        return _SECONDS_PER_TEST_OF_A_PAIR * tests * size + _SECONDS_PER_TREE * self.grows_trees

    def studies(self, size: int, rng: np.random.Generator, n: int) -> Iterator[tuple[str, Bools]]:
        """Whether each method rejects no effect anywhere."""
        counts = self._counts(size)
        group = np.repeat(np.arange(len(counts)), counts)
        drawn = zip(self._distributions, counts, strict=True)
        differences = np.hstack([one.rvs((n, count), random_state=rng) for one, count in drawn])
        place = np.concatenate([np.arange(count) for count in counts])
        # The idle covariates halve every group, and each other, as evenly as can be.
        idle = {f"idle {k + 1}": place >> k & 1 for k in range(self.idle_covariates)}
        covariates = {name: levels[group] for name, levels in self._levels.items()} | idle
        leaves = np.zeros(differences.shape, np.int64)
        if self.grows_trees:
            exact = stream(0, "exact pairs").permutation(size) < self.exact_share * size
            seen = {name: column[exact] for name, column in covariates.items()}
            leaves[:] = [self._tree(one[exact], seen).leaf_of(covariates) for one in differences]

        # Trees with the same number of leaves are tested in one call.
        last = leaves.max(axis=1)
        trees = [(alike, leaves[alike]) for alike in np.equal.outer(np.unique(last), last)]
        for name, method in self._compared.items():
            batches = trees if method.grows_tree else [(last >= 0, group * method.divides)]
            for label, statistic in self._suited(method).items():
                found = np.empty((n, len(self.gammas)), bool)
                for rows, labels in batches:
                    pairs = _Pairs(differences[rows], labels, covariates)
                    found[rows] = method.rejects(self, pairs, statistic)
                yield f"{name}/{label}", found

    def limits(self) -> Limits:
        """For each method and statistic. A test of the largest deviate is given no slope."""
        limits, slopes = [], []
        for name, method in self._compared.items():
            own = np.arange(len(self.groups)) * method.divides
            labels = self.endless_leaves if method.grows_tree else own
            for label, statistic in self._suited(method).items():
                about = {"method": name, "statistic": label}
                limit, rates = method.limit(self, labels, statistic)
                limits.append(about | {"design_sensitivity": limit})
                if rates is not None:
                    each = zip(self.gammas, rates, strict=True)
                    slopes += [{"gamma": gamma} | about | {"slope": rate} for gamma, rate in each]
        table = frame(limits)
        return Limits(table, frame(slopes), table["design_sensitivity"].max(skipna=False))

    @cached_property
    def endless_leaves(self) -> Ints:
        """Each group's leaf in the tree that endless pairs would grow."""
        counts = np.maximum(self._counts(_ENDLESS), 1)
        drawn = zip(self._distributions, counts, strict=True)
        typical = np.concatenate([one.ppf((np.arange(n) + 0.5) / n) for one, n in drawn])
        covariates = {name: np.repeat(levels, counts) for name, levels in self._levels.items()}
        return self._tree(typical, covariates).leaf_of(self._levels)

    def _combined_test(self, pairs: _Pairs, statistic: Statistic) -> Bools:
        bounds = group_bounds(pairs.differences, pairs.labels, statistic, ties="raw")
        tests = group_tests(
            bounds, self.gammas, combiner=self._combiner, alternative=self.alternative
        )
        return tests.p_combined <= self.alpha

    def _nested_test(self, pairs: _Pairs, statistic: Statistic) -> Bools:
        return self._largest(nested_groups(pairs.differences, pairs.labels, statistic, ties="raw"))

    def _submax_test(self, pairs: _Pairs, statistic: Statistic) -> Bools:
        return self._largest(
            pair_submax(
                pairs.differences, pairs.covariates, statistic, scale=self.scale, ties="raw"
            )
        )

    def _combined_limit(self, labels: Ints, statistic: Statistic) -> _Limit:
        parts = [labels == label for label in np.unique(labels)]
        own, slopes = zip(*(self._alone(part, statistic) for part in parts), strict=True)
        combiner = self._combiner if len(parts) > 1 else Combiner("bonferroni")
        limit = joint_limit(np.array(own), combiner, self.alpha)
        return limit, combined_slope(np.transpose(slopes), combiner)

    def _nested_limit(self, labels: Ints, statistic: Statistic) -> _Limit:
        return max(self._alone(labels <= last, statistic)[0] for last in np.unique(labels)), None

    def _submax_limit(self, _: Ints, statistic: Statistic) -> _Limit:
        model = self._distributions, self._levels, statistic
        return submax_design_sensitivity(*model, scale=self.scale, weights=self.shares).max(), None

    def _alone(self, part: Bools, statistic: Statistic) -> tuple[float, Floats]:
        """The limit of one test of the groups in `part`; a slope is per pair of the whole study."""
        mixture = [self._distributions[group] for group in np.flatnonzero(part)]
        shares = self.shares[part]
        slopes = bahadur_slope(mixture, statistic, gamma=self.gammas, weights=shares)
        return design_sensitivity(mixture, statistic, weights=shares), shares.sum() * slopes

    def _tree(self, differences: Floats, covariates: _Columns) -> Any:
        return magnitude_tree(
            differences,
            covariates,
            complexity=self.complexity or usual_complexity(len(differences)),
            min_split=self.min_split,
            min_leaf=self.min_leaf,
        )

    def _largest(self, test: Any) -> Bools:
        return np.stack([test.rejects(g, self.alpha, self.alternative) for g in self.gammas], -1)

    def _suited(self, method: _Method) -> dict[str, Statistic]:
        return {
            label: statistic
            for label, statistic in pair_statistics(self.statistics).items()
            if statistic.definition.summable or not method.adds_scores
        }

    def _counts(self, pairs: int) -> Ints:
        return np.diff(np.rint(pairs * self.shares.cumsum()), prepend=0).astype(np.int64)

    @cached_property
    def _compared(self) -> dict[str, _Method]:
        asked = {name: _METHODS[name] for name in self.methods or _METHODS}
        return {name: method for name, method in asked.items() if self._suited(method)}

    @cached_property
    def _levels(self) -> _Columns:
        """Each group's level of each modifier; without `levels`, its name is the one modifier."""
        rows = [group.levels or {"group": name} for name, group in self.groups.items()]
        return {
            str(name): column.to_numpy() if column.dtype.kind in "if" else column.to_numpy(str)
            for name, column in pd.DataFrame(rows).items()
        }

    @cached_property
    def _distributions(self) -> list[Any]:
        return [
            Errors.of(group.errors or self.errors).around(group.effect, group.sd)
            for group in self.groups.values()
        ]

    @cached_property
    def _combiner(self) -> Combiner:
        return Combiner.parse(self.combiner)


_COMBINED = _Method(GroupPower._combined_test, GroupPower._combined_limit, combines=True)
_METHODS = {
    "whole_sample": replace(_COMBINED, divides=False, combines=False),
    "subgroups": _COMBINED,
    "subgroup_tree": replace(_COMBINED, grows_tree=True),
    "nested_subgroups": _Method(GroupPower._nested_test, GroupPower._nested_limit, grows_tree=True),
    "submax": _Method(GroupPower._submax_test, GroupPower._submax_limit, adds_scores=True),
}
