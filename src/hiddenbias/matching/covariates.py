"""Covariates as numbers: nominal ones spread over indicators, missing ones filled and flagged."""

from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hiddenbias.arrays import Floats, Ints
from hiddenbias.errors import InputError

Columns: TypeAlias = pd.DataFrame | pd.Series | ArrayLike

MOST_LEVELS = 500
# Below these shares a spread, or an eigenvalue of a correlation matrix, is rounding error.
_CONSTANT = 1e-14
_COLLINEAR = 1e-11


def as_frame(columns: Columns) -> pd.DataFrame:
    """A frame with one row a unit, from a frame, a series or an array of one or two axes."""
    return columns if isinstance(columns, pd.DataFrame) else pd.DataFrame(columns)


def unit_labels(name: str, labels: Columns | None, size: int) -> pd.DataFrame:
    """The argument `name` as a frame with a row for each of `size` units; no column if None."""
    frame = pd.DataFrame(index=range(size)) if labels is None else as_frame(labels)
    if len(frame) != size:
        raise InputError(f"`{name}` has {len(frame):,} rows, but there are {size:,} units.")
    return frame


def covariate_matrix(covariates: Columns, *, references: bool = True) -> pd.DataFrame:
    """Numeric columns without missing values that stand for `covariates`.

    A nominal covariate becomes one indicator a level. A numeric one has its missing values
    replaced by its mean. Either gains an indicator of being missing, so that matching balances
    the pattern of missing values too. Without `references`, a first level has no indicator.

    >>> covariate_matrix(pd.DataFrame({"age": [20, None, 40], "sex": ["f", "m", "f"]}))
        age  age (missing)  sex: f  sex: m
    0  20.0            0.0     1.0     0.0
    1  30.0            1.0     0.0     1.0
    2  40.0            0.0     1.0     0.0
    """
    frame = as_frame(covariates)
    columns: list[tuple[str, Floats]] = []
    for name, column in frame.items():
        numeric = pd.api.types.is_numeric_dtype(column)
        own = (_filled if numeric else _indicators)(str(name), column)
        columns += own if numeric or references else own[1:]
        if column.hasnans:
            columns.append((f"{name} (missing)", column.isna().to_numpy(float)))
    values = np.array([values for _, values in columns]).reshape(len(columns), len(frame))
    return pd.DataFrame(values.T, frame.index, [name for name, _ in columns], copy=False)


def _filled(name: str, column: pd.Series) -> list[tuple[str, Floats]]:
    values = column.to_numpy(float, na_value=np.nan)
    if np.isinf(values).any():
        raise InputError(
            f"Covariate {name!r} has infinite values. Correct them or leave them blank."
        )
    missing = np.isnan(values)
    return [] if missing.all() else [(name, np.where(missing, values[~missing].mean(), values))]


def _indicators(name: str, column: pd.Series) -> list[tuple[str, Floats]]:
    codes, levels = pd.factorize(column, sort=True)
    if len(levels) > MOST_LEVELS:
        raise InputError(
            f"Covariate {name!r} is nominal with {len(levels):,} levels; the limit is "
            f"{MOST_LEVELS}. Merge levels, or use it for exact matching or fine balance instead."
        )
    return [(f"{name}: {level}", (codes == code) * 1.0) for code, level in enumerate(levels)]


def category_codes(labels: Columns) -> Ints:
    """Number the distinct rows of `labels` from 0, in order of appearance. Missing is a level.

    >>> category_codes(pd.DataFrame({"sex": ["f", "m", "f", "f"], "town": [1, 1, None, 1]}))
    array([0, 1, 2, 0])
    """
    frame = as_frame(labels)
    codes = np.zeros(len(frame), np.int64)
    for _, column in frame.items():
        own, levels = pd.factorize(column, use_na_sentinel=False)
        codes, seen = pd.factorize(codes * len(levels) + own)
        if len(seen) == len(frame):
            break
    return codes


def whiten(values: Floats, scale: float | None = None) -> Floats:
    """Coordinates in which Euclidean distance is Mahalanobis distance.

    Constant and collinear columns add no coordinate. `scale` replaces every column's standard
    deviation and leaves the correlations as they are.
    """
    if len(values) < 2:
        return np.zeros((len(values), 0))
    spread = np.ptp(values, axis=0)
    varies = spread > _CONSTANT * np.abs(values).max(axis=0)
    if not varies.any():
        return np.zeros((len(values), 0))
    centred = values[:, varies]
    centred -= centred.mean(axis=0)
    centred /= spread[varies]
    covariance = centred.T @ centred / (len(values) - 1)
    deviation = np.sqrt(np.diag(covariance))
    variances, axes = np.linalg.eigh(covariance / np.outer(deviation, deviation))
    kept = variances > _COLLINEAR * variances[-1]
    unit = deviation if scale is None else scale / spread[varies]
    # Unlike a BLAS product, einsum gives identical units identical coordinates.
    return np.einsum(
        "ij,jk->ik", centred, axes[:, kept] / np.sqrt(variances[kept]) / unit[:, None], order="C"
    )
