"""Yardsticks for hidden bias: the measured covariates, and the E-value."""

import math

import numpy as np
import pandas as pd

from hiddenbias.arrays import Floats
from hiddenbias.cohort.units import Units
from hiddenbias.designs.balance import MOST_MODELLED_LEVELS
from hiddenbias.matching.covariates import covariate_matrix
from hiddenbias.matching.propensity import propensity_score

# The share of pairs whose odds of treatment differ by no more than a covariate's Γ.
SHARE = 0.95
# A ratio of odds or of hazards is close to the risk ratio if fewer than this have the event.
RARE = 0.15
_MOST_UNITS = 20_000
_GRID = (np.arange(200) + 0.5) / 200


def omitted_covariates(units: Units) -> pd.DataFrame:
    """For each `covariate`, the `gamma` that leaving it out of the match would have amounted to.

    Two people who are alike in all other covariates differ in their log odds of treatment by the
    part of the propensity logit that those others do not predict. `gamma` is the ratio of odds
    that this part stays within for `SHARE` of all pairs of a treated unit and a control.
    """
    group = units.group.cat.codes.to_numpy()
    # Thinning each group by its own factor moves only the intercept of a logit model.
    sides = [np.flatnonzero(group == code) for code in (0, 1)]
    rows = np.concatenate([_thinned(side, _MOST_UNITS // 2) for side in sides])
    blocks = {
        name: covariate_matrix(column).to_numpy()
        for name, column in units.columns.iloc[rows].items()
        if pd.api.types.is_numeric_dtype(column) or column.nunique() <= MOST_MODELLED_LEVELS
        if column.nunique(dropna=False) > 1
    }
    gammas = []
    if blocks:
        points, first = np.hstack(list(blocks.values())), group[rows] == 0
        logit = propensity_score(points, group[rows]).logits[:, 0]
        points = (points - points.mean(axis=0)) / np.where(
            points.std(axis=0), points.std(axis=0), 1
        )
        gram, moment = points.T @ points, points.T @ logit
        owner = np.repeat(range(len(blocks)), [block.shape[1] for block in blocks.values()])
        for place in range(len(blocks)):
            others, slopes = owner != place, np.zeros(len(owner))
            slopes[others] = np.linalg.lstsq(gram[others][:, others], moment[others], 1e-10)[0]
            unexplained = logit - points @ slopes
            gammas.append(_odds_ratio(unexplained[first], unexplained[~first]))
    table = pd.DataFrame({"covariate": pd.Series(list(blocks), dtype="str"), "gamma": gammas})
    return table.sort_values("gamma", ascending=False, kind="stable", ignore_index=True)


def _thinned(rows: np.ndarray, most: int) -> np.ndarray:
    return rows if len(rows) <= most else np.random.default_rng(0).choice(rows, most, replace=False)


def _odds_ratio(first: Floats, second: Floats) -> float:
    one, other = (np.quantile(side, _GRID, method="inverted_cdf") for side in (first, second))
    return float(np.exp(np.quantile(np.abs(one[:, None] - other), SHARE)))


def e_value(ratio: float, effect: str, *, rare: bool) -> float:
    """The E-value of VanderWeele and Ding (2017) for a ratio; NaN if `effect` is no ratio.

    A ratio of odds or of hazards of an event that is not `rare` is first turned into a risk ratio.

    >>> round(e_value(3.9, "risk_ratio", rare=False), 2)
    7.26
    >>> round(e_value(3, "odds_ratio", rare=False), 2)
    2.86
    """
    if effect not in ("risk_ratio", "odds_ratio", "hazard_ratio") or not 0 < ratio < math.inf:
        return math.nan
    ratio = max(ratio, 1 / ratio)
    if effect == "odds_ratio" and not rare:
        ratio = math.sqrt(ratio)
    elif effect == "hazard_ratio" and not rare:
        ratio = (1 - 0.5 ** math.sqrt(ratio)) / (1 - 0.5 ** math.sqrt(1 / ratio))
    return ratio + math.sqrt(ratio * (ratio - 1))
