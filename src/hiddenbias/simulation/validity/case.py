"""One simulated situation, and what each procedure did in it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from hiddenbias.analyses.cautions import cautions
from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.sensitivity import Comparison
from hiddenbias.sensitivity.statistic import StatisticLike, as_statistic

ALPHA = 0.05
# Marks a replicate that was not simulated, or whose warnings were not read.
SKIPPED = -1
# Warnings cost as much as a hundred tests, so they are read in one replicate out of so many.
_READ_EVERY = 200

Warnings = Callable[[int], list[str]]


@dataclass(frozen=True)
class Check:
    """The replicates in which a procedure made a false claim, and a study's warnings in one."""

    errors: Bools
    warnings: Warnings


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
    read = min(-(-n // _READ_EVERY), run)
    found = {}
    for procedure, check in case.simulate(case, rng, run).items():
        found[procedure] = marks = np.full((n, 2), SKIPPED, dtype=np.int8)
        marks[:run, 0] = check.errors
        marks[:read, 1] = [bool(check.warnings(at)) for at in range(read)]
    return found


def label(statistic: StatisticLike) -> str:
    """A statistic's name in the table, with its tail and any choice of bound."""
    chosen = as_statistic(statistic)
    tail = "exact" if chosen.exact else "Normal"
    return f"{chosen.label}, {tail}" + f", {chosen.bound}" * (chosen.bound != "auto")


def set_warnings(
    outcome: Floats, treated: Bools, sets: Ints, statistic: StatisticLike, level: float = ALPHA
) -> Warnings:
    """What a study says about the approximation in a row of `outcome`, if tested at `level`."""
    return lambda at: cautions(
        {"outcome": Comparison(outcome[at], treated, sets, statistic, alpha=level)}
    )


def pair_warnings(differences: Floats, statistic: StatisticLike, level: float = ALPHA) -> Warnings:
    """`set_warnings` for pairs with these `differences`."""
    return lambda at: cautions({"outcome": paired(differences[at], statistic, level)})


def paired(differences: Floats, statistic: StatisticLike, level: float = ALPHA) -> Comparison:
    """The comparison of pairs with these `differences`, the lower outcome of each being 0."""
    outcome = np.maximum(np.column_stack([differences, -differences]), 0).ravel()
    units = np.arange(outcome.size)
    return Comparison(outcome, units % 2 == 0, units // 2, statistic, alpha=level)
