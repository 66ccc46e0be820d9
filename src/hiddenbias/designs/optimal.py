"""Optimal pair, 1:k and variable-ratio matching of two groups."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hiddenbias.cohort.units import Units
from hiddenbias.designs.distance import build_distance
from hiddenbias.designs.two_groups import FlowDesign, FlowSets
from hiddenbias.errors import InputError
from hiddenbias.matching import (
    match,
)
from hiddenbias.matching.covariates import category_codes
from hiddenbias.matching.infeasible import check_counts
from hiddenbias.matching.problem import Problem


@dataclass(frozen=True, kw_only=True)
class Ratio:
    """The fewest and the most controls in a set, and their mean number if that is fixed."""

    min: int
    max: int
    mean: float | None = None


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


@dataclass(frozen=True, kw_only=True)
class Optimal(FlowDesign):
    """Each treated unit with its own controls."""

    controls: int | Ratio
    partial: bool

    @property
    def ratio(self) -> Ratio:
        """`controls`, spelt out."""
        controls = self.controls
        ratio = controls if isinstance(controls, Ratio) else Ratio(min=controls, max=controls)
        if not ratio.min <= (ratio.mean or ratio.min) <= ratio.max:
            raise InputError(
                "Under `controls:`, `min` cannot exceed `max`, and `mean` lies between them."
            )
        return ratio

    def foresee(self, units: Units) -> list[int] | None:
        """One treated unit, and as many controls as there are to be had."""
        arguments, ratio = self.arguments(units), self.ratio
        problem = Problem.checked(build_distance(units, self)[0], pool=None, **arguments)
        spare = len(problem.cols) - len(problem.rows)
        if ratio.min < ratio.max and self.fine_balance:
            raise InputError("Fine balance needs the same number of controls in every set.")
        if not self.partial:
            check_counts(problem.swap() if ratio.max == 1 and spare < 0 else problem, ratio.min)
        return [1, ratio.max if spare > 0 and ratio.mean != 1 else ratio.min]

    def build(self, units: Units, searched: Sequence[pd.DataFrame]) -> OptimalSets:
        """The match of least total distance that meets the settings."""
        arguments, ratio = self.arguments(units), self.ratio
        asked = None if ratio.mean is None else round(ratio.mean * int(arguments["treated"].sum()))
        distance, fit = build_distance(units, self)
        balanced = units.columns[self.fine_balance]
        found = match(
            distance,
            controls=(ratio.min, ratio.max),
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
        return OptimalSets(
            **self.fields_of(units, fit, found),
            settings=self,
            asked=asked,
            short=int((np.bincount(found.set)[1:] < ratio.min).sum()),
            misplaced=int((used - wanted).clip(0).sum()),
            shortfall=found.shortfall,
        )
