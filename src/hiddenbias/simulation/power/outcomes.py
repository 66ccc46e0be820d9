"""Power for matched pairs with one outcome or many (Zhao, Small and Rosenbaum 2018)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, Literal

import numpy as np
import pandas as pd

from hiddenbias.arrays import Bools
from hiddenbias.errors import InputError
from hiddenbias.planning import bahadur_slope, null_behaviour
from hiddenbias.sensitivity import Statistic, design_sensitivity, pair_bound
from hiddenbias.settings import listed
from hiddenbias.simulation.many_outcomes import METHODS, Scenario, rejections
from hiddenbias.simulation.power.calculation import (
    MOST_VALUES,
    Calculation,
    Errors,
    Limits,
    frame,
    pair_statistics,
)

ADAPTIVE = "adaptive"
_SECONDS_PER_DIFFERENCE = 5e-8


@dataclass(frozen=True, kw_only=True)
class OutcomePower(Calculation):
    """Independent outcomes, of which treatment shifts the first by `effects`."""

    effects: float | list[float]
    pairs: list[int]
    statistics: list[Any]
    alternative: str
    detect: Literal["all", "any"]
    procedures: list[str]
    spread: int
    outcomes: int | None = None
    methods: list[str] | None = None
    keep: int | None = None
    true_gamma: float | list[float] | None = None

    def __post_init__(self) -> None:
        if self.values_in_a_set < len(self.shifts):
            raise InputError(
                f"There are {len(self.shifts)} `effects`, but `outcomes` is {self.outcomes}. "
                "Count the affected outcomes among `outcomes`."
            )
        if (values := self.values_in_a_set * max(self.pairs)) > MOST_VALUES:
            raise InputError(
                f"`outcomes` times the largest of `pairs` may be at most {MOST_VALUES:,}, "
                f"and is {values:,}. Try fewer of either."
            )
        pair_statistics(self.statistics)

    @property
    def shifts(self) -> tuple[float, ...]:
        """The effect on each affected outcome."""
        return tuple(listed(self.effects))

    @property
    def sizes(self) -> list[int]:
        """The numbers of pairs."""
        return sorted(self.pairs)

    @property
    def values_in_a_set(self) -> int:
        """A difference for each outcome."""
        return self.outcomes or len(self.shifts)

    @property
    def compared(self) -> tuple[str, ...]:
        """The ways of handling the outcomes."""
        return tuple(self.methods or (METHODS if self.values_in_a_set > 1 else ["bonferroni"]))

    @cached_property
    def _statistics(self) -> dict[str, Statistic]:
        return pair_statistics(self.statistics)

    def seconds(self, size: float) -> float:
        """Scoring takes nearly all the time."""
        return _SECONDS_PER_DIFFERENCE * self.values_in_a_set * size

    def studies(self, size: int, rng: np.random.Generator, n: int) -> Iterator[tuple[str, Bools]]:
        """The rejections, with a last axis for the affected outcomes."""
        choices = {label: (one,) for label, one in self._statistics.items()}
        together = {ADAPTIVE: tuple(self._statistics.values())} if len(choices) > 1 else {}
        scenario = Scenario(
            size,
            self.values_in_a_set,
            self.shifts,
            self._differences(0.0),
            choices | together,
            self.gammas,
            self.compared,
            self.alpha,
            self.alternative,
            tuple(self.procedures),
            self.spread,
            self.keep,
        )
        return rejections(scenario, rng, n)

    def succeeded(self, rejections: Bools) -> Bools:
        """Whether all of the affected outcomes were found, or any."""
        return np.asarray(rejections.all(axis=-1) if self.detect == "all" else rejections.any(-1))

    @property
    def decisive_effect(self) -> float:
        """The effect that must be found to meet the goal."""
        return min(self.shifts) if self.detect == "all" else max(self.shifts)

    def limits(self) -> Limits:
        """For each effect and statistic, on the whole sample."""
        limits, slopes = [], []
        for effect, label in product(sorted(set(self.shifts)), self._statistics):
            about = {"effect": effect, "statistic": label}
            model = self._differences(effect), self._statistics[label]
            limits.append(about | {"design_sensitivity": float(design_sensitivity(*model))})
            each = zip(self.gammas, bahadur_slope(*model, gamma=self.gammas), strict=True)
            slopes += [{"gamma": gamma} | about | {"slope": slope} for gamma, slope in each]
        table = frame(limits)
        ceiling = table.loc[table["effect"] == self.decisive_effect, "design_sensitivity"].max()
        return Limits(table, frame(slopes), ceiling)

    def unaffected(self) -> pd.DataFrame | None:
        """The size and expected bound of an unaffected outcome's test, at each `true_gamma`."""
        if self.true_gamma is None:
            return None
        gamma, true = np.meshgrid(self.gammas, sorted(listed(self.true_gamma)), indexing="ij")
        frames = []
        for (label, statistic), pairs in product(self._statistics.items(), self.sizes):
            # Evenly spaced quantiles of the absolute difference stand for a typical sample.
            typical = self._differences(0.0).ppf(0.5 + (np.arange(pairs) + 0.5) / (2 * pairs))
            scores = pair_bound(typical, statistic, ties="raw").moments().observed
            found = null_behaviour(scores, gamma=gamma, true_gamma=true, alpha=self.alpha)
            frames.append(found.to_frame().assign(statistic=label, pairs=pairs))
        table = pd.concat(frames).sort_values(["gamma", "true_gamma"], kind="stable")
        columns = ["gamma", "true_gamma", "statistic", "pairs", "size", "expected_p"]
        return table[columns].reset_index(drop=True)

    def _differences(self, effect: float) -> Any:
        return Errors.of(self.errors).around(effect)
