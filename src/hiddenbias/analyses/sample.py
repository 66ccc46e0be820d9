"""What an analysis sees: the matched units with their outcomes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from hiddenbias.analyses.terms import Terms
from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.cohort.outcomes import Outcome
from hiddenbias.designs.method import Design, Sets
from hiddenbias.errors import InputError

if TYPE_CHECKING:
    from hiddenbias.analyses.balance import Covariates

_FRAMES = ("matched", "values", "columns")

# Sets of two; larger sets with one treated unit or one control; and all others.
Layout = Literal["pairs", "sets", "strata"]
ALL_SETS = "all sets"
# What one part of a sample decided, as its YAML file holds it.
WrittenPlan = dict[str, Any]


@dataclass(frozen=True)
class Sample:
    """Matched units. The three frames share one index, `row`, sorted by set and then group.

    `matched` has `set` (integers), `group` (categorical, as in `Units`) and, once the sample has
    been split, `part` (1 or 2). `values` has a column of floats for each of the `outcomes`, NaN
    where missing. `columns` holds every other column that the design or the analysis names.
    `design` is the design's result, and `plans` has the plan that each planning part made.
    """

    matched: pd.DataFrame
    outcomes: dict[str, Outcome]
    values: pd.DataFrame
    columns: pd.DataFrame
    design: Sets | None = None
    plans: dict[int, WrittenPlan] = field(default_factory=dict)
    # What `balance` judges by. The parts that make plans have none.
    covariates: "Covariates | None" = None
    # In place of `design`, when a study is checked before it is matched.
    intended: Design | None = None
    column_labels: dict[str, str] = field(default_factory=dict)

    @property
    def groups(self) -> list[str]:
        """The group labels, in the study's order."""
        return list(self.matched["group"].cat.categories)

    @property
    def terms(self) -> Terms:
        """What a result needs in order to name its outcomes and groups."""
        return Terms(self.outcomes, self.groups, self.column_labels)

    @property
    def sets(self) -> Ints:
        """Each unit's matched set."""
        return self.matched["set"].to_numpy(dtype=np.int64)

    @property
    def treated(self) -> Bools:
        """Whether each unit is treated. Only a two-group study has an answer."""
        if len(self.groups) != 2:
            raise InputError(
                f"This method compares two groups, and the study has {len(self.groups)}. "
                "Name two of them with `compare:`, or use a method for several groups."
            )
        return (self.matched["group"] == self.groups[0]).to_numpy()

    @property
    def is_paired(self) -> bool:
        """Whether every set is one treated unit and one control."""
        treated, sets = self.treated, self.sets
        return (
            len(sets) % 2 == 0
            and bool(treated[0::2].all() and not treated[1::2].any())
            and np.array_equal(sets[0::2], sets[1::2])
            and bool((np.diff(sets[0::2]) > 0).all())
        )

    def differences(self, outcome: str) -> Floats:
        """Treated minus control in each pair, in the order of the sets."""
        if self.outcomes[outcome].is_time:
            raise InputError(f"{outcome!r} is a time to an event, which has no differences.")
        require_pairs("pairs" if self.is_paired else "sets")
        values = self.values[outcome].to_numpy()
        return values[0::2] - values[1::2]

    def where(self, keep: Bools | pd.Series | pd.Index) -> "Sample":
        """The units for which `keep` is true, or the rows that it lists."""
        return replace(self, **{name: getattr(self, name).loc[keep] for name in _FRAMES})

    def comparable(self) -> "Sample":
        """The sets that hold at least two groups."""
        return self.where(self.matched.groupby("set")["group"].transform("nunique") > 1)

    def observed(self, outcome: str) -> "Sample":
        """The units that have `outcome`, less the sets left with nothing to compare."""
        kept = self.where(self.values[outcome].notna())
        if len(self.groups) > 1:
            kept = kept.comparable()
        if kept.matched.empty:
            raise InputError(
                f"No matched set has outcome {outcome!r} for two groups. "
                "Check the column and its missing codes, or remove it from `outcomes:`."
            )
        return kept

    def balance(
        self,
        outcome: str,
        comparison: str,
        treated: Bools,
        control: Bools,
        sets: Ints | None = None,
        but: Collection[str] = (),
    ) -> pd.DataFrame:
        """The balance of `treated` against `control` units with `outcome`, within `sets`.

        The sets are the sample's unless given. Columns that define the comparison go in `but`.
        """
        if self.covariates is None:
            raise RuntimeError("Only the sample of the stage `analyse` has covariates.")
        seen, sets = self.values[outcome].notna().to_numpy(), self.sets if sets is None else sets
        rows = self.covariates.balance(
            self.matched.index, treated & seen, control & seen, sets, but
        )
        rows.insert(0, "outcome", outcome)
        rows.insert(1, "comparison", comparison)
        return rows

    def balance_among(self, outcome: str, members: Mapping[str, Bools]) -> pd.DataFrame:
        """The balance of the two groups in each of some subsets of the units, by label."""
        treated = self.treated
        return pd.concat(
            self.balance(outcome, label, treated & inside, ~treated & inside)
            for label, inside in members.items()
        )

    def in_parts(self, parts: pd.Series) -> "Sample":
        """The sample with each row's `part`."""
        return replace(self, matched=self.matched.assign(part=parts))

    def part(self, number: int) -> "Sample":
        """One part of a split sample, and no trace of the other."""
        return replace(self.where(self.matched["part"] == number), design=None, plans={})


def require_pairs(layout: Layout | None) -> None:
    """Refuse a layout that is known to have larger sets."""
    if layout not in (None, "pairs"):
        raise InputError(
            "This method needs matched pairs, and some sets are larger. "
            "Match with `controls: 1`, or choose a method for matched sets."
        )
