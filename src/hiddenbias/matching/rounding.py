"""From an optimum in fractions to whole units and whole sets, within the same constraints."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hiddenbias.arrays import Floats
from hiddenbias.matching.programs import TOLERANCE, Cuts, Program, Relaxed, Searched

# The searches, in turn. Each starts from the optimum within limits that are lowered by a margin,
# which leaves room for rounding, and frees a number of its settled amounts.
_SEARCHES = ((0, 150), (0.5, 150), (1, 150), (2, 150), (4, 300), (8, 600))
# During the first dives, a row that the optimum dropped can still come back.
_OPEN_DIVES, _MOST_DIVES = 2, 40
_IDLE_LINKS = 5_000


def searches_near(
    program: Program, relaxed: Relaxed, cuts: Cuts | None, aim: float, scale: float
) -> Iterator[Searched]:
    """Searches for whole amounts near `relaxed`, with ever more room to find some.

    Each is content within a share `aim` of its best. `scale` is the size of a distance.
    """
    # A margin may be wider than a limit, so it has only a price. Sets give way before it does.
    highest: Floats = np.where(program.constraints.relief > 0, 10, 300) * relaxed.prices.max()
    box = 0 * highest, highest + scale
    narrowed = program
    for margin, freed in _SEARCHES:
        narrowed = replace(narrowed, constraints=program.constraints.tightened(margin))
        if margin or cuts:
            relaxed = narrowed.relax(box, cuts)
        for turn in range(_MOST_DIVES):
            deeper = _dive(narrowed, relaxed, closing=turn >= _OPEN_DIVES or margin > 0)
            if deeper is None:
                break
            if not turn and not margin:
                yield _search(program, relaxed, narrowed.lower, freed, aim)
            narrowed, relaxed = deeper, deeper.relax(box, cuts)
        yield _search(program, relaxed, narrowed.lower, freed, aim)


def _search(program: Program, relaxed: Relaxed, lower: Floats, freed: int, aim: float) -> Searched:
    """A search among the amounts that `relaxed` leaves unsettled, and `freed` more."""
    # A row that was made to go, by a raised `lower` end, is free to come back.
    size = np.where(relaxed.reduced * lower > 0, 0, np.abs(relaxed.reduced))
    settled = np.sort(size[size > TOLERANCE])
    free = size <= (settled[freed] if freed < len(settled) else np.inf)
    amounts = np.rint(relaxed.amounts)
    found = program.holding(amounts, free).search(aim)
    if found.amounts is None:
        return found
    amounts[free] = found.amounts
    # The search saw only some of the amounts, so it proves nothing.
    return Searched(amounts, found.excess, -np.inf)


def _dive(program: Program, relaxed: Relaxed, *, closing: bool) -> Program | None:
    """The program without the emptiest of the rows that have short sets, so that others fill.

    An amount with a unit above 1 is what a row leaves unmatched. If `closing`, no row that is
    dropped now can return. There is no such program once every set is whole.
    """
    lacking = np.where(program.unit > 1, relaxed.amounts / program.unit.clip(1), 0)
    dropped = np.floor(lacking + TOLERANCE)
    lacking -= dropped
    short = np.flatnonzero(lacking > TOLERANCE)
    if not len(short):
        return None
    emptiest = short[np.argsort(-lacking[short], kind="stable")[: int(1 + lacking.sum() / 2)]]
    lower = (dropped * program.unit).astype(float) if closing else program.lower.copy()
    lower[emptiest] = (dropped[emptiest] + 1) * program.unit[emptiest]
    # A large program is much quicker without the idle links that are least likely to help.
    idle = np.flatnonzero((program.cost * program.upper > 0) & (relaxed.amounts < TOLERANCE))
    spared = max(int((program.unit > 1).sum()), _IDLE_LINKS)
    upper = program.upper.copy()
    upper[idle[np.argsort(relaxed.reduced[idle], kind="stable")[spared:]]] = 0
    # A last part of a set would be bought at any distance, and is of no use.
    sets = program.sets(relaxed.amounts)
    constraints = program.constraints.content_with(int(sets + 100 * TOLERANCE))
    return replace(program, lower=lower, upper=upper, constraints=constraints)
