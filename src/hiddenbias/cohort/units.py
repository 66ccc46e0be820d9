"""What a design may see: groups and covariates, never an outcome."""

from dataclasses import dataclass

import pandas as pd

TREATED, CONTROL = "treated", "control"


@dataclass(frozen=True)
class Units:
    """People before matching, indexed by `row`, their 1-based position among the data rows.

    `group` is categorical. Its categories are (`treated`, `control`), or the study's `groups` in
    their order. `columns` holds the user's columns under the names that the config uses; numeric
    ones are floats and nominal ones strings, and either may have missing values.
    """

    group: pd.Series
    columns: pd.DataFrame

    @property
    def groups(self) -> list[str]:
        """The group labels, in the study's order."""
        return list(self.group.cat.categories)
