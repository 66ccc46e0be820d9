"""Simulated pairs with many outcomes, a few of them affected, and no hidden bias."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Bools, Floats
from hiddenbias.planning import (
    CrossScreening,
    OutcomeTests,
    Plan,
    adjust_unsplit,
    follow_plan,
    make_plan,
)
from hiddenbias.planning.plans import Testable
from hiddenbias.planning.splits import PLANNING_FRACTION, first_part_size
from hiddenbias.sensitivity import Bound, Statistic, pair_bounds
from hiddenbias.simulation.batches import in_batches

_USUAL_PROCEDURE = "fixed_sequence"

# For each procedure and choice of statistics, the tests at each Γ.
_Results = Iterator[tuple[str, str, Sequence[OutcomeTests | CrossScreening]]]


@dataclass(frozen=True)
class Scenario:
    """`pairs` differences for each of `outcomes` independent outcomes.

    They are draws from the scipy distribution `errors`, and `effects` shifts the first outcomes.
    Each entry of `choices` names the candidate statistics among which a method may choose.
    Screening tries each of `procedures` on the first `keep` outcomes of a plan.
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
    procedures: tuple[str, ...] = (_USUAL_PROCEDURE,)
    spread: int = 2
    keep: int | None = None


def replicate(scenario: Scenario, rng: np.random.Generator, n: int) -> dict[str, Bools]:
    """Under the key `method/choice`, the rejections by replicate, Γ and affected outcome."""
    return in_batches(partial(rejections, scenario, rng), n, scenario.pairs * scenario.outcomes)


def rejections(scenario: Scenario, rng: np.random.Generator, n: int) -> Iterator[tuple[str, Bools]]:
    """`replicate` in one batch. A procedure other than the usual follows its method in brackets."""
    differences = scenario.errors.rvs((n, scenario.outcomes, scenario.pairs), random_state=rng)
    affected = len(scenario.effects)
    differences[:, :affected] += np.array(scenario.effects)[:, None]
    for method in scenario.methods:
        for procedure, choice, by_gamma in METHODS[method](differences, scenario):
            adjusted = np.stack([tests.p_adjusted[:, :affected] for tests in by_gamma], axis=1)
            name = method if procedure == _USUAL_PROCEDURE else f"{method}({procedure})"
            yield f"{name}/{choice}", adjusted <= scenario.alpha


def _bonferroni(differences: Floats, scenario: Scenario) -> _Results:
    # The other outcomes enter the correction only by their number.
    needed = np.zeros(differences.shape[:-1], dtype=bool)
    needed[:, : len(scenario.effects)] = True
    test = partial(adjust_unsplit, alternative=scenario.alternative, procedure="bonferroni")
    for choice, bounds in _score(differences[needed], scenario).items():
        candidates = [_Some(bound, needed) for bound in bounds]
        yield _USUAL_PROCEDURE, choice, [test(candidates, gamma) for gamma in scenario.gammas]


def _cross_screening(differences: Floats, scenario: Scenario) -> _Results:
    first, second = (_score(half, scenario) for half in _split(differences, 0.5))
    for_second, for_first = _plans(first, scenario), _plans(second, scenario)
    for procedure, choice in product(scenario.procedures, scenario.choices):
        halves = (
            _follow(plans[choice], tested[choice], procedure, scenario)
            for plans, tested in ((for_first, first), (for_second, second))
        )
        yield procedure, choice, list(map(CrossScreening, *halves))


def _single_screening(differences: Floats, scenario: Scenario) -> _Results:
    planning, testing = _split(differences, PLANNING_FRACTION)
    plans = _plans(_score(planning, scenario), scenario)
    needed = np.zeros(differences.shape[:-1], dtype=bool)
    for plan in plans.values():
        # What comes after the last affected outcome cannot change its fate, unless levels go back.
        matters = np.logical_or.accumulate((plan.outcome < len(scenario.effects))[:, ::-1], -1)
        matters = matters[:, ::-1] | ("holm" in scenario.procedures)
        matters[:, : scenario.spread] |= "recycling" in scenario.procedures
        needed[np.nonzero(matters)[0], plan.outcome[matters]] = True
    scored = _score(testing[needed], scenario)
    for procedure, choice in product(scenario.procedures, scenario.choices):
        candidates = [_Some(bound, needed) for bound in scored[choice]]
        yield procedure, choice, _follow(plans[choice], candidates, procedure, scenario)


METHODS = {
    "bonferroni": _bonferroni,
    "cross_screening": _cross_screening,
    "single_screening": _single_screening,
}


def _plans(scored: dict[str, list[Bound]], scenario: Scenario) -> dict[str, Plan]:
    plan = partial(
        make_plan, alpha=scenario.alpha, alternative=scenario.alternative, keep=scenario.keep
    )
    return {choice: plan(bounds) for choice, bounds in scored.items()}


def _follow(
    plan: Plan, candidates: Sequence[Testable], procedure: str, scenario: Scenario
) -> list[OutcomeTests]:
    return [
        follow_plan(plan, candidates, gamma, procedure=procedure, spread=scenario.spread)
        for gamma in scenario.gammas
    ]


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
