"""The cost of every arc between two groups, with identical units merged into one node."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from hiddenbias.arrays import Floats, Ints
from hiddenbias.matching.covariates import category_codes
from hiddenbias.matching.flows import ranges
from hiddenbias.matching.terms import Caliper, Mismatch, Precision, Term

# Steps of integer cost, as shares of the smallest term's range.
_FINEST_STEP, _FINE_STEP = 2.0**-34, 2.0**-26
_FEW_NODES, _FEW_PAIRS = 500, 10**7
_PAIRS_AT_ONCE = 2**13
# Single precision is used while the largest cost is within this factor of the smallest term.
_SINGLE_RANGE, _LARGE_SINGLE_RANGE = 1e3, 1e4


@dataclass(frozen=True)
class Side:
    """The nodes of one group. `node` gives each unit's; the other fields have a row a node."""

    node: Ints
    count: Ints
    stratum: Ints
    level: Ints
    labels: Ints
    values: tuple[np.ndarray, ...]

    def __len__(self) -> int:
        return len(self.count)

    @classmethod
    def merge(
        cls, stratum: Ints, level: Ints, labels: Ints, values: list[np.ndarray], apart: list[Ints]
    ) -> "Side":
        """Merge the units that no term, stratum, level, label or code in `apart` tells apart."""
        columns = [column for block in (*values, labels) for column in block.T] + apart
        node = category_codes(pd.DataFrame(dict(enumerate([*columns, stratum, level])), copy=False))
        count = np.bincount(node)
        if len(count) == len(node):
            return cls(node, count, stratum, level, labels, tuple(values))
        one = np.unique(node, return_index=True)[1]
        return cls(
            node, count, stratum[one], level[one], labels[one], tuple(v[one] for v in values)
        )

    def among(self, nodes: Ints) -> "Side":
        """Some of the nodes, with their units numbered afresh."""
        count, values = self.count[nodes], tuple(each[nodes] for each in self.values)
        node = np.repeat(np.arange(len(nodes)), count)
        return Side(node, count, self.stratum[nodes], self.level[nodes], self.labels[nodes], values)

    @cached_property
    def examples(self) -> Ints:
        """One unit of each node."""
        return np.unique(self.node, return_index=True)[1]

    def nodes_of(self, units: Ints, some: Ints) -> Ints:
        """The nodes of `some` of this side's `units`, both given by position among all units."""
        node = np.zeros(units.max() + 1, np.int64)
        node[units] = self.node
        return node[some]

    def deal(self, nodes: Ints) -> Ints:
        """A unit for each entry of `nodes`; a node's units take turns, so they share evenly."""
        order = np.argsort(nodes, kind="stable")
        uses = np.bincount(nodes, minlength=len(self))
        turn = np.empty_like(nodes)
        turn[order] = ranges(np.zeros_like(uses), uses)
        first = np.cumsum(self.count) - self.count
        return np.argsort(self.node, kind="stable")[first[nodes] + turn % self.count[nodes]]


@dataclass(frozen=True)
class Costs:
    """Arcs from `rows` to `cols` of the same stratum.

    The last tier of cost is the sum of `terms`. Each earlier tier counts mismatched labels, with
    the whole-number weights in its row of `penalties`. Up to `threads` search the arcs at once.
    A sample or other part of a large match `is_part`.
    """

    rows: Side
    cols: Side
    terms: tuple[Term, ...]
    penalties: Ints
    threads: int = 1
    is_part: bool = False

    def transposed(self) -> "Costs":
        """The same arcs, from the columns to the rows."""
        return replace(self, rows=self.cols, cols=self.rows)

    def among(self, rows: Ints, cols: Ints) -> "Costs":
        """The arcs between some of the nodes of a large match."""
        return replace(self, rows=self.rows.among(rows), cols=self.cols.among(cols), is_part=True)

    @property
    def levels(self) -> int:
        """The number of levels of fine balance."""
        return int(max(self.rows.level.max(), self.cols.level.max())) + 1

    def calipers_only(self) -> "Costs":
        """The same arcs at no distance, less those that a hard caliper forbids."""
        hard = [p for p, t in enumerate(self.terms) if isinstance(t, Caliper) and t.is_hard]
        rows, cols = (
            replace(side, values=tuple(side.values[p] for p in hard))
            for side in (self.rows, self.cols)
        )
        return replace(self, rows=rows, cols=cols, terms=tuple(self.terms[p] for p in hard))

    def distances(self, rows: Ints, cols: Ints) -> Floats:
        """The sum of the terms, for nodes that broadcast; infinite for a forbidden pair."""
        if rows.shape == cols.shape and len(rows) > _PAIRS_AT_ONCE:
            cuts = range(_PAIRS_AT_ONCE, len(rows), _PAIRS_AT_ONCE)
            return np.concatenate(
                [*map(self.distances, np.split(rows, cuts), np.split(cols, cuts))]
            )
        total = np.zeros(np.broadcast_shapes(rows.shape, cols.shape))
        for term, left, right in zip(self.terms, self.rows.values, self.cols.values, strict=True):
            total += term.between(left.take(rows, axis=0), right.take(cols, axis=0))
        return total

    def mismatches(self, rows: Ints, cols: Ints) -> Ints:
        """The costs in the earlier tiers, a row for each."""
        return self.penalties @ (self.rows.labels[rows] != self.cols.labels[cols]).T

    @property
    def is_large(self) -> bool:
        """Whether the quickest methods are used. They break ties in their own ways."""
        n, m = len(self.rows), len(self.cols)
        return self.is_part or (min(n, m) > _FEW_NODES and n * m > _FEW_PAIRS)

    @cached_property
    def largest(self) -> float:
        """No finite distance exceeds this."""
        return sum(term.largest for term in self.terms)

    @cached_property
    def scale(self) -> float:
        """The range of the smallest term."""
        return min((term.scale for term in self.terms if term.scale > 0), default=1.0)

    def precision(self, largest: float) -> Precision:
        """The floats in which lower bounds on costs up to `largest` are still of use."""
        factor = _LARGE_SINGLE_RANGE if self.is_large else _SINGLE_RANGE
        single = largest < factor * self.scale and 1e-9 < self.scale < 1e9
        # On a line, neighbours are closer than single precision can tell from their squares.
        single &= any(term.values.shape[1] > 1 for term in self.terms)
        return np.float32 if single else np.float64

    def step(self, ceiling: int, *, capped: bool) -> float:
        """The distance that one unit of integer cost stands for: a power of two.

        Every cost is at most `ceiling` steps, unless large ones are `capped` to keep steps fine.
        """
        step = max(self.scale * _FINEST_STEP, self.largest / ceiling)
        return 2.0 ** math.ceil(math.log2(min(step, self.scale * _FINE_STEP) if capped else step))


def overriding_penalties(terms: list[Term], links: float) -> tuple[list[int], list[list[int]]]:
    """The mismatch terms so heavy that no saving in the others could pay for one mismatch.

    Such terms can move to tiers of their own without changing the optimum, and then take no
    digits from the others. Returns their positions, and each tier's weights in lowest terms.
    """
    heaviest = sorted(range(len(terms)), key=lambda position: -terms[position].largest)
    chosen: list[int] = []
    tiers: list[list[int]] = []
    for end, position in enumerate(heaviest, 1):
        if not isinstance(terms[position], Mismatch) or terms[position].weight % 1:
            break
        weights = [int(terms[p].weight) for p in heaviest[len(chosen) : end]]
        unit = math.gcd(*weights)
        rest = sum(terms[p].largest for p in heaviest[end:])
        if unit > links * rest and weights[0] <= unit * 2**20:
            tiers.append([0] * len(chosen) + [weight // unit for weight in weights])
            chosen = heaviest[:end]
    return chosen, [tier + [0] * (len(chosen) - len(tier)) for tier in tiers]
