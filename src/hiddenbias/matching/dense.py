"""A block of a distance as a matrix, for the few steps that need every entry."""

import numpy as np
from scipy.spatial.distance import cdist

from hiddenbias.arrays import Floats, Ints
from hiddenbias.matching.distances import Distance
from hiddenbias.matching.terms import Norm


def distance_matrix(distance: Distance, first: Ints, second: Ints) -> Floats:
    """`distance(first[:, None], second)`, several times faster.

    >>> from hiddenbias.matching import mahalanobis, mismatch
    >>> distance = 2 * mahalanobis([1, 2, 3]) + mismatch(list("aab"))
    >>> distance_matrix(distance, np.array([0]), np.array([1, 2]))
    array([[2., 5.]])
    """
    total = np.zeros((len(first), len(second)))
    for term in distance.terms:
        left, right = term.values[first], term.values[second]
        if isinstance(term, Norm):
            total += cdist(term.weight * left, term.weight * right)
        else:
            total += term.between(left[:, None], right)
    return total
