"""Many outcomes: plan an analysis on one part of a sample, and test it on the other."""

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
    "OutcomeTests",
    "Plan",
    "adjust_unsplit",
    "cross_screen",
    "follow_plan",
    "make_plan",
    "random_split",
]
