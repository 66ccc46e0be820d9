"""Blocks of similar units, made without regard to their groups."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from hiddenbias.cohort.units import Units
from hiddenbias.designs.distance import DistanceDesign, DistanceFit, build_distance
from hiddenbias.designs.method import SearchedDesign, Sets
from hiddenbias.errors import InputError
from hiddenbias.matching import (
    make_blocks,
    within_block_distance,
)
from hiddenbias.matching.blocking_swaps import refuse_too_large
from hiddenbias.seeds import stream


@dataclass(frozen=True, kw_only=True)
class Blocks(Sets):
    """The best blocks. `starts` has every start's, as `start`, `row` and `set`, and `totals` the
    distance within blocks by start.
    """

    settings: "Blocking"
    distance: DistanceFit
    starts: pd.DataFrame
    totals: pd.Series


@dataclass(frozen=True, kw_only=True)
class Blocking(SearchedDesign, DistanceDesign):
    """Blocks of one `size`, the best of several random `starts`."""

    size: int
    starts: int
    improve: bool

    def foresee(self, units: Units) -> list[int] | None:
        """Blocks of two compare pairs, and larger ones may have any mixture."""
        build_distance(units, self)
        if self.size > len(units.group):
            raise InputError(
                f"Blocks of {self.size:,} cannot be made from {len(units.group):,} units. "
                "Choose a smaller `size`."
            )
        if self.improve:
            refuse_too_large(len(units.group), self.size)
        return [self.size // 2, *[self.size - self.size // 2] * max(len(units.groups) - 1, 1)]

    def search(self, units: Units, job: int) -> pd.DataFrame:
        """This job's blockings, as `start`, `row`, `set` and the start's `distance`."""
        distance, _ = build_distance(units, self)
        found = []
        for start in range(job + 1, self.starts + 1, self.jobs):
            rng = stream(self.seed, "blocking", start)
            sets = make_blocks(distance, self.size, improve=self.improve, rng=rng)
            blocking = pd.DataFrame({"start": start, "row": units.group.index, "set": sets})
            found.append(blocking[sets > 0].assign(distance=within_block_distance(distance, sets)))
        return pd.concat(found, ignore_index=True) if found else pd.DataFrame()

    def build(self, units: Units, searched: Sequence[pd.DataFrame]) -> Blocks:
        """The blocking with the least distance within blocks."""
        every = pd.concat(part for part in searched if len(part))
        every = every.sort_values(["start", "set", "row"], ignore_index=True)
        totals = every.groupby("start")["distance"].first()
        best = every[every["start"] == totals.idxmin()]
        return Blocks(
            group=units.group,
            sets=best.set_index("row")["set"].reindex(units.group.index),
            reasons=pd.Series("no_block", units.group.index),
            settings=self,
            distance=build_distance(units, self)[1],
            starts=every[["start", "row", "set"]],
            totals=totals,
        )
