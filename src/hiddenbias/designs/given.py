"""A design that the user brings: a column of set ids, or a table of pairs or of members."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hiddenbias.cohort.units import Units
from hiddenbias.designs.method import Design, Sets
from hiddenbias.errors import InputError, suggest
from hiddenbias.files.names import find_column, fold
from hiddenbias.files.tables import plain_table
from hiddenbias.files.values import LARGEST_EXACT, as_labels, parse_numbers
from hiddenbias.matching.balance import ordered_codes
from hiddenbias.phrases import listing
from hiddenbias.settings import listed

_IF_IDS = " If the table holds ids, add `by: id` under `pairs:`."


@dataclass(frozen=True, kw_only=True)
class Pairs:
    """A table with a row for each pair, and its columns that point to the members.

    They hold positions if `by` is "row", and otherwise values of the column `by`.
    """

    data: pd.DataFrame
    treated: str
    control: str | list[str]
    by: str = "row"


@dataclass(frozen=True, kw_only=True)
class Members:
    """A table with a row for each unit, and its columns for the unit's position and its set."""

    data: pd.DataFrame
    row: str
    set: str


@dataclass(frozen=True, kw_only=True)
class GivenSets(Sets):
    """Sets from a table of pairs if `paired`, or else from the `columns`, whose `ids` are listed.

    `lonely` has the given set of each unit that was left out because its set held one group.
    """

    paired: bool
    columns: list[str]
    ids: pd.DataFrame | None
    lonely: pd.Series

    @property
    def only_matched(self) -> bool:
        """Whether everyone came with a set, and these are matched sets rather than strata."""
        if self.sets.count() + len(self.lonely) < len(self.sets) or self.group.nunique() < 2:
            return False
        fewest = self.group.groupby(self.sets).value_counts().groupby(level=0).min()
        return (self.paired or len(self.columns) == 1) and bool((fewest <= 1).all())


@dataclass(frozen=True, kw_only=True)
class Given(Design):
    """Sets that were made elsewhere; without `sets`, `pairs` or `members`, one stratum."""

    sets: str | list[str] | None = None
    pairs: Pairs | None = None
    members: Members | None = None
    covariates: list[str] = field(default_factory=list)
    ready_made = True

    def build(self, units: Units, searched: Sequence[pd.DataFrame]) -> GivenSets:
        """The given sets, less those that hold one group only."""
        ways = [f"`{key}:`" for key in ("sets", "pairs", "members") if getattr(self, key)]
        if len(ways) > 1:
            raise InputError(f"The design has both {ways[0]} and {ways[1]}. Keep one of them.")
        names, ids = listed(self.sets or []), None
        if self.pairs:
            sets = _listed_pairs(units, self.pairs)
        elif self.members:
            names = [self.members.set]
            sets, ids = _crossed_sets(_listed_members(units, self.members))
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
    """Each unit's row in the table of pairs, from 1. A row of ids that lacks a side is no pair."""
    if len(units.groups) != 2:
        raise InputError("`pairs:` needs a study of two groups. Give `sets:` instead.")
    table = plain_table(pairs.data)
    treated, *controls = (_column(table, name) for name in [pairs.treated, *listed(pairs.control)])
    complete = treated.notna() & pd.concat(controls, axis=1).notna().any(axis=1)
    sets = pd.Series(np.nan, units.group.index)
    for position, column in enumerate([treated, *controls]):
        label, where = (
            units.groups[min(position, 1)],
            f"Column {column.name!r} of the table of pairs",
        )
        if pairs.by == "row":
            # A position has no reason to be absent, unless the set has other controls.
            named = column if position < 2 else column.dropna()
            rows, noun = _rows_at(named, sets.index, where), "row"
            order = (
                "Check `treatment:`, and that the data are in the order that the pairs refer to."
            )
        else:
            named = column[complete].dropna()
            rows, noun = _rows_with(named, units.columns[pairs.by], where), "id"
            order = "Check `treatment:`, and which column of the table is `treated:`."
        names = as_labels(named)
        if len(reused := names[rows.duplicated() | sets[rows].notna().to_numpy()].unique()):
            raise InputError(
                f"{where} repeats {noun} {listing(reused, 5)}. A unit can be in one pair only, so "
                "matching with replacement cannot be analysed. For sets with several controls, "
                "list a column for each under `control:`, or give `sets:` instead."
            )
        if len(misplaced := names[units.group[rows].to_numpy() != label]):
            raise InputError(
                f"{where} names {noun}s that are not in the {label} group: "
                f"{listing(misplaced, 5)}. {order}"
            )
        sets[rows] = named.index.to_numpy(dtype=float)
    return sets


def _listed_members(units: Units, members: Members) -> pd.DataFrame:
    """Each unit's set id in the table of members; missing if it has no row there."""
    table = plain_table(members.data)
    positions, ids = (_column(table, name, "members") for name in (members.row, members.set))
    where = f"Column {positions.name!r} of the table of members"
    rows = _rows_at(positions, units.group.index, where, entry="entry", hint="")
    if len(reused := rows[rows.duplicated()].unique()):
        raise InputError(f"{where} repeats row {listing(reused, 5)}. List each unit once.")
    return ids.set_axis(rows).reindex(units.group.index).to_frame()


def _column(table: pd.DataFrame, name: str, of: str = "pairs") -> pd.Series:
    if fold(name) not in map(fold, table):
        raise InputError(f"The table of {of} has no column {name!r}. {suggest(name, table)}")
    return table[find_column(name, table)]


def _rows_at(
    positions: pd.Series, rows: pd.Index, where: str, entry: str = "pair", hint: str = _IF_IDS
) -> pd.Index:
    values = pd.to_numeric(positions, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    whole = (np.abs(values) < 2**53) & (values == np.round(values))
    if not whole.all():
        raise InputError(
            f"{where} must hold row positions, which are whole numbers. Check {entry} "
            f"{listing(positions.index[~whole], 5)}.{hint}"
        )
    found = pd.Index(values.astype(np.int64))
    if len(unknown := found[~found.isin(rows)]):
        raise InputError(
            f"{where} names rows that are not in the study: {listing(unknown, 5)}. "
            f"Rows count from 1, without the header, and `include:` must keep them.{hint}"
        )
    return found


def _rows_with(named: pd.Series, ids: pd.Series, where: str) -> pd.Index:
    own, wanted = as_labels(ids).dropna(), as_labels(named)
    if len(repeated := own[own.duplicated()].unique()):
        raise InputError(
            f"The pairs are joined on column {ids.name!r}, but it repeats {listing(repeated, 5)}. "
            "Under `by:`, name a column that identifies each person."
        )
    found = pd.Index(own).get_indexer(wanted)
    # A spreadsheet may have turned 007 into 7 in one of the files.
    numbers = parse_numbers(own)
    if (found < 0).any() and numbers.is_unique and (numbers.abs() < LARGEST_EXACT).all():
        found = pd.Index(numbers).get_indexer(parse_numbers(wanted))
    if len(unknown := wanted[found < 0]):
        raise InputError(
            f"{where} names ids that are not in the study: {listing(unknown, 5)}. "
            f"They must be in column {ids.name!r}, and `include:` must keep them."
        )
    return own.index[found]
