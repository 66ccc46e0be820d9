"""The simulation of Tables 2 and 3: one test of all pairs, against combinations of groups."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hiddenbias.arrays import Bools
from hiddenbias.combining import Combiner, combine
from hiddenbias.papers.cells import Cell, share
from hiddenbias.sensitivity import Statistic, pair_bound
from hiddenbias.simulation.draws import Draws
from hiddenbias.simulation.plan import Simulation
from hiddenbias.subgroups import group_bounds, group_tests

PAIRS, ALPHA = 1000, 0.05
STATISTICS = {"wilcoxon": Statistic("wilcoxon"), "u878": Statistic("u", m=8, lo=7, hi=8)}


@dataclass(frozen=True)
class Situation:
    """Equal groups with these `effects`, and errors from the generator's method of that name."""

    effects: tuple[float, ...]
    errors: str
    gammas: tuple[float, ...]
    truncations: tuple[float, ...]


def simulation(situations: list[Situation], seconds: float) -> Simulation:
    """The simulation of one table."""
    named = {
        ";".join(f"delta{k}={effect:g}" for k, effect in enumerate(one.effects, 1)): one
        for one in situations
    }
    return Simulation(named, _replicate, {"quick": 1000, "paper": 10_000}, 250, seconds)


def power_cells(draws: Draws, gammas: tuple[float, ...]) -> Iterator[Cell]:
    """The share of replicates in which each method rejects."""
    for situation, rejections in draws.items():
        for key, rejected in rejections.items():
            method, statistic = key.split("/")
            for gamma, hits in zip(gammas, rejected.T, strict=True):
                column = f"gamma={gamma:g};statistic={statistic}"
                yield share(f"{situation};method={method}", column, hits)


def _replicate(situation: Situation, rng: np.random.Generator, n: int) -> dict[str, Bools]:
    groups = np.arange(PAIRS) * len(situation.effects) // PAIRS
    errors = getattr(rng, situation.errors)(size=(n, PAIRS))
    differences = np.array(situation.effects)[groups] + errors
    combiners = {name: Combiner(name) for name in ("fisher", "bonferroni", "simes")} | {
        f"truncated;trunc={cut:g}": Combiner("truncated_product", cut)
        for cut in situation.truncations
    }
    bounds = {}
    for name, statistic in STATISTICS.items():
        bounds[f"combined/{name}"] = pair_bound(differences, statistic).p_upper(situation.gammas)
        each = group_tests(group_bounds(differences, groups, statistic), situation.gammas).p_upper
        bounds |= {f"{method}/{name}": combine(each, how) for method, how in combiners.items()}
    return {key: p <= ALPHA for key, p in bounds.items()}
