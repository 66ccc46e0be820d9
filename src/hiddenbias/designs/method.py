"""What every design is: typed settings that turn units without outcomes into sets."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from hiddenbias.cohort.units import Units

# The cores that a design may use. It is no setting, since it changes no result.
THREADS = ContextVar("threads", default=1)


@dataclass(frozen=True, kw_only=True)
class Sets:
    """A design's result; each design adds its own fields. All three series are indexed by `row`.

    `sets` gives each unit's set, and is missing if it has none; `reasons` then has a key for why.
    """

    group: pd.Series
    sets: pd.Series
    reasons: pd.Series

    @property
    def only_matched(self) -> bool:
        """Whether the data hold only people who were matched elsewhere, and so have no "before"."""
        return False

    @property
    def given_score(self) -> str | None:
        """The column that holds the user's own propensity score, if the design took one."""
        return None

    def matched(self) -> pd.DataFrame:
        """The table of `row`, `set` and `group`, sorted by set and then group."""
        frame = self.group.to_frame("group").assign(set=self.sets).rename_axis("row").reset_index()
        frame = frame.dropna(subset="set").astype({"set": np.int64})
        return frame.sort_values(["set", "group", "row"], ignore_index=True)[
            ["row", "set", "group"]
        ]


@dataclass(frozen=True, kw_only=True)
class Design(ABC):
    """The settings of a design: a field for each key of its schema, which holds the defaults."""

    method: str
    seed: int
    # Whether the sets need only be laid out, which costs so little that `check` does it.
    ready_made: ClassVar[bool] = False

    @property
    def filled_strata(self) -> list[str]:
        """Columns on which sets agree, with a set for every combination that two groups share."""
        return []

    def foresee(self, units: Units) -> list[int] | None:
        """How many units of each group the larger sets will have, if that can be told.

        This raises `InputError` for whatever is known to stop `build`, without matching.
        """
        return None

    @abstractmethod
    def build(self, units: Units, searched: Sequence[pd.DataFrame]) -> Sets:
        """The sets. `searched` has the result of each job of a `SearchedDesign`."""


@dataclass(frozen=True, kw_only=True)
class SearchedDesign(Design):
    """A design whose random starts are shared among `jobs` jobs."""

    jobs: int

    @abstractmethod
    def search(self, units: Units, job: int) -> pd.DataFrame:
        """One job's share of the starts."""
