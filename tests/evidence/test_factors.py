import itertools

import numpy as np
import pytest
from scipy import stats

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
from hiddenbias.evidence.overlap import amplify_overlapping
from hiddenbias.sensitivity import amplified_gamma

DOSE, SETS = np.tile([2, 1, 0], 30), np.arange(90) // 3
A, B, C = np.random.default_rng(0).random((3, 90)) < 0.5


def test_unstratified_case_control_factors_are_fishers_exact_tests():
    status = np.repeat([0, 0, 1, 1, 2, 2], [12, 8, 9, 16, 14, 46])
    exposed = np.repeat([1, 0, 1, 0, 1, 0], [12, 8, 9, 16, 14, 46])
    p = factor_p_values(case_control_factors(*(status == s for s in range(3))), exposed)
    tables = [[[12, 8], [9, 16]], [[21, 24], [14, 46]]]
    assert p == pytest.approx([stats.fisher_exact(t, "greater").pvalue for t in tables])


def test_two_cases_and_two_controls_have_exact_moments():
    broad = case_control_factors([1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 1])[1].bound([1, 0, 1, 0])
    assert broad.moments(1).variance == pytest.approx([1 / 3])
    assert broad.moments(2).expectation == pytest.approx([16 / 13])


def test_later_steps_of_a_theory_are_rank_sum_tests_among_the_exposed():
    outcome = np.random.default_rng(1).normal(size=90)
    p = factor_p_values(nested_factors({"a": A, "b": B, "c": C}), outcome)
    for found, (high, low) in zip(
        p, [(A, ~A), (A & B, A & ~B), (A & B & C, A & B & ~C)], strict=True
    ):
        test = stats.mannwhitneyu(
            outcome[high], outcome[low], False, "greater", method="asymptotic"
        )
        assert found == pytest.approx(test.pvalue)


def test_a_batch_gives_what_its_rows_give():
    rng = np.random.default_rng(2)
    outcome, steps = rng.normal(size=(4, 90)), rng.random((3, 4, 90)) < 0.5

    def p(rows):
        named = dict(zip("abc", steps[:, rows], strict=True))
        factors = reinforced_factors(named, np.arange(90) // 15) + nested_factors(named)
        return factor_p_values(factors, outcome[rows], [1, 1.5])

    assert p(slice(None)) == pytest.approx(np.array([p(row) for row in range(4)]))


@pytest.mark.parametrize("strata", [[0, 0, 0, 0], [0, 1, 0, 1]])
def test_counted_sets_give_what_their_units_give(strata):
    patterns = np.array(list(itertools.product([0, 1], repeat=4)))
    repeats = np.random.default_rng(3).integers(0, 6, 16)
    cases, sets = np.array([True, True, False, False]), repeats.sum()
    counted = Factor("set", cases, ~cases, np.array(strata)).counted_bound(patterns, repeats)
    labels = np.tile(strata, sets) + 2 * np.repeat(np.arange(sets), 4)
    listed = Factor("all", np.tile(cases, sets), np.tile(~cases, sets), labels)
    expected = listed.bound(patterns.repeat(repeats, axis=0).ravel()).p_upper([1, 1.3])
    assert counted.p_upper([1, 1.3]) == pytest.approx(expected)


def test_the_four_designs_are_nested():
    groups = (DOSE == 2, DOSE == 1, DOSE == 0)
    steps = {"a": A, "b": B, "c": C}
    for apart in ("lowest", "highest"):
        assert assignment_order(three_group_factors(*groups, SETS, apart=apart))[0] == "pooled"
    assert assignment_order(case_control_factors(*groups, SETS)) == ["broad", "narrow"]
    assert assignment_order(reinforced_factors(steps, SETS // 10)[::-1]) == ["a", "b", "c"]
    assert assignment_order(nested_factors(steps, SETS)) == ["a", "b", "c"]


def test_the_group_that_stands_apart_is_in_one_factor_only():
    within, pooled = three_group_factors(DOSE == 2, DOSE == 1, DOSE == 0, apart="highest")
    sides = [set(DOSE[side]) for f in (within, pooled) for side in (f.treated, f.control)]
    assert sides == [{1}, {0}, {2}, {0, 1}]


def test_disjoint_comparisons_need_no_order():
    apart = [Factor("men", A & B, A & ~B), Factor("women", ~A & B, ~A & ~B)]
    assert sorted(assignment_order(apart)) == ["men", "women"]


@pytest.mark.parametrize(
    ("factors", "reason"),
    [
        ([Factor(str(d), d == DOSE, DOSE == 0, SETS) for d in (1, 2)], "neither holds"),
        ([Factor("rank", A, ~A, SETS), Factor("mean", A, ~A, SETS, "mean")], "neither holds"),
        ([Factor("a", A, ~A), Factor("b", B, ~B)], "neither holds"),
        ([Factor("all", A, ~A), Factor("some", A & B, ~A & B)], "neither holds"),
        ([Factor("a", A, ~A, 1 * B), Factor("b", B, ~B, 1 * A)], "each is stratified on the other"),
        (
            [Factor("a", A, ~A, 1 * B), Factor("b", B, ~B, 1 * C), Factor("c", C, ~C, 1 * A)],
            "in a circle",
        ),
        ([Factor("a", A, ~A, 1 * B), Factor("b", A & B, A & ~B)], "divided by the contrast"),
        ([Factor("a", A, ~A), Factor("a", B, ~B, 1 * A)], "same name"),
    ],
)
def test_comparisons_that_repeat_evidence_are_refused(factors, reason):
    with pytest.raises(InputError, match=reason):
        assignment_order(factors)


def test_unusable_descriptions_are_refused():
    with pytest.raises(InputError, match="both sides"):
        Factor("a", A, B)
    with pytest.raises(InputError, match="1 or 0"):
        nested_factors({"dose": DOSE})
    with pytest.raises(InputError, match="missing"):
        reinforced_factors({"near": [1, np.nan, 0]})


def test_a_partial_confounder_must_be_stronger_by_its_share():
    needed = amplify_overlapping(2, 4, 0.25)
    assert amplified_gamma(4, needed**0.25) == pytest.approx(2)
    with pytest.raises(InputError, match="share"):
        amplify_overlapping(2, 4, 0)


@pytest.mark.parametrize(("statistic", "kind"), [("log_rank", None), (None, "time")])
def test_weights_are_refused_on_a_time(statistic, kind):
    factor = Factor("one", [1, 0, 1, 0], [0, 1, 0, 1], [0, 0, 1, 1], statistic, weights=[1, 2])
    with pytest.raises(InputError, match="counts of events"):
        factor.bound([3, -8, 2, 5], kind=kind)
