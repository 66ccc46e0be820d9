"""The simulated case-control study of Tables 5 and 6, as stated and as fitted.

People are independent, so a study is drawn as the number of sets with each pattern of exposure.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from scipy.optimize import brentq

from hiddenbias.arrays import Bools, Floats
from hiddenbias.evidence import case_control_factors
from hiddenbias.papers.cells import Cell, share
from hiddenbias.papers.karmakar2019.joint_power import METHODS, rejections
from hiddenbias.papers.sources import Sources
from hiddenbias.simulation.plan import Simulation

_EXPOSED = 1 / 3
_SETS = 1000
_FITTED_THRESHOLD = 7 / 6
_GAMMAS = [
    (narrow, broad)
    for narrow, broads in {
        1: (1, 1.5, 2, 2.5),
        1.25: (1.25, 2, 2.75, 3.5),
        1.5: (1.5, 2.5, 3.5),
        1.75: (1.75, 2, 3.25),
        2: (2, 2.5, 3, 3.5),
        2.25: (2.25, 2.5, 3),
    }.items()
    for broad in broads
]

# A set is a narrow case, a marginal case and two controls.
_STATUS = np.array([0, 1, 2, 2])
_PATTERNS = np.array(list(product([0, 1], repeat=len(_STATUS))))
_NARROW, _BROAD = case_control_factors(
    _STATUS == 0,
    _STATUS == 1,
    _STATUS == 2,
    statistic={"name": "mantel_haenszel", "distribution": "normal"},
)
_BROAD_IN_PAIRS = replace(_BROAD, strata=np.array([0, 1, 0, 1]))


@dataclass(frozen=True)
class Population:
    """Responses follow `errors`, a frozen scipy distribution, shifted by `effect` if exposed."""

    errors: Any
    effect: float

    def above(self, response: float) -> Floats:
        """The shares of everyone who are above `response` and unexposed, and exposed."""
        return self.errors.sf([response, response - self.effect]) * [1 - _EXPOSED, _EXPOSED]

    def exceeded_by(self, part: float) -> float:
        """The response that this `part` of everyone exceeds."""
        return brentq(lambda response: self.above(response).sum() - part, -20, 20)


def simulation(errors: Any) -> Simulation:
    """The four effects of a table whose responses follow `errors`."""
    return Simulation(
        scenarios={f"beta={beta}": Population(errors, beta) for beta in (0, 0.2, 0.4, 0.6)},
        replicate=_replicate,
        replicates={"quick": 10_000, "paper": 10_000},
        block=5000,
        seconds=2e-5,
    )


def power_cells(sources: Sources) -> Iterator[Cell]:
    """The share of replicates that reject, in the stated setting or else in the fitted one."""
    for scenario, drawn in sources.draws.items():
        for (at, (narrow, broad)), (m, method) in product(enumerate(_GAMMAS), enumerate(METHODS)):
            keys = f"gamma_nm={narrow};gamma_bc={broad}", f"{scenario};method={method}"
            stated, fitted = (share(*keys, drawn[way][:, at, m]) for way in ("stated", "fitted"))
            yield stated.or_fitted(fitted)


def _replicate(population: Population, rng: np.random.Generator, n: int) -> dict[str, Bools]:
    stated = replace(population, effect=0.5).exceeded_by(0.2)
    settings = {"stated": (stated, _BROAD), "fitted": (_FITTED_THRESHOLD, _BROAD_IN_PAIRS)}
    found = {}
    for way, (threshold, broad) in settings.items():
        repeats = rng.multinomial(_SETS, _pattern_chances(population, threshold), n)
        found[way] = rejections([_NARROW, broad], _PATTERNS, repeats, _GAMMAS)
    return found


@cache
def _pattern_chances(population: Population, threshold: float) -> Floats:
    cases = population.above(threshold)
    narrow = population.above(population.exceeded_by(cases.sum() / 2))
    kinds = np.array([narrow, cases - narrow, population.above(-np.inf) - cases])
    exposed = (kinds[:, 1] / kinds.sum(axis=1))[_STATUS]
    return np.where(_PATTERNS, exposed, 1 - exposed).prod(axis=1)
