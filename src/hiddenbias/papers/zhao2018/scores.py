"""The U-statistics, with the scores that the paper states and with those that give its digits."""

from hiddenbias.papers.cells import FITTED, STATED
from hiddenbias.sensitivity import Statistic

# The analyses of the study `fish`.
CROSS_SCREENING = {STATED: "cross_screening_as_stated", FITTED: "cross_screening"}
WILCOXON = Statistic("wilcoxon", distribution="normal")


def u_statistic(lo: int, hi: int, setting: str) -> Statistic:
    """The U-statistic (8, `lo`, `hi`) in one of the two settings."""
    scores = {STATED: "exact", FITTED: "approximate"}[setting]
    return Statistic("u", m=8, lo=lo, hi=hi, scores=scores, distribution="normal")
