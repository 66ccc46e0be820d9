"""Two-stage least squares, the usual analysis that takes every instrument to be flawless."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hiddenbias.arrays import Floats
from hiddenbias.errors import InputError

# A column with less than this share of its sum of squares left over repeats the others.
_COLLINEAR = 1e-10


@dataclass(frozen=True)
class TwoStageFit:
    """The estimated effect with its usual standard error, which assumes equal variances.

    `first_stage_f` is the F statistic of the instruments; below about 10 they are weak.
    """

    estimate: Floats
    standard_error: Floats
    first_stage_f: Floats
    degrees_of_freedom: Floats

    def p_value(self, null_effect: float = 0.0) -> Floats:
        """The two-sided P-value of the t test of `null_effect`."""
        with np.errstate(divide="ignore", invalid="ignore"):
            distance = np.abs(self.estimate - null_effect) / self.standard_error
        return 2 * special.stdtr(self.degrees_of_freedom, -distance)

    def interval(self, alpha: float = 0.05) -> tuple[Floats, Floats]:
        """The two-sided confidence interval with coverage 1 - `alpha`."""
        reach = -special.stdtrit(self.degrees_of_freedom, alpha / 2) * self.standard_error
        return self.estimate - reach, self.estimate + reach


def two_stage_least_squares(
    outcome: ArrayLike,
    treatment: ArrayLike,
    instruments: ArrayLike,
    *,
    covariates: ArrayLike | None = None,
    strata: ArrayLike | None = None,
) -> TwoStageFit:
    """Regress `outcome` on the part of `treatment` that the `instruments` predict.

    Units lie along the last axis. `instruments` and `covariates` have one more axis, before that,
    for their several variables. Both stages hold the `covariates`, and an intercept for each of
    the `strata`, which must be the same across any leading axes. If the instruments predict
    nothing, the estimate is NaN.

    >>> z, d = [[0, 0, 0, 0, 1, 1, 1, 1]], [0, 0, 0, 1, 0, 1, 1, 1]
    >>> float(two_stage_least_squares([1, 2, 3, 6, 2, 5, 6, 7], d, z).estimate.round(6))
    4.0
    """
    y, d = (np.asarray(v, dtype=float)[..., None, :] for v in (outcome, treatment))
    z = np.asarray(instruments, dtype=float)
    x = z[..., :0, :] if covariates is None else np.asarray(covariates, dtype=float)
    leading = np.broadcast_shapes(*(v.shape[:-2] for v in (x, z, d, y)))
    columns = np.concatenate([np.broadcast_to(v, leading + v.shape[-2:]) for v in (x, z, d, y)], -2)
    if not np.isfinite(columns).all():
        raise InputError("Two-stage least squares needs complete data. Leave out missing values.")
    raw = np.einsum("...i,...i->...", columns, columns)
    intercepts = _centre(columns, strata)
    products = columns @ columns.swapaxes(-1, -2)
    # Centring a constant leaves rounding error, which must not pass for a variable.
    floor = np.maximum(_COLLINEAR * np.diagonal(products, 0, -2, -1), 1e-24 * raw)

    adjusted, used = _partial_out(products, floor, range(x.shape[-2]))
    unexplained, rank = _partial_out(adjusted, floor, range(x.shape[-2], products.shape[-1] - 2))
    predicted = adjusted - unexplained
    strength = np.where(predicted[..., -2, -2] > floor[..., -2], predicted[..., -2, -2], np.nan)
    estimate = predicted[..., -2, -1] / strength
    squares = (
        adjusted[..., -1, -1]
        - 2 * estimate * adjusted[..., -2, -1]
        + estimate**2 * adjusted[..., -2, -2]
    )
    spare = columns.shape[-1] - intercepts - used
    with np.errstate(divide="ignore", invalid="ignore"):
        error = np.sqrt(np.maximum(squares, 0) / (spare - 1) / strength)
        f = strength / rank / (np.maximum(unexplained[..., -2, -2], 0) / (spare - rank))
    return TwoStageFit(estimate[()], error[()], f[()], (spare - 1.0)[()])


def _centre(columns: Floats, strata: ArrayLike | None) -> int:
    """Subtract each stratum's means in place, and count the strata."""
    if strata is None:
        columns -= columns.mean(axis=-1, keepdims=True)
        return 1
    _, labels, sizes = np.unique(np.asarray(strata), return_inverse=True, return_counts=True)
    order = np.argsort(labels, kind="stable")
    totals = np.add.reduceat(columns[..., order], sizes.cumsum() - sizes, axis=-1)
    columns -= (totals / sizes)[..., labels]
    return len(sizes)


def _partial_out(products: Floats, floor: Floats, positions: range) -> tuple[Floats, Floats]:
    """Cross-products of residuals on the variables at `positions`, and the rank of those."""
    rank = np.zeros(products.shape[:-2])
    for at in positions:
        pivot, row = products[..., at, at], products[..., at, :]
        new = pivot > floor[..., at]
        slopes = row / np.where(new, pivot, np.inf)[..., None]
        products = products - slopes[..., :, None] * row[..., None, :]
        rank += new
    return products, rank
