"""Matching on one score by sorting, against dense assignment and against the flow."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from hiddenbias.errors import InfeasibleDesign
from hiddenbias.matching import caliper, costs, full_match, mahalanobis, match


@pytest.fixture
def all_large(monkeypatch):
    monkeypatch.setattr(costs, "_FEW_NODES", 1)
    monkeypatch.setattr(costs, "_FEW_PAIRS", 0)


def random_line(seed):
    """A distance on a score, with ties, poor overlap, calipers and strata mixed in."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(2, 30), rng.integers(2, 70)
    score = rng.normal(size=n + m)
    score[:n] += rng.choice([0, 1, -2])
    score = score.round(rng.choice([0, 1, 9]))
    score[[0, 1, -2, -1]] = 0, 1, -1, 1
    distance = rng.choice([1, 2.5]) * mahalanobis(score)
    scaled = rng.choice([1, -1]) * score / score.std(ddof=1)
    if rng.random() < 0.5:
        distance += caliper(score, rng.choice([0, 0.1, 0.3, 1]))
    if rng.random() < 0.4:
        distance += caliper(scaled, rng.choice([0.05, 0.3]), penalty=rng.choice([0.5, 1000]))
    return distance, n, rng.integers(rng.choice([1, 1, 3, 12]), size=n + m)


@pytest.mark.usefixtures("all_large")
@pytest.mark.parametrize("controls", [1, 2, 3])
def test_totals_equal_dense_assignment(controls):
    for seed in range(70):
        distance, n, stratum = random_line([seed, controls])
        found = match(distance, range(n), controls=controls, exact=stratum, partial=True)
        table = distance.matrix(range(n), range(n, len(distance)))
        table[stratum[:n, None] != stratum[n:]] = np.inf
        # A unit's first control is worth the most, and any control more than any distance.
        worth = np.tile([1e9] + [1e6] * (controls - 1), n)[:, None]
        table = np.repeat(table, controls, axis=0)
        rows, cols = linear_sum_assignment(np.minimum(table - worth, 0))
        links = np.isfinite(table[rows, cols])
        assert found.solver == "sorting"
        assert len(set(found.control)) == len(found.control) == links.sum()
        assert len(set(found.treated)) == len(set(rows[links] // controls))
        assert np.bincount(found.treated).max(initial=0) <= controls
        assert (stratum[found.treated] == stratum[found.control]).all()
        assert found.total == pytest.approx(table[rows, cols][links].sum(), abs=1e-4)
        assert found.gap < 1e-4


@pytest.mark.usefixtures("all_large")
def test_treated_units_that_share_a_control_are_sorted_as_by_the_flow():
    for seed in range(25):
        distance, n, stratum = random_line(seed)
        options = {"controls": 1 / (2 + seed % 2), "exact": stratum, "partial": True}
        found = match(distance, range(n, len(distance)), **options)
        flow = match(distance, range(n, len(distance)), solver="ortools", **options)
        assert found.solver == "sorting"
        assert (len(found.set), len(found.unmatched)) == (len(flow.set), len(flow.unmatched))
        assert found.total == pytest.approx(flow.total, abs=1e-4)


@pytest.mark.usefixtures("all_large")
def test_full_matches_equal_the_flow():
    by_sorting = 0
    for seed in range(60):
        distance, n, stratum = random_line(seed)
        options = {"exact": stratum, "partial": True, "max_controls": [None, None, 8][seed % 3]}
        found = full_match(distance, range(n), **options)
        flow = full_match(distance, range(n), solver="ortools", **options)
        by_sorting += found.solver == "sorting"
        assert found.total == pytest.approx(flow.total, abs=1e-6)
        assert len(found.unmatched) == len(flow.unmatched)
        sizes = found.to_frame().groupby(["set", "group"]).size().unstack()
        assert (sizes.min(axis=1) == 1).all()
        assert sizes.prod(axis=1).sum() == len(found.set)
        assert len(found.to_frame()) + len(found.unmatched) == len(distance)
    assert by_sorting > 30


def test_only_a_large_study_is_sorted():
    score = np.random.default_rng(1).normal(size=9_000)
    assert match(mahalanobis(score), range(2_000)).solver == "sorting"
    assert match(mahalanobis(score[:900]), range(100)).solver == "networkx"


@pytest.mark.usefixtures("all_large")
def test_a_caliper_on_another_column_takes_the_flow():
    x = np.random.default_rng(2).normal(size=(90, 2))
    distance = mahalanobis(x[:, 0]) + caliper(x[:, 1], 1)
    assert match(distance, range(20), partial=True).solver != "sorting"


@pytest.mark.usefixtures("all_large")
def test_an_infeasible_caliper_is_refused_as_by_the_flow():
    score = [0, 0.1, 5, 0.2, 0.3, 9]
    with pytest.raises(InfeasibleDesign, match="1 treated unit of 3 would lack any control"):
        match(mahalanobis(score) + caliper(score, 1), range(3))
