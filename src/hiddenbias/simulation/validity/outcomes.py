"""Many outcomes: corrections on the whole sample, screening, and combined tests.

Each unaffected outcome gets its own worst bias, which is harsher than any one assignment can be.
"""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from hiddenbias.arrays import Bools, Floats
from hiddenbias.combining import closed_testing, partial_conjunction
from hiddenbias.combining.adjusting import PROCEDURES
from hiddenbias.planning import adjust_unsplit, cross_screen, follow_plan, make_plan
from hiddenbias.sensitivity import pair_bound, pair_bounds, set_bound
from hiddenbias.simulation.validity.bias import (
    RESPONSES,
    biased_differences,
    biased_outcomes,
    layout,
)
from hiddenbias.simulation.validity.case import ALPHA, Case, Check, pair_warnings, set_warnings

_FAMILY = "many outcomes"
_OUTCOMES = 10
_KEPT = 4
# So large that it is nearly always found, and passes its share of α on to the true hypotheses.
_EFFECT = 3.0
_CANDIDATES = ("wilcoxon", "u")


def cases() -> Iterator[Case]:
    """Global and partial nulls in pairs, and the far tail of skewed outcomes in larger sets."""
    for affected, (gamma, pairs) in product((0, 2), ((1, 40), (2, 40), (1.5, 200))):
        setting = f"{affected} of {_OUTCOMES} affected"
        yield Case(_FAMILY, setting, gamma, pairs, partial(_screened, affected), every=4)
    for affected in (0, 2):
        setting = f"{affected} of 4 independent outcomes affected"
        yield Case(_FAMILY, setting, 2, 100, partial(_combined, affected), every=2)
    for responses, statistic in (("Normal", "huber"), ("skewed", "huber"), ("skewed", "mean")):
        setting = f"0 of {_OUTCOMES} affected, 1:3, {responses}, {statistic}"
        yield Case(_FAMILY, setting, 1, 60, partial(_in_sets, responses, statistic), every=5)


def _screened(affected: int, case: Case, rng: np.random.Generator, n: int) -> dict[str, Check]:
    gamma, half, fifth = case.gamma, case.sets // 2, case.sets // 5
    differences = biased_differences("Normal", (n, _OUTCOMES, case.sets), gamma, rng)
    differences[:, :affected] += _EFFECT

    def check(p_adjusted: Floats, tested: slice) -> Check:
        warnings = pair_warnings(differences[:, -1, tested], _CANDIDATES[0])
        return Check(_any_false(p_adjusted, affected), warnings)

    checks = {}
    for procedure, candidates, alternative in (
        ("bonferroni", _CANDIDATES, "two-sided"),
        ("holm", _CANDIDATES[:1], "greater"),
    ):
        bounds = pair_bounds(differences, candidates)
        found = adjust_unsplit(bounds, gamma, alternative=alternative, procedure=procedure)
        checks[f"whole sample, {procedure}"] = check(found.p_adjusted, slice(None))
    planning, rest = (pair_bounds(d, _CANDIDATES) for d in np.split(differences, [fifth], -1))
    first, second = (pair_bounds(d, _CANDIDATES) for d in np.split(differences, [half], -1))
    plan = make_plan(planning, keep=_KEPT)
    for procedure in PROCEDURES:
        single = follow_plan(plan, rest, gamma, procedure=procedure)
        checks[f"single screening, {procedure}"] = check(single.p_adjusted, slice(fifth, None))
        crossed = cross_screen(first, second, gamma, keep=_KEPT, procedure=procedure)
        checks[f"cross-screening, {procedure}"] = check(crossed.p_adjusted, slice(half))
    # The hardest case for a claim of replication is an effect in one half alone.
    differences[:, affected : affected + _KEPT, :half] += _EFFECT
    crossed = cross_screen(pair_bounds(differences[..., :half], _CANDIDATES), second, gamma)
    checks["cross-screening, replication"] = check(crossed.p_replicated, slice(half))
    return checks


def _combined(affected: int, case: Case, rng: np.random.Generator, n: int) -> dict[str, Check]:
    differences = biased_differences("Normal", (n, 4, case.sets), case.gamma, rng)
    differences[:, :affected] += _EFFECT
    p = pair_bound(differences).p_upper(case.gamma)
    warnings = pair_warnings(differences[:, -1], "wilcoxon")
    return {
        f"{claims.__name__.replace('_', ' ')}, {combiner}": Check(
            _any_false(claims(p, combiner), affected), warnings
        )
        for claims in (closed_testing, partial_conjunction)
        for combiner in ("bonferroni", "fisher")
    }


def _in_sets(
    responses: str, statistic: str, case: Case, rng: np.random.Generator, n: int
) -> dict[str, Check]:
    treated, sets = layout([(1, 3)], case.sets)
    fixed = RESPONSES[responses](rng, (n * _OUTCOMES, len(sets)))
    outcomes = biased_outcomes(fixed, treated, sets, statistic, case.gamma, rng)
    bound = set_bound(outcomes.reshape(n, _OUTCOMES, -1), treated, sets, statistic)
    found = adjust_unsplit([bound], case.gamma, alternative="greater")
    warnings = set_warnings(outcomes[::_OUTCOMES], treated, sets, statistic, ALPHA / _OUTCOMES)
    return {"whole sample, holm": Check(_any_false(found.p_adjusted, 0), warnings)}


def _any_false(p_adjusted: Floats, affected: int) -> Bools:
    """Whether any claim after the first `affected`, which are right, is made."""
    return np.asarray((p_adjusted[:, affected:] <= ALPHA).any(axis=-1))
