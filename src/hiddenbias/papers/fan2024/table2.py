"""Table 2: simulated power of the submax method with three kinds of score."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hiddenbias.arrays import Bools
from hiddenbias.papers.cells import Cell, share, within
from hiddenbias.papers.fan2024.situations import CELLS, SCORES, SITUATIONS, by_cell
from hiddenbias.papers.sources import Sources
from hiddenbias.simulation.plan import Simulation
from hiddenbias.subgroups import pair_submax

_PAIRS_IN_A_CELL = 250
_GAMMAS = (1, 2, 3, 4, 5)


def _replicate(halves: tuple[Any, Any], rng: np.random.Generator, n: int) -> dict[str, Bools]:
    differences = np.hstack(
        [one.rvs((n, _PAIRS_IN_A_CELL), random_state=rng) for one in by_cell(halves)]
    )
    modifiers = {name: np.repeat(levels, _PAIRS_IN_A_CELL) for name, levels in CELLS.items()}
    tests = {name: pair_submax(differences, modifiers, **how) for name, how in SCORES.items()}
    return {name: np.column_stack([*map(test.rejects, _GAMMAS)]) for name, test in tests.items()}


SIMULATION = Simulation(
    scenarios=SITUATIONS,
    replicate=_replicate,
    replicates={"quick": 750, "paper": 10_000},
    block=250,
    seconds=0.001,
)


def cells(sources: Sources) -> Iterator[Cell]:
    """The powers, and the printed shortfall of the group M-statistic where it is not the best."""
    for situation, rejections in sources.draws.items():
        # The table stops at Γ = 4 in the first situation.
        for place, gamma in enumerate(_GAMMAS[:-1] if situation == "situation=1" else _GAMMAS):
            for name, hits in rejections.items():
                yield share(f"{situation};gamma={gamma}", name, hits[:, place])
    for row in dict.fromkeys(row for _, row, _ in sources.inputs):
        *others, own = (sources.printed("table2", row, name) for name in SCORES)
        best = max(others, key=lambda power: power.value)
        gaps = own.value - best.value, own.low - best.high, own.high - best.low
        yield within(row, "group_m_minus_best", *gaps)
