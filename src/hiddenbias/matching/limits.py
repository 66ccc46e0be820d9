"""Limits on standardised differences in means, and the linear constraints that they amount to."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
import pandas as pd

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.errors import InfeasibleDesign, InputError, suggest
from hiddenbias.matching.balance import pooled_sd, scaled_columns
from hiddenbias.matching.covariates import MOST_LEVELS, Columns, unit_labels

# A difference may sit on its limit, and then exceed it by rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Limits:
    """The rows of the balance table that are limited.

    Each has a name in `names`, a column of `values` in pooled standard deviations, which may have
    gaps, and a limit in `most`. The groups' shares of gaps may differ by `uneven`.
    """

    names: list[str]
    values: Floats
    most: Floats
    uneven: Floats

    @classmethod
    def checked(
        cls,
        covariates: Columns | None,
        max_std_diff: float | Mapping[Hashable, float],
        groups: tuple[Ints, Ints],
        size: int,
    ) -> "Limits":
        """The limits that the arguments of `match` describe, for the units of the two `groups`."""
        frame = unit_labels("balance", covariates, size)
        if not isinstance(max_std_diff, Mapping):
            max_std_diff = dict.fromkeys(frame, max_std_diff)
        if not max_std_diff:
            raise InputError("`max_std_diff` needs the covariates to be held to it, in `balance`.")
        units = np.concatenate(groups)
        group = np.repeat([0, 1], [len(each) for each in groups])
        rows = [
            (label, values, limit)
            for name, limit in max_std_diff.items()
            for label, values in scaled_columns(
                str(name), _column(frame, name, limit).iloc[units], group
            )
            if len(np.unique(group[~np.isnan(values)])) == 2
        ]
        values = np.zeros((size, len(rows)))
        for position, (label, column, _) in enumerate(rows):
            if np.isinf(column).all():
                raise InfeasibleDesign(
                    f"No match can balance {label}: it has one value among the treated and "
                    "another among the controls. Leave it out of the covariates."
                )
            values[units, position] = column
        most = np.array([limit for _, _, limit in rows], float)
        gaps = [np.isnan(column) * 1.0 for _, column, _ in rows]
        uneven = most * [pooled_sd(each, group) if each.any() else 0.0 for each in gaps]
        return cls([label for label, _, _ in rows], values, most, uneven)

    def means(self, units: Ints, weights: Floats | None = None) -> Floats:
        """The means of the known values of `units`; missing where there is none."""
        values, weights = self.values[units], np.ones(len(units)) if weights is None else weights
        with np.errstate(invalid="ignore", divide="ignore"):
            return weights @ np.nan_to_num(values) / (weights @ ~np.isnan(values))

    def excess(self, treated: Ints, control: Ints) -> Floats:
        """How far above each limit a match with these links is, each treated unit counting once."""
        weights = 1 / np.bincount(treated)[treated]
        differences = np.abs(self.means(treated, weights) - self.means(control, weights))
        return np.where(differences > self.most + _ROUNDING, differences - self.most, 0)

    def for_links(self, links: int) -> "Limits":
        """The same limits on a match of just so many links, where counts differ by whole units."""
        low, high = self.values.min(axis=0), self.values.max(axis=0)
        two_valued = ((self.values == low) | (self.values == high)).all(axis=0)
        step = (high - low) / links
        rounded = np.floor((self.most + _ROUNDING) / step) * step
        return replace(self, most=np.where(two_valued, rounded, self.most))

    def constraints(self, rows: Ints, centre: Floats, fewest: int | None = None) -> "Constraints":
        """The limits on every match that keeps all the units `rows`, whose means are `centre`.

        They hold for any choice of the rows too, except for covariates with gaps. A mean of known
        values is a ratio, so those constraints are only nearly right near `centre`. With `fewest`,
        they are widened so that every match of that many sets within the limits meets them.
        """
        known = ~np.isnan(self.values)
        gaps = ~known.all(axis=0)
        size, is_row = len(self.most), np.isin(np.arange(len(known)), rows)
        # Indicators stay sparse, and other values stay small.
        shift = np.where(gaps | (self.values != 0).all(axis=0), np.nan_to_num(centre), 0)
        signed = np.nan_to_num(self.values - shift) * np.where(is_row, 1, -1)[:, None]
        counts = np.column_stack([known[:, gaps], np.ones(len(known))]) * ~is_row[:, None]
        allowance = np.zeros((size, counts.shape[1]))
        allowance[np.arange(size), np.where(gaps, np.cumsum(gaps) - 1, -1)] = self.most
        if fewest is not None:
            # The error is the rows' mean less `centre`, times the difference in known counts.
            for gap in np.flatnonzero(gaps):
                drift = _drift(self.values[:, gap] - shift[gap], rows, fewest)
                allowance[gap, -1] = self.uneven[gap] * drift
        matrix = np.block([[np.eye(size), -allowance], [-np.eye(size), -allowance]])
        zeros = np.zeros(2 * size)
        return Constraints(np.hstack([signed, counts]), matrix, zeros, zeros + 1)


@dataclass(frozen=True)
class Constraints:
    """`matrix @ totals <= bounds + relief * excess`, where a match that will do has no excess.

    The totals are those of `features` over the matched units, the columns of a set counting once
    between them. The last total is the number of sets.
    """

    features: Floats
    matrix: Floats
    bounds: Floats
    relief: Floats

    def without(self, dropped: Bools) -> "Constraints":
        """The same constraints, with the `dropped` ones always met."""
        return replace(self, matrix=self.matrix * ~dropped[:, None])

    def tightened(self, margin: float) -> "Constraints":
        """The limits on covariates lowered by `margin` standard deviations of one set."""
        return replace(self, bounds=self.bounds - margin * self.matrix[:, :-1].any(axis=1))

    def keeping(self, sets: int) -> "Constraints":
        """These constraints with no relief, and a last that wants `sets` sets less the excess."""
        return replace(
            self,
            matrix=np.vstack([self.matrix, -np.eye(self.matrix.shape[1])[-1]]),
            bounds=np.append(self.bounds, -sets),
            relief=np.append(0 * self.relief, 1),
        )

    def content_with(self, sets: int) -> "Constraints":
        """Constraints made by `keeping`, which now want no more than `sets` sets."""
        return replace(self, bounds=np.append(self.bounds[:-1], max(self.bounds[-1], -sets)))


def _drift(values: Floats, rows: Ints, fewest: int) -> float:
    """The largest size of the mean of the known `values` of `fewest` or more of the `rows`."""
    own = values[rows]
    rising, needed = np.sort(own[~np.isnan(own)]), fewest - int(np.isnan(own).sum())
    if needed < 1:
        return float(np.nanmax(np.abs(values)))
    return float(max(abs(rising[:needed].mean()), abs(rising[-needed:].mean())))


def _column(frame: pd.DataFrame, name: Hashable, limit: object) -> pd.Series:
    if name not in frame:
        raise InputError(f"`balance` has no column {name!r}. {suggest(name, frame)}")
    if not (isinstance(limit, Real) and 0 <= float(limit) < np.inf):
        raise InputError(f"`max_std_diff` must be a number, 0 or more, not {limit!r}.")
    column = frame[name]
    if pd.api.types.is_numeric_dtype(column):
        if np.isinf(column.to_numpy(float, na_value=np.nan)).any():
            raise InputError(f"Covariate {name!r} has infinite values. Correct or blank them.")
    elif column.nunique() > MOST_LEVELS:
        raise InputError(
            f"`max_std_diff` takes at most {MOST_LEVELS} levels of {name!r}, which has "
            f"{column.nunique():,}. Merge levels, or use it for fine balance instead."
        )
    return column
