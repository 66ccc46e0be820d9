"""What a combined test says about its parts: closed testing and partial conjunctions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Floats
from hiddenbias.combining.adjusting import adjust
from hiddenbias.combining.combiners import (
    Combiner,
    CombinerLike,
    as_p_values,
    check_weights,
    combine_checked,
    combined_slope,
)
from hiddenbias.errors import InputError

# The shortcut costs about L³/6 steps, and weights leave no shortcut from the 2^L subsets.
_MOST_HYPOTHESES = 1000
_MOST_WEIGHTED = 16


def closed_testing(p: ArrayLike, combiner: CombinerLike = "fisher") -> Floats:
    """Adjusted P-values of the hypotheses on the last axis, by closed testing.

    A hypothesis's adjusted P-value is the largest combined P-value of any subset that holds it
    (Marcus, Peritz and Gabriel 1976); rejecting where it is at most α controls the family-wise
    error rate. Without weights, the worst subset of each size joins the hypothesis to the largest
    other P-values, so the 2^L subsets need not be visited. Bonferroni's closure is Holm's method.

    Parameters
    ----------
    p : array_like, shape (..., hypotheses)
        P-values, or their bounds.
    combiner : str, mapping or Combiner, default "fisher"
        A method of `combine`.

    Returns
    -------
    ndarray
        The adjusted P-values, in the order of `p`.

    References
    ----------
    Marcus, R., Peritz, E. and Gabriel, K. R. (1976). On closed testing procedures with special
    reference to ordered analysis of variance. Biometrika 63, 655-660.

    Examples
    --------
    >>> closed_testing([0.001, 0.03, 0.6], {"name": "truncated_product", "truncation": 0.05})
    array([0.00381629, 0.0595    , 1.        ])
    """
    p, combiner = _checked(p, combiner)
    if not combiner.assumes_independence:
        return adjust(p, "holm")
    count, adjusted = p.shape[-1], np.zeros_like(p)
    if combiner.weights is not None:
        for subset, combined in _every_subset(p, combiner):
            adjusted[..., subset] = np.maximum(adjusted[..., subset], combined[..., None])
        return adjusted
    if count > _MOST_HYPOTHESES:
        raise InputError(
            f"Closed testing with {combiner.label} is limited to {_MOST_HYPOTHESES:,} hypotheses, "
            f"and there are {count:,}. Use holm, which has no limit."
        )
    order = np.argsort(-p, axis=-1)
    falling = np.take_along_axis(p, order, axis=-1)
    worst = np.zeros_like(p)
    for others in range(count):
        subsets = np.empty((*p.shape[:-1], count - others, others + 1))
        subsets[..., :others] = falling[..., None, :others]
        subsets[..., others] = falling[..., others:]
        combined = combine_checked(subsets, combiner)
        worst[..., others:] = np.maximum(worst[..., others:], combined)
        # For those among the largest already, the worst subset of this size is the first one.
        worst[..., :others] = np.maximum(worst[..., :others], combined[..., :1])
    np.put_along_axis(adjusted, order, worst, axis=-1)
    return adjusted


def closed_intersection(
    p: ArrayLike, members: Sequence[int], combiner: CombinerLike = "fisher"
) -> Floats:
    """The closed-testing P-value of "the hypotheses at positions `members` are all true".

    It is the largest combined P-value of any subset that holds all the members. Any number of
    these may be read beside `closed_testing` at no further cost in family-wise error.

    Parameters
    ----------
    p : array_like, shape (..., hypotheses)
        P-values, or their bounds.
    members : sequence of int
        Positions on the last axis, from 0.
    combiner : str, mapping or Combiner, default "fisher"
        A method of `combine`.

    Returns
    -------
    ndarray
        In the shape of the leading axes.

    References
    ----------
    Marcus, R., Peritz, E. and Gabriel, K. R. (1976). On closed testing procedures with special
    reference to ordered analysis of variance. Biometrika 63, 655-660.

    Examples
    --------
    >>> closed_intersection([0.04, 0.04, 0.3], [0, 1]).round(4)
    np.float64(0.0182)
    """
    p, combiner = _checked(p, combiner)
    named, everyone = set(members), set(range(p.shape[-1]))
    if not named or not named <= everyone:
        raise InputError(f"`members` must be one or more positions from 0 to {len(everyone) - 1}.")
    if combiner.weights is not None:
        supersets = [value for subset, value in _every_subset(p, combiner) if named <= set(subset)]
    else:
        others = -np.sort(-p[..., sorted(everyone - named)], axis=-1)
        joined = np.concatenate([p[..., sorted(named)], others], axis=-1)
        sizes = range(len(named), len(everyone) + 1)
        supersets = [combine_checked(joined[..., :size], combiner) for size in sizes]
    return np.max(supersets, axis=0)


def partial_conjunction(p: ArrayLike, combiner: CombinerLike = "fisher") -> Floats:
    """P-values for the claims "at least k of the L hypotheses are false", k = 1, ..., L.

    The k-th combines the L - k + 1 largest P-values (Benjamini and Heller 2008); with weights, it
    is the worst of all subsets of that size. A running maximum keeps it from falling as k grows,
    so all L claims may be tested at level α together (Karmakar 2019, Proposition 5).

    Parameters
    ----------
    p : array_like, shape (..., hypotheses)
        P-values, or their bounds.
    combiner : str, mapping or Combiner, default "fisher"
        A method of `combine`.

    Returns
    -------
    ndarray
        In the shape of `p`, with the claim for k at position k - 1 of the last axis.

    References
    ----------
    Benjamini, Y. and Heller, R. (2008). Screening for partial conjunction hypotheses. Biometrics
    64, 1215-1222.

    Karmakar, B. (2019). Evidence Factors for Observational Studies: Design, Analysis and
    Computation. PhD dissertation, University of Pennsylvania. Proposition 5.

    Examples
    --------
    >>> partial_conjunction([0.001, 0.02, 0.3], "simes")
    array([0.003, 0.04 , 0.3  ])
    """
    p, combiner = _checked(p, combiner)
    count, claims = p.shape[-1], np.zeros_like(p)
    if combiner.weights is not None:
        for subset, combined in _every_subset(p, combiner):
            fewer = count - len(subset)
            claims[..., fewer] = np.maximum(claims[..., fewer], combined)
    else:
        rising = np.sort(p, axis=-1)
        for fewer in range(count):
            claims[..., fewer] = combine_checked(rising[..., fewer:], combiner)
    return np.maximum.accumulate(claims, axis=-1)


def conjunction_slopes(slopes: Floats, combiner: Combiner) -> Floats:
    """`combined_slope` for each claim of `partial_conjunction` (Karmakar 2019, Proposition 8).

    >>> conjunction_slopes(np.array([3.0, 0.0, 1.0]), Combiner("fisher"))
    array([4., 1., 0.])
    """
    count = slopes.shape[-1]
    check_weights(combiner, count)
    claims, subsets = np.full(slopes.shape, np.inf), _subsets(count, combiner)
    if combiner.weights is None:
        slopes = np.sort(slopes, axis=-1)
        subsets = ((list(range(size + 1)), combiner) for size in range(count))
    for subset, narrowed in subsets:
        fewer = count - len(subset)
        slope = combined_slope(slopes[..., subset], narrowed)
        # Nothing is below 0, not even a slope that is unknown.
        lowest = (slope == 0) | (claims[..., fewer] == 0)
        claims[..., fewer] = np.where(lowest, 0, np.minimum(claims[..., fewer], slope))
    return np.where(claims == 0, 0, np.minimum.accumulate(claims, axis=-1))


def _checked(p: ArrayLike, combiner: CombinerLike) -> tuple[Floats, Combiner]:
    p, combiner = as_p_values(p), Combiner.parse(combiner)
    check_weights(combiner, p.shape[-1])
    return p, combiner


def _every_subset(p: Floats, combiner: Combiner) -> Iterator[tuple[list[int], Floats]]:
    count = p.shape[-1]
    if count > _MOST_WEIGHTED:
        raise InputError(
            f"With `weights` every subset must be tested, so at most {_MOST_WEIGHTED} hypotheses "
            f"are allowed, and there are {count}. Remove `weights`."
        )
    for subset, narrowed in _subsets(count, combiner):
        yield subset, combine_checked(p[..., subset], narrowed)


def _subsets(count: int, combiner: Combiner) -> Iterator[tuple[list[int], Combiner]]:
    weights = combiner.weights
    for size in range(1, count + 1):
        for subset in map(list, combinations(range(count), size)):
            yield subset, replace(combiner, weights=weights and tuple(weights[i] for i in subset))
