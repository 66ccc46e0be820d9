"""Power for a user's own plan: how many matched sets, and which analysis of them.

A `Calculation` is one kind of study. `summary.py` words what its replicates show, and is not
imported here, so that a changed sentence reruns no simulation.
"""

from hiddenbias.settings import Settings, typed
from hiddenbias.simulation.plan import Simulation
from hiddenbias.simulation.power.calculation import Calculation
from hiddenbias.simulation.power.factors import FactorPower
from hiddenbias.simulation.power.groups import GroupPower
from hiddenbias.simulation.power.outcomes import OutcomePower


def calculation_of(settings: Settings) -> Calculation:
    """The calculation that an entry of `power` describes."""
    if "groups" in settings:
        return typed(GroupPower, settings)
    return typed(FactorPower if "factors" in settings else OutcomePower, settings)


def simulation(settings: Settings) -> Simulation:
    """A scenario for each size of study."""
    return calculation_of(settings).simulation()
