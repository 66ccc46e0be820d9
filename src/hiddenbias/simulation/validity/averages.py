"""Effects that differ between units, and the average that `average_effect` tests."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.sensitivity import AverageEffect
from hiddenbias.simulation.validity.bias import layout
from hiddenbias.simulation.validity.case import ALPHA, Case, Check

_FAMILY = "average effects"
_DESIGNS = {
    "pairs": [(1, 1)],
    "1:4": [(1, 4)],
    "full matching": [(1, 4), (1, 1), (2, 1), (1, 2), (6, 1)],
}
_SETS = 60

# From the number of replicates and each unit's set: the outcomes without treatment, and effects.
_Responses = Callable[[np.random.Generator, int, Ints], tuple[Floats, Floats]]


def _spread(rng: np.random.Generator, n: int, sets: Ints) -> tuple[Floats, Floats]:
    untreated = rng.standard_normal((n, len(sets)))
    return untreated, untreated


def _by_set(rng: np.random.Generator, n: int, sets: Ints) -> tuple[Floats, Floats]:
    return rng.standard_normal((n, len(sets))), rng.standard_normal((n, sets[-1] + 1))[:, sets] * 2


def _skewed(rng: np.random.Generator, n: int, sets: Ints) -> tuple[Floats, Floats]:
    return -rng.lognormal(size=(n, len(sets))), rng.standard_normal((n, len(sets))) / 4


_RESPONSES: dict[str, _Responses] = {
    "spread doubled": _spread,
    "effects differ by set": _by_set,
    "skewed outcomes": _skewed,
}


def cases() -> Iterator[Case]:
    """Tests when the effects average zero, and intervals for the effect on the treated."""
    for (design, kinds), (how, responses) in product(_DESIGNS.items(), _RESPONSES.items()):
        for gamma in (1, 3):
            run = partial(_test, kinds, responses)
            yield Case(_FAMILY, f"{design}, {how}", gamma, _SETS, run, every=8)
    for design, kinds in _DESIGNS.items():
        setting = f"{design}, effect on the treated"
        yield Case(_FAMILY, setting, 1, _SETS, partial(_interval, kinds), every=20)


def _test(
    kinds: list[tuple[int, int]],
    responses: _Responses,
    case: Case,
    rng: np.random.Generator,
    n: int,
) -> dict[str, Check]:
    design, sets = layout(kinds, case.sets)
    untreated, effects = responses(rng, n, sets)
    weights = (np.bincount(sets, design) / np.bincount(sets))[sets]
    effects = effects - np.average(effects, axis=1, weights=weights)[:, None]
    treated = _worst_assignment(untreated, effects, design, sets, case.gamma, rng)
    rows = zip(untreated + effects * treated, treated, strict=True)
    p = np.array([AverageEffect(*row, sets).p_upper(case.gamma) for row in rows])
    return {"test of no average effect": Check(p <= ALPHA)}


def _interval(
    kinds: list[tuple[int, int]], case: Case, rng: np.random.Generator, n: int
) -> dict[str, Check]:
    design, sets = layout(kinds, case.sets)
    untreated, noise = rng.standard_normal((2, n, len(sets)))
    # The effect is larger where more are treated, so other weights would miss its average.
    effects = 2 * (np.bincount(sets, design) / np.bincount(sets))[sets] + noise / 2
    treated, errors = _worst_assignment(untreated, effects, design, sets, 1, rng), []
    for outcome, own, marks in zip(untreated + effects * treated, effects, treated, strict=True):
        ends = AverageEffect(outcome, marks, sets).intervals()
        errors.append(not ends.ci_low <= own[marks].mean() <= ends.ci_high)
    return {"confidence interval": Check(np.array(errors))}


def _worst_assignment(
    untreated: Floats,
    effects: Floats,
    design: Bools,
    sets: Ints,
    gamma: float,
    rng: np.random.Generator,
) -> Bools:
    """Who is treated, if bias makes each set's expected difference as large as it can be.

    One unit of a set stands alone, as its only treated unit or its only control. Those choices of
    it that give the largest differences have `gamma` times the chance of the rest.
    """
    treated = np.empty(untreated.shape, dtype=bool)
    for label in np.unique(sets):
        units = np.flatnonzero(sets == label)
        size, lone_treated = len(units), design[units].sum() == 1
        low, high = untreated[:, units], (untreated + effects)[:, units]
        lone, rest = (high, low) if lone_treated else (-low, -high)
        differences = lone - (rest.sum(axis=1, keepdims=True) - rest) / (size - 1)
        order = np.argsort(-differences, axis=1)
        odds = np.where(np.tri(size - 1, size, dtype=bool), gamma, 1.0)
        chances = odds / odds.sum(axis=1, keepdims=True)
        worst = chances[(np.take_along_axis(differences, order, 1) @ chances.T).argmax(axis=1)]
        place = (rng.random((len(worst), 1)) > worst.cumsum(axis=1)[:, :-1]).sum(axis=1)
        alone = np.arange(size) == np.take_along_axis(order, place[:, None], 1)
        treated[:, units] = alone == lone_treated
    return treated
