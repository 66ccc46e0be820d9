"""Optimal full matching of two groups."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hiddenbias.cohort.units import Units
from hiddenbias.designs.distance import build_distance
from hiddenbias.designs.two_groups import FlowDesign, FlowSets
from hiddenbias.matching import full_match
from hiddenbias.matching.full import set_sizes
from hiddenbias.matching.problem import Problem


@dataclass(frozen=True, kw_only=True)
class FullSets(FlowSets):
    """A full match, in which `short` sets are below the least size."""

    settings: "Full"
    short: int


@dataclass(frozen=True, kw_only=True)
class Full(FlowDesign):
    """Sets of one treated unit with controls, or of one control with treated units."""

    partial: bool
    min_controls: int
    min_treated: int
    max_controls: int | None = None
    max_treated: int | None = None
    uses_everyone = True

    @property
    def _limits(self) -> dict[str, Any]:
        keys = "min_controls", "max_controls", "min_treated", "max_treated"
        return {key: getattr(self, key) for key in keys}

    @property
    def filled_strata(self) -> list[str]:
        """Those of `exact`, unless the match is partial."""
        return [] if self.partial else self.exact

    def foresee(self, units: Units) -> list[int] | None:
        """Sets of several, unless both limits are 1."""
        arguments, limits = self.arguments(units), self._limits
        problem = Problem.checked(build_distance(units, self)[0], pool=None, **arguments)
        per_row, per_col = set_sizes(problem, **limits, partial=self.partial)
        if per_col[0] > 1:
            return [per_col[0], 1]
        return [1, 1 if self.max_controls == self.max_treated == 1 else max(per_row[0], 2)]

    def build(self, units: Units, searched: Sequence[pd.DataFrame]) -> FullSets:
        """The full match of least total distance that meets the settings."""
        arguments = self.arguments(units)
        distance, fit = build_distance(units, self)
        found = full_match(distance, partial=self.partial, **self._limits, **arguments)
        short = int((np.bincount(found.set)[1:] < max(self.min_controls, self.min_treated)).sum())
        return FullSets(**self.fields_of(units, fit, found), settings=self, short=short)
