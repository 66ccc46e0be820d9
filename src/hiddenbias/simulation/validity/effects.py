"""Tests of an effect that is really there: intervals, adjustment, Tobit effects, equivalence."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from hiddenbias.sensitivity import Comparison
from hiddenbias.sensitivity.adjustment import robust_residuals
from hiddenbias.simulation.validity.bias import RESPONSES, biased_outcomes, layout, worst_order
from hiddenbias.simulation.validity.case import ALPHA, Case, Check

_FAMILY = "effects and intervals"
# Also the margin of equivalence, and the odds ratio of a binary outcome that is not affected.
_EFFECT = 1.0
_COVARIATES = 5

_comparison = partial(Comparison, distribution="auto")

_Samples = Callable[[Case, np.random.Generator, int], list[Comparison]]
_Errs = Callable[[Comparison, float], bool]


def cases() -> Iterator[Case]:
    """Each sample needs a `Comparison` of its own, so these cases are thinned."""
    test = partial(_judged, "test of the true effect", _rejects_the_effect)
    equivalence = partial(_judged, "equivalence", _claims_equivalence)
    interval = partial(_judged, "confidence interval", _misses_the_effect)
    pairs, sets = partial(_additive, 1, "wilcoxon"), partial(_additive, 2, "huber")
    for count in (15, 100):
        for setting, judge, samples, every in (
            ("pairs, Tobit effect", test, partial(_tobit, 1), 10),
            (f"pairs, adjusted for {_COVARIATES} covariates", test, _adjusted, 40),
            ("pairs, effect at the margin", equivalence, partial(pairs, -1), 20),
            ("pairs, Tobit effect at the margin", equivalence, partial(_tobit, -1), 20),
        ):
            yield Case(_FAMILY, setting, 2, count, partial(judge, samples), every)
    for setting, samples, gamma, count in (
        ("pairs, additive effect", partial(pairs, 1), 1, 15),
        ("pairs, additive effect", partial(pairs, 1), 2, 60),
        ("1:2, additive effect", partial(sets, 1), 1, 30),
        ("pairs, Tobit effect", partial(_tobit, 1), 1, 30),
        ("1:3, binary, no effect", _binary, 1.5, 40),
    ):
        yield Case(_FAMILY, setting, gamma, count, partial(interval, samples), every=80)


def _judged(
    procedure: str, errs: _Errs, samples: _Samples, case: Case, rng: np.random.Generator, n: int
) -> dict[str, Check]:
    found = samples(case, rng, n)
    errors = np.array([errs(one, case.gamma) for one in found])
    return {procedure: Check(errors)}


def _rejects_the_effect(found: Comparison, gamma: float) -> bool:
    return bool(found.bound(_EFFECT).p_upper(gamma) <= ALPHA)


def _claims_equivalence(found: Comparison, gamma: float) -> bool:
    return bool(found.equivalence(_EFFECT, gamma).p_upper <= ALPHA)


def _misses_the_effect(found: Comparison, gamma: float) -> bool:
    ends = found.intervals(gamma)
    return not ends.ci_low <= _EFFECT <= ends.ci_high


def _additive(
    controls: int, statistic: str, sign: int, case: Case, rng: np.random.Generator, n: int
) -> list[Comparison]:
    """A bias that exaggerates the effect if `sign` is 1, and masks it if -1."""
    treated, sets = layout([(1, controls)], case.sets)
    fixed = RESPONSES["heavy-tailed"](rng, (n, len(sets))) / 3
    outcomes = sign * biased_outcomes(fixed, treated, sets, statistic, case.gamma, rng)
    return [_comparison(row + _EFFECT * treated, treated, sets, statistic) for row in outcomes]


def _tobit(sign: int, case: Case, rng: np.random.Generator, n: int) -> list[Comparison]:
    treated, sets = layout([(1, 1)], case.sets)
    # Three in five of the responses are zero without treatment.
    fixed = rng.exponential(_EFFECT, (n, len(sets)))
    if_treated = sign * biased_outcomes(sign * fixed, treated, sets, "wilcoxon", case.gamma, rng)
    outcomes = np.where(treated, if_treated, np.maximum(if_treated - _EFFECT, 0))
    return [_comparison(row, treated, sets, "wilcoxon", effect="tobit") for row in outcomes]


def _adjusted(case: Case, rng: np.random.Generator, n: int) -> list[Comparison]:
    treated, sets = layout([(1, 1)], case.sets)
    covariates = rng.standard_normal((n, len(sets), _COVARIATES))
    # The regression lacks the square, which must do no harm.
    fixed = covariates.sum(axis=-1) + covariates[..., 0] ** 2 + rng.standard_normal((n, len(sets)))
    residuals = [robust_residuals(y, x, sets) for y, x in zip(fixed, covariates, strict=True)]
    orders = worst_order(np.array(residuals), treated, sets, "wilcoxon", case.gamma, rng)
    return [
        _comparison(y[order] + _EFFECT * treated, treated, sets, "wilcoxon", covariates=x[order])
        for y, x, order in zip(fixed, covariates, orders, strict=True)
    ]


def _binary(case: Case, rng: np.random.Generator, n: int) -> list[Comparison]:
    treated, sets = layout([(1, 3)], case.sets)
    fixed = RESPONSES["binary"](rng, (n, len(sets)))
    outcomes = biased_outcomes(fixed, treated, sets, "mantel_haenszel", case.gamma, rng)
    return [_comparison(row, treated, sets) for row in outcomes]
