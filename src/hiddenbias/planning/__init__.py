"""Planning an analysis: on one part of a sample, to be tested on the other, or with no data."""

from hiddenbias.planning.large_samples import NullBehaviour, bahadur_slope, null_behaviour
from hiddenbias.planning.plans import Plan, make_plan
from hiddenbias.planning.screening import (
    CrossScreening,
    OutcomeTests,
    adjust_unsplit,
    cross_screen,
    follow_plan,
)
from hiddenbias.planning.splits import random_split

__all__ = [
    "CrossScreening",
    "NullBehaviour",
    "OutcomeTests",
    "Plan",
    "adjust_unsplit",
    "bahadur_slope",
    "cross_screen",
    "follow_plan",
    "make_plan",
    "null_behaviour",
    "random_split",
]
