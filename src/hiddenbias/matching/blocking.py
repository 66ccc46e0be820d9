"""Blocks of equal size and small distance, by the heuristic of Karmakar (2019, section 5.6.1)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from hiddenbias.arrays import Floats, Ints
from hiddenbias.errors import InfeasibleDesign, InputError
from hiddenbias.matching.balance import UNMATCHED
from hiddenbias.matching.blocking_swaps import refuse_too_large, swap_units
from hiddenbias.matching.distances import Distance
from hiddenbias.matching.optimal import match

_MOST_BLOCKS = 10_000
_LARGEST_BLOCK = 2_000
_LEAST_GAIN = 1e-9
_DISTANCES_AT_ONCE = 2**17


def make_blocks(
    distance: Distance, size: int, *, improve: bool = False, rng: np.random.Generator
) -> Ints:
    """Each unit's block, from 1, after one random start; -1 for the few units left over.

    Random units found the blocks, and an optimal match gives each `size - 1` others. Then the unit
    of each block that is farthest from the rest is taken out, and those units are optimally
    assigned to the blocks again, until that gains nothing. The result is a local optimum: make
    several, and keep the one with the least `within_block_distance`.

    Parameters
    ----------
    distance : Distance
        On all units.
    size : int
        The number of units in a block.
    improve : bool
        Then let any unit swap places with one of a nearby block, until little is gained.
    rng : numpy.random.Generator
        Picks the founders and breaks ties.

    Returns
    -------
    ndarray of int

    References
    ----------
    Karmakar (2019), Evidence factors for observational studies, section 5.6.1.

    Examples
    --------
    >>> from hiddenbias.matching import mahalanobis
    >>> make_blocks(mahalanobis([1, 50, 2, 51]), 2, rng=np.random.default_rng(0))
    array([1, 2, 1, 2])
    """
    n_units = len(distance)
    if not 2 <= size <= min(n_units, _LARGEST_BLOCK):
        raise InfeasibleDesign(
            f"Blocks of {size:,} cannot be made from {n_units:,} units. "
            f"Choose a `size` from 2 to {min(n_units, _LARGEST_BLOCK):,}."
        )
    if n_units // size > _MOST_BLOCKS:
        raise InputError(
            f"A `size` of {size:,} makes {n_units // size:,} blocks; the limit is "
            f"{_MOST_BLOCKS:,}. Choose larger blocks, or use `method: optimal`."
        )
    if improve:
        refuse_too_large(n_units, size)
    founders = rng.choice(n_units, n_units // size, replace=False)
    joined = match(distance, founders, controls=size - 1, solver="ortools", rng=rng)
    blocks = np.column_stack([founders, joined.control.reshape(len(founders), -1)])
    # Shuffled, so that the order of the rows does not choose between equally distant units.
    blocks = rng.permuted(blocks, axis=1)
    _exchange_farthest(distance, blocks)

    sets = np.full(n_units, UNMATCHED)
    sets[blocks[np.argsort(blocks.min(axis=1))]] = np.arange(1, len(blocks) + 1)[:, None]
    return swap_units(distance, sets) if improve else sets


def within_block_distance(distance: Distance, sets: ArrayLike) -> float:
    """The sum of the distances between every two units that share a block of `make_blocks`.

    Parameters
    ----------
    distance : Distance
        On all units.
    sets : array_like of int
        Each unit's block, or -1. The blocks must be of one size.

    Returns
    -------
    float

    References
    ----------
    Karmakar, B. (2019). Evidence Factors for Observational Studies: Design, Analysis and
    Computation. PhD dissertation, University of Pennsylvania. Section 5.6.1.

    Examples
    --------
    >>> from hiddenbias.matching import mismatch
    >>> within_block_distance(mismatch(list("aabccd")), [1, 1, 1, 2, 2, 2])
    4.0
    """
    block = np.asarray(sets)
    inside = np.flatnonzero(block != UNMATCHED)
    sizes = np.unique(block[inside], return_counts=True)[1]
    if len(set(sizes)) != 1:
        raise InputError("The blocks must be of one size.")
    blocks = inside[np.argsort(block[inside], kind="stable")].reshape(len(sizes), -1)
    return float(_remoteness(distance, blocks).sum() / 2)


def _exchange_farthest(distance: Distance, blocks: Ints) -> None:
    """Improve `blocks` in place. Late rounds change few blocks, and only those are recomputed."""
    n_blocks = len(blocks)
    # The distance from the last unit of the row's block to the others of the column's.
    cost = np.empty((n_blocks, n_blocks))
    changed = every = np.arange(n_blocks)
    while True:
        farthest = _remoteness(distance, blocks[changed]).argmax(axis=1)
        blocks[changed, farthest], blocks[changed, -1] = (
            blocks[changed, -1],
            blocks[changed, farthest],
        )
        loose, rest = blocks[:, -1], blocks[:, :-1]
        same = np.setdiff1d(every, changed)
        cost[:, changed] = _to_blocks(distance, loose, rest[changed])
        cost[np.ix_(changed, same)] = _to_blocks(distance, loose[changed], rest[same])
        source = linear_sum_assignment(cost.T)[1]
        if cost[source, every].sum() >= cost.trace() * (1 - _LEAST_GAIN):
            return
        blocks[:, -1], cost = loose[source], cost[source]
        changed = np.flatnonzero(source != every)


def _remoteness(distance: Distance, blocks: Ints) -> Floats:
    """Each unit's total distance to the others of its block."""
    parts = np.array_split(blocks, blocks.size * blocks.shape[1] // _DISTANCES_AT_ONCE + 1)
    return np.concatenate([distance(part[:, :, None], part[:, None]).sum(axis=2) for part in parts])


def _to_blocks(distance: Distance, units: Ints, blocks: Ints) -> Floats:
    """Each unit's total distance to each block."""
    parts = np.array_split(units, len(units) * blocks.size // _DISTANCES_AT_ONCE + 1)
    return np.concatenate(
        [
            distance.matrix(part, blocks.ravel()).reshape(len(part), *blocks.shape).sum(axis=2)
            for part in parts
        ]
    )
