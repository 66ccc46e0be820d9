"""How alike the groups were, and how alike the design made them."""

from dataclasses import dataclass

from hiddenbias.cohort.units import Units
from hiddenbias.designs.method import Sets
from hiddenbias.matching.balance import Balance, covariate_balance

# The usual limit for a standardised difference.
ACCEPTABLE = 0.1
# How often chance alone may pass for a lean to one side.
FALSE_ALARMS = 0.01


@dataclass(frozen=True)
class Assessment:
    """The `balance` of the `groups`; none if there is one group, or no covariate."""

    groups: list[str]
    balance: Balance | None


def assess(units: Units, sets: Sets) -> Assessment:
    """The balance of every column of `units` in `sets`."""
    if len(units.groups) < 2 or units.columns.empty:
        return Assessment(units.groups, None)
    return Assessment(units.groups, covariate_balance(units.columns, units.group, sets.sets))
