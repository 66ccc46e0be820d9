"""Figure 2: how fast each factor, and their combination, come to the right decision."""

import numpy as np

from hiddenbias.arrays import Bools
from hiddenbias.combining import combine
from hiddenbias.papers.karmakar2019.joint_power import ALPHA, counted_p_values
from hiddenbias.papers.karmakar2019.triples import FACTORS, PATTERNS, pattern_chances
from hiddenbias.simulation.plan import Simulation

_STEP = 20
STRATA = np.arange(_STEP, 401, _STEP)
# Beyond both factors' design sensitivities in every panel. The thesis says only "large".
LARGE = 3
# Each panel's effects of the low and the high dose, and the Γs of its first plot.
PANELS = {"A": ((0, 0), (1.1, 1.1)), "B": ((0, 0.5), (1.2, 1)), "C": ((0.5, 1), (1, 1.5))}


def gamma_pairs(panel: str) -> list[tuple[float, float]]:
    """The Γs of a panel's three plots."""
    first, second = PANELS[panel][1]
    return [(first, second), (first, LARGE), (LARGE, second)]


def _replicate(panel: str, rng: np.random.Generator, n: int) -> dict[str, Bools]:
    added = rng.multinomial(_STEP, pattern_chances(*PANELS[panel][0]), (n, len(STRATA)))
    p = counted_p_values(FACTORS, PATTERNS, added.cumsum(axis=1), gamma_pairs(panel))
    return {"rejected": np.concatenate([combine(p, "fisher")[..., None], p], axis=-1) <= ALPHA}


SIMULATION = Simulation(
    scenarios={panel: panel for panel in PANELS},
    replicate=_replicate,
    replicates={"quick": 1000, "paper": 2000},
    block=250,
    seconds=1e-3,
)
