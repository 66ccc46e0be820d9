"""Times to an event, when one group is followed for longer than the other."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from hiddenbias.analyses.subgroups.trees import excess_events
from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.combining import combine
from hiddenbias.evidence import factor_p_values, three_group_factors
from hiddenbias.sensitivity import Bound, Comparison, event_times, set_bound
from hiddenbias.simulation.validity.bias import biased_outcomes, layout
from hiddenbias.simulation.validity.case import ALPHA, Case, Check, in_a_study
from hiddenbias.simulation.validity.factors import REINFORCED, biased_factors, joint_checks
from hiddenbias.simulation.validity.groups import leaves_by_size, planned_leaves, tree_checks
from hiddenbias.subgroups import nested_groups

_FAMILY = "times to an event"
_HAZARD_RATIO, _LARGE_RATIO = 2.0, 8.0
# The hazards of censoring for the treated and for controls; that of the event is 1.
_CENSORING = {"treated censored more": (3.0, 0.1), "controls censored more": (0.1, 3.0)}
_DESIGNS = {"pairs": ([(1, 1)], 100), "1:3": ([(1, 3)], 40), "10:30": ([(10, 30)], 3)}


def cases() -> Iterator[Case]:
    """The log-rank test in each design, its interval, evidence factors and trees."""
    for (design, (kinds, sets)), (how, rates) in product(_DESIGNS.items(), _CENSORING.items()):
        for gamma in (1, 2):
            yield Case(_FAMILY, f"{design}, {how}", gamma, sets, partial(_test, kinds, rates), 4)
    rates = _CENSORING["controls censored more"]
    yield Case(_FAMILY, "1:3, hazard ratio 2", 1, 40, partial(_interval, rates), every=80)
    yield Case(_FAMILY, "three groups, censored unequally", 1, 60, _factors, every=4)
    for affected in (False, True):
        setting = f"reinforced, {'first factor affected' if affected else 'no effect'}"
        for gamma, sets in ((1, 4), (1, 30), (2, 30)):
            yield Case(_FAMILY, setting, gamma, sets, partial(_reinforced, affected), every=4)
        for design, gamma, sets in (("pairs", 1, 300), ("pairs", 2, 300), ("1:3", 1, 120)):
            setting = f"trees, {design}, {'one level affected' if affected else 'no effect'}"
            run = partial(_trees, _DESIGNS[design][0], affected)
            yield Case(_FAMILY, setting, gamma, sets, run, every=15)


def _censored(
    times: Floats, treated: Bools, rates: tuple[float, float], rng: np.random.Generator
) -> Floats:
    ends = rng.exponential(size=times.shape) / np.where(treated, *rates)
    return event_times(np.minimum(times, ends), times <= ends)


def _test(
    kinds: list[tuple[int, int]],
    rates: tuple[float, float],
    case: Case,
    rng: np.random.Generator,
    n: int,
) -> dict[str, Check]:
    treated, sets = layout(kinds, case.sets)
    latent, checks = rng.exponential(size=(n, len(sets))), {}
    for sign, alternative in ((-1, "greater"), (1, "less")):
        # The bias favours those who would have the event soonest, or latest.
        times = sign * biased_outcomes(sign * latent, treated, sets, "van_elteren", case.gamma, rng)
        bound = set_bound(_censored(times, treated, rates, rng), treated, sets, "log_rank")
        errors = bound.p_upper(case.gamma, alternative) <= ALPHA
        checks[f"log_rank, {alternative}"] = Check(errors)
    return checks


def _interval(
    rates: tuple[float, float], case: Case, rng: np.random.Generator, n: int
) -> dict[str, Check]:
    treated, sets = layout([(1, 3)], case.sets)
    times = rng.exponential(size=(n, len(sets))) / np.where(treated, _HAZARD_RATIO, 1)
    ends = [
        Comparison(row, treated, sets, kind="time").intervals()
        for row in _censored(times, treated, rates, rng)
    ]
    errors = np.array([not one.ci_low <= _HAZARD_RATIO <= one.ci_high for one in ends])
    return {"confidence interval": Check(errors)}


def _factors(case: Case, rng: np.random.Generator, n: int) -> dict[str, Check]:
    sets, group = np.divmod(np.arange(3 * case.sets), 3)
    followed = _censored(rng.exponential(size=(n, len(sets))), group == 0, (0.1, 1.5), rng)
    factors = three_group_factors(group == 0, group == 1, group == 2, sets, statistic="log_rank")
    errors = combine(factor_p_values(factors, followed), "fisher") <= ALPHA
    return {"two log-rank factors, Fisher": Check(errors)}


def _reinforced(affected: bool, case: Case, rng: np.random.Generator, n: int) -> dict[str, Check]:
    times = rng.exponential(size=(n, case.sets * REINFORCED.size))
    factors = biased_factors(REINFORCED, -times, case, rng)
    if affected:
        times /= np.where(factors[0].treated, _LARGE_RATIO, 1)
    # Censoring follows the last step, and so differs between the sides of every factor.
    followed = _censored(times, factors[-1].treated, (0.1, 1.5), rng)
    timed = [replace(factor, statistic="log_rank") for factor in factors]
    return joint_checks(factor_p_values(timed, followed, case.gamma), affected)


def _trees(
    kinds: list[tuple[int, int]], affected: bool, case: Case, rng: np.random.Generator, n: int
) -> dict[str, Check]:
    treated, sets = layout(kinds, case.sets)
    columns = {name: rng.integers(0, 2, (n, case.sets)) for name in ("a", "b", "c")}
    has_effect = affected & (columns["a"] == 1)
    latent = rng.exponential(size=(n, len(sets)))
    times = -biased_outcomes(-latent, treated, sets, "van_elteren", case.gamma, rng)
    # Unequal hazards make the trees split where there is no effect.
    times /= 1 + 5 * columns["b"][:, sets]
    times /= np.where(has_effect[:, sets] & treated, _LARGE_RATIO, 1)
    followed = _censored(times, treated, _CENSORING["controls censored more"], rng)
    excess = excess_events(followed, treated, sets)
    trees = {"planned tree": planned_leaves(excess, columns)}
    if paired := len(sets) == 2 * case.sets:
        trees["tree of sizes"] = leaves_by_size(excess, columns)

    def bounds(rows: Bools, leaf: Ints, count: int) -> dict[int, Bound]:
        data = followed[rows], treated, sets, "log_rank"
        return {g: set_bound(*data, where=leaf[:, sets] == g) for g in range(count)}

    checks = tree_checks(trees, bounds, has_effect, case.gamma)
    if paired and not affected:
        test = nested_groups(excess, trees["tree of sizes"], in_a_study("sign"), ties="raw")
        checks["nested groups"] = Check(test.rejects(case.gamma, ALPHA))
    return checks
