"""One simulated situation, and what each procedure did in it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from hiddenbias.arrays import Bools
from hiddenbias.sensitivity.statistic import Statistic, StatisticLike, as_statistic

ALPHA = 0.05
# Marks a replicate that was not simulated.
SKIPPED = -1


@dataclass(frozen=True)
class Check:
    """The replicates in which a procedure made a false claim, and those in which a study warns."""

    errors: Bools
    warned: Bools | bool = False


@dataclass(frozen=True)
class Case:
    """`simulate(case, rng, n)` checks some procedures, by name, on the same `n` samples.

    A costly case simulates only one replicate in `every`.
    """

    family: str
    setting: str
    gamma: float
    sets: int
    simulate: Callable[["Case", np.random.Generator, int], Mapping[str, Check]]
    every: int = 1

    @property
    def name(self) -> str:
        """The key of the case among the scenarios, and so of its random stream."""
        return f"{self.family}; {self.setting}; gamma {self.gamma:g}; {self.sets} sets"


def replicate(case: Case, rng: np.random.Generator, n: int) -> dict[str, np.ndarray]:
    """For each procedure and replicate: whether it erred, and whether a study would warn."""
    run = -(-n // case.every)
    found = {}
    for procedure, check in case.simulate(case, rng, run).items():
        found[procedure] = marks = np.full((n, 2), SKIPPED, dtype=np.int8)
        marks[:run, 0], marks[:run, 1] = check.errors, check.warned
    return found


def in_a_study(statistic: StatisticLike, tests: int = 1) -> Statistic:
    """`statistic` with the tail that a study gives it by default, as one of so many `tests`."""
    return as_statistic(statistic).with_tail("auto", ALPHA / 2 / tests)


def label(statistic: StatisticLike) -> str:
    """A statistic's name in the table, with any choice of tail or bound."""
    chosen = as_statistic(statistic)
    choices = [one for one in (chosen.distribution, chosen.bound) if one not in (None, "auto")]
    return ", ".join([chosen.label, *map(str, choices)])
