"""The methods for large matches, made to run on small ones, against dense tables."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from hiddenbias.matching import (
    caliper,
    cheapest,
    costs,
    full_match,
    guesses,
    kd_tree,
    mahalanobis,
    match,
    mismatch,
    rank_mahalanobis,
)
from hiddenbias.matching.flows import Arcs, least_prices, min_cost_flow
from hiddenbias.matching.mending import nearby_prices
from hiddenbias.matching.problem import Problem
from hiddenbias.matching.skeletons import ratio_skeleton


def make_large(monkeypatch):
    for module, settings in {
        costs: {"_FEW_NODES": 8, "_FEW_PAIRS": 0, "_PAIRS_AT_ONCE": 500},
        cheapest: {
            "_FEWEST_COLS": 32,
            "_FEWEST_PAIRS": 0,
            "_LARGE_SAMPLE": 40,
            "_ROWS_AT_ONCE": 90,
        },
        kd_tree: {"_LEAF": 30, "TILE": 256},
        guesses: {"_FEWEST_TO_SAMPLE": 40},
    }.items():
        for name, value in settings.items():
            monkeypatch.setattr(module, name, value)


def random_distance(rng, n, m):
    """Every kind of term, on points with ties, outliers and poor overlap."""
    x = rng.normal(size=(n + m, rng.choice([1, 2, 5])))
    x[:n] += rng.choice([0.2, 0.6, 2])
    if rng.random() < 0.3:
        x = (3 * x).round()
    if rng.random() < 0.2:
        x[rng.integers(n + m)] *= 1e4
    distance = mahalanobis(x, squared=rng.random() < 0.2) * 10.0 ** rng.choice([0, 0, -12, 12])
    unit = distance(0, np.arange(n, n + m)).mean()
    if rng.random() < 0.3:
        distance += unit * rank_mahalanobis(rng.normal(size=(n + m, 3)))
    if rng.random() < 0.3:
        distance += unit * rng.choice([0.3, 5]) * mismatch(rng.integers(4, size=n + m))
    if rng.random() < 0.5:
        penalty = unit * rng.choice([np.inf, 1, 1000])
        distance += caliper(x[:, 0], rng.choice([0.1, 0.5, 1]), penalty=penalty)
    return distance, unit


def arc_costs(distance, n):
    plain = dict.fromkeys(["exact", "almost_exact", "rng"])
    return Problem.checked(distance, range(n), None, solver="auto", **plain).costs(np.inf)


@pytest.mark.parametrize("seed", range(30))
def test_a_search_misses_no_arc_below_its_bound(seed, monkeypatch):
    make_large(monkeypatch)
    rng = np.random.default_rng(seed)
    distance, unit = random_distance(rng, 100, 700)
    arcs = arc_costs(distance, 100)
    rows, cols = np.arange(len(arcs.rows)), np.arange(len(arcs.cols))
    prices = unit * rng.choice([0, 0.3, 1e4]) * (rng.random(len(cols)) - 0.5)
    table = arcs.distances(rows[:, None], cols) + prices
    # Limits a hair above an arc, where a lower bound in single precision would lose it.
    limits = np.sort(table)[rows, rng.integers(min(60, len(cols)), size=len(rows))]
    limits += 1e-11 * (np.abs(limits) + arcs.largest)

    finite = limits.clip(max=table[np.isfinite(table)].max())
    row, col, _ = kd_tree.arcs_below(arcs, rows, cols, prices, finite)
    assert sorted(row * len(cols) + col) == list(np.flatnonzero(table < finite[:, None]))

    for below in (limits, np.full(len(rows), np.inf)):
        found = cheapest.cheapest(arcs, rows, cols, prices, below, 8, 4)
        assert set(found.rows) == set(np.flatnonzero(table.min(axis=1) < below))
        rest = table.copy()
        rest[found.rows, found.cols] = np.inf
        rounding = 1e-14 * (np.abs(prices).max() + arcs.largest)
        assert (rest.min(axis=1) >= found.bound - rounding).all()


def random_design(rng, n, m):
    labels = np.r_[rng.choice(3, n, p=rng.dirichlet([4] * 3)), rng.integers(3, size=m)]
    design, options = [
        (match, {}),
        (match, {"controls": 3}),
        (match, {"controls": 4}),
        (match, {"controls": (1, 4), "total_controls": 2 * n}),
        (match, {"controls": 2, "fine_balance": labels}),
        (match, {"almost_exact": labels}),
        (full_match, {}),
        (full_match, {"max_controls": 5, "max_treated": 2}),
        (full_match, {"min_controls": 2}),
    ][rng.integers(9)]
    return design, options | {"exact": rng.integers(rng.choice([1, 1, 2, 30]), size=n + m)}


def check_against_the_small_methods(seed, monkeypatch, n=130, m=520):
    rng = np.random.default_rng(seed)
    distance, unit = random_distance(rng, n, m)
    design, options = random_design(rng, n, m)

    def solved(threads):
        return design(
            distance, range(n), partial=True, solver="ortools", threads=threads, **options
        )

    small = solved(1)
    make_large(monkeypatch)
    large = solved(1)
    assert len(large.unmatched) == len(small.unmatched)
    assert (large.mismatches, large.shortfall) == (small.mismatches, small.shortfall)
    assert abs(large.total - small.total) <= max(small.gap, large.gap) + 1e-12 * small.total
    assert large.gap < 1e-4 * unit * len(large.set) or large.gap <= small.gap
    return large, solved


@pytest.mark.parametrize("seed", range(24))
def test_large_methods_give_the_optimum_of_the_small(seed, monkeypatch):
    large, solved = check_against_the_small_methods(seed, monkeypatch)
    if seed % 4 == 0:
        again = solved(3)
        assert (list(again.treated), list(again.control)) == (
            list(large.treated),
            list(large.control),
        )


@pytest.mark.parametrize(("controls", "penalty"), [(1, 0), (1, 1000), (3, 0)])
def test_a_match_that_is_really_large_equals_dense_assignment(controls, penalty):
    n, m = 700, 15_000 if controls == 1 else 14_500
    x = np.random.default_rng(controls).normal(size=(n + m, 6))
    x[:n] += 0.7
    distance = rank_mahalanobis(x)
    if penalty:
        distance += caliper(x.sum(axis=1), 0.3, penalty=penalty)
    assert arc_costs(distance, n).is_large
    found = match(distance, range(n), controls=controls)
    table = np.repeat(distance.matrix(range(n), range(n, n + m)), controls, axis=0)
    assert found.total == pytest.approx(table[linear_sum_assignment(table)].sum(), rel=1e-9)


def test_a_large_match_on_few_arcs_does_not_go_to_networkx(monkeypatch):
    make_large(monkeypatch)
    monkeypatch.delattr("hiddenbias.matching.flows._networkx")
    distance = mahalanobis(np.random.default_rng(1).normal(size=(400, 3)))
    table = distance.matrix(range(40), range(40, 400))
    optimum = table[linear_sum_assignment(table)].sum()
    assert match(distance, range(40)).total == pytest.approx(optimum)


@pytest.mark.parametrize("most", [1, 3, 90])
def test_the_first_arcs_in_a_caliper_make_as_many_links_as_any_match(most):
    rng, n, m = np.random.default_rng(most), 40, 90
    x = rng.normal(size=(n + m, 2)) + (np.arange(n + m) < n)[:, None]
    arcs = arc_costs(mahalanobis(x) + caliper(x[:, 0], 0.1), n)
    allowed = np.isfinite(arcs.distances(np.arange(n)[:, None], np.arange(m)))
    found = guesses.fullest_in_caliper(arcs, ratio_skeleton(arcs, 1, most, n, np.array([n])))
    for places, (rows, cols) in zip((1, most), found, strict=True):
        fullest = maximum_bipartite_matching(csr_array(np.repeat(allowed, places, axis=0)))
        assert allowed[rows, cols].all() and np.bincount(rows).max() <= places
        assert len(set(cols)) == len(cols) == (fullest >= 0).sum()


@pytest.mark.parametrize("solver", ["networkx", "ortools"])
def test_a_negative_cycle_carries_flow_without_any_supply(solver):
    arcs = Arcs(*map(np.array, ([0, 1], [1, 0], [2, 3], [[-5, 4]])))
    assert list(min_cost_flow(np.zeros(2, np.int64), arcs, 0, solver)) == [2, 2]


@pytest.mark.parametrize("seed", range(5))
def test_nearby_prices_are_the_highest_valid_ones_up_to_the_former(seed):
    rng, nodes = np.random.default_rng(seed), 12
    tail, head = rng.integers(nodes, size=(2, 60))
    valid = rng.integers(20, size=nodes)
    # Parallel arcs, and arcs of no reduced cost, are where sparse matrices mislead.
    cost = valid[tail] - valid[head] + rng.choice([0, 3, 9], size=60)
    arcs, every = Arcs(tail, head, np.ones(60, np.int64), cost[None]), np.ones(60, bool)
    least, former = least_prices(nodes, arcs, 0, every, ~every), rng.integers(30, size=nodes)
    expected = np.maximum(former - former[0] + least[0], least)
    for _ in range(nodes):
        np.minimum.at(expected, tail, expected[head] + cost)
    assert list(nearby_prices(former, arcs, every, ~every, np.array([0]))) == list(expected)
