"""What must hold for every design and statistic."""

from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hiddenbias.sensitivity import Comparison, set_bound

FOR_SETS = [{"name": "huber", "quantile": 1}, "mean", "van_elteren", "aligned_rank", None]
FOR_PAIRS = ["sign", "wilcoxon", "u", {"name": "ranked_huber", "trim": 0.5, "quantile": 1}]
GAMMAS = [1, 1.5, 2, 4]


@st.composite
def studies(draw):
    """Outcomes with many ties, a design of any kind, and a statistic that fits both."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    largest, count = draw(st.sampled_from([2, 3, 5, 12])), draw(st.integers(1, 25))
    sizes = rng.integers(2, largest + 1, count)
    sets = np.arange(count).repeat(sizes)
    treated = np.concatenate([np.arange(size) < rng.integers(1, size) for size in sizes])
    outcome = rng.normal(draw(st.sampled_from([0, 1, 3])) * treated).round(draw(st.integers(0, 2)))
    if draw(st.integers(0, 4)) == 0:
        return 1.0 * (outcome > 0.5), treated, sets, "mantel_haenszel"
    return outcome, treated, sets, draw(st.sampled_from(FOR_SETS + FOR_PAIRS * (largest == 2)))


@given(studies(), st.integers(0, 100))
def test_row_order_and_set_labels_do_not_matter(study, seed):
    outcome, treated, sets, statistic = study
    rng = np.random.default_rng(seed)
    order = rng.permutation(sets.size)
    labels = np.array([f"set {label}" for label in rng.permutation(sets.size)])[sets]
    shuffled = set_bound(outcome[order], treated[order], labels[order], statistic)
    assert shuffled.p_upper(GAMMAS) == pytest.approx(set_bound(*study).p_upper(GAMMAS), rel=1e-9)


@settings(max_examples=150)
@given(
    studies(), st.sampled_from([1e-9, 1 / 2.54, 1.8, 1e9]), st.sampled_from([0, 32, -273.15, 1e7])
)
def test_units_do_not_matter(study, factor, offset):
    outcome, *design = study
    converted = [float(f"{value:.15g}") for value in (outcome + offset) * factor]
    expected = set_bound(*study).p_upper(GAMMAS)
    assert set_bound(converted, *design).p_upper(GAMMAS) == pytest.approx(expected, rel=1e-5)


@given(studies())
def test_less_is_greater_for_the_negated_outcome_or_the_other_group(study):
    outcome, treated, sets, statistic = study
    expected = set_bound(*study).p_upper(GAMMAS)
    assert set_bound(-outcome, treated, sets, statistic).p_upper(GAMMAS, "less") == pytest.approx(
        expected
    )
    assert set_bound(outcome, ~treated, sets, statistic).p_upper(GAMMAS, "less") == pytest.approx(
        expected
    )


@given(studies(), st.sampled_from(["greater", "less", "two-sided"]))
def test_bounds_never_narrow_as_gamma_grows(study, alternative):
    bound, gammas = set_bound(*study), [*np.geomspace(1, 20, 12), 1e3, 1e6]
    upper, lower = bound.p_upper(gammas, alternative), bound.p_lower(gammas, alternative)
    assert (np.diff(upper) >= 0).all()
    assert (np.diff(lower) <= 0).all()
    assert 0 < lower[-1] <= lower[0] == upper[0] <= upper[-1] <= 1
    # Where it could change a conclusion, the bound owes nothing to the other values of Γ.
    alone = np.array([bound.p_upper(gamma, alternative) for gamma in gammas])
    assert alone[upper < 0.3] == pytest.approx(upper[upper < 0.3])


@settings(max_examples=12)
@given(studies())
def test_intervals_are_nested_and_follow_the_units(study):
    outcome, *design = study
    comparison = Comparison(*study)
    low, high, ci_low, ci_high = found = np.array(astuple(comparison.intervals([1, 2])))
    assert ((ci_low <= low) & (low <= high * (1 + 1e-9 * np.sign(high))) & (high <= ci_high)).all()
    assert ci_low[1] <= ci_low[0]
    assert ci_high[1] >= ci_high[0]
    factor = 1 if comparison.statistic.exact else 2.54
    converted = np.array(astuple(Comparison(2.54 * outcome + 32, *design).intervals([1, 2])))
    assert converted == pytest.approx(factor * found, rel=1e-5, abs=1e-5)
