"""Evidence factors in their four designs, and two control groups tested in order."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from hiddenbias.arrays import Floats, Ints
from hiddenbias.combining import partial_conjunction
from hiddenbias.evidence import (
    Factor,
    attribution,
    case_control_factors,
    factor_p_values,
    nested_factors,
    reinforced_factors,
    three_group_factors,
)
from hiddenbias.evidence.control_groups import control_groups_in_order
from hiddenbias.simulation.validity.bias import (
    RESPONSES,
    biased_outcomes,
    fixed_responses,
    worst_order,
)
from hiddenbias.simulation.validity.case import ALPHA, Case, Check, in_a_study

_EFFECT = 3.0
_IN_ORDER = "control groups in order"


@dataclass(frozen=True)
class FactorDesign:
    """`roles` are repeated along the sets of `size`; `factors` come in the order of assignment."""

    name: str
    responses: str
    roles: Sequence[int]
    size: int
    factors: Callable[[Ints, Ints], Sequence[Factor]]
    sets: tuple[int, int]


def _three_groups(role: Ints, sets: Ints) -> list[Factor]:
    within, pooled = three_group_factors(role == 2, role == 1, role == 0, sets, statistic="huber")
    return [pooled, within]


def _case_control(role: Ints, sets: Ints) -> list[Factor]:
    narrow, broad = case_control_factors(role == 2, role == 1, role == 0, sets)
    return [broad, narrow]


def _reinforced(role: Ints, sets: Ints) -> list[Factor]:
    steps = {"first": role // 4, "second": role // 2 % 2, "direct": role % 2}
    return reinforced_factors(steps, sets)


def _elaborate(role: Ints, sets: Ints) -> list[Factor]:
    steps = {f"step {step}": role >= step for step in (1, 2, 3)}
    return nested_factors(steps, sets, statistics=["wilcoxon", "van_elteren", "van_elteren"])


REINFORCED = FactorDesign(
    "reinforced", "Normal", [7, 7, 6, 5, 4, 3, 2, 1, 0, 0], 10, _reinforced, (4, 20)
)
_DESIGNS = [
    FactorDesign("three groups", "Normal", [2, 1, 0], 3, _three_groups, (15, 100)),
    FactorDesign("three groups, skewed", "skewed", [2, 1, 0], 3, _three_groups, (40, 40)),
    FactorDesign("case-control", "binary", [2, 1, 0, 0], 4, _case_control, (40, 150)),
    REINFORCED,
    FactorDesign("elaborate theory", "Normal", [3, 0, 2, 0, 1, 0, 1, 0], 2, _elaborate, (20, 140)),
]


def cases() -> Iterator[Case]:
    """Each step of the assignment has its own worst bias, given the steps before it."""
    for design, affected in product(_DESIGNS, (False, True)):
        setting = f"{design.name}, {'first factor affected' if affected else 'no effect'}"
        for gamma, sets in zip((1, 2), design.sets, strict=True):
            run = partial(_factors, design, affected)
            yield Case("evidence factors", setting, gamma, sets, run, every=4)
    for gamma in (1, 2):
        yield Case(_IN_ORDER, "binary, no effect", gamma, 100, _all_alike, every=5)
        yield Case(_IN_ORDER, "binary, second controls lower", gamma, 100, _one_lower, every=5)
    yield Case(_IN_ORDER, "Normal, groups equally spaced", 1, 40, _equally_spaced, every=200)


def _factors(
    design: FactorDesign, affected: bool, case: Case, rng: np.random.Generator, n: int
) -> dict[str, Check]:
    outcome = fixed_responses(design.responses, (n, case.sets * design.size), rng)
    factors = biased_factors(design, outcome, case, rng)
    if affected and design.responses == "binary":
        outcome *= factors[0].treated
    elif affected:
        outcome += _EFFECT * factors[0].treated
    factors = [replace(f, statistic=in_a_study(f.statistic or "", len(factors))) for f in factors]
    return joint_checks(factor_p_values(factors, outcome, case.gamma), affected)


def biased_factors(
    design: FactorDesign, outcome: Floats, case: Case, rng: np.random.Generator
) -> Sequence[Factor]:
    """The factors of each row of `outcome`, when every step favours the units with higher ones."""
    sets = np.arange(case.sets).repeat(design.size)
    roles = np.resize(design.roles, len(sets))
    holder = np.tile(np.arange(len(sets)), (len(outcome), 1))
    for step in design.factors(roles, sets):
        units = step.units
        strata = np.zeros(units.sum(), int) if step.strata is None else step.strata[units]
        fixed = np.take_along_axis(outcome, holder[:, units], -1)
        assert step.statistic is not None
        order = worst_order(fixed, step.treated[units], strata, step.statistic, case.gamma, rng)
        holder[:, units] = np.take_along_axis(holder[:, units], order, -1)
    return design.factors(roles[holder.argsort(axis=-1)], sets)


def joint_checks(p: Floats, affected: bool) -> dict[str, Check]:
    """The joint test of the factors' bounds `p`; if the first is `affected`, claims beyond it."""
    checks = {}
    for combiner in ("truncated_product", "fisher"):
        found = attribution(p, combiner)
        claims = {"joint test": found.joint}
        if affected:
            claims = {
                "attribution": found.closed[:, 1:].min(axis=-1),
                "partial conjunction": partial_conjunction(p, combiner)[:, 1],
            }
        for name, claim in claims.items():
            checks[f"{name}, {combiner}"] = Check(claim <= ALPHA)
    return checks


def _all_alike(case: Case, rng: np.random.Generator, n: int) -> dict[str, Check]:
    group, sets = _triples(case)
    fixed = RESPONSES["binary"](rng, (n, len(sets)))
    outcome = biased_outcomes(fixed, group == 0, sets, "mantel_haenszel", case.gamma, rng)
    found = control_groups_in_order(outcome, *_marks(group), sets, gamma=case.gamma)
    return {"treated against both": Check(found.pooled <= ALPHA)}


def _one_lower(case: Case, rng: np.random.Generator, n: int) -> dict[str, Check]:
    group, sets = _triples(case)
    outcome, alike = np.full((n, len(sets)), np.nan), group < 2
    fixed = RESPONSES["binary"](rng, (n, int(alike.sum())))
    outcome[:, alike] = biased_outcomes(
        fixed, group[alike] == 0, sets[alike], "mantel_haenszel", case.gamma, rng
    )
    found = control_groups_in_order(np.nan_to_num(outcome), *_marks(group), sets, gamma=case.gamma)
    return {"treated against the first": Check(found.first <= ALPHA)}


def _equally_spaced(case: Case, rng: np.random.Generator, n: int) -> dict[str, Check]:
    group, sets = _triples(case)
    fixed = RESPONSES["Normal"](rng, (n, len(sets)))
    outcome = biased_outcomes(fixed, group == 0, sets, "huber", case.gamma, rng) - _EFFECT * group
    p = [control_groups_in_order(y, *_marks(group), sets, gamma=case.gamma).beyond for y in outcome]
    return {"treated beyond both": Check(np.array(p) <= ALPHA)}


def _triples(case: Case) -> tuple[Ints, Ints]:
    """Each unit's group (treated, first controls, second controls) and set."""
    units = np.arange(3 * case.sets)
    return units % 3, units // 3


def _marks(group: Ints) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    return group == 0, group == 1, group == 2
