"""Optimal full matching of two groups."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from hiddenbias.cohort.units import Units
from hiddenbias.designs.distance import build_distance
from hiddenbias.designs.two_groups import FlowDesign, FlowSets
from hiddenbias.matching import (
    full_match,
)


@dataclass(frozen=True, kw_only=True)
class FullSets(FlowSets):
    """A full match."""

    settings: "Full"


@dataclass(frozen=True, kw_only=True)
class Full(FlowDesign):
    """Sets of one treated unit with controls, or of one control with treated units."""

    partial: bool
    max_controls: int | None = None
    max_treated: int | None = None

    def foresee(self, units: Units) -> list[int] | None:
        """Sets of several, unless both limits are 1."""
        self.arguments(units)
        build_distance(units, self)
        return [1, 1 if self.max_controls == self.max_treated == 1 else 2]

    def build(self, units: Units, searched: Sequence[pd.DataFrame]) -> FullSets:
        """The full match of least total distance that meets the settings."""
        arguments = self.arguments(units)
        distance, fit = build_distance(units, self)
        found = full_match(
            distance,
            max_controls=self.max_controls,
            max_treated=self.max_treated,
            partial=self.partial,
            **arguments,
        )
        return FullSets(**self.fields_of(units, fit, found), settings=self)
