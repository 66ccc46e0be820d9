"""Whether the Normal tail can be trusted, judged from the scores and not from who was treated."""

import math
from functools import cached_property

import numpy as np
from scipy import special

from hiddenbias.sensitivity.finite.kinds import Kind

# With fewer carriers of information, a series in the cumulants is no guide.
FEWEST_CARRIERS = 15
# The share by which a test's error rate may be expected to exceed its level.
_TOLERATED = 0.05
# In units of 1 / sd. Steps finer than the last of these move a P-value by under 5%.
_FREQUENCIES = np.arange(6, 256, dtype=np.float32)
_FAINT = 1e-3


class Shape:
    """How the distribution of the statistic departs from the Normal."""

    def __init__(self, kinds: list[Kind]) -> None:
        self._kinds = kinds
        self._sd = math.sqrt(sum(kind.variances.sum() for kind in kinds))
        sums = np.sum([_cumulants(kind, self._sd) for kind in kinds], axis=0)
        concentration, third, self.kurtosis, slope = sums
        # The variance is shared as if equally among this many independent parts.
        self.carriers = 1 / concentration
        # In the worse direction, and under a bias of e if that makes it larger.
        self.skewness = abs(third) + max(slope, 0)

    def is_normal(self, level: float) -> bool:
        """Whether the Edgeworth series puts the error rate of each tail close enough to `level`."""
        z = -special.ndtri(level)
        allowed = _TOLERATED * level * math.sqrt(2 * math.pi) * math.exp(z * z / 2)
        allowed -= self.skewness * abs(z * z - 1) / 6 + max(self.kurtosis * (z**3 - 3 * z), 0) / 24
        return self.carriers >= FEWEST_CARRIERS and allowed > 0 and self.step / 2 <= allowed

    @cached_property
    def step(self) -> float:
        """The size of the statistic's steps in standard deviations; 0 if it moves smoothly.

        Totals that lie on or near multiples of d return the characteristic function to 1, or
        near it, at 2π / d. Each set can only lower it, so a few rule out most frequencies.
        """
        widest = max((kind.scores[:, :-1] - kind.scores[:, 1:]).max() for kind in self._kinds)
        frequencies = _FREQUENCIES[math.pi * self._sd / widest <= _FREQUENCIES]
        heights = np.ones(frequencies.size)
        for kind in self._kinds:
            draws, first = kind.treated * (kind.size - kind.treated) / (kind.size - 1), 0
            while frequencies.size and first < len(kind.scores):
                some = kind.scores[first : 4 * first + 32] / self._sd
                angles = some.T.astype(np.float32)[:, :, None] * frequencies
                alike = np.cos(angles).mean(axis=0) ** 2 + np.sin(angles).mean(axis=0) ** 2
                heights *= np.exp(-draws / 2 * (1 - alike).sum(axis=0))
                frequencies, heights = frequencies[heights > _FAINT], heights[heights > _FAINT]
                first += len(some)
        return float((2 * math.pi * heights / frequencies).max(initial=0))


def _cumulants(kind: Kind, sd: float) -> list[float]:
    """The parts of 1 / carriers, the third and fourth cumulants, and the third's slope in log Γ.

    A set's total is a sample without replacement, and the bias favours scores above the mean.
    """
    n, m, q = kind.size, kind.treated, kind.scores / sd
    p1, p2, p3, p4 = np.cumprod([max(m - i, 0) / max(n - i, 1) for i in range(4)])
    single, double = p1 - 7 * p2 + 12 * p3 - 6 * p4, 3 * (p2 - 2 * p3 + p4 - (p1 - p2) ** 2)
    squares, high = q * q, np.maximum(q, 0)
    s2, s3, s4 = (np.einsum("ij,ij->i", a, b) for a, b in ((q, q), (squares, q), (squares,) * 2))
    # A set has no more carriers than its smaller group, nor than its scores that stand out.
    shares = np.maximum(s2 * s2 / m, s4) * (p1 - p2) ** 2
    slope = single * (np.einsum("ij,ij->", squares, high) - s3 @ (q > 0).sum(axis=1) / n)
    slope += double * (s2 @ high.sum(axis=1))
    fourth = single * s4.sum() + double * (s2 @ s2)
    return [shares.sum(), (p1 - 3 * p2 + 2 * p3) * s3.sum(), fourth, slope]
