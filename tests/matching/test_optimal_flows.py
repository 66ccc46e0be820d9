"""Two-group designs against an integer program on all pairs, and against dense assignment."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linear_sum_assignment, milp

from hiddenbias.matching import (
    Distance,
    caliper,
    full_match,
    mahalanobis,
    match,
    mismatch,
    pricing,
    rank_mahalanobis,
)

both_solvers = pytest.mark.parametrize("solver", ["networkx", "ortools"])


def random_problem(seed, n, m):
    """A distance and requirements, with ties, poor overlap and infeasibility mixed in."""
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(n + m, rng.integers(1, 4)))
    x[:n] += rng.choice([0, 1, 3])
    if rng.random() < 0.4:
        x = x.round()
    distance = mahalanobis(x)
    if rng.random() < 0.3:
        distance += 3 * rank_mahalanobis(rng.integers(4, size=n + m))
    if rng.random() < 0.3:
        distance += rng.choice([0.5, 20]) * mismatch(rng.integers(3, size=n + m))
    if rng.random() < 0.4:
        distance += caliper(x[:, 0], rng.choice([0.3, 1]), penalty=rng.choice([np.inf, np.inf, 50]))

    def labels(levels, chance):
        odds = rng.dirichlet(np.ones(levels), 2)
        drawn = np.r_[rng.choice(levels, n, p=odds[0]), rng.choice(levels, m, p=odds[1])]
        return drawn * (rng.random() < chance)

    return distance, labels(2, 0.4), labels(3, 0.4), labels(4, 0.6)


class Program:
    """Binary links, then continuous slacks, with objectives minimised in turn."""

    def __init__(self, distance, n, exact, almost, slacks):
        costs = distance(np.arange(n)[:, None], np.arange(n, len(distance)))
        self.row, self.col = np.nonzero(np.isfinite(costs) & (exact[:n, None] == exact[n:]))
        self.links, self.slacks = len(self.row), slacks
        self.sent = np.eye(n)[self.row].T
        self.taken = np.eye(len(distance) - n)[self.col].T
        self.last = [almost[self.row] != almost[n + self.col], costs[self.row, self.col]]
        self.constraints = []

    def require(self, on_links, on_slacks, low, high):
        on_slacks = np.broadcast_to(on_slacks, (len(on_links), self.slacks))
        matrix = sparse.csr_array(np.hstack([on_links, on_slacks]))
        self.constraints.append(LinearConstraint(matrix, low, high))

    def minimise(self, *of_slacks):
        objectives = [np.r_[np.zeros(self.links), each] for each in of_slacks]
        objectives += [np.r_[each, np.zeros(self.slacks)] for each in self.last]
        is_link = np.arange(self.links + self.slacks) < self.links
        least = []
        for objective in objectives:
            found = milp(
                objective,
                constraints=self.constraints,
                integrality=is_link,
                bounds=Bounds(0, np.where(is_link, 1, np.inf)),
                options={"mip_rel_gap": 0, "presolve": False},
            )
            least.append(found.fun)
            self.constraints.append(LinearConstraint(objective, -np.inf, round(found.fun)))
        return least


def best_ratio_design(distance, n, exact, almost, level, fewest, most, total):
    """Units with no set, controls short of whole sets, controls short of the total, imbalance."""
    kinds = np.repeat(range(4), [n, n, 1, 4])
    no_set, short, under, excess = (np.eye(len(kinds))[kinds == kind] for kind in range(4))
    program = Program(distance, n, exact, almost, len(kinds))
    program.require(program.taken, 0, 0, 1)
    program.require(program.sent, 0, 0, most)
    program.require(program.sent, no_set, 1, np.inf)
    program.require(program.sent, short, fewest, np.inf)
    program.require(np.ones((1, program.links)), under, total, total)
    surplus = np.eye(4)[level[n + program.col]] - np.eye(4)[level[program.row]]
    program.require(surplus.T, -excess, -np.inf, 0)
    return program.minimise(*(kinds == kind for kind in range(4)))


def check_ratio_design(seed, n, m, fewest, most, total):
    distance, exact, almost, level = random_problem(seed, n, m)
    level *= fewest == most
    expected = best_ratio_design(distance, n, exact, almost, level, fewest, most, total)
    for solver in ("networkx", "ortools"):
        found = match(
            distance,
            range(n),
            controls=(fewest, most),
            total_controls=total,
            exact=exact,
            almost_exact=almost,
            fine_balance=level if fewest == most else None,
            partial=True,
            solver=solver,
        )
        got = np.bincount(found.treated, minlength=n)
        surplus = np.bincount(level[found.control], minlength=4)
        surplus -= np.bincount(level[found.treated], minlength=4)
        assert len(set(found.control)) == len(found.control)
        assert (exact[found.treated] == exact[found.control]).all()
        assert got.max() <= most
        assert list(found.unmatched) == list(np.flatnonzero(got == 0))
        assert [
            (got == 0).sum(),
            (fewest - got).clip(0).sum(),
            total - got.sum(),
            surplus.clip(0).sum(),
            found.mismatches,
            distance(found.treated, found.control).sum(),
        ] == pytest.approx(expected, abs=1e-5)


def check_full_design(seed, n, m, most_controls, most_treated):
    distance, exact, almost, _ = random_problem(seed, n, m)
    program = Program(distance, n, exact, almost, n + m)
    degrees = np.vstack([program.sent, program.taken])
    program.require(degrees, np.eye(n + m), 1, np.inf)
    program.require(degrees, 0, 0, np.repeat([most_controls or m, most_treated or n], [n, m]))
    expected = program.minimise(np.ones(n + m))
    for solver in ("networkx", "ortools"):
        found = full_match(
            distance,
            range(n),
            max_controls=most_controls,
            max_treated=most_treated,
            exact=exact,
            almost_exact=almost,
            partial=True,
            solver=solver,
        )
        got = [len(found.unmatched), found.mismatches, found.total]
        assert got == pytest.approx(expected, abs=1e-5)
        frame = found.to_frame()
        assert sorted([*frame["unit"], *found.unmatched]) == list(range(n + m))
        treated, controls = (
            np.bincount(frame["set"][frame["group"] == group])[1:]
            for group in ("treated", "control")
        )
        assert (np.minimum(treated, controls) == 1).all()
        assert (treated * controls).sum() == len(found.set)
        assert (controls <= (most_controls or m)).all()
        assert (treated <= (most_treated or n)).all()


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    ("n", "m", "fewest", "most", "total"),
    [(22, 45, 1, 1, 22), (14, 45, 3, 3, 42), (14, 45, 1, 4, 30), (14, 45, 2, 3, 36)],
)
def test_ratio_designs_equal_the_integer_program(seed, n, m, fewest, most, total):
    check_ratio_design([seed, most, total], n, m, fewest, most, total)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("most_controls", "most_treated"), [(None, None), (3, 2), (2, 1)])
def test_full_matches_equal_the_integer_program(seed, most_controls, most_treated):
    check_full_design([seed, most_controls or 0], 22, 36, most_controls, most_treated)


@pytest.mark.parametrize("seed", range(12))
def test_few_arcs_give_the_optimum_of_all_arcs(seed, monkeypatch):
    n, m = 60, 700
    distance, exact, almost, level = random_problem([seed, m], n, m)
    design, options = [
        (match, {"controls": 2, "fine_balance": level}),
        (match, {"controls": (1, 4), "total_controls": 150}),
        (full_match, {"max_controls": 20}),
    ][seed % 3]

    def achieved():
        shared = {"exact": exact, "almost_exact": almost, "partial": True, "solver": "ortools"}
        found = design(distance, range(n), **shared, **options)
        return [len(found.unmatched), found.mismatches, found.total]

    on_few = achieved()
    monkeypatch.setattr(pricing, "_SMALL_STRATUM", m)
    assert on_few == pytest.approx(achieved(), abs=1e-5)


def dense_optimum(costs, controls=1):
    costs = np.repeat(costs, controls, axis=0)
    return costs[linear_sum_assignment(costs)].sum()


@pytest.mark.parametrize("shift", [0.3, 2])
@pytest.mark.parametrize(
    ("n", "m", "width", "controls", "solver"),
    [
        (60, 400, 4, 1, "networkx"),
        (90, 50, 2, 1, "networkx"),
        (300, 3000, 1, 1, "ortools"),
        (200, 3000, 5, 3, "ortools"),
        (500, 500, 2, 1, "ortools"),
        (450, 1200, 3, 2, "auto"),
    ],
)
def test_matches_equal_the_dense_optimum(n, m, width, controls, solver, shift):
    x = np.random.default_rng(n).normal(size=(n + m, width))
    x[:n] += shift
    distance = mahalanobis(x)
    found = match(distance, range(n), controls=controls, solver=solver)
    best = dense_optimum(distance.matrix(range(n), range(n, n + m)), controls)
    assert len(set(found.control)) == len(found.control) == min(n * controls, m)
    assert len(set(found.treated)) == min(n, m)
    assert best * (1 - 1e-12) <= found.total <= best + found.gap
    assert found.gap < 1e-7 * len(found.set)


@both_solvers
def test_blocks_are_matched_on_their_weighted_distances(solver):
    rng = np.random.default_rng(3)
    distance = mahalanobis(rng.normal(size=(300, 3))) + mismatch(rng.integers(3, size=300))
    blocks, pool, weights = np.arange(90).reshape(30, 3), np.arange(90, 300), [1, 0.25, 0.5]
    found = match(distance, blocks, pool, weights=weights, controls=2, solver=solver)
    costs = distance(blocks[:, None], pool[:, None]) @ weights
    assert found.total == pytest.approx(dense_optimum(costs, 2))
    assert list(found.treated) == list(np.repeat(blocks[:, 0], 2))


@both_solvers
@pytest.mark.parametrize("penalties", [[1e3], [1e18], [2e15, 3e15], [1e17, 1e9]])
def test_large_penalties_do_not_hide_small_differences(solver, penalties):
    rng = np.random.default_rng(5)
    n, m = 40, 60
    small = 1e-3 * mahalanobis(rng.normal(size=(n + m, 2)))
    apart = [mismatch(np.r_[rng.random(n) < 0.8, rng.random(m) < 0.3]) for _ in penalties]
    distance = sum((p * each for p, each in zip(penalties, apart, strict=True)), small)
    found = match(distance, range(n), solver=solver)
    # Moderate penalties that rank all designs alike, and that floats can add exactly enough.
    moderate = {2e15: 2, 3e15: 3, 1e17: 100}
    rival = sum(
        (moderate.get(p, 1) * each for p, each in zip(penalties, apart, strict=True)), small
    )
    best = dense_optimum(rival(np.arange(n)[:, None], np.arange(n, n + m)))
    assert best > 1
    assert rival(found.treated, found.control).sum() == pytest.approx(best, abs=1e-9, rel=0)


@both_solvers
def test_a_matrix_with_penalties_and_forbidden_pairs(solver):
    rng = np.random.default_rng(8)
    costs = rng.random((30, 50)) + rng.choice([0, 1e8, np.inf], (30, 50), p=[0.04, 0.46, 0.5])
    matrix = np.block([[np.zeros((30, 30)), costs], [costs.T, np.zeros((50, 50))]])
    found = match(Distance.from_matrix(matrix), range(30), solver=solver)
    assert found.total > 1e8
    assert found.total == pytest.approx(dense_optimum(costs), abs=1e-4, rel=0)


@both_solvers
@pytest.mark.parametrize("width", [1.0, 0.01])
def test_a_huge_caliper_penalty_is_exact_whether_or_not_it_is_paid(solver, width):
    x = np.random.default_rng(6).normal(size=(200, 3))
    distance = mahalanobis(x) + caliper(x[:, 0], width, penalty=1e15)
    found = match(distance, range(30), solver=solver)
    best = dense_optimum(distance.matrix(range(30), range(30, 200)))
    assert (best > 1e9) == (width < 1)
    assert found.total == pytest.approx(best, rel=1e-9)


def test_a_long_chain_of_penalties_does_not_overflow():
    # Each treated unit has a free control, but the first has none, so all must move up one.
    n = 600
    place = np.r_[np.arange(n), np.arange(1, n + 1)]
    distance = caliper(place, 1) + 1e-6 * mahalanobis(place) + (1e6 + 0.5) * mismatch(place)
    found = match(distance, range(n), solver="ortools")
    assert list(found.control) == list(range(n, 2 * n))


def test_squared_distances_give_the_dense_optimum():
    x = np.random.default_rng(9).normal(size=(500, 3))
    found = match(2 * rank_mahalanobis(x, squared=True), range(150))
    squares = 2 * rank_mahalanobis(x).matrix(range(150), range(150, 500)) ** 2
    assert found.total == pytest.approx(dense_optimum(squares))


def test_two_treated_units_for_each_control_give_the_dense_optimum():
    distance = mahalanobis(np.random.default_rng(10).normal(size=(130, 2)))
    found = match(distance, range(100), controls=0.5)
    assert found.total == pytest.approx(
        dense_optimum(distance.matrix(range(100, 130), range(100)), 2)
    )
    assert found.to_frame().groupby(["set", "group"]).size().tolist() == [1, 2] * 30


@pytest.mark.parametrize(("fewest", "most"), [(2, None), (3, 4)])
def test_a_least_set_size_gives_the_dense_optimum(fewest, most):
    distance = mahalanobis(np.random.default_rng(11).normal(size=(90, 2)).round(1))
    few, many = np.arange(20), np.arange(20, 90)
    table = distance.matrix(few, many)
    # Each unit's first places must be filled, so they come with a reward.
    places = np.vstack([table - 100] * fewest + [table] * ((most or 70) - fewest))
    best = places[linear_sum_assignment(places)].sum() + 100 * fewest * 20
    for found in (
        full_match(distance, few, min_controls=fewest, max_controls=most),
        full_match(distance, many, min_treated=fewest, max_treated=most),
    ):
        assert found.total == pytest.approx(best)
        assert np.bincount(found.set)[1:].min() == fewest
        assert (found.set.max(), len(found.set)) == (20, 70)


def test_the_account_of_ties_is_what_other_seeds_do():
    distance = mahalanobis(np.random.default_rng(12).integers(4, size=(150, 2)))
    runs = [match(distance, range(30), rng=np.random.default_rng(seed)) for seed in range(12)]
    replaced = [len(set(runs[0].control) - set(other.control)) for other in runs[1:]]
    assert np.mean(replaced) == pytest.approx(runs[0].replaceable, rel=0.1)
    assert runs[0].tied_sets == 30
    assert full_match(mahalanobis([1, 9, 2, 2, 8, 8]), [0, 1]).tied_sets == 0
