"""Many outcomes: corrections on the whole sample, screening, and combined tests.

Each unaffected outcome gets its own worst bias, which is harsher than any one assignment can be.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hiddenbias.arrays import Bools, Floats
from hiddenbias.combining import closed_testing, partial_conjunction
from hiddenbias.combining.adjusting import PROCEDURES
from hiddenbias.planning import adjust_unsplit, cross_screen, follow_plan, make_plan
from hiddenbias.sensitivity import Bound, composite_bound, pair_bound, pair_bounds, set_bound
from hiddenbias.simulation.validity.bias import (
    biased_differences,
    biased_outcomes,
    fixed_responses,
    layout,
    worst_order,
)
from hiddenbias.simulation.validity.case import ALPHA, Case, Check, in_a_study

_FAMILY = "many outcomes"
_OUTCOMES = 10
_KEPT = 4
_SUMMED = 3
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
    for responses, controls, gamma, sets in (
        ("Normal", 1, 1, 100),
        ("Normal", 1, 2, 15),
        ("skewed", 3, 1, 60),
        ("mostly zero", 3, 1, 20),
        ("rarely not zero", 5, 1, 60),
    ):
        setting = f"{_SUMMED} outcomes, 1:{controls}, {responses}"
        yield Case("composites", setting, gamma, sets, partial(_composite, responses, controls), 4)


@dataclass(frozen=True)
class _Candidate:
    """As in a study, a plan goes by the Normal tail, and a test by the default one."""

    normal: Bound
    default: Bound

    def sensitivity_value(self, alpha: float, alternative: str) -> Floats:
        return self.normal.sensitivity_value(alpha, alternative)

    def p_upper(self, gamma: ArrayLike, alternative: str) -> Floats:
        return self.default.p_upper(gamma, alternative)


def _candidates(differences: Floats, names: tuple[str, ...] = _CANDIDATES) -> list[_Candidate]:
    tests = _OUTCOMES * len(names)
    bounds = pair_bounds(differences, [*names, *(in_a_study(name, tests) for name in names)])
    return list(map(_Candidate, bounds, bounds[len(names) :]))


def _screened(affected: int, case: Case, rng: np.random.Generator, n: int) -> dict[str, Check]:
    gamma, half, fifth = case.gamma, case.sets // 2, case.sets // 5
    differences = biased_differences("Normal", (n, _OUTCOMES, case.sets), gamma, rng)
    differences[:, :affected] += _EFFECT

    def check(p_adjusted: Floats) -> Check:
        return Check(_any_false(p_adjusted, affected))

    checks = {}
    for procedure, candidates, alternative in (
        ("bonferroni", _CANDIDATES, "two-sided"),
        ("holm", _CANDIDATES[:1], "greater"),
    ):
        bounds = _candidates(differences, candidates)
        found = adjust_unsplit(bounds, gamma, alternative=alternative, procedure=procedure)
        checks[f"whole sample, {procedure}"] = check(found.p_adjusted)
    planning, rest = (_candidates(d) for d in np.split(differences, [fifth], -1))
    first, second = (_candidates(d) for d in np.split(differences, [half], -1))
    plan = make_plan(planning, keep=_KEPT)
    for procedure in PROCEDURES:
        single = follow_plan(plan, rest, gamma, procedure=procedure)
        checks[f"single screening, {procedure}"] = check(single.p_adjusted)
        crossed = cross_screen(first, second, gamma, keep=_KEPT, procedure=procedure)
        checks[f"cross-screening, {procedure}"] = check(crossed.p_adjusted)
    # The hardest case for a claim of replication is an effect in one half alone.
    differences[:, affected : affected + _KEPT, :half] += _EFFECT
    crossed = cross_screen(_candidates(differences[..., :half]), second, gamma)
    checks["cross-screening, replication"] = check(crossed.p_replicated)
    return checks


def _combined(affected: int, case: Case, rng: np.random.Generator, n: int) -> dict[str, Check]:
    differences = biased_differences("Normal", (n, 4, case.sets), case.gamma, rng)
    differences[:, :affected] += _EFFECT
    p = pair_bound(differences, in_a_study("wilcoxon", 4)).p_upper(case.gamma)
    return {
        f"{claims.__name__.replace('_', ' ')}, {combiner}": Check(
            _any_false(claims(p, combiner), affected)
        )
        for claims in (closed_testing, partial_conjunction)
        for combiner in ("bonferroni", "fisher")
    }


def _in_sets(
    responses: str, statistic: str, case: Case, rng: np.random.Generator, n: int
) -> dict[str, Check]:
    treated, sets = layout([(1, 3)], case.sets)
    fixed = fixed_responses(responses, (n, _OUTCOMES, len(sets)), rng).reshape(-1, len(sets))
    outcomes = biased_outcomes(fixed, treated, sets, statistic, case.gamma, rng)
    bound = set_bound(
        outcomes.reshape(n, _OUTCOMES, -1), treated, sets, in_a_study(statistic, _OUTCOMES)
    )
    found = adjust_unsplit([bound], case.gamma, alternative="greater")
    return {"whole sample, holm": Check(_any_false(found.p_adjusted, 0))}


def _composite(
    responses: str, controls: int, case: Case, rng: np.random.Generator, n: int
) -> dict[str, Check]:
    treated, sets = layout([(1, controls)], case.sets)
    fixed = fixed_responses(responses, (n, _SUMMED, len(sets)), rng)
    test = partial(composite_bound, treated=treated, sets=sets, statistic=in_a_study("huber"))
    weights = np.arange(1, _SUMMED + 1)
    summed = test(fixed, weights=weights, planned=True).summed.scores
    order = worst_order(summed, treated, sets, "mean", case.gamma, rng)
    outcomes = np.take_along_axis(fixed, order[:, None], -1)
    planned = test(outcomes, weights=weights, planned=True).p_upper(case.gamma)
    # A search can reject only if the Normal tail does with Hotelling's weights and no bias.
    alone = [test(outcomes, weights=one).summed.scores for one in np.eye(_SUMMED)]
    scores = np.stack(alone, axis=-1)
    inverse = np.linalg.pinv(scores.swapaxes(1, 2) @ scores / (controls + 1))
    totals = scores[:, treated].sum(axis=1)
    searched = np.einsum("nj,njk,nk->n", totals, inverse, totals) >= special.chdtri(_SUMMED, ALPHA)
    searched[searched] = [test(row).p_upper(case.gamma) <= ALPHA for row in outcomes[searched]]
    return {"planned weights": Check(planned <= ALPHA), "searched weights": Check(searched)}


def _any_false(p_adjusted: Floats, affected: int) -> Bools:
    """Whether any claim after the first `affected`, which are right, is made."""
    return np.asarray((p_adjusted[:, affected:] <= ALPHA).any(axis=-1))
