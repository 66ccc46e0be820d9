"""What every analysis is: typed settings that turn a sample into a typed result."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, Literal

from hiddenbias.analyses.sample import Sample, WrittenPlan
from hiddenbias.analyses.splitting import Split, SplitRule, split_sample
from hiddenbias.cohort.conditions import Condition
from hiddenbias.sensitivity.statistic import StatisticLike
from hiddenbias.settings import Alternative


@dataclass(frozen=True, kw_only=True)
class Analysis(ABC):
    """The settings of an analysis: a field for each key of its schema, which holds the defaults."""

    method: str
    gamma: list[float]
    alpha: float
    seed: int
    title: str | None = None
    outcomes: list[str] | None = None
    where: Condition | None = None
    compare: list[object] | None = None

    @abstractmethod
    def run(self, sample: Sample) -> Any:
        """A frozen dataclass of numbers and frames, with no sentence, that `store` can keep."""


@dataclass(frozen=True, kw_only=True)
class Scoring(Analysis):
    """An analysis that scores outcomes by a statistic; without one, by that which suits each."""

    ties: Literal["tolerant", "raw"]
    statistic: StatisticLike | None = None
    adjust: list[str] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Testing(Scoring):
    """An analysis whose tests have a direction."""

    alternative: Alternative


@dataclass(frozen=True, kw_only=True)
class Planning(Analysis):
    """An analysis that plans on one part of a split sample, and finds the plans in `run`'s."""

    split: SplitRule

    def divide(self, sample: Sample) -> Split:
        """The two parts of `sample`; the same on every call."""
        return split_sample(sample, self.split, self.seed)

    @abstractmethod
    def plan(self, part: Sample) -> WrittenPlan:
        """What `part` alone suggests."""
