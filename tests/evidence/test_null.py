"""Under no effect, the factors' bounds are jointly no smaller than independent uniforms.

Each design is simulated without bias, where the P-values must also be nearly uniform, and with a
bias of exactly Γ from a confounder that follows the outcome, where only the bounds at Γ are valid.
"""

import itertools

import numpy as np
import pytest
from scipy import special, stats

from hiddenbias.combining import combine
from hiddenbias.errors import InputError
from hiddenbias.evidence import (
    Factor,
    assignment_order,
    case_control_factors,
    factor_p_values,
    nested_factors,
    reinforced_factors,
    three_group_factors,
)

REPLICATES = 3000
LEVELS = (0.05, 0.2, 0.5, 1)


def biased_coin(rng, outcome, gamma, log_odds=0.0):
    return rng.random(outcome.shape) < special.expit(log_odds + np.log(gamma) * (outcome > 0))


def three_groups(rng, gamma):
    outcome = rng.normal(size=(REPLICATES, 60, 3))
    lean = np.log(gamma) * (outcome > 0)
    lowest = (rng.gumbel(size=outcome.shape) - lean).argmax(-1)[..., None] == np.arange(3)
    draw = np.where(lowest, -np.inf, rng.gumbel(size=outcome.shape) + lean)
    highest = draw.argmax(-1)[..., None] == np.arange(3)
    marks = (m.reshape(REPLICATES, -1) for m in (highest, ~highest & ~lowest, lowest))
    return three_group_factors(*marks, np.arange(180) // 3), outcome.reshape(REPLICATES, -1)


def case_control(rng, gamma):
    status = np.tile([0, 1, 2, 2], 100)
    # Narrow cases have Γ times the odds of exposure of both marginal cases and controls.
    log_odds = np.repeat(rng.normal(-0.5, 0.5, 100), 4) + np.log(gamma) * (status == 0)
    exposed = rng.random((REPLICATES, 400)) < special.expit(log_odds)
    return case_control_factors(*(status == s for s in range(3)), np.arange(400) // 4), exposed


def reinforced(rng, gamma):
    outcome = rng.normal(size=(REPLICATES, 200))
    first = biased_coin(rng, outcome, gamma, -0.5)
    second = biased_coin(rng, outcome, gamma, -1 + 1.5 * first)
    treated = biased_coin(rng, outcome, gamma, -1.5 + first + 1.5 * second)
    steps = {"first": first, "second": second, "treated": treated}
    return reinforced_factors(steps, np.arange(200) // 20), outcome


def elaborate_theory(rng, gamma):
    outcome = rng.normal(size=(REPLICATES, 80, 2))
    leads = rng.random((REPLICATES, 80)) < gamma / (1 + gamma)
    higher = outcome == outcome.max(axis=-1, keepdims=True)
    exposed, outcome = (v.reshape(REPLICATES, -1) for v in (higher == leads[..., None], outcome))
    later = {name: biased_coin(rng, outcome, gamma) for name in ("dose", "hygiene")}
    return nested_factors({"exposed": exposed, **later}, np.arange(160) // 2), outcome


def exceeds_uniforms(p):
    """Whether some lower orthant, or a combined test, has more than its share of replicates."""
    corners = list(itertools.product(LEVELS, repeat=p.shape[-1]))[:-1]
    events = [((p <= corner).all(axis=-1), np.prod(corner)) for corner in corners]
    events += [(combine(p, name) <= 0.05, 0.05) for name in ("fisher", "truncated_product")]
    chances = [stats.binom.sf(hits.sum() - 1, len(p), most) for hits, most in events]
    return min(chances) < 0.01 / len(events)


DESIGNS = [three_groups, case_control, reinforced, elaborate_theory]


@pytest.mark.parametrize("design", DESIGNS)
def test_without_bias(design):
    p = factor_p_values(*design(np.random.default_rng(1), 1))
    assert not exceeds_uniforms(p)
    assert (combine(p, "fisher") <= 0.05).mean() > 0.02


@pytest.mark.parametrize("design", DESIGNS)
def test_with_bias(design):
    p = factor_p_values(*design(np.random.default_rng(2), 2), [1, 2])
    assert exceeds_uniforms(p[:, 0])
    assert not exceeds_uniforms(p[:, 1])


def test_two_comparisons_with_one_control_group_fail_the_same_check():
    outcome = np.random.default_rng(3).normal(size=(REPLICATES, 180))
    group, sets = np.arange(180) % 3, np.arange(180) // 3
    overlapping = [Factor(str(g), group == g, group == 2, sets) for g in (0, 1)]
    assert exceeds_uniforms(factor_p_values(overlapping, outcome))


def test_so_does_a_factor_that_is_stratified_on_a_later_contrast():
    rng = np.random.default_rng(4)
    first = rng.random(400) < 0.5
    second = rng.random(400) < np.where(first, 0.5, 0.02)
    factors = [
        Factor("first", first, ~first, 1 * second),
        Factor("second", first & ~second, first & second),
    ]
    assert exceeds_uniforms(factor_p_values(factors, rng.normal(size=(REPLICATES, 400))))
    with pytest.raises(InputError, match="not evidence factors"):
        assignment_order(factors)
