"""The simulated triples of Tables 15-16 and Figure 2: a high dose, a low dose and none.

Triples are independent, so a study is drawn as the number with each pattern of outcomes.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

import numpy as np
from scipy import special

from hiddenbias.arrays import Bools, Floats
from hiddenbias.evidence import three_group_factors
from hiddenbias.papers.cells import Cell, share
from hiddenbias.papers.karmakar2019.joint_power import METHODS, rejections
from hiddenbias.simulation.draws import Draws
from hiddenbias.simulation.plan import Simulation

PATTERNS = np.array(list(product([0, 1], repeat=3)))
FACTORS = three_group_factors(*np.eye(3, dtype=bool))

_STRATUM_SD = 0.2
_QUADRATURE_POINTS = 20


def pattern_chances(low: float, high: float) -> Floats:
    """Each pattern's chance when the doses add `low` and `high` to a triple's own log odds."""
    nodes, weights = special.roots_hermitenorm(_QUADRATURE_POINTS)
    risks = special.expit(_STRATUM_SD * nodes[:, None, None] + np.array([high, low, 0]))
    return weights @ np.where(PATTERNS, risks, 1 - risks).prod(axis=-1) / weights.sum()


def simulation(strata: int, largest_effect: int, gammas: Sequence[int], lows: int) -> Simulation:
    """Every pair of whole effects, the low dose's being one of the first `lows`."""
    effects = [(low, high) for low in range(lows) for high in range(low, largest_effect + 1)]
    return Simulation(
        scenarios={f"beta_l={low};beta_h={high}": (low, high) for low, high in effects},
        replicate=partial(_replicate, strata, gammas),
        replicates={"quick": 1000, "paper": 1000},
        block=1000,
        seconds=1e-4,
    )


def power_cells(draws: Draws, gammas: Sequence[int]) -> Iterator[Cell]:
    """The share of replicates that reject."""
    for scenario, drawn in draws.items():
        for (at, gamma), (m, method) in product(enumerate(gammas), enumerate(METHODS)):
            yield share(scenario, f"gamma={gamma};method={method}", drawn["rejected"][:, at, m])


def _replicate(
    strata: int, gammas: Sequence[int], effects: tuple[int, int], rng: np.random.Generator, n: int
) -> dict[str, Bools]:
    repeats = rng.multinomial(strata, pattern_chances(*effects), n)
    return {"rejected": rejections(FACTORS, PATTERNS, repeats, [(g, g) for g in gammas])}
