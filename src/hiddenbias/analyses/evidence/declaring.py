"""From a sample and an analysis's settings to evidence factors and their tests."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from hiddenbias.analyses.method import Scoring, Testing
from hiddenbias.analyses.sample import Layout, Sample
from hiddenbias.arrays import Bools, Floats
from hiddenbias.cohort.conditions import Condition, holds, unknown
from hiddenbias.combining import combine
from hiddenbias.errors import InputError, suggest
from hiddenbias.evidence import Factor
from hiddenbias.evidence.effects import EffectTests
from hiddenbias.phrases import listing

# The name of the combination in tables, beside those of the factors.
JOINT = "joint"

CombinerSetting = str | Mapping[str, object]


@dataclass(frozen=True, kw_only=True)
class FactorAnalysis(Testing):
    """An analysis by evidence factors."""

    combiner: CombinerSetting
    also_combine: list[CombinerSetting] = field(default_factory=list)
    factor_gamma: dict[str, list[float]] = field(default_factory=dict)

    @property
    def effects(self) -> list[float]:
        """The effects to test. Without a named treatment, only none at all can be."""
        return [0]

    @property
    @abstractmethod
    def names(self) -> list[str]:
        """The factors' names."""

    @property
    def defining(self) -> dict[str, list[Condition]]:
        """The conditions by which each factor's two sides differ, if it has any."""
        return {}

    def balance(self, sample: Sample, result: Any) -> Iterator[pd.DataFrame]:
        """That of each factor, which the result has."""
        yield result.balance

    def check_adjust(self, sample: Sample, *, for_sets: bool = True) -> None:
        """A factor may be adjusted for what defines another, so nothing is refused."""

    def check(self, sample: Sample, layout: Layout | None) -> None:
        """Also refuse names, weights and effects that do not fit the factors or the outcomes."""
        super().check(sample, layout)
        for name in self.factor_gamma.keys() - set(self.names):
            raise InputError(
                f"`factor_gamma` names no factor {name!r}. {suggest(name, self.names)}"
            )
        for combiner in [self.combiner, *self.also_combine]:
            combine(np.ones(len(self.names)), combiner)  # Counts the weights.
        events = [name for name, outcome in sample.outcomes.items() if not outcome.is_measured]
        if events and any(self.effects):
            raise InputError(
                f"A binary outcome or a time to an event ({listing(events)}) cannot be shifted by "
                "an effect. Test only 0."
            )


@dataclass(frozen=True, kw_only=True)
class DosedAnalysis(FactorAnalysis):
    """An analysis by evidence factors that can name the treatment, and so test any effect."""

    null_effects: list[float]

    @property
    def effects(self) -> list[float]:
        """The effects to test."""
        return self.null_effects


@dataclass(frozen=True)
class Declared:
    """Factors over all the units of a sample; `comparisons` labels what each one compares.

    `dose` is the treatment whose effect `null_effects` refers to, NaN where it is unknown.
    """

    factors: list[Factor]
    comparisons: list[str]
    dose: Floats | None = None

    @property
    def names(self) -> list[str]:
        """The factors' names, in order."""
        return [factor.name for factor in self.factors]


def indicator(condition: Condition, columns: pd.DataFrame) -> Floats:
    """1 for the units that meet `condition`, 0 for those that fail it, and NaN if unknown."""
    return np.where(unknown(condition, columns), np.nan, holds(condition, columns))


def check_names(names: list[str], *own: str) -> None:
    """Refuse a user's name for a factor that an analysis keeps for its `own` or for the joint."""
    for name in {JOINT, *own} & set(names):
        raise InputError(f"The name {name!r} is taken in this analysis's tables. Choose another.")


def three_marks(sample: Sample, order: str) -> list[Bools]:
    """Who is in each of the study's three groups; `order` says how they must be listed."""
    if len(sample.groups) != 3:
        raise InputError(
            f"This method needs three groups, and has {len(sample.groups)}: "
            f"{listing(sample.groups)}. Under `treatment:`, list `groups:` as {order}."
        )
    return [(sample.matched["group"] == group).to_numpy() for group in sample.groups]


def side_by_side(sample: Sample, factor: Factor) -> str:
    """What a factor made of whole groups compares, in words."""
    group = sample.matched["group"]
    high, low = (
        listing(name for name in sample.groups if side[(group == name).to_numpy()].any())
        for side in (factor.treated, factor.control)
    )
    return f"{high} against {low}{within_sets(sample)}"


def within_sets(sample: Sample) -> str:
    """The end of a description of a comparison that holds the design's sets fixed."""
    return ", within sets" if sample.matched["set"].nunique() > 1 else ", unstratified"


def outcome_names(sample: Sample) -> list[str]:
    """The outcomes of an analysis that needs at least one."""
    if not sample.outcomes:
        raise InputError("The study has no outcome to analyse. List some under `outcomes:`.")
    return list(sample.outcomes)


def observed_outcome(sample: Sample, outcome: str) -> Floats:
    """The outcome of every unit; NaN if it is missing or its set has nothing left to compare."""
    return sample.observed(outcome).values[outcome].reindex(sample.matched.index).to_numpy()


def covariates_of(sample: Sample, settings: Scoring) -> Floats | None:
    """The columns under `adjust`, filled in and flagged where missing."""
    if not settings.adjust:
        return None
    from hiddenbias.matching.covariates import covariate_matrix

    return covariate_matrix(sample.columns[settings.adjust]).to_numpy()


def effect_tests(
    sample: Sample, settings: Scoring, declared: Declared, outcome: str
) -> EffectTests:
    """The factors' tests on one outcome, among the units that have it and a known dose."""
    values, kind = observed_outcome(sample, outcome), sample.outcomes[outcome].kind
    factors = [replace(f, statistic=settings.suited(f.statistic, kind)) for f in declared.factors]
    if declared.dose is not None:
        values = np.where(np.isnan(declared.dose), np.nan, values)
    level = settings.level(len(declared.factors))
    return EffectTests(
        [replace(one, distribution=settings.distribution, level=level) for one in factors],
        values,
        dose=declared.dose,
        covariates=covariates_of(sample, settings),
        blocks=sample.sets,
        ties=settings.ties,
        alpha=settings.alpha,
        kind=kind,
    )


def outcome_tests(sample: Sample, settings: Scoring, declared: Declared) -> dict[str, EffectTests]:
    """The factors' tests for each outcome of the analysis."""
    return {name: effect_tests(sample, settings, declared, name) for name in outcome_names(sample)}
