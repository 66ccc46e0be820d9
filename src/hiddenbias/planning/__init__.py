"""Planning an analysis: on one part of a sample, to be tested on the other, or with no data."""

from typing import TYPE_CHECKING

from hiddenbias.lazy import lazy_attributes

if TYPE_CHECKING:
    from hiddenbias.planning.large_samples import bahadur_slope, null_behaviour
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
    "bahadur_slope",
    "cross_screen",
    "follow_plan",
    "make_plan",
    "null_behaviour",
    "random_split",
]

# Every analysis can split a sample, and should not pay for the rest of this package.
_HOMES = {
    "large_samples": ["bahadur_slope", "null_behaviour"],
    "plans": ["Plan", "make_plan"],
    "screening": [
        "CrossScreening",
        "OutcomeTests",
        "adjust_unsplit",
        "cross_screen",
        "follow_plan",
    ],
    "splits": ["random_split"],
}
__getattr__ = lazy_attributes(
    __name__, {name: f"{__name__}.{home}" for home, names in _HOMES.items() for name in names}
)


def __dir__() -> list[str]:
    return __all__
