"""The score functions that several designs share."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Floats
from hiddenbias.errors import InputError

if TYPE_CHECKING:
    from hiddenbias.sensitivity.statistic import Statistic


class ZeroScale(InputError):
    """An M-statistic has no scale, because too many differences are zero."""

    def __init__(self, message: str | None = None) -> None:
        super().__init__(
            message
            or "So many differences within matched sets are zero that the M-statistic has a "
            "scale of zero. Take the scale from a higher quantile, as in "
            "{name: huber, quantile: 0.9}, or use `aligned_rank`, `mean` or, for a binary "
            "outcome, `mantel_haenszel`."
        )


def huber_psi(sizes: Floats, scale: ArrayLike, statistic: "Statistic") -> Floats:
    """min(1, max(0, size / scale - inner) / (trim - inner)); at scale 0, its limit."""
    with np.errstate(over="ignore"):
        psi = sizes / np.maximum(scale, np.finfo(float).smallest_subnormal)
        psi -= statistic.inner
        psi /= statistic.trim - statistic.inner
    return np.clip(psi, 0.0, 1.0, out=psi)


def u_scores(ranks: Floats, pairs: ArrayLike, statistic: "Statistic") -> Floats:
    """Scores of the U-statistic (m, lo, hi) at rank a among n pairs (Rosenbaum 2011).

    Exact scores are n Σ C(a-1, l-1) C(n-a, m-l) / C(n, m) over l from lo to hi, and zero if
    n < m. Approximate scores are their limit, Σ l C(m, l) p^(l-1) (1-p)^(m-l) with p = a / n.
    Every factor is divided by n, so nothing overflows.

    >>> from hiddenbias.sensitivity import Statistic
    >>> u_scores(np.array([1.0, 2.0, 3.0]), 3, Statistic("u", m=2, lo=2, hi=2))
    array([0., 1., 2.])
    """
    m, exact = statistic.m, statistic.scores == "exact"
    n = np.maximum(pairs, 1.0)

    def factor(available: Floats, taken: int) -> Floats:
        return np.maximum(available - taken * exact, 0) / n

    below, above = ranks - exact, n - ranks
    total = np.zeros(above.shape)
    smaller, ways = np.ones(above.shape), np.ones(np.shape(n))
    # Horner's rule over the places, so that the cost is linear in m.
    for place in range(1, m + 1):
        if place > statistic.lo:
            total *= factor(above, m - place)
        if statistic.lo <= place <= statistic.hi:
            total += float(m * math.comb(m - 1, place - 1)) * smaller
        if place < statistic.hi:
            smaller *= factor(below, place - 1)
        if exact and place < m:
            ways *= factor(n, place)
    return total / np.where(ways > 0, ways, np.inf)


def rank_weights(shares: Floats, statistic: "Statistic") -> Floats:
    """The limit of `u_scores`, at ranks that run from 0 to 1."""
    return u_scores(shares, 1.0, replace(statistic, scores="approximate"))


@dataclass(frozen=True)
class EndlessPairs:
    """Some `sizes` of difference in a population, whose ranks run from 0 to 1, plus `shift`."""

    sizes: Floats
    scale: float
    share_below: Callable[[Floats], Floats]
    shift: float

    @property
    def ranks(self) -> Floats:
        """The rank of each size."""
        return self.share_below(self.sizes) + self.shift

    def u_scores(self, statistic: "Statistic") -> Floats:
        """The limit of the U-statistic's scores."""
        return rank_weights(self.ranks, statistic)

    def huber_scores(self, statistic: "Statistic") -> Floats:
        """ψ of each size."""
        return huber_psi(self.sizes, self.scale, statistic)

    def ranked_huber_scores(self, statistic: "Statistic") -> Floats:
        """ψ times its rank."""
        return self.huber_scores(statistic) * self._huber_ranks(statistic)

    def weighted_huber_scores(self, statistic: "Statistic") -> Floats:
        """ψ times the weight of its rank."""
        return self.huber_scores(statistic) * rank_weights(self._huber_ranks(statistic), statistic)

    def _huber_ranks(self, statistic: "Statistic") -> Floats:
        shared = (1 + self.share_below(np.array(statistic.trim * self.scale))) / 2 + self.shift
        return np.where(self.huber_scores(statistic) < 1, self.ranks, shared)
