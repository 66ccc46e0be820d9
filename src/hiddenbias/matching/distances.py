"""Distances between units, held as a few numbers a unit and never as a matrix."""

import math
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Floats
from hiddenbias.errors import InputError
from hiddenbias.matching.covariates import (
    Columns,
    as_frame,
    category_codes,
    covariate_matrix,
    whiten,
)
from hiddenbias.matching.terms import Caliper, Lookup, Mismatch, Norm, Square, Term


@dataclass(frozen=True, eq=False)
class Distance:
    """A distance between any two of the same units, which are known by their positions.

    Distances add, and scale by weights. Calling one with positions that broadcast gives its values.

    Attributes
    ----------
    terms : tuple
        The parts that are added. Make them with `mahalanobis`, `rank_mahalanobis`, `mismatch`,
        `caliper` or `from_matrix`.

    References
    ----------
    Rosenbaum, P. R. (2010). Design of Observational Studies. New York: Springer. Chapter 8.

    Examples
    --------
    >>> distance = 2 * mahalanobis([1.0, 2.0, 3.0]) + 10 * mismatch(["a", "a", "b"])
    >>> distance(0, [1, 2]), distance.is_metric
    (array([ 2., 14.]), True)
    """

    terms: tuple[Term, ...]

    # Makes `numpy_number * distance` come to __rmul__.
    __array_ufunc__ = None

    @classmethod
    def from_matrix(cls, matrix: ArrayLike) -> "Distance":
        """The distance given by a symmetric matrix over all units; infinity forbids a pair.

        Parameters
        ----------
        matrix : array_like, shape (units, units)
            With no negative or missing entry.

        Returns
        -------
        Distance
        """
        entries = np.asarray(matrix, float)
        if entries.ndim != 2 or not np.array_equal(entries, entries.T) or (entries < 0).any():
            raise InputError(
                "A distance matrix must be symmetric, with no negative or missing entry."
            )
        return cls((Lookup(np.arange(len(entries))[:, None], 1.0, entries),))

    @property
    def is_metric(self) -> bool:
        """Whether the triangle inequality is sure to hold. A caliper or a square breaks it."""
        return all(term.is_metric for term in self.terms)

    def __repr__(self) -> str:
        terms = " + ".join(type(term).__name__ for term in self.terms)
        return f"Distance({terms}, on {len(self):,} units)"

    def __len__(self) -> int:
        return len(self.terms[0].values)

    def __call__(self, first: ArrayLike, second: ArrayLike) -> Floats:
        one, other = np.asarray(first), np.asarray(second)
        values = (term.between(term.values[one], term.values[other]) for term in self.terms)
        return np.asarray(sum(values))

    def matrix(self, first: ArrayLike, second: ArrayLike) -> Floats:
        """The dense matrix of distances from the positions `first` to the positions `second`.

        Parameters
        ----------
        first, second : array_like of int
            Positions of units, for the rows and for the columns.

        Returns
        -------
        ndarray
        """
        one, other = np.asarray(first), np.asarray(second)
        return reduce(np.add, (t.table(t.values[one], t.values[other]) for t in self.terms))

    def __add__(self, other: "Distance") -> "Distance":
        if len(self) != len(other):
            raise InputError(
                f"Distances on {len(self):,} and {len(other):,} units cannot be added."
            )
        return Distance(self.terms + other.terms)

    def __mul__(self, weight: float) -> "Distance":
        if not 0 < weight < math.inf:
            raise InputError(f"The weight of a distance must be positive and finite, not {weight}.")
        return Distance(tuple(replace(t, weight=t.weight * float(weight)) for t in self.terms))

    __rmul__ = __mul__


def mahalanobis(covariates: Columns, *, squared: bool = False) -> Distance:
    """The Mahalanobis distance √((x - y)' Σ⁻ (x - y)), with Σ the covariance of all units.

    Σ⁻ is a generalised inverse, so constant and collinear covariates change nothing.

    Parameters
    ----------
    covariates : DataFrame, Series or array_like
        A row for each unit. A nominal column becomes one indicator a level. A missing number is
        replaced by the mean, and flagged by an indicator.
    squared : bool, default False
        Leave out the root. A match then does more to avoid its few worst links, and the triangle
        inequality no longer holds.

    Returns
    -------
    Distance

    References
    ----------
    Rosenbaum, P. R. (2010). Design of Observational Studies, chapter 8. New York: Springer.

    Examples
    --------
    >>> mahalanobis([[0, 5], [2, 5], [4, 5]])(0, [1, 2])
    array([1., 2.])
    """
    points = whiten(covariate_matrix(covariates).to_numpy())
    return Distance(((Square if squared else Norm)(points, 1.0),))


def rank_mahalanobis(covariates: Columns, *, squared: bool = False) -> Distance:
    """The Mahalanobis distance of average ranks, each variance rescaled to its untied value.

    Ranks tame outliers, and the rescaling keeps a rare binary covariate from dominating.

    Parameters
    ----------
    covariates : DataFrame, Series or array_like
        A row for each unit, as for `mahalanobis`.
    squared : bool, default False
        Leave out the root, as the reference does.

    Returns
    -------
    Distance

    References
    ----------
    Rosenbaum, P. R. (2010). Design of Observational Studies, chapter 8. New York: Springer.

    Examples
    --------
    >>> rank_mahalanobis([1, 2, 1000])(0, [1, 2])
    array([1., 2.])
    >>> rank_mahalanobis([1, 2, 1000], squared=True)(0, [1, 2])
    array([1., 4.])
    """
    ranks = _average_ranks(covariate_matrix(covariates).to_numpy())
    untied = math.sqrt(len(ranks) * (len(ranks) + 1) / 12)
    return Distance(((Square if squared else Norm)(whiten(ranks, scale=untied), 1.0),))


def _average_ranks(table: Floats) -> Floats:
    """The ranks within each column, in a fifth of the time that pandas takes."""
    ranks = np.empty(table.shape, order="F")
    for column, out in zip(table.T, ranks.T, strict=True):
        _, place, counts = np.unique(column, return_inverse=True, return_counts=True)
        out[:] = (np.cumsum(counts) - (counts - 1) / 2)[place]
    return ranks


def mismatch(labels: Columns) -> Distance:
    """The number of columns of `labels` in which two units differ. Missing is a level.

    Parameters
    ----------
    labels : DataFrame, Series or array_like
        A row for each unit.

    Returns
    -------
    Distance

    References
    ----------
    Rosenbaum, P. R. (2010). Design of Observational Studies. New York: Springer.

    Examples
    --------
    >>> mismatch([["a", "x"], ["a", "y"], ["b", "y"]])(0, [1, 2])
    array([1., 2.])
    """
    columns = as_frame(labels).items()
    return Distance(tuple(Mismatch(category_codes(column)[:, None], 1.0) for _, column in columns))


def caliper(
    values: ArrayLike, width: float, *, penalty: float = math.inf, name: str = "a covariate"
) -> Distance:
    """Zero for units whose `values` differ by at most `width`, else `penalty` times the excess.

    Parameters
    ----------
    values : array_like
        A finite number for each unit.
    width : float
        The largest difference that costs nothing, in the units of `values`.
    penalty : float, default ∞
        The cost of each unit of excess. The default forbids such pairs.
    name : str, optional
        What messages call the values.

    Returns
    -------
    Distance

    References
    ----------
    Rosenbaum, P. R. and Rubin, D. B. (1985). Constructing a control group using multivariate
    matched sampling methods that incorporate the propensity score. The American Statistician 39,
    33-38.

    Examples
    --------
    >>> caliper([30, 35, 37], 5)(0, [1, 2])
    array([ 0., inf])
    """
    numbers = np.asarray(values, float).reshape(-1, 1)
    if not np.isfinite(numbers).all():
        raise InputError(f"The caliper on {name} needs a finite value for every unit.")
    if not (0 <= width < math.inf and penalty > 0):
        raise InputError(
            f"The caliper on {name} needs a width of 0 or more and a positive penalty."
        )
    # 0.4 - 0.1 exceeds 0.3 in floating point, yet lies within a caliper of 0.3.
    noise = 4 * float(np.spacing(np.abs(numbers).max(initial=width)))
    return Distance((Caliper(numbers - np.median(numbers), float(penalty), width + noise, name),))
