"""The choice among the Normal tail, the recursion and the saddlepoint, for one set of scores."""

from functools import cached_property

import numpy as np
from scipy import special

from hiddenbias.arrays import Floats
from hiddenbias.sensitivity.finite.accuracy import FEWEST_CARRIERS, Shape
from hiddenbias.sensitivity.finite.kinds import Kind
from hiddenbias.sensitivity.finite.recursion import Effort, Recursion
from hiddenbias.sensitivity.finite.saddlepoint import saddlepoint_tail
from hiddenbias.sensitivity.statistic import USUAL_LEVEL

# An interval takes a hundred tails. Unasked, work hard only where a saddlepoint could mislead.
_SMOOTH, _LUMPY = Effort(6e7, 2**14, 2**8), Effort(3e8, 2**14, 2**8)
_ASKED = Effort(1e9, 2**14, 2**14, thorough=True)
_ASKED_OF_PAIRS = Effort(1.5e9, 2**20, 2**20, thorough=True)


class FiniteTail:
    """The tail for `kinds`. It is `asked` for by name, or else the choice of `auto`."""

    def __init__(self, kinds: list[Kind], asked: bool) -> None:
        self._kinds, self._asked = kinds, asked
        self._paired = all(kind.size == 2 for kind in kinds)

    @cached_property
    def shape(self) -> Shape:
        """How far the statistic is from Normal."""
        return Shape(self._kinds)

    @property
    def smooth(self) -> bool:
        """Whether many units share the information."""
        return self.shape.carriers >= FEWEST_CARRIERS

    @cached_property
    def floored(self) -> bool:
        """Whether the Normal tail is the least that may be reported, as a lone test would take it.

        This tail is often the smaller, so adjusting for other tests could lower a P-value.
        """
        return not self._asked and self.shape.is_normal(USUAL_LEVEL)

    @property
    def method(self) -> str:
        """`exact` or `saddlepoint`."""
        return "exact" if self._binomial or self._upper.feasible else "saddlepoint"

    @property
    def noise(self) -> float:
        """By about how much the rounding of scores moves the deviate."""
        return 0.0 if self._binomial else self._upper.noise if self._upper.feasible else 1e-4

    def tail(self, odds: float, sign: int, guess: float) -> Floats:
        """The bound for `sign` times the statistic in each assignment; see `Recursion.tail`."""
        if self._binomial:
            count = self._kinds[0].marks[..., 0 if sign > 0 else 1].sum(axis=1)
            rest = len(self._kinds[0].scores) - count + 1
            return np.where(
                count, special.betainc(np.maximum(count, 1), rest, odds / (1 + odds)), 1
            )
        if not self._upper.feasible:
            return saddlepoint_tail(self._facing(sign), odds, self.shape.step)
        return (self._upper if sign > 0 else self._lower).tail(odds, guess)

    @cached_property
    def _binomial(self) -> bool:
        return self._paired and not np.ptp(self._kinds[0].scores[:, 0])

    @cached_property
    def _upper(self) -> Recursion:
        return Recursion(self._kinds, self._effort)

    @cached_property
    def _lower(self) -> Recursion:
        return Recursion(self._facing(-1), self._effort)

    @property
    def _effort(self) -> Effort:
        if self._asked:
            return _ASKED_OF_PAIRS if self._paired else _ASKED
        return _SMOOTH if self.smooth else _LUMPY

    def _facing(self, sign: int) -> list[Kind]:
        return self._kinds if sign > 0 else [kind.negated() for kind in self._kinds]
