"""One test of no effect on one outcome, in every design."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from hiddenbias.sensitivity import pair_bounds, set_bound
from hiddenbias.sensitivity.statistic import StatisticLike
from hiddenbias.simulation.validity.bias import (
    RESPONSES,
    biased_differences,
    biased_outcomes,
    layout,
)
from hiddenbias.simulation.validity.case import (
    ALPHA,
    Case,
    Check,
    label,
    pair_warnings,
    set_warnings,
)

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
]
# So many tied differences can be zero that a Huber scale is, which a study refuses.
_UNSCALED: list[StatisticLike] = ["sign", "wilcoxon", "u", "mean"]
_EXACT: list[StatisticLike] = [
    {"name": name, "distribution": "exact"} for name in ("sign", "wilcoxon", "u", "mean")
]
_EVENTS: list[StatisticLike] = [
    "mantel_haenszel",
    {"name": "mantel_haenszel", "distribution": "normal"},
]
_FOR_SETS: list[StatisticLike] = ["huber", "aligned_rank", "mean"]
_FOR_STRATA: list[StatisticLike] = [
    "van_elteren",
    {"name": "van_elteren", "bound": "separable"},
    "mean",
]
_IN_SETS = [
    ("skewed", 1),
    ("tied", 1),
    ("mostly zero", 1),
    ("Normal", 2),
    ("skewed", 2),
    ("tied", 2),
]
# Family, design, its kinds of set as (treated, controls), numbers of sets, and statistics.
_DESIGNS: list[tuple[str, str, list[tuple[int, int]], tuple[int, ...], list[StatisticLike]]] = [
    ("matched sets", "1:3", [(1, 3)], (10, 60), _FOR_SETS),
    ("matched sets", "full matching", [(1, 4), (1, 2), (1, 1), (2, 1)], (12, 48), _FOR_SETS),
    ("strata", "3:7 and 6:4", [(3, 7), (6, 4)], (2, 10), _FOR_STRATA),
    ("strata", "2:10", [(2, 10)], (20,), ["van_elteren", "mean"]),
    ("strata", "two samples, 5:15", [(5, 15)], (1,), ["van_elteren", "mean"]),
    ("strata", "two samples, 30:120", [(30, 120)], (1,), ["van_elteren", "mean"]),
]


def cases() -> Iterator[Case]:
    """Pairs, matched sets, strata and binary outcomes, and the negative control."""
    for responses, gamma in product(("Normal", "heavy-tailed", "tied"), (1, 2)):
        normal = partial(_pairs, responses, _UNSCALED if responses == "tied" else _PAIR_STATISTICS)
        for pairs in (10, 30, 50):
            yield Case("pairs", responses, gamma, pairs, normal)
    yield Case("pairs", "skewed", 5, 300, partial(_pairs, "skewed", _PAIR_STATISTICS), every=2)
    for responses, gamma in product(("skewed", "tied"), (1, 2)):
        exact = partial(_pairs, responses, _EXACT)
        yield Case("pairs", f"{responses}, exact tails", gamma, 14, exact, every=5)
    for family, design, kinds, counts, statistics in _DESIGNS:
        for (responses, gamma), sets in product(_IN_SETS, counts):
            usable = [s for s in statistics if s != "huber" or responses in ("Normal", "skewed")]
            run = partial(_sets, responses, kinds, usable)
            # Finding the worst bias costs more than the test.
            every = (1 + (sets * sum(kinds[0]) > 80)) * (1 if gamma == 1 else 3)
            yield Case(family, f"{design}, {responses}", gamma, sets, run, every)
    for design, kinds, counts in (
        ("pairs", [(1, 1)], (30, 200)),
        ("1:3", [(1, 3)], (20, 100)),
        ("two samples, 40:80", [(40, 80)], (1,)),
    ):
        for gamma, sets in product((1, 2), counts):
            run = partial(_sets, "binary", kinds, _EVENTS)
            yield Case("binary outcomes", design, gamma, sets, run, every=2)
    yield Case(CONTROL, "biased data analysed at Γ = 1", 1.5, 100, _bias_ignored)


def _pairs(
    responses: str, statistics: list[StatisticLike], case: Case, rng: np.random.Generator, n: int
) -> dict[str, Check]:
    differences, checks = biased_differences(responses, (n, case.sets), case.gamma, rng), {}
    for statistic, bound in zip(statistics, pair_bounds(differences, statistics), strict=True):
        # Under bias only one tail can reject, so a two-sided test is hardest pressed without it.
        for alternative in ("greater", "two-sided") if case.gamma == 1 else ("greater",):
            name = label(statistic) + ", two-sided" * (alternative == "two-sided")
            errors = bound.p_upper(case.gamma, alternative) <= ALPHA
            checks[name] = Check(errors, pair_warnings(differences, statistic))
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
    fixed, checks = RESPONSES[responses](rng, (n, len(sets))), {}
    for statistic in statistics:
        outcome = biased_outcomes(fixed, treated, sets, statistic, case.gamma, rng)
        errors = set_bound(outcome, treated, sets, statistic).p_upper(case.gamma) <= ALPHA
        checks[label(statistic)] = Check(errors, set_warnings(outcome, treated, sets, statistic))
    return checks


def _bias_ignored(case: Case, rng: np.random.Generator, n: int) -> dict[str, Check]:
    differences = biased_differences("Normal", (n, case.sets), case.gamma, rng)
    errors = pair_bounds(differences, ["wilcoxon"])[0].p_upper(1.0) <= ALPHA
    return {label("wilcoxon"): Check(errors, pair_warnings(differences, "wilcoxon"))}
