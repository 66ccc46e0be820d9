"""The largest sample of pairs with strength-k balance."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from hiddenbias.cohort.units import Units
from hiddenbias.designs.method import Design, Sets
from hiddenbias.errors import InputError
from hiddenbias.matching import (
    cardinality_match,
)
from hiddenbias.seeds import stream


@dataclass(frozen=True, kw_only=True)
class CardinalitySets(Sets):
    """Pairs that agree on `exact`, with equal counts in every table of `strength` of `basic`.

    No balanced sample has more than `most_pairs`, and `exact_pairs` agree on all of `basic`.
    `counts` is the first of those tables. `filled` names the numeric covariates that have gaps.
    """

    settings: "Cardinality"
    basic: list[str]
    strength: int
    exact: list[str]
    pairs: int
    most_pairs: int
    exact_pairs: int
    counts: pd.DataFrame | None
    filled: list[str]


@dataclass(frozen=True, kw_only=True)
class Cardinality(Design):
    """The largest sample of pairs that meets demands on balance."""

    strength: int
    max_std_diff: float
    gap: float
    time_limit: float
    basic: list[str] = field(default_factory=list)
    covariates: list[str] = field(default_factory=list)
    exact: list[str] = field(default_factory=list)

    def foresee(self, units: Units) -> list[int] | None:
        """Pairs."""
        if len(units.groups) != 2:
            raise InputError("Cardinality matching needs two groups. Use `method: multigroup`.")
        if not (self.basic or self.covariates or self.exact):
            raise InputError("The design has nothing to balance. List `basic:` or `covariates:`.")
        if self.basic and self.strength > len(self.basic):
            raise InputError(
                f"`strength` is {self.strength}; it must lie between 1 and the number of `basic` "
                f"covariates, {len(self.basic)}."
            )
        return [1, 1]

    def build(self, units: Units, searched: Sequence[pd.DataFrame]) -> CardinalitySets:
        """The largest balanced sample, paired exactly on the basic covariates where it can be."""
        self.foresee(units)
        treated = (units.group == units.groups[0]).to_numpy()
        found = cardinality_match(
            treated,
            basic=units.columns[self.basic],
            strength=self.strength,
            covariates=units.columns[self.covariates],
            max_std_diff=self.max_std_diff,
            exact=units.columns[self.exact],
            gap=self.gap,
            time_limit=self.time_limit,
            rng=stream(self.seed, "cardinality"),
        )
        sets = pd.Series(found.sets, units.group.index).where(found.sets > 0)
        tabulated = self.basic[: self.strength]
        numeric = units.columns[self.covariates].select_dtypes("number")
        return CardinalitySets(
            group=units.group,
            sets=sets,
            reasons=pd.Series("not_selected", units.group.index),
            settings=self,
            basic=self.basic,
            strength=self.strength,
            exact=self.exact,
            pairs=found.pairs,
            most_pairs=found.most_pairs,
            exact_pairs=found.exact_pairs,
            counts=_counts(units, tabulated, sets.notna()) if tabulated else None,
            filled=list(numeric.columns[numeric.isna().any()]),
        )


def _counts(units: Units, names: list[str], matched: pd.Series) -> pd.DataFrame:
    counts = pd.get_dummies(units.group[matched], prefix="count", dtype=int)
    cells = counts.groupby([units.columns[name] for name in names], dropna=False).sum()
    return cells.reset_index()
