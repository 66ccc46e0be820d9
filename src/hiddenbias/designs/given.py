"""A design that the user brings: a column of set ids, or a table of pairs."""

import numpy as np
import pandas as pd

from hiddenbias.cohort.units import Units
from hiddenbias.designs.layout import Layout
from hiddenbias.errors import InputError, suggest
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.matching.balance import ordered_codes
from hiddenbias.phrases import count, listing
from hiddenbias.settings import Settings


def build(units: Units, settings: Settings) -> Findings:
    """The given sets, less those that hold one group only."""
    if "sets" in settings and "pairs" in settings:
        raise InputError("The design has both `sets:` and `pairs:`. Keep one of them.")
    extras = {}
    if "pairs" in settings:
        sets = _listed_pairs(units, settings["pairs"])
        absent, methods = "in no pair", "The matched pairs were given with the data."
    elif names := _as_list(settings.get("sets", [])):
        sets, ids = _crossed_sets(units.columns[names])
        extras["sets"] = Table(ids, "The given ids of each set.", shown=False)
        absent = "no set id"
        methods = f"Units were compared within the sets given by {listing(names)}."
    else:
        sets = pd.Series(1.0, units.group.index)
        absent, methods = "", "The groups were compared as one stratum, without matching."

    # A study without `treatment:` has one group, and its analyses say what is compared.
    lonely = units.group.groupby(sets).transform("nunique") < min(2, len(units.groups))
    if not (sets.notna() & ~lonely).any():
        raise InputError(
            "No given set holds units of two groups, so there is nothing to compare. "
            "Units that were matched to each other must share one set id."
        )
    reasons = pd.Series(absent, sets.index).mask(lonely, "its set holds one group only")
    layout = Layout(units, sets.mask(lonely), reasons)
    warnings = []
    if lonely.any():
        warnings.append(
            f"Left out for holding one group only: {count(sets[lonely].nunique(), 'set')}, "
            f"with {count(int(lonely.sum()), 'unit')} (at row {listing(sets.index[lonely], 5)})."
        )
    return Findings(
        layout.matched(),
        layout.extras() | extras,
        summary=layout.summary(),
        warnings=warnings,
        methods=methods,
    )


def _as_list(names: str | list[str]) -> list[str]:
    return [names] if isinstance(names, str) else names


def _crossed_sets(ids: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    """Sets numbered in the order of their ids, so that the order of the rows does not matter."""
    known = ids.dropna()
    codes = pd.DataFrame({name: ordered_codes(known[name])[0] for name in known}, known.index)
    sets = codes.groupby([codes[name] for name in codes]).ngroup() + 1
    first = sets.drop_duplicates().sort_values()
    listed = known.loc[first.index].add_prefix("given_")
    listed.insert(0, "set", first)
    return sets.reindex(ids.index), listed.reset_index(drop=True)


def _listed_pairs(units: Units, pairs: Settings) -> pd.Series:
    """Each unit's row in the table of pairs, from 1."""
    if len(units.groups) != 2:
        raise InputError("`pairs:` needs a study of two groups. Give `sets:` instead.")
    sets = pd.Series(np.nan, units.group.index)
    for role, label in zip(("treated", "control"), units.groups, strict=True):
        rows = _row_positions(pairs["data"], pairs[role])
        where = f"Column {pairs[role]!r} of the table of pairs"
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
