"""A design that the user brings: a column of set ids, or a table of pairs."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hiddenbias.cohort.units import Units
from hiddenbias.designs.method import Design, Sets
from hiddenbias.errors import InputError, suggest
from hiddenbias.matching.balance import ordered_codes
from hiddenbias.phrases import listing
from hiddenbias.settings import listed


@dataclass(frozen=True, kw_only=True)
class Pairs:
    """A table with a row for each pair, and its columns that point to the two members."""

    data: pd.DataFrame
    treated: str
    control: str


@dataclass(frozen=True, kw_only=True)
class GivenSets(Sets):
    """Sets from a table of pairs if `paired`, or else from the `columns`, whose `ids` are listed.

    `lonely` has the given set of each unit that was left out because its set held one group.
    """

    paired: bool
    columns: list[str]
    ids: pd.DataFrame | None
    lonely: pd.Series


@dataclass(frozen=True, kw_only=True)
class Given(Design):
    """Sets that were made elsewhere; with neither `sets` nor `pairs`, one stratum."""

    sets: str | list[str] | None = None
    pairs: Pairs | None = None
    covariates: list[str] = field(default_factory=list)

    def build(self, units: Units, searched: Sequence[pd.DataFrame]) -> GivenSets:
        """The given sets, less those that hold one group only."""
        if self.sets is not None and self.pairs:
            raise InputError("The design has both `sets:` and `pairs:`. Keep one of them.")
        names, ids = listed(self.sets or []), None
        if self.pairs:
            sets = _listed_pairs(units, self.pairs)
        elif names:
            sets, ids = _crossed_sets(units.columns[names])
        else:
            sets = pd.Series(1.0, units.group.index)

        # A study without `treatment:` has one group, and its analyses say what is compared.
        lonely = units.group.groupby(sets).transform("nunique") < min(2, len(units.groups))
        if not (sets.notna() & ~lonely).any():
            raise InputError(
                "No given set holds units of two groups, so there is nothing to compare. "
                "Units that were matched to each other must share one set id."
            )
        absent = pd.Series("no_pair" if self.pairs else "no_id", sets.index)
        return GivenSets(
            group=units.group,
            sets=sets.mask(lonely),
            reasons=absent.mask(lonely, "lonely_set"),
            paired=self.pairs is not None,
            columns=names,
            ids=ids,
            lonely=sets[lonely],
        )


def _crossed_sets(ids: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    """Sets numbered in the order of their ids, so that the order of the rows does not matter."""
    known = ids.dropna()
    codes = pd.DataFrame({name: ordered_codes(known[name])[0] for name in known}, known.index)
    sets = codes.groupby([codes[name] for name in codes]).ngroup() + 1
    first = sets.drop_duplicates().sort_values()
    given = known.loc[first.index].add_prefix("given_")
    given.insert(0, "set", first)
    return sets.reindex(ids.index), given.reset_index(drop=True)


def _listed_pairs(units: Units, pairs: Pairs) -> pd.Series:
    """Each unit's row in the table of pairs, from 1."""
    if len(units.groups) != 2:
        raise InputError("`pairs:` needs a study of two groups. Give `sets:` instead.")
    sets = pd.Series(np.nan, units.group.index)
    for column, label in zip((pairs.treated, pairs.control), units.groups, strict=True):
        rows = _row_positions(pairs.data, column)
        where = f"Column {column!r} of the table of pairs"
        if len(unknown := rows[~rows.isin(sets.index)]):
            raise InputError(
                f"{where} names rows that are not in the study: {listing(unknown, 5)}. "
                "Rows count from 1, without the header, and `include:` must keep them."
            )
        if len(reused := rows[rows.duplicated()].unique()):
            raise InputError(
                f"{where} repeats row {listing(reused, 5)}. A unit can be in one pair only; "
                "for sets with several controls, give `sets:` instead."
            )
        if len(misplaced := rows[units.group[rows].to_numpy() != label]):
            raise InputError(
                f"{where} names rows that are not in the {label} group: {listing(misplaced, 5)}. "
                "Check `treatment:`, and that the data are in the order that the pairs refer to."
            )
        sets[rows] = np.arange(1, len(rows) + 1)
    return sets


def _row_positions(table: pd.DataFrame, name: str) -> pd.Index:
    if name not in table:
        raise InputError(f"The table of pairs has no column {name!r}. {suggest(name, table)}")
    values = pd.to_numeric(table[name], errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    whole = (np.abs(values) < 2**53) & (values == np.round(values))
    if not whole.all():
        raise InputError(
            f"Column {name!r} of the table of pairs must hold row positions, which are whole "
            f"numbers. Check pair {listing(np.flatnonzero(~whole) + 1, 5)}."
        )
    return pd.Index(values.astype(np.int64))
