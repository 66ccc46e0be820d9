"""Does each procedure keep its error rate under the worst bias that it allows for?"""

from typing import TYPE_CHECKING

from hiddenbias.findings.findings import Findings
from hiddenbias.simulation.draws import Draws
from hiddenbias.simulation.plan import Simulation
from hiddenbias.simulation.validity import effects, factors, groups, outcomes, single
from hiddenbias.simulation.validity.case import replicate
from hiddenbias.simulation.validity.findings import VERDICTS, error_rates

if TYPE_CHECKING:
    from hiddenbias.figures.style import Plot

SIMULATION = Simulation(
    scenarios={
        case.name: case
        for module in (single, effects, outcomes, groups, factors)
        for case in module.cases()
    },
    replicate=replicate,
    replicates={"quick": 4000, "paper": 32000},
    block=4000,
    seconds=9e-5,
)


def summarise(draws: Draws, settings: None) -> Findings:
    """Each procedure's error rate and verdict. The simulation has no `settings`."""
    return error_rates(SIMULATION.scenarios, draws)


def draw(findings: Findings) -> "dict[str, Plot]":
    """Every error rate against α."""
    from hiddenbias.figures.error_rates import error_rate_strips

    return {"rates": error_rate_strips(findings.table.frame, VERDICTS, findings.facts["alpha"])}
