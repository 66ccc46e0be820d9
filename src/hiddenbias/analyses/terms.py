"""What a result is about: the outcomes and the groups, for its sentences and figures to name."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from hiddenbias.cohort.outcomes import Outcome


@dataclass(frozen=True)
class Terms:
    """An analysis's `outcomes` by name, and its `groups`, of which the first counts as treated.

    `column_labels` has the study's labels of its other columns.
    """

    outcomes: dict[str, Outcome]
    groups: list[str]
    column_labels: dict[str, str] = field(default_factory=dict)

    @cached_property
    def labels(self) -> dict[str, str]:
        """What to call each outcome. Two that share a label are told apart by their names."""
        uses = Counter(one.label for one in self.outcomes.values())
        return {
            name: one.label if uses[one.label] == 1 else f"{name}: {one.label}"
            for name, one in self.outcomes.items()
        }

    def labelled(self, frame: pd.DataFrame) -> pd.DataFrame:
        """`frame` with labels in its column `outcome`, for a figure."""
        return frame.assign(outcome=frame["outcome"].map(self.labels))
