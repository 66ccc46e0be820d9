"""The words that differ between the kinds of power calculation."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import pandas as pd

from hiddenbias.combining import Combiner
from hiddenbias.combining.adjusting import PROCEDURES
from hiddenbias.phrases import count, listing, number
from hiddenbias.simulation.power.calculation import Calculation, Errors
from hiddenbias.simulation.power.factor_models import (
    CaseControl,
    ElaborateTheory,
    Reinforced,
    ThreeGroups,
)
from hiddenbias.simulation.power.factors import ALONE, FactorPower, claim
from hiddenbias.simulation.power.groups import GroupPower
from hiddenbias.simulation.power.outcomes import ADAPTIVE, OutcomePower

_SLOPE = "Bahadur slopes: in a large study with an effect, the bound falls like exp(-slope × {})."


class Words(ABC):
    """`columns` name an approach's method and choice in the tables, and `unit` a matched set."""

    columns: ClassVar[tuple[str, str]] = ("method", "statistic")
    unit: ClassVar[str] = "pair"
    citations: ClassVar[list[str]]
    slopes: ClassVar[str]
    limits: ClassVar[str] = ""

    @abstractmethod
    def panel(self, method: str) -> str:
        """A method as the title of a panel."""

    @abstractmethod
    def approach(self, method: str, choice: str) -> str:
        """An approach as it reads in a sentence."""

    @abstractmethod
    def ceiling(self, limit: float) -> str:
        """Why no study is large enough."""

    @abstractmethod
    def methods(self) -> str:
        """What was simulated, following "studies were simulated with no hidden bias"."""

    def setting(self, gamma: float) -> str:
        """What a recommendation is for."""
        return f"At Γ = {gamma:g}"

    def rivals(self, needs: pd.DataFrame) -> pd.DataFrame:
        """The approaches among which to recommend."""
        return needs

    def remarks(self, needs: pd.DataFrame) -> list[str]:
        """Any sentences to follow the recommendations."""
        return []


@dataclass(frozen=True)
class _OutcomeWords(Words):
    plan: OutcomePower
    citations: ClassVar = ["zhao2018", "heller2009"]
    slopes = _SLOPE.format("pairs") + " They are those of the exact bound on the whole sample."
    _NAMES: ClassVar = {
        "bonferroni": "Bonferroni, whole sample",
        "cross_screening": "Cross-screening",
        "single_screening": "Single screening",
    }

    def panel(self, method: str) -> str:
        name, _, procedure = method.rstrip(")").partition("(")
        return self._NAMES[name] + (f", {procedure}" if procedure else "")

    def approach(self, method: str, choice: str) -> str:
        statistic = "the statistic chosen from the data" if choice == ADAPTIVE else choice
        name, _, procedure = method.rstrip(")").partition("(")
        if name != "bonferroni":
            by = f" by {PROCEDURES[procedure]}" if procedure else ""
            return f"{self._NAMES[name].lower()}{by} with {statistic}"
        several = self.plan.values_in_a_set > 1
        return f"{'the Bonferroni method' if several else 'a whole-sample test'} with {statistic}"

    def ceiling(self, limit: float) -> str:
        return (
            f"for an effect of {self.plan.decisive_effect:g}, the largest design sensitivity of "
            f"these statistics is {number(limit)}"
        )

    def methods(self) -> str:
        plan = self.plan
        text = (
            f"and {count(plan.values_in_a_set, 'independent outcome')}, whose pair differences had "
            f"{_shape(plan.errors)} errors of standard deviation 1. Treatment shifted "
            f"{len(plan.shifts)} of them, by {_figures(plan.shifts)}. Power is the share of "
            f"studies in which a {_sides(plan.alternative)} sensitivity analysis, at family-wise "
            f"level {plan.alpha:g}, found {plan.detect} of these."
        )
        if plan.compared != ("bonferroni",):
            text += (
                " Screening ordered the outcomes by their sensitivity values in a planning sample "
                f"(each half in turn, or one fifth) and tested "
                f"{f'the first {plan.keep:,}' if plan.keep else 'them'} by "
                f"{' or '.join(PROCEDURES[procedure] for procedure in plan.procedures)}."
            )
        if len(plan.statistics) > 1:
            text += (
                " An adaptive statistic was picked by the planning sample, or paid for in the "
                "Bonferroni correction."
            )
        return text


@dataclass(frozen=True)
class _GroupWords(Words):
    plan: GroupPower
    citations: ClassVar = ["hsu2013", "hsu2015", "fan2024"]
    slopes = _SLOPE.format("pairs") + " They are those of the exact bounds."
    limits = " For a tree it is that of the groups that endless pairs would give."
    _NAMES: ClassVar = {
        "whole_sample": ("One test of all pairs", "one test of all pairs"),
        "subgroups": ("Known groups, combined", "the combined test of the known groups"),
        "subgroup_tree": ("A tree's groups, combined", "the combined test of a tree's groups"),
        "nested_subgroups": ("A tree's groups, nested", "the nested test of a tree's groups"),
        "submax": ("Submax", "the submax method"),
    }

    def panel(self, method: str) -> str:
        return self._NAMES[method][0]

    def approach(self, method: str, choice: str) -> str:
        return f"{self._NAMES[method][1]} with {choice}"

    def ceiling(self, limit: float) -> str:
        return f"the largest design sensitivity of these approaches is {number(limit)}"

    def remarks(self, needs: pd.DataFrame) -> list[str]:
        if not self.plan.grows_trees:
            return []
        leaves = pd.Series(list(self.plan.groups)).groupby(self.plan.endless_leaves).agg(list)
        return [
            f"However many pairs there are, the tree is not expected to part {listing(names)}: "
            "their absolute differences are too alike for its `complexity`."
            for names in leaves
            if len({self.plan.groups[name].effect for name in names}) > 1
        ]

    def methods(self) -> str:
        plan = self.plan
        groups = [
            f"{name} ({share:.0%} of the pairs; {_shape(group.errors or plan.errors)} differences "
            f"with mean {group.effect:g} and standard deviation {group.sd:g})"
            for (name, group), share in zip(plan.groups.items(), plan.shares, strict=True)
        ]
        text = (
            f"in the groups {listing(groups, len(groups))}. Power is the share of studies in which "
            f"a {_sides(plan.alternative)} sensitivity analysis at level {plan.alpha:g} rejected "
            "the hypothesis of no effect in any group."
        )
        if plan.combines:
            text += f" The groups' bounds were combined by {Combiner.parse(plan.combiner).label}."
        if plan.grows_trees:
            text += (
                f" Trees grew on the absolute differences of {plan.exact_share:.0%} of the pairs."
            )
        if plan.idle_covariates:
            text += (
                f" Trees and the submax method were also given "
                f"{count(plan.idle_covariates, 'binary covariate')} that modified nothing."
            )
        return text


@dataclass(frozen=True)
class _FactorWords(Words):
    plan: FactorPower
    columns = ("claim", "test")
    unit = "set"
    limits = " It is simulated, with this Monte Carlo `error`, and blank if it could not be found."
    citations: ClassVar = ["karmakar2019", "benjamini2008"]
    slopes = (
        _SLOPE.format("sets") + " They are those of the bounds' Normal tails, estimated by "
        "simulation. A blank is not decided by the factors' slopes."
    )

    def panel(self, method: str) -> str:
        if method == ALONE:
            return "Each factor alone"
        return f"At least {count(int(method.rpartition('_')[2]), 'factor')}"

    def approach(self, method: str, choice: str) -> str:
        return f"combining by {choice}"

    def ceiling(self, limit: float) -> str:
        return f"the design sensitivity of that claim is about {number(limit)}"

    def setting(self, gamma: float) -> str:
        plan = self.plan
        own = [f"{value:g} for {name}" for name, value in plan.factor_gamma.items()]
        total = len(plan.names)
        goal = f"at least {plan.at_least} of the {total} factors show{'s' * (plan.at_least == 1)}"
        if plan.at_least == total:
            goal = "both factors show" if total == 2 else f"all {total} factors show"
        but = f" (but {listing(own, len(own))})" if own else ""
        return f"To claim at Γ = {gamma:g}{but} that {goal} an effect"

    def rivals(self, needs: pd.DataFrame) -> pd.DataFrame:
        return needs[needs["method"] == claim(self.plan.at_least)]

    def methods(self) -> str:
        plan = self.plan
        direction = "higher" if plan.alternative == "greater" else "lower"
        return (
            f"in {_design(plan)} Power is the share of studies in which a claim was made at level "
            f"{plan.alpha:g}, from one-sided bounds for {direction} values, when every factor "
            "allowed for a bias of Γ"
            f"{' or the one given for it' if plan.factor_gamma else ''}. A factor alone was "
            "tested at the full level."
        )


def words_for(plan: Calculation) -> Words:
    """The words for this kind of calculation."""
    kinds = {OutcomePower: _OutcomeWords, GroupPower: _GroupWords, FactorPower: _FactorWords}
    return kinds[type(plan)](plan)


def _design(plan: FactorPower) -> str:
    errors = f"Outcomes had {_shape(plan.errors)} errors of standard deviation 1."
    match plan.factors:
        case ThreeGroups(ratio=ratio, effects=effects, risks=risks):
            sets = f"sets that took {_figures(ratio)} units from three groups, most exposed first"
            if effects is None:
                return f"{sets}, whose risks of the event were {_figures(risks)}."
            return f"{sets}, the first two of which were shifted by {_figures(effects)}. {errors}"
        case CaseControl(ratio=ratio, exposed=exposed):
            return (
                f"sets that took {_figures(ratio)} units from narrow cases, marginal cases and "
                "controls, whose "
                f"chances of exposure were {_figures(exposed)}."
            )
        case ElaborateTheory(effect=effect, steps=steps):
            more = [f"{name} ({s.share:.0%} of them) {s.effect:g}" for name, s in steps.items()]
            return (
                f"pairs in which treatment added {effect:g}. Among the treated, independent "
                f"conditions added more: {listing(more, len(more))}. {errors}"
            )
        case Reinforced(effect=effect, instruments=instruments, uptake=uptake, size=size):
            shares = [f"{name} ({share:.0%} of the units)" for name, share in instruments.items()]
            return (
                f"strata of {size:,}. The chance of treatment was {_figures(uptake)} in the "
                f"combinations of {listing(shares)}, and treatment added {effect:g}. {errors}"
            )


def _shape(errors: str | Errors) -> str:
    errors = Errors.of(errors)
    return {"normal": "Normal", "logistic": "logistic", "t": f"t ({errors.df:g} df)"}[errors.name]


def _sides(alternative: str) -> str:
    return "two-sided" if alternative == "two-sided" else "one-sided"


def _figures(values: list[float] | list[int] | tuple[float, ...] | None) -> str:
    return listing(f"{value:g}" for value in values or ())
