"""Strength-k cardinality matching (Hsu, Zubizarreta, Small and Rosenbaum 2015, section 4)."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hiddenbias.arrays import Bools, Ints
from hiddenbias.errors import InfeasibleDesign, InputError
from hiddenbias.matching.balance import UNMATCHED, pooled_sd
from hiddenbias.matching.covariates import Columns, category_codes, covariate_matrix, unit_labels
from hiddenbias.matching.distances import Distance, mismatch, rank_mahalanobis
from hiddenbias.matching.optimal import match
from hiddenbias.matching.selection import Pool, largest_balanced_sample
from hiddenbias.results import Result, long_frame

_MOST_TABLES = 5_000
_MOST_KINDS = 500_000


@dataclass(frozen=True, repr=False)
class CardinalityMatch(Result):
    """A balanced sample of pairs, and how far it can be from the largest.

    Attributes
    ----------
    sets : ndarray of int
        Each unit's pair, from 1, or -1.
    pairs, most_pairs : int
        The number of pairs, and a number that no balanced sample exceeds.
    exact_pairs : int
        The pairs in which both units agree on every basic covariate.

    References
    ----------
    Hsu, J. Y., Zubizarreta, J. R., Small, D. S. and Rosenbaum, P. R. (2015). Strong control of the
    familywise error rate in observational studies that discover effect modification by exploratory
    methods. Biometrika 102, 767-782. Section 4.
    """

    sets: Ints
    pairs: int
    most_pairs: int
    exact_pairs: int

    def to_frame(self) -> pd.DataFrame:
        """Who is in which pair.

        Returns
        -------
        DataFrame
            A row for each `unit`, by position, with its `set`.
        """
        return long_frame({"set": self.sets}, "unit")


def cardinality_match(
    treated: ArrayLike,
    *,
    basic: Columns | None = None,
    strength: int = 1,
    covariates: Columns | None = None,
    max_std_diff: float = 0.1,
    exact: Columns | None = None,
    gap: float = 0.001,
    time_limit: float = 60,
    rng: np.random.Generator,
) -> CardinalityMatch:
    """The largest sample of pairs that is balanced.

    The sample is chosen first. It is then paired so that as many pairs as possible agree on all of
    `basic`, and those are close in `covariates`.

    Parameters
    ----------
    treated : array_like
        True or 1 for treated units, and false or 0 for controls.
    basic : DataFrame, Series or array_like, optional
        Nominal covariates, with a row for each unit.
    strength : int, default 1
        Every table of so many of the `basic` covariates has the same counts in both groups.
    covariates : DataFrame, Series or array_like, optional
        The covariates whose means are balanced.
    max_std_diff : float, default 0.1
        The most by which those means differ, in pooled standard deviations before matching.
    exact : DataFrame, Series or array_like, optional
        Labels on which every pair agrees.
    gap : float, default 0.001
        The search stops once the sample is proved to be within this share of the largest.
    time_limit : float, default 60
        Or it stops after about so many seconds; only then can the result differ between runs.
    rng : numpy.random.Generator
        Chooses among equally good samples, which the order of the rows would otherwise do.

    Returns
    -------
    CardinalityMatch

    Raises
    ------
    InfeasibleDesign
        If not one pair can be kept.

    References
    ----------
    Zubizarreta, J. R., Paredes, R. D. and Rosenbaum, P. R. (2014). Matching for balance, pairing
    for heterogeneity in an observational study of the effectiveness of for-profit and
    not-for-profit high schools in Chile. Annals of Applied Statistics 8, 204-231.

    Hsu, J. Y., Zubizarreta, J. R., Small, D. S. and Rosenbaum, P. R. (2015). Strong control of the
    familywise error rate in observational studies that discover effect modification by exploratory
    methods. Biometrika 102, 767-782. Section 4.

    Examples
    --------
    >>> basic = [["f", "old"], ["m", "young"], ["f", "young"], ["m", "old"], ["m", "old"]]
    >>> found = cardinality_match([1, 1, 0, 0, 0], basic=basic, rng=np.random.default_rng(0))
    >>> found.pairs, found.most_pairs, found.exact_pairs
    (2, 2, 0)
    """
    is_treated = np.asarray(treated, bool)
    if is_treated.all() or not is_treated.any():
        raise InfeasibleDesign("Matching needs both treated units and controls.")
    order = rng.permutation(len(is_treated))
    is_treated = is_treated[order]
    types, numbers, strata = (
        unit_labels(name, columns, len(order)).iloc[order]
        for name, columns in {"basic": basic, "covariates": covariates, "exact": exact}.items()
    )
    stratum = category_codes(strata)
    cell = category_codes(np.column_stack([stratum, category_codes(types)]))

    pool, kind = _pool(is_treated, cell, _tables(types, strength, stratum), numbers, max_std_diff)
    taken, most_pairs = largest_balanced_sample(pool, gap, time_limit)
    if not most_pairs:
        raise InfeasibleDesign(
            "Not one pair can be kept: the groups do not overlap enough. Lower `strength`, "
            "raise `max_std_diff`, or use coarser `exact` and `basic` covariates."
        )
    chosen = pd.Series(kind).groupby(kind).cumcount().to_numpy() < taken[kind]

    partner = np.full(len(order), UNMATCHED)
    closeness = rank_mahalanobis(numbers) if numbers.shape[1] else mismatch(cell)
    exact_pairs = _pair_within(partner, closeness, is_treated, chosen, cell)
    if (rest := chosen & (partner == UNMATCHED)).any():
        _pair_within(partner, mismatch(types), is_treated, rest, stratum)

    sets = np.full(len(order), UNMATCHED)
    first = np.flatnonzero(is_treated & chosen)
    first = first[np.argsort(order[first])]
    sets[order[first]] = sets[order[partner[first]]] = np.arange(1, len(first) + 1)
    return CardinalityMatch(sets, len(first), most_pairs, exact_pairs)


def re_pair(
    sets: ArrayLike,
    treated: ArrayLike,
    basic: Columns,
    groups: Columns,
    *,
    keep: Columns | None = None,
) -> Ints:
    """Break the pairs that differ on a `basic` covariate, and pair their units within `groups`.

    Exact pairs are untouched. The new pairs agree on `keep`, such as the strata of the first match,
    as often as they can, and then differ on as few basic covariates as they can. Each takes the
    number of its treated unit's old pair.

    After a strength-k match, groups defined by at most k basic covariates lose no unit (Hsu et al.
    2015, section 4.3). Otherwise a unit for which its group has no partner gets -1.

    Parameters
    ----------
    sets : array_like of int
        Each unit's pair, or -1.
    treated : array_like of bool
        Whether each unit is treated.
    basic, groups : DataFrame or array_like
        Labels with a row for each unit.
    keep : DataFrame or array_like, optional
        Labels, such as the strata of the first match, on which the new pairs agree as often as
        they can. That comes before agreement on `basic`.

    Returns
    -------
    ndarray of int
        Each unit's new pair, or -1.

    References
    ----------
    Hsu, J. Y., Zubizarreta, J. R., Small, D. S. and Rosenbaum, P. R. (2015). Strong control of the
    familywise error rate in observational studies that discover effect modification by exploratory
    methods. Biometrika 102, 767-782. Section 4.3.

    Examples
    --------
    >>> basic = [["f", "old"], ["m", "old"], ["m", "young"], ["f", "young"]]
    >>> re_pair([1, 1, 2, 2], [1, 0, 1, 0], basic, groups=["f", "m", "m", "f"])
    array([1, 2, 2, 1])
    """
    old, is_treated = np.asarray(sets, np.int64), np.asarray(treated, bool)
    matched = old != UNMATCHED
    units = pd.DataFrame({"treated": is_treated, "type": category_codes(basic)})
    by_set = units.groupby(old)
    if ((by_set.transform("size") != 2) | (by_set["treated"].transform("sum") != 1))[matched].any():
        raise InputError("Re-pairing needs pairs of one treated unit and one control.")
    inexact = matched & (by_set["type"].transform("nunique") > 1).to_numpy()
    partner = np.full(len(old), UNMATCHED)
    _pair_within(partner, mismatch(basic), is_treated, inexact, category_codes(groups), keep)
    new = np.where(is_treated, old, old[partner])
    return np.where(inexact, np.where(partner == UNMATCHED, UNMATCHED, new), old)


def _tables(types: pd.DataFrame, strength: int, stratum: Ints) -> list[Ints]:
    """Each unit's category in every table that must balance."""
    n_basic = types.shape[1]
    if not n_basic:
        return [stratum]
    if not 1 <= strength <= n_basic:
        raise InputError(
            f"`strength` is {strength}; it must lie between 1 and the number of `basic` "
            f"covariates, {n_basic}."
        )
    if math.comb(n_basic, strength) > _MOST_TABLES:
        raise InputError(
            f"Strength {strength} with {n_basic} basic covariates makes more than "
            f"{_MOST_TABLES:,} tables. Lower `strength` or name fewer covariates."
        )
    codes = np.column_stack([category_codes(column) for _, column in types.items()])
    subsets = combinations(range(n_basic), strength)
    return [stratum, *(category_codes(codes[:, subset]) for subset in subsets)]


def _pool(
    treated: Bools, cell: Ints, tables: list[Ints], covariates: pd.DataFrame, max_std_diff: float
) -> tuple[Pool, Ints]:
    """The distinct kinds of unit, and each unit's kind."""
    values = covariate_matrix(covariates).to_numpy()
    values = values[:, np.ptp(values, axis=0) > 0]
    scale = np.array([pooled_sd(column, treated.astype(np.int64)) for column in values.T])
    kind = category_codes(np.column_stack([cell, treated, values]))
    _, example, size = np.unique(kind, return_index=True, return_counts=True)
    if len(size) > _MOST_KINDS:
        raise InputError(
            f"Cardinality matching takes at most {_MOST_KINDS:,} distinct units, and there are "
            f"{len(size):,}. Round the covariates, or use `method: optimal`."
        )
    in_cell = np.unique(cell, return_index=True)[1]
    pool = Pool(
        size,
        treated[example],
        cell[example],
        (values[example] - values.mean(axis=0)) / np.where(scale > 0, scale, 1),
        np.where(scale > 0, max_std_diff, 0.0),
        [table[in_cell] for table in tables],
    )
    return pool, kind


def _pair_within(
    partner: Ints,
    distance: Distance,
    treated: Bools,
    eligible: Bools,
    stratum: Ints,
    almost_exact: Columns | None = None,
) -> int:
    """Make as many pairs within strata as can be made, note them in `partner`, and count them."""
    first, second = eligible & treated, eligible & ~treated
    if not np.isin(stratum[first], stratum[second]).any():
        return 0
    found = match(distance, first, second, exact=stratum, almost_exact=almost_exact, partial=True)
    partner[found.treated], partner[found.control] = found.control, found.treated
    return len(found.treated)
