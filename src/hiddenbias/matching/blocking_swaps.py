"""Lowering the distance within blocks by letting units of different blocks change places."""

import numpy as np

from hiddenbias.arrays import Ints
from hiddenbias.errors import InputError
from hiddenbias.matching.balance import UNMATCHED
from hiddenbias.matching.distances import Distance

# The table of totals takes a look at every two units, and has an entry for each unit and block.
_MOST_UNITS = 30_000
_MOST_TOTALS = 30_000_000
# Searching every block takes six times as long, and did no better on 178 blocks of 25.
_BLOCKS_SEARCHED = 8
_LEAST_SHARE_GAINED = 1e-3
_LEAST_GAIN = 1e-9


def refuse_too_large(n_units: int, size: int) -> None:
    """Raise if `swap_units` would take too long, or too much memory."""
    if n_units > _MOST_UNITS or n_units * (n_units // size) > _MOST_TOTALS:
        raise InputError(
            f"`improve` takes up to {_MOST_UNITS:,} units, and up to {_MOST_TOTALS:,} for units "
            f"times blocks; here {n_units:,} units make {n_units // size:,} blocks. "
            "Choose larger blocks, or remove `improve`."
        )


def swap_units(distance: Distance, sets: Ints) -> Ints:
    """The blocks `sets`, after passes in which each unit takes the swap that gains most.

    A unit looks for a partner in the few blocks that are nearest to it. The passes stop when one
    lowers the total by less than a thousandth. Who is left over stays so: otherwise the swaps
    would gain by leaving out the most unusual units.
    """
    units = np.flatnonzero(sets != UNMATCHED)
    labels, block = np.unique(sets[units], return_inverse=True)
    members = np.argsort(block, kind="stable").reshape(len(labels), -1)
    # Each unit's total distance to the members of each block.
    totals = np.column_stack(
        [sum(distance.matrix([unit], units)[0] for unit in units[row]) for row in members]
    )
    every, searched = np.arange(len(units)), min(_BLOCKS_SEARCHED, len(labels) - 1)
    before, now = np.inf, totals[every, block].sum()
    while searched and now < before * (1 - _LEAST_SHARE_GAINED):
        for one in every:
            home = block[one]
            near = np.argpartition(totals[one], searched)[: searched + 1]
            others = members[near[near != home]].ravel()
            homes = block[others]
            change = totals[one, homes] - totals[one, home]
            change += totals[others, home] - totals[others, homes]
            # Each total counted the partner, who will have left.
            change -= 2 * distance.matrix(units[[one]], units[others])[0]
            if change.min() < -_LEAST_GAIN * now / len(units):
                other, away = others[change.argmin()], homes[change.argmin()]
                leaving, arriving = distance.matrix(units[[one, other]], units)
                totals[:, home] += arriving - leaving
                totals[:, away] -= arriving - leaving
                block[one], block[other] = away, home
                members[home, members[home] == one] = other
                members[away, members[away] == other] = one
        before, now = now, totals[every, block].sum()
    swapped = sets.copy()
    swapped[units] = labels[block]
    return swapped
