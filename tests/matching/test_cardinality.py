from itertools import combinations, permutations, product

import numpy as np
import pandas as pd
import pytest

from hiddenbias.errors import InfeasibleDesign, InputError
from hiddenbias.matching import cardinality_match, re_pair, selection


def small_problem(seed, size=14):
    rng = np.random.default_rng(seed)
    treated = np.arange(size) < 0.45 * size
    basic = rng.integers(2, size=(size, 3))
    return treated, basic, rng.normal(size=size) + 0.7 * treated, rng.integers(2, size=size)


def are_balanced(samples, problem, strength, limit):
    """For each row of indicators, whether that sample meets every demand."""
    treated, basic, x, stratum = problem
    signed = samples * np.where(treated, 1, -1)
    tables = [
        basic[:, list(s)] @ 2 ** np.arange(strength) for s in combinations(range(3), strength)
    ]
    cells = np.hstack([table[:, None] == np.unique(table) for table in [*tables, stratum]])
    scale = np.sqrt((x[treated].var(ddof=1) + x[~treated].var(ddof=1)) / 2)
    close = np.abs(signed @ x) <= (limit + 1e-6) * scale * (samples @ treated)
    return close & ~(signed @ cells).any(axis=1)


def solve(problem, strength, limit, **options):
    treated, basic, x, stratum = problem
    return cardinality_match(
        treated,
        basic=basic,
        strength=strength,
        covariates=x,
        max_std_diff=limit,
        exact=stratum,
        rng=np.random.default_rng(0),
        **options,
    )


@pytest.mark.parametrize("freed", [1, 40])
@pytest.mark.parametrize("strength", [1, 2])
@pytest.mark.parametrize("seed", range(10))
def test_against_every_subset(seed, strength, freed, monkeypatch):
    monkeypatch.setattr(selection, "_FIRST_FREED", freed)
    treated, basic, _, stratum = problem = small_problem(seed)
    samples = np.array(list(product([0, 1], repeat=len(treated))))
    largest = (samples[are_balanced(samples, problem, strength, 0.3)] @ treated).max()
    if not largest:
        with pytest.raises(InfeasibleDesign, match="Not one pair"):
            solve(problem, strength, 0.3)
        return
    found = solve(problem, strength, 0.3)
    assert found.pairs == found.most_pairs == largest
    assert are_balanced((found.sets > 0)[None, :] * 1, problem, strength, 0.3).all()

    first, second = (np.flatnonzero((found.sets > 0) & side) for side in (treated, ~treated))
    first, second = (units[np.argsort(found.sets[units])] for units in (first, second))
    assert found.sets[first].tolist() == found.sets[second].tolist() == [*range(1, largest + 1)]
    assert (stratum[first] == stratum[second]).all()
    differences = np.array(
        [
            (basic[first] != basic[list(order)]).sum(axis=1)
            for order in permutations(second)
            if (stratum[first] == stratum[list(order)]).all()
        ]
    )
    assert found.exact_pairs == (differences[0] == 0).sum() == (differences == 0).sum(axis=1).max()
    assert differences[0].sum() == differences.sum(axis=1).min()


def test_the_same_sample_on_every_run():
    problem = small_problem(1, size=400)
    assert solve(problem, 2, 0.1).sets.tolist() == solve(problem, 2, 0.1).sets.tolist()


def test_running_out_of_time_keeps_the_sample_so_far_and_its_bound(monkeypatch):
    problem = small_problem(3, size=60)
    best = solve(problem, 2, 0.01)
    search = selection._Program.search

    def one_poor_search(program, centre, free, fewest, most):
        found = search(program, centre, np.arange(len(free)) > 0, fewest, best.pairs - 2)
        program._deadline = 0
        return found

    monkeypatch.setattr(selection, "_FIRST_FREED", 1)
    monkeypatch.setattr(selection._Program, "search", one_poor_search)
    found = solve(problem, 2, 0.01)
    assert found.pairs < best.pairs <= found.most_pairs
    assert are_balanced((found.sets > 0)[None, :] * 1, problem, 2, 0.01).all()


def test_no_sample_in_time_is_an_error():
    with pytest.raises(InfeasibleDesign, match="Raise `time_limit`"):
        solve(small_problem(0), 1, 0.1, time_limit=1e-9)


def test_the_order_of_the_rows_does_not_choose_the_controls():
    treated = np.arange(1100) < 100
    found = cardinality_match(treated, basic=np.zeros(1100), rng=np.random.default_rng(0))
    assert 450 < np.flatnonzero((found.sets > 0) & ~treated).mean() < 750


def test_strength_beyond_the_basic_covariates():
    with pytest.raises(InputError, match="`strength` is 4"):
        solve(small_problem(0), 4, 0.1)


@pytest.fixture(scope="module")
def strength_two():
    rng = np.random.default_rng(5)
    treated, basic = np.arange(300) < 100, pd.DataFrame(rng.integers(3, size=(300, 4)))
    found = cardinality_match(treated, basic=basic, strength=2, gap=0.05, rng=rng)
    assert found.exact_pairs < found.pairs - 10
    return found.sets, treated, basic


@pytest.mark.parametrize("used", [(0,), (1, 3), (0, 1, 2, 3)])
def test_re_pairing_loses_no_one_up_to_the_strength(strength_two, used):
    sets, treated, basic = strength_two
    new = re_pair(sets, treated, basic, basic[list(used)])
    pairs = basic.assign(treated=treated)[new > 0].groupby(new[new > 0])
    assert pairs.size().eq(2).all() and pairs.treated.sum().eq(1).all()
    assert pairs[list(used)].nunique().eq(1).all().all()
    exact = basic.groupby(sets).transform("nunique").eq(1).all(axis=1) & (sets > 0)
    assert (new[exact] == sets[exact]).all()
    assert ((new > 0) == (sets > 0 if len(used) <= 2 else exact)).all()


def test_re_pairing_keeps_the_strata_before_the_basic_covariates():
    arguments = [1, 1, 2, 2], [1, 0, 1, 0], list("abba"), [0] * 4
    assert re_pair(*arguments).tolist() == [1, 2, 2, 1]
    assert re_pair(*arguments, keep=list("xxyy")).tolist() == [1, 1, 2, 2]
