"""What the bounds for a sum of scores share: a Normal tail, or one that holds in any sample."""

from abc import abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.sensitivity.bound import Bound
from hiddenbias.sensitivity.finite.kinds import kinds_of
from hiddenbias.sensitivity.finite.tail import FiniteTail


class Lines(NamedTuple):
    """A line for each comparison: its sets' ascending `scores` in turn, and who is `treated`.

    `sizes` and `counts` give each set's numbers of units and of treated units.
    """

    scores: Floats
    treated: Bools
    sizes: Ints
    counts: Ints


class ScoredBound(Bound):
    """A bound whose tail is the one that its statistic's `distribution` asks for."""

    @property
    def parts(self) -> "list[ScoredBound]":
        """This bound alone, where that of `adaptive` has several."""
        return [self]

    @property
    def distribution(self) -> np.ndarray:
        """The tail of each comparison: `normal`, `exact` or `saddlepoint`."""
        found = np.full(self.shape, "normal", dtype=object)
        for rows, tail in self._finite:
            found.ravel()[rows] = tail.method
        return found[()]

    @property
    def exact(self) -> bool:
        """Whether any comparison has a tail other than the Normal."""
        return self.statistic.exact or bool(self._finite)

    @property
    def smooth(self) -> Bools:
        """Whether each comparison is left to `auto`, and many units share its information."""
        found = np.ones(self.shape, dtype=bool)
        for rows, tail in self._finite:
            found.ravel()[rows] = tail.smooth and not self.statistic.exact
        return found

    @property
    def doubtful(self) -> bool:
        """Whether P-values may be too small.

        They may if the Normal tail is insisted on where `auto` would not take it, or if a
        saddlepoint stands in although few units carry the information.
        """
        if self.statistic.normal:
            return bool(self._not_normal())
        return any(tail.method != "exact" and not tail.smooth for _, tail in self._finite)

    @property
    def floored(self) -> bool:
        """Whether some P-value is the larger of a finite-sample tail and the Normal one."""
        return any(tail.floored for _, tail in self._finite)

    @property
    def noise(self) -> float:
        """By about how much the rounding of scores moves a deviate."""
        return max((tail.noise for _, tail in self._finite), default=0.0)

    @property
    @abstractmethod
    def scores(self) -> Floats:
        """The score of each unit, or the signed score of each pair."""

    @property
    @abstractmethod
    def scale(self) -> Floats:
        """The scale of an M-statistic."""

    @abstractmethod
    def _row(self, index: tuple[int, ...]) -> "ScoredBound": ...

    @abstractmethod
    def _lines(self) -> Lines: ...

    @cached_property
    def _finite(self) -> list[tuple[list[int], FiniteTail]]:
        """The comparisons that do without the Normal tail. Those with the same scores share one."""
        return [] if self.statistic.normal else self._not_normal()

    def _not_normal(self) -> list[tuple[list[int], FiniteTail]]:
        asked = self.statistic.exact
        lines, alike, found = self._lines(), dict[bytes, list[int]](), []
        for row, parts in enumerate(zip(lines.scores, lines.sizes, lines.counts, strict=True)):
            key = b"".join(part.tobytes() for part in parts) if self.shape else b""
            alike.setdefault(key, []).append(row)
        for rows in alike.values():
            scores, _, sizes, counts = (part[rows[0]] for part in lines)
            # A unit of the largest score keeps its powers from overflowing.
            scores = np.ldexp(scores, -np.frexp(np.abs(scores).max(initial=0))[1])
            if kinds := kinds_of(scores, sizes, counts, lines.treated[rows]):
                tail = FiniteTail(kinds, asked)
                if asked or not tail.shape.is_normal(self.statistic.level):
                    found.append((rows, tail))
        return found

    def _tail(self, odds: float, sign: int) -> Floats:
        if not self._finite:
            return self._normal_tail(odds, sign)
        # Closed testing asks for one tail many times.
        if (odds, sign) not in self._known:
            self._known[odds, sign] = tails = np.array(self._normal_tail(odds, sign), order="C")
            for rows, tail in self._finite:
                normal = tails.ravel()[rows]
                found = tail.tail(odds, sign, normal.min())
                tails.ravel()[rows] = np.maximum(found, normal) if tail.floored else found
        return self._known[odds, sign]

    @cached_property
    def _known(self) -> dict[tuple[float, int], Floats]:
        return {}
