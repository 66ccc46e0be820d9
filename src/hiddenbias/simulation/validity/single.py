"""One test of no effect on one outcome, in every design."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from hiddenbias.arrays import Floats
from hiddenbias.sensitivity import pair_bound, pair_bounds, set_bound
from hiddenbias.sensitivity.statistic import StatisticLike, as_statistic
from hiddenbias.simulation.validity.bias import (
    biased_differences,
    biased_outcomes,
    fixed_responses,
    layout,
)
from hiddenbias.simulation.validity.case import ALPHA, Case, Check, in_a_study, label

CONTROL = "negative control"

_PAIR_STATISTICS: list[StatisticLike] = [
    "sign",
    "wilcoxon",
    "u",
    {"name": "u", "m": 8, "lo": 6, "hi": 7},
    "huber",
    {"name": "huber", "inner": 0.5},
    "ranked_huber",
    "mean",
    "weighted_rank",
    "weighted_huber",
    "adaptive",
]
_EXACT: list[StatisticLike] = [
    {"name": name, "distribution": "exact"} for name in ("sign", "wilcoxon", "u", "mean")
]
_FOR_SETS: list[StatisticLike] = [
    "huber",
    "aligned_rank",
    "mean",
    "weighted_rank",
    "weighted_huber",
    {"name": "adaptive", "of": ["weighted_rank", "aligned_rank"]},
]
_FOR_STRATA: list[StatisticLike] = ["van_elteren", "mean"]
# With other responses so many differences can be zero that a Huber scale is, which is refused.
_CONTINUOUS = ("Normal", "skewed", "heavy-tailed")
_IN_SETS = [
    ("skewed", 1),
    ("tied", 1),
    ("mostly zero", 1),
    ("Normal", 2),
    ("skewed", 2),
    ("tied", 2),
]
_SPARSE = [("rarely not zero", 1), ("rarely not zero", 2), ("rarely ±1", 1), ("rarely ±1", 3)]
# Family, design, its kinds of set as (treated, controls), numbers of sets, and statistics.
_DESIGNS: list[tuple[str, str, list[tuple[int, int]], tuple[int, ...], list[StatisticLike]]] = [
    ("matched sets", "1:3", [(1, 3)], (10, 60), _FOR_SETS),
    ("matched sets", "full matching", [(1, 4), (1, 2), (1, 1), (2, 1)], (12, 48), _FOR_SETS),
    ("strata", "3:7 and 6:4", [(3, 7), (6, 4)], (2, 10), _FOR_STRATA),
    ("strata", "2:10", [(2, 10)], (20,), _FOR_STRATA),
    ("strata", "two samples, 5:15", [(5, 15)], (1,), _FOR_STRATA),
    ("strata", "two samples, 30:120", [(30, 120)], (1,), _FOR_STRATA),
]


def cases() -> Iterator[Case]:
    """Pairs, matched sets, strata and binary outcomes, and the negative controls."""
    for responses, gamma in product(("Normal", "heavy-tailed", "tied"), (1, 2)):
        for pairs in (10, 30, 50, 150):
            yield Case(
                "pairs", responses, gamma, pairs, partial(_pairs, responses, _PAIR_STATISTICS)
            )
    yield Case("pairs", "skewed", 5, 300, partial(_pairs, "skewed", _PAIR_STATISTICS), every=2)
    for responses, gamma in product(("skewed", "tied"), (1, 2)):
        exact = partial(_pairs, responses, _EXACT)
        yield Case("pairs", f"{responses}, exact tails", gamma, 14, exact)
    for family, design, kinds, counts, statistics in _DESIGNS:
        for (responses, gamma), sets in product(_IN_SETS, counts):
            run = partial(_sets, responses, kinds, statistics)
            # Finding the worst bias costs more than the test.
            every = (1 + (sets * sum(kinds[0]) > 80)) * (1 if gamma == 1 else 3)
            yield Case(family, f"{design}, {responses}", gamma, sets, run, every)
    yield from _larger()
    yield from _controls()


def _larger() -> Iterator[Case]:
    """Sparse and binary outcomes, and samples large enough for `auto` to waver."""
    for responses, gamma in _SPARSE:
        run = partial(_pairs, responses, _PAIR_STATISTICS)
        yield Case("sparse outcomes", f"pairs, {responses}", gamma, 200, run, every=2)
        for design, kinds, sets, statistics in (
            ("1:3", [(1, 3)], 100, _FOR_SETS),
            ("two samples, 100:100", [(100, 100)], 1, _FOR_STRATA),
        ):
            run = partial(_sets, responses, kinds, statistics)
            yield Case("sparse outcomes", f"{design}, {responses}", gamma, sets, run, every=4)
    for responses, gamma in (("Normal", 1), ("skewed", 1), ("skewed", 3)):
        run = partial(_sets, responses, [(1, 2)], _FOR_SETS)
        yield Case("matched sets", f"1:2, {responses}", gamma, 200, run, every=4)
    for design, kinds, counts in (
        ("pairs", [(1, 1)], (30, 200)),
        ("1:3", [(1, 3)], (20, 100)),
        ("two samples, 40:80", [(40, 80)], (1,)),
    ):
        for gamma, sets in product((1, 2), counts):
            run = partial(_sets, "binary", kinds, ["mantel_haenszel", "mean"])
            yield Case("binary outcomes", design, gamma, sets, run, every=2)


def _controls() -> Iterator[Case]:
    """What must exceed α: ignoring the bias, and the Normal tail where `auto` gives it up."""
    yield Case(CONTROL, "biased data analysed at Γ = 1", 1.5, 100, _bias_ignored)
    three = np.append([1.0, 2.0, 3.0], np.zeros(197))
    run = partial(_normal, three, [(100, 100)], "van_elteren")
    yield Case(CONTROL, "two samples, 100:100, three outcomes not zero", 1, 1, run)
    run = partial(_normal, np.arange(240.0) % 4 * (np.arange(240) % 48 == 3), [(1, 3)], "mean")
    yield Case(CONTROL, "1:3, five outcomes not zero", 1, 60, run)
    run = partial(_normal, np.arange(20.0) * (np.arange(20) % 2), [(1, 1)], "u")
    yield Case(CONTROL, "few pairs", 2, 10, run)


def _usable(statistics: list[StatisticLike], responses: str) -> list[StatisticLike]:
    return [s for s in statistics if responses in _CONTINUOUS or not as_statistic(s).scaled]


def _pairs(
    responses: str, statistics: list[StatisticLike], case: Case, rng: np.random.Generator, n: int
) -> dict[str, Check]:
    differences, checks = biased_differences(responses, (n, case.sets), case.gamma, rng), {}
    for bound in pair_bounds(differences, map(in_a_study, _usable(statistics, responses))):
        # Under bias only one tail can reject, so a two-sided test is hardest pressed without it.
        for alternative in ("greater", "two-sided") if case.gamma == 1 else ("greater",):
            name = label(bound.statistic) + ", two-sided" * (alternative == "two-sided")
            checks[name] = Check(bound.p_upper(case.gamma, alternative) <= ALPHA)
    return checks


def _sets(
    responses: str,
    kinds: list[tuple[int, int]],
    statistics: list[StatisticLike],
    case: Case,
    rng: np.random.Generator,
    n: int,
) -> dict[str, Check]:
    treated, sets = layout(kinds, case.sets)
    fixed, checks = fixed_responses(responses, (n, len(sets)), rng), {}
    for statistic in map(in_a_study, _usable(statistics, responses)):
        outcome = biased_outcomes(fixed, treated, sets, statistic, case.gamma, rng)
        bound = set_bound(outcome, treated, sets, statistic)
        checks[label(statistic)] = Check(bound.p_upper(case.gamma) <= ALPHA)
    return checks


def _normal(
    fixed: Floats,
    kinds: list[tuple[int, int]],
    name: str,
    case: Case,
    rng: np.random.Generator,
    n: int,
) -> dict[str, Check]:
    treated, sets = layout(kinds, case.sets)
    outcome = biased_outcomes(np.tile(fixed, (n, 1)), treated, sets, name, case.gamma, rng)
    bound = set_bound(outcome, treated, sets, in_a_study(name))
    errors = bound.p_normal(case.gamma) <= ALPHA
    return {f"{label(name)}, normal": Check(errors, bound.distribution != "normal")}


def _bias_ignored(case: Case, rng: np.random.Generator, n: int) -> dict[str, Check]:
    differences = biased_differences("Normal", (n, case.sets), case.gamma, rng)
    return {"wilcoxon": Check(pair_bound(differences, in_a_study("wilcoxon")).p_upper(1) <= ALPHA)}
