"""The exact distribution of a sum of scores that each count with the same probability."""

import numpy as np
from scipy import special

from hiddenbias.arrays import Floats
from hiddenbias.errors import InputError

_MOST_ENUMERATED = 40
# Pairs times the range of the sum: Wilcoxon's statistic reaches this at about 1,000 pairs.
_MOST_STEPS = 1.1e9


def exact_tail(signed_scores: Floats, odds: float) -> float:
    """Pr(T ≥ observed), where T sums the positive scores and each is positive with `odds`.

    Only positive terms are added, so a tiny tail keeps its digits.

    >>> exact_tail(np.array([1.0, 2.0, 3.0]), 1.0)
    0.125
    """
    scores = np.sort(np.abs(signed_scores[signed_scores != 0]))
    if not (signed_scores > 0).any():
        return 1.0
    # T is at least its observed value when the negative scores sum to at most theirs.
    allowed = -signed_scores[signed_scores < 0].sum()
    if scores[0] == scores[-1]:
        negatives = int((signed_scores < 0).sum())
        return float(special.betainc(scores.size - negatives, negatives + 1, odds / (1 + odds)))
    doubled = 2 * scores
    if (doubled == np.rint(doubled)).all() and scores.size * doubled.sum() <= _MOST_STEPS:
        unit = np.gcd.reduce(doubled.astype(np.int64)) / 2
        if allowed / unit < 2e6:
            return _by_convolution(scores / unit, round(allowed / unit), odds)
    if scores.size > _MOST_ENUMERATED:
        raise InputError(
            f"The exact distribution is out of reach for {scores.size:,} untied pairs: it takes "
            f"any number for `sign`, 1,000 for `wilcoxon` and {_MOST_ENUMERATED} for other "
            "statistics. Use `distribution: normal`."
        )
    return _by_halves(scores, allowed + 1e-13 * scores.sum(), odds)


def _by_convolution(scores: Floats, allowed: int, odds: float) -> float:
    chances = np.zeros(allowed + 1)
    chances[0], reached = 1.0, 1
    for score in scores.astype(np.int64):
        moved = chances[: max(min(reached, allowed + 1 - score), 0)] / (1 + odds)
        chances[:reached] *= odds / (1 + odds)
        chances[score : score + moved.size] += moved
        reached += score
    return float(chances.sum())


def _by_halves(scores: Floats, allowed: float, odds: float) -> float:
    (left, left_chances), (right, right_chances) = (
        _subset_sums(half, odds) for half in (scores[::2], scores[1::2])
    )
    at_most = np.concatenate([[0.0], right_chances.cumsum()])
    return float((left_chances * at_most[np.searchsorted(right, allowed - left, "right")]).sum())


def _subset_sums(scores: Floats, odds: float) -> tuple[Floats, Floats]:
    sums, chances = np.zeros(1), np.ones(1)
    for score in scores:
        sums = np.concatenate([sums, sums + score])
        chances = np.concatenate([chances * odds, chances]) / (1 + odds)
    order = np.argsort(sums)
    return sums[order], chances[order]
