"""People who recur from wave to wave, in a file that has no id for them.

Strangers who agree in some columns are as often in one wave as any two rows are. A person's own
rows never are. So a panel shows in columns whose every combination has at most one row in a wave,
and coarse columns, in which many strangers agree, cannot pass for one.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np
import pandas as pd

from hiddenbias.arrays import Ints
from hiddenbias.cohort.agreement import COSTS, FEWEST_PEOPLE, chance_of_agreeing, pairs_within
from hiddenbias.cohort.copied_rows import measured_columns
from hiddenbias.files import roles
from hiddenbias.files.roles import is_named, mentions
from hiddenbias.phrases import listing

_MOST_ROWS, _MOST_WAVES, _MOST_COLUMNS, _MOST_TRAITS = 200_000, 30, 30, 8
# Many combinations are tried, so chance must be expected to put this many pairs in one wave.
_FEWEST_CLASHES = 30
# The share of those that may be found, since a few strangers do agree in everything.
_ALLOWED = 0.05


def unnamed_panel(frame: pd.DataFrame, treatment: str | None, sets: Sequence[str]) -> list[str]:
    """A warning if some columns together act as the id of people who have a row in each wave."""
    waves = [name for name in frame if is_named(name, roles.OCCASION) and name != treatment]
    personal = [name for name in frame if mentions(name, f"{roles.SEX}|{roles.BIRTH}")]
    if not (waves and personal) or len(frame) > _MOST_ROWS:
        return []
    names = [name for name in measured_columns(frame, sets) if name not in waves][:_MOST_COLUMNS]
    # The members of a set may be alike, and of different waves, by design.
    if labels := list(sets) or [name for name in frame if is_named(name, roles.SETS)]:
        frame = frame[~frame.duplicated(labels) | frame[labels[0]].isna()]
    for wave in (name for name in waves if 1 < frame[name].nunique() <= _MOST_WAVES):
        rows = frame[frame[wave].notna()]
        traits = _as_good_as_an_id(rows[names], rows[wave])
        if traits and _are_people(rows, traits, personal):
            return [
                f"The same people seem to be counted more than once: {len(rows):,} rows have "
                f"{len(rows[traits].drop_duplicates()):,} combinations of {listing(traits, None)}, "
                f"with one row for each {wave}. The tests take every row for a different person, "
                f"{COSTS}. Keep one {wave} with `include:`, or add an id and use `repeated:`."
            ]
    return []


def _as_good_as_an_id(columns: pd.DataFrame, wave: pd.Series) -> list[str]:
    """Columns in which rows agree across waves and all but never within one, with none to spare."""
    chance, waves = chance_of_agreeing(wave), _codes(wave)
    codes = {str(name): _codes(column) for name, column in columns.items()}

    def clashes(ids: Ints) -> float:
        """The pairs that share an id and a wave, as a share of those expected among strangers."""
        expected = _pairs(ids) * chance
        return _pairs(_crossed(ids, waves)) / expected if expected >= _FEWEST_CLASHES else np.inf

    nobody, traits, share = np.zeros(len(wave), np.int64), list[str](), 1.0

    def ids_of(names: list[str]) -> Ints:
        return reduce(_crossed, (codes[name] for name in names), nobody)

    while share > _ALLOWED:
        ids = ids_of(traits)
        shares = {name: clashes(_crossed(ids, codes[name])) for name in codes if name not in traits}
        if len(traits) == _MOST_TRAITS or min(shares.values(), default=share) >= share:
            return []
        traits.append(min(shares, key=shares.__getitem__))
        share = shares[traits[-1]]
    for name in list(traits):
        if clashes(ids_of([other for other in traits if other != name])) <= _ALLOWED:
            traits.remove(name)
    return traits


def _are_people(rows: pd.DataFrame, traits: list[str], personal: list[str]) -> bool:
    """Numbers that start again in each wave also act as an id, but they fix no sex or birth."""
    ids = reduce(_crossed, (_codes(rows[name]) for name in traits))
    return ids.max() >= FEWEST_PEOPLE and any(
        chance_of_agreeing(rows[name]) < 0.8
        and _pairs(_crossed(ids, _codes(rows[name]))) >= (1 - _ALLOWED) * _pairs(ids)
        for name in personal
    )


def _codes(column: pd.Series) -> Ints:
    return pd.factorize(column, use_na_sentinel=False)[0]


def _crossed(first: Ints, second: Ints) -> Ints:
    return pd.factorize(first * (second.max() + 1) + second)[0]


def _pairs(codes: Ints) -> float:
    return pairs_within(np.bincount(codes))
