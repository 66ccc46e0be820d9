"""Responses that treatment does not affect, and the assignment of treatment that flatters it most.

The worst case is worked out here from its definition, not read from the bound under test.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import special

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.sensitivity.designs import arrange
from hiddenbias.sensitivity.set_scores import SortedSets
from hiddenbias.sensitivity.statistic import StatisticLike, as_statistic
from hiddenbias.simulation.validity.case import ALPHA

RESPONSES: dict[str, Callable[[np.random.Generator, tuple[int, ...]], Floats]] = {
    "Normal": lambda rng, shape: rng.standard_normal(shape),
    "skewed": lambda rng, shape: rng.lognormal(size=shape),
    "heavy-tailed": lambda rng, shape: rng.standard_t(2, shape),
    "tied": lambda rng, shape: rng.binomial(4, 0.3, shape).astype(float),
    "mostly zero": lambda rng, shape: rng.lognormal(size=shape) * (rng.random(shape) < 0.15),
    "binary": lambda rng, shape: (rng.random(shape) < 0.2).astype(float),
    "rarely not zero": lambda rng, shape: rng.lognormal(size=shape) * (rng.random(shape) < 0.03),
    "rarely ±1": lambda rng, shape: rng.choice([-1.0, 0.0, 1.0], shape, p=[0.05, 0.9, 0.05]),
}
_DRAWS = 10


def fixed_responses(responses: str, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    """A few draws of `responses`, repeated along the first axis for many assignments each.

    A test must hold its level for any responses, and equal scores share a finite-sample bound.
    """
    draws = RESPONSES[responses](rng, (min(_DRAWS, shape[0]), *shape[1:]))
    return draws[np.arange(shape[0]) % len(draws)]


def biased_differences(
    responses: str, shape: tuple[int, ...], gamma: float, rng: np.random.Generator
) -> Floats:
    """Pair differences when the unit with the higher response has odds `gamma` of treatment."""
    first, second = (fixed_responses(responses, shape, rng) for _ in range(2))
    return np.abs(first - second) * np.where(rng.random(shape) < gamma / (1 + gamma), 1, -1)


def layout(kinds: list[tuple[int, int]], sets: int) -> tuple[Bools, Ints]:
    """Treatment and set of each unit, for `sets` that take their (treated, controls) in turn.

    >>> [part.astype(int).tolist() for part in layout([(1, 2), (2, 1)], 2)]
    [[1, 0, 0, 1, 1, 0], [0, 0, 0, 1, 1, 1]]
    """
    counts = np.resize(kinds, (sets, 2))
    treated = np.tile([True, False], sets).repeat(counts.ravel())
    return treated, np.arange(sets).repeat(counts.sum(axis=1))


def biased_outcomes(
    responses: Floats,
    treated: Bools,
    sets: Ints,
    statistic: StatisticLike,
    gamma: float,
    rng: np.random.Generator,
) -> Floats:
    """`responses` in their `worst_order`, so that `treated` marks those that got the treatment."""
    order = worst_order(responses, treated, sets, statistic, gamma, rng)
    return np.take_along_axis(responses, order, -1)


def worst_order(
    responses: Floats,
    treated: Bools,
    sets: Ints,
    statistic: StatisticLike,
    gamma: float,
    rng: np.random.Generator,
) -> Ints:
    """For each row of `responses`, which unit of its set takes each place of the design.

    An assignment's chance is proportional to `gamma` to the power of the number of treated units
    with u = 1. Those are a set's highest scorers, and as many as push the test's critical value
    furthest, given that the other sets have their largest expectations.
    """
    members = [np.flatnonzero(sets == label) for label in np.unique(sets)]
    kinds: dict[tuple[int, int], list[Ints]] = {}
    for units in members:
        treated_first = units[np.argsort(~treated[units], kind="stable")]
        kinds.setdefault((len(units), int(treated[units].sum())), []).append(treated_first)
    scores = _scores(responses, sets, members, statistic) if gamma > 1 else responses
    ranked, moments, total = {}, {}, np.zeros(len(responses))
    for kind, places in kinds.items():
        ranked[kind] = np.argsort(-scores[:, places], axis=-1)
        falling = np.take_along_axis(scores[:, places], ranked[kind], -1)
        mean, variance = _split_moments(falling, _favoured_chances(*kind, gamma))
        own = np.take_along_axis(variance, mean.argmax(-1, keepdims=True), -1)
        moments[kind], total = (mean, variance - own), total + own.sum(axis=(1, 2))
    order = np.empty(responses.shape, dtype=np.int64)
    for kind, (mean, extra) in moments.items():
        sd = np.sqrt(np.maximum(total[:, None, None] + extra, 0))
        favoured = 1 + (mean - special.ndtri(ALPHA) * sd).argmax(axis=-1)
        drawn = _drawn_ranks(favoured, *kind, gamma, rng)
        within = np.take_along_axis(ranked[kind], drawn, -1)
        order[:, kinds[kind]] = np.take_along_axis(np.array(kinds[kind])[None], within, -1)
    return order


def _scores(responses: Floats, sets: Ints, members: list[Ints], statistic: StatisticLike) -> Floats:
    """Each unit's score, which does not depend on who is treated."""
    chosen = as_statistic(statistic).parts[0]
    row = chosen.definition
    if not row.set_scores or row.linear or max(map(len, members)) == 2:
        return responses
    first = np.isin(np.arange(len(sets)), [units[0] for units in members])
    ordered = SortedSets(*arrange(responses, first, sets)[::-1], np.abs(responses))
    return ordered.by_unit(row.set_scores(ordered, chosen))


@cache
def _favoured_chances(size: int, treated: int, gamma: float) -> Floats:
    """Row l - 1: the chances that 0, 1, ... of the treated are among the l units with u = 1."""
    favoured, count = np.arange(1, size)[:, None], np.arange(treated + 1)
    ways = special.comb(favoured, count) * special.comb(size - favoured, treated - count)
    weights = ways * float(gamma) ** count
    return weights / weights.sum(axis=1, keepdims=True)


def _split_moments(falling: Floats, chances: Floats) -> tuple[Floats, Floats]:
    """The mean and variance of a set's treated total, if its 1, 2, ... first scores have u = 1.

    Given how many treated units each side has, they are a simple random sample of that side.
    """
    count, high = np.arange(chances.shape[1]), np.arange(1, falling.shape[-1])
    sides = []
    for values, size, taken in (
        (falling, high, count),
        (falling[..., ::-1], high[::-1], count[::-1]),
    ):
        mean, square = ((values**power).cumsum(-1)[..., size - 1] / size for power in (1, 2))
        spread = (chances * taken * (size[:, None] - taken)).sum(axis=1) / np.maximum(size - 1, 1)
        sides.append((mean, mean * (chances @ taken), (square - mean**2) * spread))
    (top, *first), (bottom, *second) = sides
    between = (chances @ count**2 - (chances @ count) ** 2) * (top - bottom) ** 2
    return first[0] + second[0], first[1] + second[1] + between


def _drawn_ranks(
    favoured: Ints, size: int, treated: int, gamma: float, rng: np.random.Generator
) -> Ints:
    """Each set's ranks in a random order, those of the treated first."""
    below = _favoured_chances(size, treated, gamma).cumsum(axis=1)[favoured - 1, :-1]
    count = (rng.random((*favoured.shape, 1)) > below).sum(axis=-1, keepdims=True)
    place, high = np.arange(size), favoured[..., None]
    shuffled = np.argsort(rng.random((*favoured.shape, size)) + (place >= high), axis=-1)
    chosen = np.where(place < high, place < count, place - high < treated - count)
    return np.take_along_axis(shuffled, np.argsort(rng.random(chosen.shape) - chosen), -1)
