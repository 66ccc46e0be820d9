"""Covariance adjustment: testing the residuals of a robust regression in place of the outcome."""

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Bools, Floats
from hiddenbias.errors import InputError
from hiddenbias.sensitivity.bound import refuse_infinite
from hiddenbias.sensitivity.strata import label_codes
from hiddenbias.sensitivity.ties import COMPUTED_NOISE, STORED_NOISE

_HUBER_CONSTANT = 1.345
_NORMAL_QUARTILE = 0.6744897501960817
_COLLINEAR = 1e-9
_CONVERGED = 1e-8
# Stopping early costs no validity: the fit never sees the treatment.
_MOST_ITERATIONS = 100


def robust_residuals(
    outcome: ArrayLike, covariates: ArrayLike, strata: ArrayLike | None = None
) -> Floats:
    """Residuals from Huber's regression of `outcome` on `covariates` and stratum indicators.

    The tuning constant is 1.345 and the scale the rescaled median absolute residual. Under a
    sharp null hypothesis the residuals are fixed, whatever the assignment, so any test may be
    applied to them (Rosenbaum 2002, "Covariance adjustment"). `covariates` has a row for each
    unit; constant and collinear columns do no harm. A missing outcome has a missing residual.

    >>> robust_residuals([1, 3, 5, 7, 12, 14], [0, 1, 2, 3, 0, 1], [0, 0, 0, 0, 1, 1])
    array([0., 0., 0., 0., 0., 0.])
    """
    values = np.asarray(outcome, dtype=float)
    return Adjustment(covariates, strata, ~np.isnan(values)).residuals(values)


class Adjustment:
    """A regression on fixed covariates, ready for the outcome under each hypothesis.

    Stratum indicators are absorbed by centring, where statsmodels would need a column for each.
    """

    def __init__(self, covariates: ArrayLike, strata: ArrayLike | None, present: Bools) -> None:
        columns = np.asarray(covariates, dtype=float)
        if present.ndim != 1 or columns.ndim not in (1, 2) or len(columns) != len(present):
            raise InputError("Adjustment takes one outcome, and a row of covariates for each unit.")
        labels = np.broadcast_to(0 if strata is None else strata, present.shape)[present]
        codes = label_codes(labels)[1]
        self._units = np.flatnonzero(present)[np.argsort(codes, kind="stable")]
        self._sizes = np.bincount(codes)
        self._starts = self._sizes.cumsum() - self._sizes
        columns = np.atleast_2d(columns.T)[:, self._units]
        if not np.isfinite(columns).all():
            raise InputError("A covariate for adjustment is missing or infinite. Fill it in first.")
        if not self._units.size:
            raise InputError("There is nothing to adjust: every outcome is missing.")
        columns = self._centred(self._shifted(columns), np.ones(self._units.size))
        lengths = np.linalg.norm(columns, axis=1)
        columns = columns[lengths > 0] / lengths[lengths > 0, None]
        _, singular, basis = np.linalg.svd(columns, full_matrices=False)
        self._basis = basis[singular > _COLLINEAR]

    def residuals(self, outcome: Floats) -> Floats:
        """The residuals of `outcome`, by iteratively reweighted least squares."""
        refuse_infinite(outcome)
        values = outcome[self._units]
        columns = np.vstack([self._basis, self._shifted(values)])
        noise = COMPUTED_NOISE * np.quantile(np.abs(columns[-1]), 0.9)
        noise += 2 * STORED_NOISE * np.abs(values)
        residuals = self._fit(columns, np.ones(values.size))
        for _ in range(_MOST_ITERATIONS):
            sizes = np.abs(residuals)
            cap = _HUBER_CONSTANT * np.median(sizes) / _NORMAL_QUARTILE
            if cap <= noise.min():
                break
            before, residuals = residuals, self._fit(columns, cap / np.maximum(sizes, cap))
            if np.abs(residuals - before).max() <= _CONVERGED * cap:
                break
        found = np.full(outcome.shape, np.nan)
        found[self._units] = np.where(np.abs(residuals) > noise, residuals, 0.0)
        return found

    def refuse_determining(self, treated: Bools) -> None:
        """Raise if, within the strata, `treated` is a linear function of the covariates."""
        indicator = self._shifted(treated[self._units].astype(float))
        left = self._fit(np.vstack([self._basis, indicator]), np.ones(indicator.size))
        if np.abs(left).max() < _CONVERGED:
            raise InputError(
                "The covariates under `adjust` give away who was treated, so adjusting would "
                "remove any effect. Use only covariates measured before treatment."
            )

    def _fit(self, columns: Floats, weights: Floats) -> Floats:
        centred = self._centred(columns, weights)
        products = np.einsum("in,jn->ij", centred[:-1] * weights, centred)
        slopes = np.linalg.lstsq(products[:, :-1], products[:, -1])[0]
        return centred[-1] - np.einsum("i,in->n", slopes, centred[:-1])

    def _shifted(self, columns: Floats) -> Floats:
        """Less each stratum's first value, so that what is constant in strata is exactly zero."""
        return columns - columns[..., self._starts].repeat(self._sizes, axis=-1)

    def _centred(self, columns: Floats, weights: Floats) -> Floats:
        totals = np.add.reduceat(columns * weights, self._starts, axis=-1)
        means = totals / np.add.reduceat(weights, self._starts)
        return columns - means.repeat(self._sizes, axis=-1)
