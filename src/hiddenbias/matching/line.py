"""Two groups whose distance depends on one score alone, sorted along it.

The cost of a link is then a convex function of its length, so some optimal match has no links that
cross, and sorting can take the place of a flow.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import pandas as pd

from hiddenbias.arrays import Floats, Ints
from hiddenbias.matching.costs import Costs, Side
from hiddenbias.matching.flows import Solver
from hiddenbias.matching.network import Solution
from hiddenbias.matching.terms import Caliper, Norm

# A penalty must be a simple multiple of the distance's weight, so that costs are whole numbers.
_LARGEST_DENOMINATOR, _LARGEST_NUMERATOR = 100, 2**17
_NOISE = 1e-12


@dataclass(frozen=True)
class Points:
    """The units of one group, in order of stratum and score, with `place` on a grid."""

    node: Ints
    stratum: Ints
    place: Ints

    def __len__(self) -> int:
        return len(self.node)

    def __getitem__(self, kept: np.ndarray) -> "Points":
        return Points(self.node[kept], self.stratum[kept], self.place[kept])

    def spread(self) -> "Points":
        """The same units, with those at one place moved up a step at a time until they differ."""
        rank = np.arange(len(self))
        lifted = pd.Series(self.place - rank).groupby(self.stratum).cummax().to_numpy(np.int64)
        return Points(self.node, self.stratum, lifted + rank)


@dataclass(frozen=True)
class Line:
    """Row i may join the columns from `first[i]` up to but not including `end[i]`.

    A link costs `weight` for each step of its length, and `penalty` more for each beyond `width`.
    A unit of that cost is `step` of distance, and a link's true distance is within `error` of it.
    """

    rows: Points
    cols: Points
    first: Ints
    end: Ints
    weight: int
    penalty: int
    width: int
    step: float
    error: float

    @classmethod
    def of(cls, costs: Costs, solver: Solver) -> "Line | None":
        """The line on which a large problem lies, if there is one and no solver was named."""
        norms = [p for p, term in enumerate(costs.terms) if isinstance(term, Norm)]
        calipers = {p: t for p, t in enumerate(costs.terms) if isinstance(t, Caliper)}
        soft = [p for p, term in calipers.items() if not term.is_hard]
        if not (
            solver == "auto"
            and costs.is_large
            and not len(costs.penalties)
            and len(norms) == 1 == len(costs.terms) - len(calipers) >= len(soft)
            and costs.terms[norms[0]].values.shape[1] == 1
        ):
            return None
        score, weight = _both(costs, norms[0]), costs.terms[norms[0]].weight
        slopes = {p: _slope(_both(costs, p), score) for p in calipers}
        if not np.ptp(score) or not all(slopes.values()):
            return None
        steeper, width = Fraction(0), 0.0
        for p in soft:
            ratio = calipers[p].weight * abs(slopes[p]) / weight
            steeper = Fraction(ratio).limit_denominator(_LARGEST_DENOMINATOR)
            width = min(calipers[p].width / abs(slopes[p]), float(np.ptp(score)))
            if abs(steeper - ratio) > _NOISE * ratio or steeper.numerator > _LARGEST_NUMERATOR:
                return None

        bits = min(52, 60 - (steeper.numerator + steeper.denominator).bit_length())
        grid = float(np.ptp(score)) / 2**bits
        rows, cols = (
            _sorted(side, side.values[norms[0]][:, 0], float(score.min()), grid)
            for side in (costs.rows, costs.cols)
        )
        first, end = (
            np.searchsorted(cols.stratum, rows.stratum, side) for side in ("left", "right")
        )
        for p in calipers.keys() - soft:
            own, other = (
                np.sign(slopes[p]) * side.values[p][points.node, 0]
                for side, points in ((costs.rows, rows), (costs.cols, cols))
            )
            first, end = _within(own, other, calipers[p].width, first, end)
        error = 4 * weight * (grid + float(steeper) * (grid + 2 * _NOISE * float(np.ptp(score))))
        step = weight * grid / steeper.denominator
        return cls(
            rows,
            cols,
            first,
            end,
            steeper.denominator,
            steeper.numerator,
            round(width / grid),
            step,
            error,
        )

    def cost(self, one: Ints, other: Ints) -> Ints:
        """The cost of links between these places."""
        length = np.abs(one - other)
        if not self.penalty:
            return length
        return self.weight * length + self.penalty * (length - self.width).clip(0)

    def among(self, rows: Ints, cols: Ints) -> "Line":
        """The line with only these rows, which may repeat, and these columns; both ascending."""
        first, end = np.searchsorted(cols, [self.first[rows], self.end[rows]])
        return replace(self, rows=self.rows[rows], cols=self.cols[cols], first=first, end=end)

    def transposed(self) -> "Line":
        """The same line with the columns as rows."""
        each = np.arange(len(self.cols))
        first, end = (np.searchsorted(edge, each, "right") for edge in (self.end, self.first))
        return replace(self, rows=self.cols, cols=self.rows, first=first, end=end)

    def solution(self, rows: Ints, cols: Ints, moved: int = 0) -> Solution:
        """The links between these nodes, optimal once no unit was `moved` more steps than that."""
        error = self.error + moved * self.step * (self.weight + self.penalty)
        return Solution(rows, cols, 4 * len(rows) * error, "sorting")


def _both(costs: Costs, term: int) -> Floats:
    return np.concatenate([costs.rows.values[term][:, 0], costs.cols.values[term][:, 0]])


def _slope(values: Floats, score: Floats) -> float:
    """The slope of `values` on `score`, or 0 unless they lie in order on a straight line."""
    order = np.argsort(score)
    values, score = values[order] - values[order[0]], score[order] - score[order[0]]
    if not score[-1]:
        return 0.0
    slope = float(values[-1] / score[-1])
    straight = np.abs(values - slope * score).max() <= _NOISE * abs(values[-1])
    return slope * bool(straight)


def _sorted(side: Side, score: Floats, least: float, grid: float) -> Points:
    order = np.lexsort((score, side.stratum))
    node = np.repeat(order, side.count[order])
    return Points(node, side.stratum[node], np.rint((score[node] - least) / grid).astype(np.int64))


def _within(own: Floats, other: Floats, width: float, first: Ints, end: Ints) -> tuple[Ints, Ints]:
    """The part of each row's range that lies within a caliper, by the caliper's own arithmetic."""
    # Rounding can put neighbours out of order. The caliper's edge allows for that much.
    first = _bisect(lambda cols: own - other[cols] <= width, first, end, len(other))
    return first, _bisect(lambda cols: other[cols] - own > width, first, end, len(other))


def _bisect(holds: Callable[[Ints], np.ndarray], low: Ints, high: Ints, size: int) -> Ints:
    """For each range, the first position at which a condition `holds` from there on, or its end."""
    while (open_ := low < high).any():
        middle = (low + high) // 2
        met = holds(np.minimum(middle, size - 1))
        low, high = np.where(open_ & ~met, middle + 1, low), np.where(open_ & met, middle, high)
    return low
