"""Does each procedure keep its error rate under the worst bias that it allows for?"""

from hiddenbias.simulation.plan import Simulation
from hiddenbias.simulation.validity import (
    averages,
    effects,
    factors,
    groups,
    outcomes,
    single,
    survival,
)
from hiddenbias.simulation.validity.case import replicate

SIMULATION = Simulation(
    scenarios={
        case.name: case
        for module in (single, effects, outcomes, groups, factors, survival, averages)
        for case in module.cases()
    },
    replicate=replicate,
    replicates={"quick": 4000, "paper": 32000},
    block=4000,
    seconds=1.5e-4,
)
