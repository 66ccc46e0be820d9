"""How alike the groups are in their covariates, before and after matching."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hiddenbias.arrays import Floats, Ints
from hiddenbias.errors import InputError
from hiddenbias.results import Result

UNMATCHED = -1
QUANTILES = {"min": 0, "p05": 0.05, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p95": 0.95, "max": 1}


@dataclass(frozen=True, repr=False)
class Balance(Result):
    """Covariate balance. A nominal covariate has a row for each level, and so has missingness.

    Attributes
    ----------
    means : DataFrame
        A row for each covariate, with `mean_before_<group>` and `mean_after_<group>`, and three
        measures that end in `_before` and `_after`: `std_diff`; `variance_ratio`, the first
        group's variance over the second's; and `cdf_gap`, the largest gap between their
        distribution functions. An indicator has no ratio, and its gap is the difference in shares.
        With several groups each is the worst in `comparisons`: an absolute difference, or the
        larger variance over the smaller.
    comparisons : DataFrame
        Those measures for each covariate and two groups.
    quantiles : DataFrame
        A row for each stage, group and numeric covariate that is not an indicator.
    """

    means: pd.DataFrame
    comparisons: pd.DataFrame
    quantiles: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """The balance table.

        Returns
        -------
        DataFrame
            A copy of `means`.
        """
        return self.means.copy()

    def _preview(self) -> pd.DataFrame:
        return self.means[["covariate", "std_diff_before", "std_diff_after"]]


def covariate_balance(covariates: pd.DataFrame, group: ArrayLike, sets: ArrayLike) -> Balance:
    """Means and standardised differences of `covariates`, before and after matching.

    The standardised difference divides by the root of the average of the groups' variances before
    matching (Rosenbaum and Rubin 1985), so both stages are on one scale. After matching, a group's
    mean is taken within each set and then averaged over the sets. With two groups a set counts as
    often as it has units of the first; with more, as often as it has units of its smallest group,
    so that 1-3-1 and 1-1-1 sets count the same (Karmakar 2019, Table 3). Two groups are compared
    in the sets that hold both. Missing values are left out of a numeric covariate's mean.

    Parameters
    ----------
    covariates : DataFrame
        A row for each unit, matched or not.
    group : array_like
        Each unit's group. Groups come in the order of its categories, and a difference is the
        earlier less the later.
    sets : array_like
        Each unit's matched set; missing or -1 for an unmatched unit.

    Returns
    -------
    Balance

    References
    ----------
    Rosenbaum, P. R. and Rubin, D. B. (1985). Constructing a control group using multivariate
    matched sampling methods that incorporate the propensity score. The American Statistician 39,
    33-38.

    Karmakar, B. (2019). Evidence Factors for Observational Studies: Design, Analysis and
    Computation. PhD dissertation, University of Pennsylvania. Table 3.

    Examples
    --------
    >>> age = pd.DataFrame({"age": [30.0, 40, 29, 31, 42, 70]})
    >>> found = covariate_balance(age, list("aabbbb"), [1, 2, 1, 1, 2, None])
    >>> found.means.loc[0, ["mean_before_b", "mean_after_a", "mean_after_b"]].tolist()
    [43.0, 35.0, 36.0]
    """
    groups = pd.Categorical(group)
    labels = [str(label) for label in groups.categories]
    if len(labels) < 2:
        raise InputError("Balance compares groups, and there is only one.")
    given = pd.Series(sets)
    set_codes = pd.factorize(given.mask(given.isin([UNMATCHED])))[0]
    design = _Design(groups.codes.astype(np.int64), set_codes, len(labels))
    terms = [term for name in covariates for term in _terms(str(name), covariates[name])]
    names = [name for term in terms for name in term.names]

    def means(weight: Floats) -> Floats:
        blocks = [term.means(design.group, weight, len(labels)) for term in terms]
        return np.concatenate([np.empty((0, len(labels))), *blocks])

    weights = {"before": np.ones(len(groups)), "after": design.weights()}
    by_stage = {stage: means(weight) for stage, weight in weights.items()}
    scale = np.concatenate([[], *(term.pooled_sd(design.group, len(labels)) for term in terms)])
    compared = []
    for a, b in combinations(range(len(labels)), 2):
        shared = design.weights(a, b)
        after = by_stage["after"] if np.array_equal(shared, weights["after"]) else means(shared)
        columns = {
            f"std_diff_{stage}": _standardised(mean[:, a], mean[:, b], scale)
            for stage, mean in {"before": by_stage["before"], "after": after}.items()
        }
        staged = {"before": (weights["before"], by_stage["before"]), "after": (shared, after)}
        shapes = {
            stage: _shapes(terms, design.group, weight, np.abs(mean[:, a] - mean[:, b]), (a, b))
            for stage, (weight, mean) in staged.items()
        }
        for position, measure in enumerate(("variance_ratio", "cdf_gap")):
            columns |= {f"{measure}_{stage}": shape[position] for stage, shape in shapes.items()}
        compared.append(
            pd.DataFrame({"covariate": names, "first": labels[a], "second": labels[b]} | columns)
        )
    comparisons = pd.concat(compared).sort_index(kind="stable")
    differences = comparisons.drop(columns=["covariate", "first", "second"])
    if len(labels) > 2:
        ratios = differences.filter(like="variance_ratio")
        differences = differences.abs().assign(**np.maximum(ratios, 1 / ratios))
        differences = differences.groupby(level=0).max()
    table = pd.DataFrame({"covariate": names}).assign(
        **{
            f"mean_{stage}_{label}": mean[:, position]
            for stage, mean in by_stage.items()
            for position, label in enumerate(labels)
        }
    )
    return Balance(
        table.join(differences),
        comparisons.reset_index(drop=True),
        _quantile_table(terms, design.group, labels, weights),
    )


def set_weights(group: ArrayLike, sets: ArrayLike) -> Floats:
    """Each unit's weight in the means after matching of `covariate_balance`; 0 if it has none.

    Of two groups, a unit of the first counts 1, and the others in its set share as much.

    >>> set_weights(list("abbabb"), [1, 1, 1, 2, 2, None]).tolist()
    [1.0, 0.5, 0.5, 1.0, 1.0, 0.0]
    """
    groups, given = pd.Categorical(group), pd.Series(sets)
    set_codes = pd.factorize(given.mask(given.isin([UNMATCHED])))[0]
    if len(groups.categories) < 2:
        return (set_codes >= 0) * 1.0
    return _Design(groups.codes.astype(np.int64), set_codes, len(groups.categories)).weights()


def scaled_columns(name: str, column: pd.Series, group: Ints) -> Iterator[tuple[str, Floats]]:
    """A covariate's rows of the balance table, each as values over its pooled standard deviation.

    The values are infinite for a row that is constant within each group and differs between them.
    A row that is constant altogether is left out.
    """
    for term in _terms(name, column):
        scales = term.pooled_sd(group, 2)
        for position, (label, scale) in enumerate(zip(term.names, scales, strict=True)):
            values = term.values if isinstance(term, _Numeric) else 1.0 * (term.codes == position)
            if np.nanmin(values) < np.nanmax(values):
                yield label, values / scale if scale > 0 else np.full(len(values), np.inf)


def pooled_sd(values: Floats, group: Ints) -> float:
    """The root of the average of the groups' variances, without missing values.

    >>> pooled_sd(np.array([0.0, 2, 5, 5]), np.array([0, 0, 1, 1]))
    1.0
    """
    variances = pd.Series(values).groupby(group).var().dropna()
    return float(np.sqrt(variances.mean())) if len(variances) else 0.0


class _Design:
    """The composition of the sets, and the weights that follow from it."""

    def __init__(self, group: Ints, sets: Ints, n_groups: int) -> None:
        self.group = group
        self._sets = sets + 1  # Set 0 collects the unmatched units.
        cells = (self._sets.max(initial=0) + 1) * n_groups
        self._counts = np.bincount(self._sets * n_groups + group, minlength=cells).reshape(
            -1, n_groups
        )
        self._counts[0] = 0

    def weights(self, *required: int) -> Floats:
        """Each unit's weight after matching, in the sets that hold the `required` groups."""
        counts, present = self._counts, self._counts > 0
        if counts.shape[1] == 2:
            of_set = counts[:, 0]
        else:
            of_set = np.where(present, counts, counts.max()).min(axis=1)
        of_set = of_set * (present.sum(axis=1) > 1) * present[:, list(required)].all(axis=1)
        return of_set[self._sets] / np.maximum(counts[self._sets, self.group], 1)


@dataclass(frozen=True)
class _Numeric:
    names: list[str]
    values: Floats

    @cached_property
    def rising(self) -> Ints:
        """The units with a known value, in its order; none for an indicator."""
        known = np.flatnonzero(~np.isnan(self.values))
        if np.isin(self.values[known], (0, 1)).all():
            return known[:0]
        return known[np.argsort(self.values[known])]

    def means(self, group: Ints, weight: Floats, n_groups: int) -> Floats:
        known = ~np.isnan(self.values)
        totals = np.bincount(group[known], (weight * self.values)[known], n_groups)
        return _ratio(totals, np.bincount(group[known], weight[known], n_groups))[None, :]

    def pooled_sd(self, group: Ints, n_groups: int) -> Floats:
        return np.array([pooled_sd(self.values, group)])


@dataclass(frozen=True)
class _Levels:
    """Indicators of the levels, kept as codes: a covariate may have thousands of levels."""

    names: list[str]
    codes: Ints  # -1 for a unit at none of the levels

    def means(self, group: Ints, weight: Floats, n_groups: int) -> Floats:
        cells = (len(self.names) + 1) * n_groups
        totals = np.bincount((self.codes + 1) * n_groups + group, weight, cells)
        by_level = totals.reshape(-1, n_groups)
        return _ratio(by_level[1:], by_level.sum(axis=0))

    def pooled_sd(self, group: Ints, n_groups: int) -> Floats:
        sizes = np.bincount(group, minlength=n_groups)
        shares = self.means(group, np.ones(len(group)), n_groups)[:, sizes > 1]
        sizes = sizes[sizes > 1]
        variances = shares * (1 - shares) * sizes / (sizes - 1)
        return np.sqrt(variances.sum(axis=1) / max(len(sizes), 1))


def _terms(name: str, column: pd.Series) -> list[_Numeric | _Levels]:
    terms: list[_Numeric | _Levels] = []
    missing = column.isna().to_numpy()
    if not pd.api.types.is_numeric_dtype(column):
        codes, levels = ordered_codes(column)
        if len(levels) == 2 and not missing.any():
            # The first level's row would only mirror the second's.
            codes, levels = codes - 1, levels[1:]
        terms.append(_Levels([f"{name}: {level}" for level in levels], codes))
    elif not missing.all():
        terms.append(_Numeric([name], column.to_numpy(dtype=float, na_value=np.nan)))
    if missing.any():
        terms.append(_Levels([f"{name} (missing)"], missing.astype(np.int64) - 1))
    return terms


def ordered_codes(column: pd.Series) -> tuple[Ints, list[object]]:
    """Each value's position among the sorted levels (-1 if missing), and those levels.

    Text that reads as a number sorts as one, so the order is the same however a file was read.

    >>> ordered_codes(pd.Series(["10", "9", None, "a"]))
    (array([ 1,  0, -1,  2]), ['9', '10', 'a'])
    """
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    codes, levels = pd.factorize(column, sort=True)
    as_numbers = pd.to_numeric(pd.Series(levels), errors="coerce").to_numpy(dtype=float)
    order = np.argsort(as_numbers, kind="stable")
    return np.append(np.argsort(order), -1)[codes], levels[order].tolist()


def _ratio(totals: np.ndarray, weights: np.ndarray) -> Floats:
    return np.divide(totals, weights, out=np.full(totals.shape, np.nan), where=weights > 0)


def _standardised(first: Floats, second: Floats, scale: Floats) -> Floats:
    """Zero for means that differ by rounding only; infinite for groups that do not overlap."""
    same = np.isclose(first, second, rtol=1e-11, atol=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(same, 0.0, (first - second) / scale)


def _shapes(
    terms: list[_Numeric | _Levels], group: Ints, weight: Floats, gaps: Floats, two: tuple[int, int]
) -> tuple[Floats, Floats]:
    """Each row's variance ratio and largest gap between distribution functions, for `two` groups.

    `gaps` are the absolute differences in means, which are those gaps for indicators.
    """
    ratios, gaps, row = np.full(len(gaps), np.nan), gaps.copy(), 0
    for term in terms:
        if isinstance(term, _Numeric) and len(term.rising) and not np.isnan(gaps[row]):
            values, of, counted = term.values[term.rising], group[term.rising], weight[term.rising]
            first, second = (counted * (of == one) / counted[of == one].sum() for one in two)
            steps = np.append(np.diff(values) > 0, True)
            gaps[row] = np.abs(np.cumsum(first - second)[steps]).max()
            with np.errstate(divide="ignore", invalid="ignore"):
                ratios[row] = _variance(values, first) / _variance(values, second)
        row += len(term.names)
    return ratios, gaps


def _variance(values: Floats, shares: Floats) -> np.floating:
    """The weighted variance, which for equal shares is the usual one with n - 1."""
    centred = values - values[shares.argmax()]
    return shares @ (centred - shares @ centred) ** 2 / (1 - shares @ shares)


def _quantile_table(
    terms: list[_Numeric | _Levels], group: Ints, labels: list[str], weights: dict[str, Floats]
) -> pd.DataFrame:
    rows = []
    for term in terms:
        if isinstance(term, _Levels):
            continue
        for position, label in enumerate(labels):
            members = term.rising[group[term.rising] == position]
            for stage, weight in weights.items():
                counted = members[weight[members] > 0]
                if len(counted):
                    shares = list(QUANTILES.values())
                    found = weighted_quantiles(term.values[counted], weight[counted], shares)
                    rows.append([term.names[0], stage, label, *found])
    return pd.DataFrame(rows, columns=["covariate", "stage", "group", *QUANTILES])


def weighted_quantiles(values: Floats, weight: Floats, shares: ArrayLike) -> Floats:
    """The inverse of the weighted distribution function, averaged where that is flat."""
    order, wanted = np.argsort(values, kind="stable"), np.asarray(shares)
    rising, share = values[order], np.cumsum(weight[order]) / weight.sum()
    either_side = np.searchsorted(share, [wanted - 1e-10, wanted + 1e-10])
    return rising[np.minimum(either_side, len(rising) - 1)].mean(axis=0)
