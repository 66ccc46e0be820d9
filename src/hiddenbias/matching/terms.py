"""The kinds of term that a distance sums.

A term holds a row of `values` for each unit. `between` gives its exact value for rows that
broadcast against each other. `floor` gives a quick lower bound for all pairs of two lists of rows,
usually in single precision: it only decides which pairs deserve an exact look.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hiddenbias.arrays import Floats

Tile = NDArray[np.floating]
Precision = type[np.floating]


@dataclass(frozen=True, eq=False)
class Term(ABC):
    """One summand of a distance."""

    values: np.ndarray
    weight: float

    @property
    def is_metric(self) -> bool:
        """Whether the term meets the triangle inequality."""
        return True

    @property
    @abstractmethod
    def largest(self) -> float:
        """No finite value of the term exceeds this."""

    @property
    def scale(self) -> float:
        """The size beside which small differences in this term must stay visible."""
        return self.largest

    @abstractmethod
    def between(self, first: np.ndarray, second: np.ndarray) -> Floats:
        """The weighted term."""

    def table(self, first: np.ndarray, second: np.ndarray) -> Floats:
        """The weighted term for each row of `first` against each row of `second`."""
        return self.between(first[:, None], second)

    def operand(self, values: np.ndarray, precision: Precision, *, left: bool) -> np.ndarray:
        """`values` in the form that `floor` takes on one side."""
        return values

    def floor(self, left: np.ndarray, right: np.ndarray, out: Tile) -> None:
        """Write to `out` a lower bound for each row of `left` against each row of `right`."""
        out[...] = self.table(left, right)


@dataclass(frozen=True, eq=False)
class Norm(Term):
    """Euclidean distance between centred points."""

    @cached_property
    def largest(self) -> float:
        return 2 * self.weight * float(np.sqrt(_squares(self.values).max(initial=0)))

    def between(self, first: np.ndarray, second: np.ndarray) -> Floats:
        return self.weight * np.sqrt(_squares(first - second))

    def table(self, first: np.ndarray, second: np.ndarray) -> Floats:
        from scipy.spatial.distance import cdist

        return self.weight * cdist(first, second)

    def operand(self, values: np.ndarray, precision: Precision, *, left: bool) -> np.ndarray:
        # |x - y|² = (-2x, |x|², 1)·(y, 1, |y|²). Shrinking the squares by more than the product's
        # rounding error keeps the result below the truth.
        width = values.shape[1]
        shrink = 1 - (width + 8) * float(np.finfo(precision).eps)
        padded = np.ones((len(values), width + 2), precision, order="C" if left else "F")
        np.multiply(values, -2 * self.weight if left else self.weight, out=padded[:, :width])
        padded[:, width if left else width + 1] = _squares(values) * self.weight**2 * shrink
        return padded

    def floor(self, left: np.ndarray, right: np.ndarray, out: Tile) -> None:
        np.matmul(left, right.T, out=out)
        self.root(out)

    def screen(
        self, left: Floats, room: Floats, right: Floats, prices: Floats
    ) -> tuple[Tile, Tile]:
        """Factors whose product is negative wherever the term plus the price is below the room.

        The points are the columns of `left` and `right`, and no room or price is negative.
        """
        width, unit = len(left), self.largest or 1.0
        error = (width + 8) * float(np.finfo(np.float32).eps)
        centre = right.mean(axis=1, keepdims=True)
        factors: list[Tile] = []
        # d + p < r only if d² < (r - p)², and that is linear in the squares, as in `operand`.
        for points, last, most in ((left, room, 3), (right, prices, 1)):
            points, last = (points - centre) * (self.weight / unit), np.minimum(last / unit, most)
            factor = np.ones((width + 3, len(last)), np.float32)
            factor[:width], factor[-1] = points, last
            squares = _squares(points.T) * (1 - error) - last**2 * (1 + error) - 1e-30
            factor[width + len(factors)] = squares
            factors.append(factor)
        factors[1][:width] *= -2
        factors[1][-1] *= 2
        return factors[0], factors[1]

    @staticmethod
    def root(squares: Tile) -> None:
        """Turn lower bounds on squares, which may be negative, into ones on their roots."""
        squares.clip(0, np.inf, out=squares)
        np.sqrt(squares, out=squares)


@dataclass(frozen=True, eq=False)
class Square(Term):
    """The square of the Euclidean distance between centred points."""

    @property
    def is_metric(self) -> bool:
        return False

    @cached_property
    def largest(self) -> float:
        return self._root.largest**2

    def between(self, first: np.ndarray, second: np.ndarray) -> Floats:
        return self.weight * _squares(first - second)

    def table(self, first: np.ndarray, second: np.ndarray) -> Floats:
        return self._root.table(first, second) ** 2

    def operand(self, values: np.ndarray, precision: Precision, *, left: bool) -> np.ndarray:
        return self._root.operand(values, precision, left=left)

    def floor(self, left: np.ndarray, right: np.ndarray, out: Tile) -> None:
        np.matmul(left, right.T, out=out)
        out.clip(0, np.inf, out=out)

    @cached_property
    def _root(self) -> Norm:
        return Norm(self.values, self.weight**0.5)


@dataclass(frozen=True, eq=False)
class Mismatch(Term):
    """The weight, for two units whose codes differ."""

    @property
    def largest(self) -> float:
        return self.weight

    def between(self, first: np.ndarray, second: np.ndarray) -> Floats:
        return self.weight * (first[..., 0] != second[..., 0])

    def floor(self, left: np.ndarray, right: np.ndarray, out: Tile) -> None:
        np.multiply(left != right.T, out.dtype.type(self.weight), out=out)


@dataclass(frozen=True, eq=False)
class Caliper(Term):
    """The weight, which may be infinite, times the excess of a difference over `width`."""

    width: float
    name: str

    @property
    def is_metric(self) -> bool:
        return False

    @property
    def is_hard(self) -> bool:
        """Whether pairs outside the caliper are forbidden."""
        return bool(np.isinf(self.weight))

    @cached_property
    def largest(self) -> float:
        return (
            0.0 if self.is_hard else self.weight * max(float(np.ptp(self.values)) - self.width, 0)
        )

    def between(self, first: np.ndarray, second: np.ndarray) -> Floats:
        excess = np.abs(first[..., 0] - second[..., 0]) - self.width
        if self.is_hard:
            return np.where(excess > 0, np.inf, 0.0)
        return self.weight * np.maximum(excess, 0)

    def operand(self, values: np.ndarray, precision: Precision, *, left: bool) -> np.ndarray:
        return (values / self._extent).astype(precision)

    def floor(self, left: np.ndarray, right: np.ndarray, out: Tile) -> None:
        np.abs(np.subtract(left, right.T, out=out), out=out)
        out -= min(self.width / self._extent, 2.0) + 8 * float(np.finfo(out.dtype).eps)
        out.clip(0, np.inf, out=out)
        out *= min(self.weight * self._extent, 1e30)

    @cached_property
    def _extent(self) -> float:
        return float(np.abs(self.values).max()) or 1.0


@dataclass(frozen=True, eq=False)
class Lookup(Term):
    """An entry of a symmetric matrix; `values` are positions in it."""

    matrix: Floats

    @cached_property
    def is_metric(self) -> bool:
        limit = self.matrix * (1 - 1e-12)
        return all((limit <= via[:, None] + via).all() for via in self.matrix)

    @cached_property
    def largest(self) -> float:
        return self.weight * float(self.matrix.max(initial=0, where=np.isfinite(self.matrix)))

    @cached_property
    def scale(self) -> float:
        # Any of the entries may be a penalty, so only the smallest is known to be a distance.
        least = self.weight * float(self.matrix.min(initial=np.inf, where=self.matrix > 0))
        return min(least, self.largest)

    def between(self, first: np.ndarray, second: np.ndarray) -> Floats:
        return self.weight * self.matrix[first[..., 0], second[..., 0]]


def _squares(vectors: Floats) -> Floats:
    return np.einsum("...i,...i->...", vectors, vectors)
