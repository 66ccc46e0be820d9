"""The design sensitivity of the submax method, for endless pairs with an effect and no bias."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Floats
from hiddenbias.errors import InputError
from hiddenbias.sensitivity import StatisticLike, population_scores
from hiddenbias.sensitivity.population import Distribution
from hiddenbias.subgroups.membership import Covariates
from hiddenbias.subgroups.submax import Cells, submax_statistic


def submax_design_sensitivity(
    distributions: Sequence[Distribution],
    modifiers: Covariates,
    statistic: StatisticLike = "huber",
    *,
    scale: str = "group",
    weights: ArrayLike | None = None,
) -> Floats:
    """The design sensitivity of each comparison; the submax method's is the largest of them.

    Each of `distributions` is a frozen scipy distribution of pair differences, with one row of
    `modifiers` and a share `weights` of the pairs (equal unless given). The order of the result
    is that of `Submax.comparisons`. A comparison's value is its expected score of positive
    differences over that of negative ones (Fan and Small 2024, equation 10).

    >>> from scipy import stats
    >>> cells = [stats.t(3, 5, 5), stats.norm(0.2, 0.5)]
    >>> submax_design_sensitivity(cells, {"age": ["child", "grown"]}).round(3)
    array([5.608, 5.955, 2.69 ])
    """
    chosen, cells = submax_statistic(statistic, scale), Cells.of(modifiers)
    shares = np.ones(len(distributions)) if weights is None else np.asarray(weights, dtype=float)
    if not len(distributions) == len(cells.of_set) == shares.size or not (shares > 0).all():
        raise InputError("Give each distribution one row of `modifiers` and one positive weight.")
    pooled = None
    if chosen.scaled and scale == "pooled":
        pooled = population_scores(list(distributions), chosen, weights=shares).scale
    expected = []
    for cell in range(cells.holds.shape[1]):
        rows = np.flatnonzero(cells.of_set == cell)
        mixture = [distributions[row] for row in rows.tolist()]
        found = population_scores(mixture, chosen, weights=shares[rows], scale=pooled)
        expected.append(
            shares[rows].sum() * found.scale * np.array([found.positive, found.negative])
        )
    positive, negative = (cells.holds @ np.array(expected)).T
    return np.divide(positive, negative, out=np.full_like(positive, np.inf), where=negative > 0)
