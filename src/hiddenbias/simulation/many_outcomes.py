"""Simulated pairs with many outcomes, a few of them affected, and no hidden bias."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Bools, Floats
from hiddenbias.planning import (
    CrossScreening,
    OutcomeTests,
    adjust_unsplit,
    cross_screen,
    follow_plan,
    make_plan,
)
from hiddenbias.planning.splits import PLANNING_FRACTION, first_part_size
from hiddenbias.sensitivity import Bound, Statistic, pair_bounds

# Differences scored in one call: enough to hide the cost of the call, and little memory.
_BATCH = 2_000_000

# For each choice of statistics, the tests at each Γ.
_Results = Iterator[tuple[str, Sequence[OutcomeTests | CrossScreening]]]


@dataclass(frozen=True)
class Scenario:
    """`pairs` differences for each of `outcomes` independent outcomes.

    They are draws from the scipy distribution `errors`, and `effects` shifts the first outcomes.
    Each entry of `choices` names the candidate statistics among which a method may choose.
    """

    pairs: int
    outcomes: int
    effects: tuple[float, ...]
    errors: Any
    choices: Mapping[str, tuple[Statistic, ...]]
    gammas: tuple[float, ...]
    methods: tuple[str, ...] = ("bonferroni", "cross_screening", "single_screening")
    alpha: float = 0.05
    alternative: str = "two-sided"


def replicate(scenario: Scenario, rng: np.random.Generator, n: int) -> dict[str, Bools]:
    """Under the key `method/choice`, the rejections by replicate, Γ and affected outcome."""
    step = max(1, _BATCH // (scenario.pairs * scenario.outcomes))
    batches = [dict(_rejections(scenario, rng, min(step, n - done))) for done in range(0, n, step)]
    return {key: np.concatenate([batch[key] for batch in batches]) for key in batches[0]}


def _rejections(
    scenario: Scenario, rng: np.random.Generator, n: int
) -> Iterator[tuple[str, Bools]]:
    differences = scenario.errors.rvs((n, scenario.outcomes, scenario.pairs), random_state=rng)
    affected = len(scenario.effects)
    differences[:, :affected] += np.array(scenario.effects)[:, None]
    for method in scenario.methods:
        for choice, by_gamma in _METHODS[method](differences, scenario):
            adjusted = np.stack([tests.p_adjusted[:, :affected] for tests in by_gamma], axis=1)
            yield f"{method}/{choice}", adjusted <= scenario.alpha


def _bonferroni(differences: Floats, scenario: Scenario) -> _Results:
    # The other outcomes enter the correction only by their number.
    needed = np.zeros(differences.shape[:-1], dtype=bool)
    needed[:, : len(scenario.effects)] = True
    test = partial(adjust_unsplit, alternative=scenario.alternative, procedure="bonferroni")
    for choice, bounds in _score(differences[needed], scenario).items():
        candidates = [_Some(bound, needed) for bound in bounds]
        yield choice, [test(candidates, gamma) for gamma in scenario.gammas]


def _cross_screening(differences: Floats, scenario: Scenario) -> _Results:
    first, second = (_score(half, scenario) for half in _split(differences, 0.5))
    test = partial(cross_screen, alpha=scenario.alpha, alternative=scenario.alternative)
    for choice in scenario.choices:
        yield choice, [test(first[choice], second[choice], gamma) for gamma in scenario.gammas]


def _single_screening(differences: Floats, scenario: Scenario) -> _Results:
    planning, testing = _split(differences, PLANNING_FRACTION)
    plans = {
        choice: make_plan(bounds, alpha=scenario.alpha, alternative=scenario.alternative)
        for choice, bounds in _score(planning, scenario).items()
    }
    # In a fixed sequence, what comes after the last affected outcome cannot change its fate.
    places = np.argsort([plan.outcome for plan in plans.values()], axis=-1)
    needed = (places <= places[..., : len(scenario.effects)].max(-1, keepdims=True)).any(axis=0)
    for choice, bounds in _score(testing[needed], scenario).items():
        candidates = [_Some(bound, needed) for bound in bounds]
        yield choice, [follow_plan(plans[choice], candidates, gamma) for gamma in scenario.gammas]


_METHODS = {
    "bonferroni": _bonferroni,
    "cross_screening": _cross_screening,
    "single_screening": _single_screening,
}


def _split(differences: Floats, fraction: float) -> list[Floats]:
    # The pairs are exchangeable, so the first of them are as good as a random part.
    return np.split(differences, [first_part_size(differences.shape[-1], fraction)], axis=-1)


def _score(differences: Floats, scenario: Scenario) -> dict[str, list[Bound]]:
    statistics = list(dict.fromkeys(chain.from_iterable(scenario.choices.values())))
    # Continuous draws have no ties to look for.
    bounds = dict(zip(statistics, pair_bounds(differences, statistics, ties="raw"), strict=True))
    return {name: [bounds[each] for each in choice] for name, choice in scenario.choices.items()}


@dataclass(frozen=True)
class _Some:
    """A candidate for which only the `needed` outcomes were scored; the others are accepted."""

    bound: Bound
    needed: Bools

    def p_upper(self, gamma: ArrayLike, alternative: str) -> Floats:
        p = np.ones(self.needed.shape)
        p[self.needed] = self.bound.p_upper(gamma, alternative)
        return p
