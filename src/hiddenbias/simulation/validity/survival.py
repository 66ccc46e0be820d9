"""Times to an event, when one group is followed for longer than the other."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from hiddenbias.arrays import Bools, Floats
from hiddenbias.combining import combine
from hiddenbias.evidence import factor_p_values, three_group_factors
from hiddenbias.sensitivity import Comparison, event_times, set_bound
from hiddenbias.simulation.validity.bias import biased_outcomes, layout
from hiddenbias.simulation.validity.case import ALPHA, Case, Check

_FAMILY = "times to an event"
_HAZARD_RATIO = 2.0
# The hazards of censoring for the treated and for controls; that of the event is 1.
_CENSORING = {"treated censored more": (3.0, 0.1), "controls censored more": (0.1, 3.0)}
_DESIGNS = {"pairs": ([(1, 1)], 100), "1:3": ([(1, 3)], 40), "10:30": ([(10, 30)], 3)}


def cases() -> Iterator[Case]:
    """The log-rank test in each design, its interval, and evidence factors."""
    for (design, (kinds, sets)), (how, rates) in product(_DESIGNS.items(), _CENSORING.items()):
        for gamma in (1, 2):
            yield Case(_FAMILY, f"{design}, {how}", gamma, sets, partial(_test, kinds, rates), 4)
    rates = _CENSORING["controls censored more"]
    yield Case(_FAMILY, "1:3, hazard ratio 2", 1, 40, partial(_interval, rates), every=80)
    yield Case(_FAMILY, "three groups, censored unequally", 1, 60, _factors, every=4)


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
