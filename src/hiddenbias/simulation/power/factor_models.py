"""Simulated studies with evidence factors, a real effect and no bias, in the thesis's designs."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from hiddenbias.arrays import Floats
from hiddenbias.errors import InputError
from hiddenbias.evidence import (
    Factor,
    case_control_factors,
    nested_factors,
    reinforced_factors,
    three_group_factors,
)

# The factors of some studies, and their outcomes by study and unit.
Drawn = tuple[list[Factor], Floats]
_Shape = tuple[int, int]


@dataclass(frozen=True)
class ThreeGroups:
    """Sets from three groups, whose outcomes are shifted by `effects` or are events of `risks`."""

    method: Literal["three_groups"]
    ratio: list[int]
    apart: str
    effects: list[float] | None = None
    risks: list[float] | None = None
    statistic: Any = None

    def __post_init__(self) -> None:
        if (self.effects is None) == (self.risks is None):
            raise InputError("Give `effects` for a measured outcome or `risks` for a binary one.")

    @property
    def units(self) -> int:
        """The units of a set."""
        return sum(self.ratio)

    def draw(self, errors: Any, rng: np.random.Generator, shape: _Shape) -> Drawn:
        """Studies of `shape[1]` units each."""
        group, marks = _three_groups(self.ratio, shape[1])
        factors = three_group_factors(*marks, apart=self.apart, statistic=self.statistic)
        if self.effects is None:
            return list(factors), 1.0 * (rng.random(shape) < np.array(self.risks)[group])
        shifts = np.array([*self.effects, 0])[group]
        return list(factors), shifts + errors.rvs(shape, random_state=rng)


@dataclass(frozen=True)
class CaseControl:
    """Sets of narrow cases, marginal cases and controls, with these shares `exposed`."""

    method: Literal["case_control"]
    ratio: list[int]
    exposed: list[float]
    statistic: Any = "mantel_haenszel"

    @property
    def units(self) -> int:
        """The units of a set."""
        return sum(self.ratio)

    def draw(self, errors: Any, rng: np.random.Generator, shape: _Shape) -> Drawn:
        """Studies of `shape[1]` units each."""
        group, marks = _three_groups(self.ratio, shape[1])
        factors = case_control_factors(*marks, statistic=self.statistic)
        return list(factors), 1.0 * (rng.random(shape) < np.array(self.exposed)[group])


@dataclass(frozen=True)
class Step:
    """A condition that a `share` of the treated meet, and that adds `effect` to their outcomes."""

    effect: float
    share: float


@dataclass(frozen=True)
class ElaborateTheory:
    """Pairs in which treatment adds `effect`, and each of the independent `steps` adds its own."""

    method: Literal["elaborate_theory"]
    effect: float
    steps: dict[str, Step]
    statistic: Any = None
    step_statistic: Any = None
    units = 2

    def __post_init__(self) -> None:
        _refuse_name("treated", self.steps)

    def draw(self, errors: Any, rng: np.random.Generator, shape: _Shape) -> Drawn:
        """Studies of `shape[1]` units each."""
        pair, control = np.divmod(np.arange(shape[1]), 2)
        taken = {"treated": control == 0}
        outcome = self.effect * taken["treated"] + errors.rvs(shape, random_state=rng)
        for name, step in self.steps.items():
            taken[name] = taken["treated"] & (rng.random(shape) < step.share)
            outcome += step.effect * taken[name]
        statistics = [self.statistic, *[self.step_statistic or "van_elteren"] * len(self.steps)]
        return nested_factors(taken, pair, statistics=statistics), outcome


@dataclass(frozen=True)
class Reinforced:
    """Strata of `size`, in which independent `instruments` set the `uptake` of a treatment."""

    method: Literal["reinforced"]
    effect: float
    instruments: dict[str, float]
    uptake: list[float]
    size: int
    statistic: Any = "van_elteren"

    def __post_init__(self) -> None:
        _refuse_name("direct", self.instruments)
        if len(self.uptake) != (wanted := 2 ** len(self.instruments)):
            raise InputError(
                f"`uptake` needs {wanted} shares, one for each combination of the instruments: "
                "from none to all, with the last instrument changing fastest."
            )

    @property
    def units(self) -> int:
        """The units of a stratum."""
        return self.size

    def draw(self, errors: Any, rng: np.random.Generator, shape: _Shape) -> Drawn:
        """Studies of `shape[1]` units each."""
        steps = {name: rng.random(shape) < share for name, share in self.instruments.items()}
        combination = np.ravel_multi_index(tuple(steps.values()), (2,) * len(steps))
        steps["direct"] = rng.random(shape) < np.array(self.uptake)[combination]
        strata = np.arange(shape[1]) // self.size
        outcome = self.effect * steps["direct"] + errors.rvs(shape, random_state=rng)
        return reinforced_factors(steps, strata, statistic=self.statistic), outcome


def _three_groups(ratio: list[int], units: int) -> tuple[np.ndarray, list[np.ndarray]]:
    """Each unit's group, and the arguments that mark the groups and the sets."""
    sets, place = np.divmod(np.arange(units), sum(ratio))
    group = np.repeat(range(3), ratio)[place]
    return group, [group == 0, group == 1, group == 2, sets]


def _refuse_name(taken: str, names: dict[str, Any]) -> None:
    if taken in names:
        raise InputError(f"{taken!r} is the name of a factor that this design has. Choose another.")
