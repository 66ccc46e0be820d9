"""Propensity scores for two or more groups."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hiddenbias.arrays import Floats
from hiddenbias.errors import InputError
from hiddenbias.matching.covariates import Columns, covariate_matrix, whiten
from hiddenbias.results import Result

# Under separation Newton's method never settles; otherwise it needs about ten steps.
_MOST_STEPS = 25
# The share of a term's variance that rounding can leave when the other terms determine it.
_DETERMINED = 1e-10


@dataclass(frozen=True, repr=False)
class PropensityScore(Result):
    """A fitted propensity model.

    Attributes
    ----------
    logits : ndarray
        `logits[:, g]` is the log odds of group g + 1 against group 0, in sorted order of labels.
    separated : bool
        Whether maximum likelihood had no finite solution, so that the slopes were shrunk.

    Examples
    --------
    >>> age = pd.DataFrame({"age": [20, 20, 20, 21, 21, 21]})
    >>> propensity_score(age, [0, 0, 1, 0, 1, 1]).coefficients(age).round(3)
                      0
    (intercept) -28.419
    age           1.386
    """

    logits: Floats
    separated: bool

    def to_frame(self) -> pd.DataFrame:
        """The fitted logits.

        Returns
        -------
        DataFrame
            A row for each unit, with `logit_1` and so on for the groups after the first.
        """
        return pd.DataFrame({f"logit_{g}": logit for g, logit in enumerate(self.logits.T, 1)})

    def coefficients(self, covariates: Columns) -> pd.DataFrame:
        """The model's coefficients, in the units of the covariates.

        Parameters
        ----------
        covariates : DataFrame, Series or array_like
            Those to which the model was fitted.

        Returns
        -------
        DataFrame
            A row for each term and a column for each column of `logits`. The first level of a
            nominal covariate is its reference and has no row, nor has a term that is constant or
            that the earlier ones determine.
        """
        terms = covariate_matrix(covariates, references=False)
        terms = terms.loc[:, (terms.max() > terms.min()).to_numpy()]
        centre, spread = terms.mean().to_numpy(), terms.std().to_numpy()
        scaled = (terms.to_numpy() - centre) / spread
        products = scaled.T @ scaled / len(scaled)
        left, kept = products.copy(), []
        for term in range(len(left)):
            if left[term, term] > _DETERMINED:
                kept.append(term)
                left -= np.outer(left[term], left[term]) / left[term, term]
        moments = (scaled.T @ self.logits)[kept] / len(scaled)
        slopes = np.linalg.solve(products[np.ix_(kept, kept)], moments) / spread[kept, None]
        intercept = self.logits.mean(axis=0) - centre[kept] @ slopes
        return pd.DataFrame(np.vstack([intercept, slopes]), ["(intercept)", *terms.columns[kept]])


def propensity_score(covariates: Columns, group: ArrayLike) -> PropensityScore:
    """Fit a logit model of `group` on `covariates`, multinomial for more than two groups.

    Where some covariate pattern is absent from a group, the slopes of the standardised,
    uncorrelated covariates get a standard Normal prior, which keeps every logit finite.
    `mahalanobis(score.logits)` is the propensity distance; it does not depend on the baseline.

    Parameters
    ----------
    covariates : DataFrame, Series or array_like
        A row for each unit, as for `mahalanobis`.
    group : array_like
        Each unit's group. The first in sorted order is the baseline.

    Returns
    -------
    PropensityScore

    References
    ----------
    Rosenbaum, P. R. and Rubin, D. B. (1985). Constructing a control group using multivariate
    matched sampling methods that incorporate the propensity score. The American Statistician 39,
    33-38.

    Imai, K. and van Dyk, D. A. (2004). Causal inference with general treatment regimes:
    generalizing the propensity score. Journal of the American Statistical Association 99, 854-866.

    Examples
    --------
    >>> score = propensity_score([0, 0, 0, 1, 1, 1], [False, False, True, False, True, True])
    >>> np.exp(score.logits[[0, 3], 0]).round(6)
    array([0.5, 2. ])
    """
    from statsmodels.discrete.discrete_model import MNLogit

    codes, labels = pd.factorize(pd.Series(group), sort=True)
    if len(labels) < 2 or (codes < 0).any():
        raise InputError("A propensity score needs two or more groups, and a group for every unit.")
    points = whiten(covariate_matrix(covariates).to_numpy())
    if not points.shape[1]:
        sizes = np.bincount(codes)
        return PropensityScore(np.tile(np.log(sizes[1:] / sizes[0]), (len(codes), 1)), False)
    design = np.column_stack([np.ones(len(points)), points])
    model = MNLogit(codes, design, check_rank=False)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # of separation, which the result reports
        slopes = _maximum_likelihood(model)
        separated = slopes is None
        if slopes is None:
            slopes = _shrunk(model, design.shape[1], len(labels) - 1)
    return PropensityScore(np.einsum("ij,jk->ik", design, slopes), separated)


def _maximum_likelihood(model: Any) -> Floats | None:
    try:
        fit = model.fit(maxiter=_MOST_STEPS, disp=False, skip_hessian=True, ridge_factor=0)
    except np.linalg.LinAlgError:
        return None
    return fit.params if fit.mle_retvals["converged"] and np.isfinite(fit.params).all() else None


def _shrunk(model: Any, rows: int, columns: int) -> Floats:
    from scipy.optimize import minimize

    is_slope = np.tile(np.arange(rows) > 0, columns)
    found = minimize(
        lambda flat: np.nan_to_num(is_slope @ flat**2 / 2 - model.loglike(flat), nan=np.inf),
        np.zeros(rows * columns),
        jac=lambda flat: is_slope * flat - model.score(flat),
        hess=lambda flat: np.diag(is_slope * 1.0) - model.hessian(flat),
        method="trust-exact",
    )
    return found.x.reshape(rows, columns, order="F")
