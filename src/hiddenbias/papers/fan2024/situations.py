"""The five sampling situations and the three kinds of score of sections 5 and 6."""

from typing import Any

from scipy import stats

# The differences in the first half of the pairs, and in the second.
SITUATIONS = {
    "situation=1": (stats.norm(5, 10), stats.t(3, 0.5, 1)),
    "situation=2": (stats.t(3, 5, 5), stats.t(3, 0.5, 0.5)),
    "situation=3": (stats.norm(4, 5), stats.norm(0.2, 1)),
    "situation=4": (stats.t(3, 5, 5), stats.norm(0.2, 0.5)),
    "situation=5": (stats.t(3, 1, 1), stats.t(3, 0.5, 1)),
}
SCORES: dict[str, dict[str, Any]] = {
    "statistic=mean_difference": {"statistic": "mean"},
    "statistic=m": {"statistic": "huber", "scale": "pooled"},
    "statistic=group_m": {"statistic": "huber", "scale": "group"},
}
# The four cells. Only `half` modifies the effect.
CELLS = {"half": [1, 1, 2, 2], "other": [1, 2, 1, 2]}


def by_cell(halves: tuple[Any, Any]) -> list[Any]:
    """The distribution of the differences in each of `CELLS`."""
    return [halves[half - 1] for half in CELLS["half"]]
