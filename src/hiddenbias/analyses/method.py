"""What every analysis is: typed settings that turn a sample into a typed result."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd

from hiddenbias.analyses.sample import ALL_SETS, Layout, Sample, WrittenPlan
from hiddenbias.analyses.splitting import (
    CovariateSplit,
    GivenSplit,
    RandomSplit,
    Split,
    SplitRule,
    refuse_one_cluster,
    refuse_one_part,
    split_sample,
)
from hiddenbias.cohort.conditions import Condition, holds
from hiddenbias.errors import InputError
from hiddenbias.files.names import fold
from hiddenbias.sensitivity.adjustment import Adjustment
from hiddenbias.sensitivity.statistic import Statistic, StatisticLike, as_statistic, suitable
from hiddenbias.settings import Alternative

# An indicator for each of more levels, for everyone, could take more memory than the run does.
_MOST_LEVELS_UNMATCHED = 50


def each_observed(sample: Sample) -> Iterator[Sample]:
    """`observed` for each outcome that can be compared, and once for those of the same units."""
    seen = {known.to_numpy().tobytes(): known for _, known in sample.values.notna().items()}
    for known in seen.values():
        if not (kept := sample.where(known).comparable()).matched.empty:
            yield kept


@dataclass(frozen=True, kw_only=True)
class Analysis(ABC):
    """The settings of an analysis: a field for each key of its schema, which holds the defaults."""

    method: str
    gamma: list[float]
    alpha: float
    distribution: Literal["auto", "normal", "exact"]
    seed: int
    title: str | None = None
    outcomes: list[str] | None = None
    where: Condition | None = None
    where_treated: Condition | None = None
    compare: list[object] | None = None

    def check(self, sample: Sample, layout: Layout | None) -> None:  # noqa: B027
        """Raise `InputError` for whatever is known to stop `run`, and compute nothing slow.

        `hiddenbias check` calls this with the `layout` that the design will give. Unless the sets
        are given, `sample` then has no `design`, and all who could be matched form one set. Before
        `run` it is called with the true sample and no layout, which the tests find for themselves.
        """

    def risks(self, sample: Sample, exact: list[str]) -> list[str]:
        """Warnings of what is likely to stop `run`, but depends on a match that is not yet made.

        `sample` is as in `check`, and the members of a set will agree on the columns `exact`.
        """
        return []

    @abstractmethod
    def run(self, sample: Sample) -> Any:
        """A frozen dataclass of numbers and frames, with no sentence, that `store` can keep."""

    def balance(self, sample: Sample, result: Any) -> Iterator[pd.DataFrame]:
        """The `Sample.balance` of every comparison behind `result`.

        Unless a method compares something else, that is the first group against each other one.
        """
        first, *others = sample.groups
        sides = {group: (sample.matched["group"] == group).to_numpy() for group in sample.groups}
        for outcome, other in product(sample.outcomes, others):
            label = f"{first} against {other}" if len(others) > 1 else ALL_SETS
            yield sample.balance(outcome, label, sides[first], sides[other])


@dataclass(frozen=True, kw_only=True)
class Scoring(Analysis):
    """An analysis that scores outcomes by a statistic; without one, by that which suits each."""

    ties: Literal["tolerant", "raw"]
    statistic: StatisticLike | None = None
    adjust: list[str] = field(default_factory=list)
    # Whether the schema gives `statistic` a default, which cannot suit every kind of outcome.
    preset: ClassVar[bool] = False

    def suited(self, statistic: StatisticLike | None, kind: str) -> StatisticLike | None:
        """`statistic`, unless it is `preset` and cannot score a time, which has its own."""
        unable = self.preset and statistic and not as_statistic(statistic).definition.timed
        return suitable(None, "strata", kind) if unable and kind == "time" else statistic

    def level(self, tests: int = 1) -> float:
        """The smallest P-value that matters if so many `tests`, each of two tails, share α."""
        return self.alpha / 2 / tests

    def tailed(self, statistic: StatisticLike, tests: int = 1) -> Statistic:
        """`statistic` with the analysis's `distribution`, unless it names its own."""
        return as_statistic(statistic).with_tail(self.distribution, self.level(tests))

    def check(self, sample: Sample, layout: Layout | None) -> None:
        """Also refuse a statistic that does not suit the layout, or some outcome."""
        super().check(sample, layout)
        if self.adjust and (times := [n for n, one in sample.outcomes.items() if one.is_time]):
            raise InputError(f"Outcome {times[0]!r}: a time to an event takes no `adjust`.")
        for statistic, where in self.statistics_in(layout) if layout else []:
            for name, outcome in sample.outcomes.items():
                kind = "measurement" if self.adjust else outcome.kind
                try:
                    suitable(self.suited(statistic, kind), where, kind)
                except InputError as error:
                    raise InputError(f"Outcome {name!r}: {error}") from None
        if layout and self.adjust:
            self.check_adjust(sample)

    def check_adjust(self, sample: Sample, *, for_sets: bool = True) -> None:
        """Refuse an `adjust` that gives away treatment. What does so in all, does in any match."""
        from hiddenbias.matching.covariates import covariate_matrix

        names = self.adjust
        if not sample.design:
            levels = sample.columns[names].select_dtypes(exclude="number").nunique()
            names = [name for name in names if levels.get(name, 0) <= _MOST_LEVELS_UNMATCHED]
        for one in each_observed(sample) if names else []:
            covariates, within = (
                covariate_matrix(one.columns[names]),
                one.sets if for_sets else None,
            )
            everyone = np.full(len(covariates), True)
            Adjustment(covariates, within, everyone).refuse_determining(one.treated)

    def statistics_in(self, layout: Layout) -> list[tuple[StatisticLike | None, Layout]]:
        """Each statistic that is used on a sample with this `layout`, and what it is used on."""
        return [(self.statistic, layout)]


@dataclass(frozen=True, kw_only=True)
class Testing(Scoring):
    """An analysis whose tests have a direction."""

    alternative: Alternative


@dataclass(frozen=True, kw_only=True)
class Planning(Analysis):
    """An analysis that plans on one part of a split sample, and finds the plans in `run`'s."""

    split: SplitRule
    # The one part that `run` is given, while a person is looking at it in order to plan.
    explore: int | None = None

    def check(self, sample: Sample, layout: Layout | None) -> None:
        """Also try the split, or as much of it as needs no sets."""
        super().check(sample, layout)
        if sample.design:
            self.divide(sample)
        elif isinstance(self.split, GivenSplit):
            self.split.numbers()
        elif isinstance(self.split, CovariateSplit):
            refuse_one_part(2 - holds(self.split.first, sample.columns).astype(int))
        elif self.split.clusters:
            refuse_one_cluster(sample, self.split.clusters)

    def risks(self, sample: Sample, exact: list[str]) -> list[str]:
        """Also that the sets link the clusters, as they do when there are more sets than those."""
        risks = super().risks(sample, exact)
        name = self.split.clusters if isinstance(self.split, RandomSplit) else None
        if name and fold(name) not in map(fold, exact):
            clusters = sample.columns[name].nunique()
            if clusters < sample.matched["group"].value_counts().min():
                risks.append(
                    f"The matched sets may link all {clusters:,} clusters of {name!r} into one, "
                    f"which cannot be split. To rule that out, match with `exact: [{name}]`."
                )
        return risks

    def divide(self, sample: Sample) -> Split:
        """The two parts of `sample`; the same on every call."""
        return split_sample(sample, self.split, self.seed)

    @abstractmethod
    def plan(self, part: Sample) -> WrittenPlan:
        """What `part` alone suggests."""
