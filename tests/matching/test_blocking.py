from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from hiddenbias.errors import InfeasibleDesign, InputError
from hiddenbias.matching import blocking_swaps, mahalanobis, make_blocks, within_block_distance


def plain_heuristic(matrix, founders, size):
    """The heuristic on a dense matrix, with nothing kept between rounds."""
    others = np.setdiff1d(np.arange(len(matrix)), founders)
    chosen = others[linear_sum_assignment(matrix[np.ix_(founders.repeat(size - 1), others)])[1]]
    blocks = np.column_stack([founders, chosen.reshape(len(founders), -1)])
    while True:
        blocks = np.array([b[np.argsort(matrix[np.ix_(b, b)].sum(axis=1))] for b in blocks])
        cost = matrix[blocks[:, :-1]][:, :, blocks[:, -1]].sum(axis=1)
        source = linear_sum_assignment(cost)[1]
        if (source == np.arange(len(blocks))).all():
            return blocks
        blocks[:, -1] = blocks[source, -1]


@pytest.mark.parametrize("seed", range(5))
def test_equals_the_plain_heuristic(seed):
    distance = mahalanobis(np.random.default_rng(100 + seed).normal(size=(153, 3)))
    matrix = distance(np.arange(153)[:, None], np.arange(153))
    founders = np.random.default_rng(seed).choice(153, 25, replace=False)
    expected = plain_heuristic(matrix, founders, 6)
    sets = make_blocks(distance, 6, rng=np.random.default_rng(seed))
    assert (sets == -1).sum() == 3
    assert {frozenset(np.flatnonzero(sets == s)) for s in range(1, 26)} == {
        *map(frozenset, expected)
    }
    total = sum(np.triu(matrix[np.ix_(block, block)]).sum() for block in expected)
    assert within_block_distance(distance, sets) == pytest.approx(total)


@pytest.mark.parametrize("seed", range(3))
def test_after_improvement_no_swap_gains(seed, monkeypatch):
    monkeypatch.setattr(blocking_swaps, "_LEAST_SHARE_GAINED", 1e-12)
    distance = mahalanobis(np.random.default_rng(seed).normal(size=(42, 4)))
    plain, sets = (
        make_blocks(distance, 8, improve=improve, rng=np.random.default_rng(0))
        for improve in (False, True)
    )
    total = within_block_distance(distance, sets)
    assert total <= within_block_distance(distance, plain)
    assert np.array_equal(sets == -1, plain == -1)
    for two in map(list, combinations(np.flatnonzero(sets > 0), 2)):
        swapped = sets.copy()
        swapped[two] = sets[two[::-1]]
        assert within_block_distance(distance, swapped) > total - 1e-6


def test_too_many_units_to_improve():
    with pytest.raises(InputError, match="remove `improve`"):
        make_blocks(mahalanobis(np.arange(9000)), 2, improve=True, rng=np.random.default_rng(0))


@pytest.mark.parametrize("improve", [False, True])
@pytest.mark.parametrize("size", [2, 5, 20])
def test_identical_units(size, improve):
    rng = np.random.default_rng(0)
    sets = make_blocks(mahalanobis(np.zeros(20)), size, improve=improve, rng=rng)
    assert np.bincount(sets)[1:].tolist() == [size] * (20 // size)


def test_a_block_larger_than_the_sample():
    with pytest.raises(InfeasibleDesign, match="from 2 to 3"):
        make_blocks(mahalanobis([1, 2, 3]), 4, rng=np.random.default_rng(0))
