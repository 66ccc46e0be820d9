"""Sensitivity analysis: how much hidden bias would it take to explain a result away?"""

from hiddenbias.sensitivity.amplification import amplified_gamma, amplify
from hiddenbias.sensitivity.bound import Bound, Moments
from hiddenbias.sensitivity.pairs import pair_bound, pair_bounds, pair_differences
from hiddenbias.sensitivity.statistic import Statistic, StatisticLike, as_statistic

__all__ = [
    "Bound",
    "Moments",
    "Statistic",
    "StatisticLike",
    "amplified_gamma",
    "amplify",
    "as_statistic",
    "pair_bound",
    "pair_bounds",
    "pair_differences",
]
