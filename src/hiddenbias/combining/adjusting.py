"""Adjusted P-values that control the family-wise error rate under any dependence."""

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Floats
from hiddenbias.combining.combiners import as_p_values
from hiddenbias.errors import InputError, suggest

# Each procedure, as it reads in a sentence.
PROCEDURES = {
    "bonferroni": "the Bonferroni correction",
    "holm": "Holm's procedure",
    "fixed_sequence": "fixed-sequence testing",
    "fallback": "the fall-back procedure",
    "recycling": "the recycling procedure",
}


def adjust(p: ArrayLike, procedure: str = "holm", *, spread: int = 2) -> Floats:
    """The smallest family-wise level α at which `procedure` rejects each hypothesis.

    The L hypotheses lie on the last axis. For the last three procedures their order there is the
    order of testing, which must be chosen without looking at `p`.

    - `bonferroni` tests each at α / L.
    - `holm` tests the j-th smallest P-value at α / (L - j + 1) until one fails (Holm 1979).
    - `fixed_sequence` tests each at α until one fails.
    - `fallback` shares α equally among the first `spread` hypotheses, and a rejected hypothesis
      hands its share to the next (Wiens 2003).
    - `recycling` does the same, but shares go round the first `spread` until all of these are
      rejected, and only then pass to the rest (Burman, Sonesson and Guilbaud 2009).

    Parameters
    ----------
    p : array_like, shape (..., hypotheses)
        P-values, or their bounds.
    procedure : str, default "holm"
        One of those above.
    spread : int, default 2
        For `fallback` and `recycling`, how many hypotheses start with a share of the level.

    Returns
    -------
    ndarray
        The adjusted P-values, in the order of `p`.

    References
    ----------
    Holm, S. (1979). A simple sequentially rejective multiple test procedure. Scandinavian Journal
    of Statistics 6, 65-70.

    Wiens, B. L. (2003). A fixed sequence Bonferroni procedure for testing multiple endpoints.
    Pharmaceutical Statistics 2, 211-215.

    Burman, C. F., Sonesson, C. and Guilbaud, O. (2009). A recycling framework for the construction
    of Bonferroni-based multiple tests. Statistics in Medicine 28, 739-761.

    Examples
    --------
    >>> adjust([0.04, 0.01, 0.02], "fixed_sequence")
    array([0.04, 0.04, 0.04])
    >>> adjust([0.04, 0.01, 0.02], "fallback")
    array([0.08, 0.02, 0.04])
    >>> adjust([0.04, 0.01, 0.02], "recycling")
    array([0.04, 0.02, 0.04])
    """
    p = as_p_values(p)
    if procedure not in PROCEDURES:
        raise InputError(f"There is no procedure {procedure!r}. {suggest(procedure, PROCEDURES)}")
    if spread < 1:
        raise InputError(f"`spread` must be at least 1, not {spread}.")
    if procedure == "bonferroni":
        adjusted = p * p.shape[-1]
    elif procedure == "holm":
        adjusted = _holm(p)
    elif procedure == "fixed_sequence":
        adjusted = np.maximum.accumulate(p, axis=-1)
    else:
        adjusted = _in_order(p, min(spread, p.shape[-1]), recycle=procedure == "recycling")
    return np.minimum(adjusted, 1.0)


def _holm(p: Floats) -> Floats:
    order = np.argsort(p, axis=-1)
    steps = np.take_along_axis(p, order, axis=-1) * np.arange(p.shape[-1], 0, -1)
    adjusted = np.empty_like(p)
    np.put_along_axis(adjusted, order, np.maximum.accumulate(steps, axis=-1), axis=-1)
    return adjusted


def _in_order(p: Floats, spread: int, *, recycle: bool) -> Floats:
    head = _pass_shares(p[..., :spread].reshape(-1, spread), recycle).reshape(*p.shape[:-1], spread)
    needed = np.maximum.accumulate(p[..., spread:], axis=-1)
    # The rest start with nothing. They inherit from an unbroken run of rejections that ends the
    # head; under recycling, only from the whole head.
    tail = np.full_like(needed, np.inf)
    for run in [spread] if recycle else range(1, spread + 1):
        reached = head[..., -run:].max(axis=-1, keepdims=True)
        tail = np.minimum(tail, np.maximum(reached, needed * (spread / run)))
    return np.concatenate([head, tail], axis=-1)


def _pass_shares(p: Floats, recycle: bool) -> Floats:
    """Raise α until the next hypothesis of each row is rejected, pass its shares on, and repeat."""
    count, rows = p.shape[-1], np.arange(len(p))
    shares, standing = np.ones_like(p), np.ones(p.shape, dtype=bool)
    adjusted, level = np.empty_like(p), np.zeros(len(p))
    for _ in range(count):
        needed = np.where(standing, p * (count / shares), np.inf)
        rejected = needed.argmin(axis=-1)
        level = np.maximum(level, needed[rows, rejected])
        adjusted[rows, rejected] = level
        standing[rows, rejected] = False
        later = standing & (np.arange(count) > rejected[:, None])
        has_later = later.any(axis=-1)
        heir = np.where(has_later, later.argmax(axis=-1), standing.argmax(axis=-1))
        shares[rows, heir] += np.where(has_later | recycle, shares[rows, rejected], 0)
    return adjusted
