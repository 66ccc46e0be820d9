"""The scored sets of one comparison, grouped by their numbers of units and of treated units."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np

from hiddenbias.arrays import Bools, Floats, Ints

# Assignments times units: 5 against 15, or 1 against 600.
_LARGEST_LIST = 400_000


@dataclass(frozen=True)
class Kind:
    """Sets with `treated` units each, a set to a row, with `scores` centred and descending.

    `marks` has one more axis in front, for several assignments of treatment to the same sets.
    """

    scores: Floats
    treated: int
    marks: Bools

    @property
    def size(self) -> int:
        """Units in each set."""
        return self.scores.shape[1]

    @property
    def assignments(self) -> float:
        """In how many ways a set can be treated; ∞ if they are too many to list."""
        ways = math.comb(self.size, min(self.treated, 20))
        return ways if ways * self.size <= _LARGEST_LIST else math.inf

    @cached_property
    def variances(self) -> Floats:
        """The variance of each set's treated total, without bias."""
        n, m = self.size, self.treated
        return np.einsum("ij,ij->i", self.scores, self.scores) * (m * (n - m) / (n * (n - 1)))

    def negated(self) -> "Kind":
        """The same sets, for the other tail."""
        return Kind(-self.scores[:, ::-1], self.treated, self.marks[..., ::-1])


def kinds_of(scores: Floats, sizes: Ints, treated: Ints, marks: Bools) -> list[Kind]:
    """The sets that can vary, given their ascending `scores` one set after another.

    Where most are treated, the controls' total of the negated scores serves: it is the same test.
    """
    starts, base = sizes.cumsum() - sizes, sizes.max(initial=0) + 1
    keys, kinds = sizes * base + treated, []
    for key in np.unique(keys[sizes > 0]):
        n, m = map(int, divmod(key, base))
        first = starts[keys == key]
        units = first[scores[first + n - 1] > scores[first]] + np.arange(n)[:, None]
        if not units.size:
            continue
        own = scores[units]
        own, marked = (own - own.mean(axis=0)).T, marks[:, units].swapaxes(1, 2)
        fewer = Kind(own[:, ::-1], m, marked[..., ::-1])
        kinds.append(fewer if 2 * m <= n else Kind(-own, n - m, ~marked))
    return kinds


@lru_cache(maxsize=64)
def members(size: int, treated: int) -> Floats:
    """Every assignment of treatment to a set, as a column of zeros and ones."""
    chosen = np.array(list(combinations(range(size), treated)))
    table = np.zeros((size, len(chosen)))
    table[chosen.T, np.arange(len(chosen))] = 1
    return table


@lru_cache(maxsize=64)
def listed_chances(size: int, treated: int, odds: float) -> Floats:
    """The chance of each of `members` (columns), if the first 1, 2, ... units have `odds`."""
    favoured = members(size, treated).cumsum(axis=0)[: 1 if odds == 1 else -1]
    logs = favoured * math.log(odds)
    weights = np.exp(logs - logs.max(axis=1, keepdims=True))
    return weights / weights.sum(axis=1, keepdims=True)
