"""Random splits that leave the two parts independent."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from hiddenbias.arrays import Bools, Ints
from hiddenbias.errors import InputError

# The usual share of a sample that plans and is then set aside.
PLANNING_FRACTION = 0.2


def random_split(bundles: ArrayLike, fraction: float, *, rng: np.random.Generator) -> Bools:
    """Whether each unit falls in the first part, which gets `fraction` of the `bundles`.

    Parameters
    ----------
    bundles : array_like
        A label for each unit. Units that share one, such as a matched set or a cluster, stay
        together.
    fraction : float
        The first part's share of the bundles. Their number is rounded, and each part gets at least
        one.
    rng : numpy.random.Generator
        Draws the split.

    Returns
    -------
    ndarray of bool

    References
    ----------
    Heller, R., Rosenbaum, P. R. and Small, D. S. (2009). Split samples and design sensitivity in
    observational studies. Journal of the American Statistical Association 104, 1090-1101.

    Examples
    --------
    >>> first = random_split([1, 1, 2, 2, 3, 3, 4, 4], 0.25, rng=np.random.default_rng(0))
    >>> int(first.sum()), bool((first[0::2] == first[1::2]).all())
    (2, True)
    """
    labels, codes = np.unique(np.asarray(bundles), return_inverse=True)
    return rng.permutation(len(labels))[codes] < first_part_size(len(labels), fraction)


def first_part_size(total: int, fraction: float) -> int:
    """`fraction` of `total`, rounded, leaving neither part empty."""
    if not 0 < fraction < 1:
        raise InputError(f"The `fraction` of a split must be between 0 and 1, not {fraction}.")
    if total < 2:
        raise InputError("A split needs at least two matched sets or clusters.")
    return min(max(round(fraction * total), 1), total - 1)


def linked_clusters(sets: Ints, clusters: Ints) -> Ints:
    """Bundles that break neither a set nor a cluster: a set that spans clusters joins them.

    Both arguments hold a code from 0 for each unit. A cluster of -1 is unknown and joins nothing.

    >>> linked_clusters(np.array([0, 0, 1, 1, 2, 2]), np.array([0, 1, 1, 1, 2, -1]))
    array([0, 0, 0, 0, 1, 1])
    """
    known, n_sets = clusters >= 0, int(sets.max()) + 1
    nodes = n_sets + int(clusters.max()) + 1
    arcs = (sets[known], n_sets + clusters[known])
    graph = sparse.coo_array((np.ones(known.sum()), arcs), shape=(nodes, nodes))
    return connected_components(graph, directed=False)[1][sets].astype(np.int64)
