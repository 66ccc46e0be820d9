"""Table 12: power to show that at least k of five predictions hold, by four combiners."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from hiddenbias.arrays import Bools, Floats
from hiddenbias.combining import combine, partial_conjunction
from hiddenbias.evidence import factor_p_values, nested_factors
from hiddenbias.papers.cells import FITTED, STATED, Cell, in_both_settings, share
from hiddenbias.papers.karmakar2019.joint_power import ALPHA
from hiddenbias.papers.sources import Sources
from hiddenbias.sensitivity.statistic import StatisticLike
from hiddenbias.simulation.draws import Draws
from hiddenbias.simulation.plan import Simulation

_PAIRS = 150
_CHANCES = np.array([0.6, 0.6, 0.6, 0.5])
_STATISTICS: list[StatisticLike] = [
    {"name": "ranked_huber", "distribution": "normal"},
    *["van_elteren"] * len(_CHANCES),
]
_WILCOXON = {"name": "wilcoxon", "distribution": "normal"}
_METHODS = {"truncated": "truncated_product", "sump": "modified_additive", "simes": "simes"}
_GAMMAS = (1, 1.2, 1.4, 1.6, 1.8, 2, 2.2, 2.4, 2.6, 2.8, 3)

_Scenario = tuple[tuple[float, ...], tuple[float, ...]]


def _replicate(scenario: _Scenario, rng: np.random.Generator, n: int) -> dict[str, Bools]:
    effects, gammas = scenario
    units = np.arange(2 * _PAIRS)
    exposed = units % 2 == 0
    steps = [exposed, *(rng.random((len(_CHANCES), n, units.size)) < _CHANCES[:, None, None])]
    base, effect = rng.standard_normal((n, units.size)), sum(map(np.multiply, effects, steps))
    named = {str(at): step for at, step in enumerate(steps)}
    factors = nested_factors(named, units // 2, statistics=_STATISTICS)
    fitted = factor_p_values(factors, base + effect * exposed, gammas)
    # The later tests see only the exposed, so they are the same in both settings.
    stated = fitted.copy()
    stated[..., 0] = replace(factors[0], statistic=_WILCOXON).bound(base + effect).p_upper(gammas)
    return {
        f"{setting}/{method}": values <= ALPHA
        for setting, p in {STATED: stated, FITTED: fitted}.items()
        for method, values in _claims(p).items()
    }


def _claims(p: Floats) -> dict[str, Floats]:
    claims = {method: partial_conjunction(p, combiner) for method, combiner in _METHODS.items()}
    # The thesis leaves Holm's P-values as they are, though they can fall as k grows.
    rising = np.sort(p, axis=-1)
    claims["holm"] = np.stack(
        [combine(rising[..., k:], "holm") for k in range(p.shape[-1])], axis=-1
    )
    return claims


SIMULATION = Simulation(
    scenarios={
        "scenario=1": ((0,) * 5, (1,)),
        "scenario=2": ((0.25, 0.25, 0.25, 0, 0), _GAMMAS),
        "scenario=3": ((0.25,) * 5, (*_GAMMAS, 3.6, 4)),
    },
    replicate=_replicate,
    replicates={"quick": 1500, "paper": 15_000},
    block=1500,
    seconds=0.0014,
    at_least={"scenario=1": 6000},
)


def cells(sources: Sources) -> Iterator[Cell]:
    """The percentage of replicates in which each claim is made."""
    return in_both_settings(partial(_powers, sources.draws))


def _powers(draws: Draws, setting: str) -> Iterator[Cell]:
    for name, (effects, gammas) in SIMULATION.scenarios.items():
        for method in (*_METHODS, "holm"):
            claimed = draws[name][f"{setting}/{method}"]
            for (at, gamma), k in product(enumerate(gammas), range(len(effects))):
                column = f"k={k + 1};method={method};value=power_pct"
                yield share(f"{name};gamma={gamma}", column, claimed[:, at, k], whole=100)
