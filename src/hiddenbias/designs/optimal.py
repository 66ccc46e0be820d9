"""Optimal pair, 1:k and variable-ratio matching of two groups."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hiddenbias.cohort.units import Units
from hiddenbias.designs.distance import DistanceFit, build_distance
from hiddenbias.designs.two_groups import FlowDesign, FlowSets
from hiddenbias.errors import InputError
from hiddenbias.matching import Distance, match
from hiddenbias.matching.covariates import category_codes
from hiddenbias.matching.infeasible import check_counts, check_total, treated_a_control
from hiddenbias.matching.problem import Problem

# The keys of `max_std_diff` that name no column.
_DEFAULT, _PROPENSITY = "default", "propensity"


@dataclass(frozen=True, kw_only=True)
class Ratio:
    """The fewest and the most controls in a set, and their mean number if that is fixed."""

    min: int
    max: int
    mean: float | None = None


@dataclass(frozen=True, kw_only=True)
class Limited:
    """The `limits` on standardised differences, which allow no more than `most_sets`.

    The rest describes the closest match without them; its total is None if it met them.
    """

    limits: dict[str, float]
    most_sets: int
    unlimited_sets: int
    unlimited_links: int
    unlimited_total: float | None


@dataclass(frozen=True, kw_only=True)
class OptimalSets(FlowSets):
    """`asked` is the number of controls in all, if that was fixed, and `short` the sets with too
    few. For fine balance, `misplaced` controls would have to change level; exact matching or
    calipers account for `shortfall` of them.
    """

    settings: "Optimal"
    asked: int | None
    short: int
    misplaced: int
    shortfall: int
    limited: Limited | None


@dataclass(frozen=True, kw_only=True)
class Optimal(FlowDesign):
    """Each treated unit with its own controls."""

    controls: int | float | Ratio
    partial: bool
    max_std_diff: float | dict[str, float] | None = None

    @property
    def treated_a_control(self) -> int | None:
        """The number of treated units in a set, if that is more than one."""
        return treated_a_control(self.controls)

    @property
    def ratio(self) -> Ratio:
        """The number of partners that a set's single unit gets, spelt out."""
        ratio = self.controls
        if not isinstance(ratio, Ratio):
            partners = self.treated_a_control or int(ratio)
            return Ratio(min=partners, max=partners)
        if not ratio.min <= (ratio.mean or ratio.min) <= ratio.max:
            raise InputError(
                "Under `controls:`, `min` cannot exceed `max`, and `mean` lies between them."
            )
        return ratio

    @property
    def filled_strata(self) -> list[str]:
        """Those of `exact`, unless the match is partial."""
        return [] if self.partial else self.exact

    def foresee(self, units: Units) -> list[int] | None:
        """One treated unit, and as many controls as there are to be had."""
        arguments, ratio = self.arguments(units), self.ratio
        distance, fit = self._distance(units)
        self._limits(units, fit)
        problem = Problem.checked(distance, pool=None, **arguments)
        spare, shared = len(problem.cols) - len(problem.rows), self.treated_a_control
        if ratio.min < ratio.max and (self.fine_balance or self.max_std_diff is not None):
            what = "Fine balance" if self.fine_balance else "`max_std_diff`"
            raise InputError(f"{what} needs the same number of controls in every set.")
        if not self.partial:
            swapped = shared or (ratio.max == 1 and spare < 0)
            check_counts(problem.swap() if swapped else problem, ratio.min)
            if ratio.mean and (asked := round(ratio.mean * len(problem.rows))) > len(problem.cols):
                check_total(problem, len(problem.cols), asked)
        if shared:
            return [shared, 1]
        return [1, ratio.max if spare > 0 and ratio.mean != 1 else ratio.min]

    def build(self, units: Units, searched: Sequence[pd.DataFrame]) -> OptimalSets:
        """The match of least total distance that meets the settings."""
        arguments, ratio = self.arguments(units), self.ratio
        asked = None if ratio.mean is None else round(ratio.mean * int(arguments["treated"].sum()))
        distance, fit = self._distance(units)
        held, limits = self._limits(units, fit)
        if self.max_std_diff is not None:
            arguments |= {"balance": held, "max_std_diff": limits}
        balanced = units.columns[self.fine_balance]
        found = match(
            distance,
            controls=1 / ratio.max if self.treated_a_control else (ratio.min, ratio.max),
            total_controls=asked,
            fine_balance=balanced,
            partial=self.partial,
            **arguments,
        )
        level = category_codes(balanced)
        wanted, used = (
            np.bincount(level[side], minlength=level.max() + 1)
            for side in (found.treated, found.control)
        )
        unlimited = found.unlimited or found
        limited = Limited(
            limits=limits,
            most_sets=found.most_sets or 0,
            unlimited_sets=int(unlimited.set.max(initial=0)),
            unlimited_links=len(unlimited.set),
            unlimited_total=unlimited.total if found.unlimited else None,
        )
        return OptimalSets(
            **self.fields_of(units, fit, found),
            settings=self,
            asked=asked,
            short=int((np.bincount(found.set)[1:] < ratio.min).sum()),
            misplaced=int((used - wanted).clip(0).sum()),
            shortfall=found.shortfall,
            limited=limited if limits else None,
        )

    def _distance(self, units: Units) -> tuple[Distance, DistanceFit]:
        scored = isinstance(self.max_std_diff, dict) and _PROPENSITY in self.max_std_diff
        return build_distance(units, self, scored=scored)

    def _limits(self, units: Units, fit: DistanceFit) -> tuple[pd.DataFrame, dict[str, float]]:
        """The columns, with the propensity logits, and the limit on each that has one."""
        given = self.max_std_diff
        if given is None:
            return units.columns, {}
        named = dict(given) if isinstance(given, dict) else {_DEFAULT: given}
        default = named.pop(_DEFAULT, None)
        on_score = named.pop(_PROPENSITY, default)
        limits = {} if default is None else dict.fromkeys(self.covariates + fit.columns, default)
        limits |= named
        logits = {
            "the propensity logit" + f" of model {number}" * (number > 1): one.logits
            for number, one in enumerate(fit.scores, 1)
        }
        if on_score is not None:
            limits |= dict.fromkeys(logits, on_score)
        if not limits:
            raise InputError("`max_std_diff` has nothing to limit. List the `covariates:`.")
        return units.columns.assign(**logits), limits
