import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from hiddenbias.errors import InfeasibleDesign
from hiddenbias.matching import mahalanobis, make_blocks, within_block_distance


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


@pytest.mark.parametrize("size", [2, 5, 20])
def test_identical_units(size):
    sets = make_blocks(mahalanobis(np.zeros(20)), size, rng=np.random.default_rng(0))
    assert np.bincount(sets)[1:].tolist() == [size] * (20 // size)


def test_a_block_larger_than_the_sample():
    with pytest.raises(InfeasibleDesign, match="from 2 to 3"):
        make_blocks(mahalanobis([1, 2, 3]), 4, rng=np.random.default_rng(0))
