"""All that a paper says of a study before its tests."""

from dataclasses import dataclass

import pandas as pd

from hiddenbias.files.names import fold
from hiddenbias.findings.titles import Titles


@dataclass(frozen=True)
class Description:
    """`inclusion`, `notes` and `titles` are the cohort's.

    `fates` counts the `people` of each `group` by the `reason` for which they are in no set, which
    is empty for the matched. The sets are `weighted` if the people of a group do not all count the
    same, and `only_matched` if the data hold nobody else. `outcomes` has each one's label, and
    `by_group` its summaries; both are empty while the outcomes are out of sight.
    """

    inclusion: pd.DataFrame
    notes: list[str]
    fates: pd.DataFrame
    sets: int
    weighted: bool
    only_matched: bool
    titles: dict[str, str]
    table1: pd.DataFrame
    outcomes: dict[str, str]
    by_group: pd.DataFrame
    yardstick: pd.DataFrame

    def title(self, column: str) -> str:
        """A column's label, or else its name."""
        return self.titles.get(fold(column), column)

    @property
    def covariates(self) -> Titles:
        """The words for the covariates of Table 1."""
        rows = self.table1[self.table1["kind"] != "total"]
        return Titles(dict(zip(rows["covariate"], rows["label"], strict=True)))

    @property
    def groups(self) -> list[str]:
        """The group labels, in the study's order."""
        return list(self.fates["group"].cat.categories)
