"""The table and the figure of error rates."""

from hiddenbias.figures.error_rates import error_rate_strips
from hiddenbias.figures.style import Plot
from hiddenbias.findings.findings import Findings
from hiddenbias.simulation.draws import Draws
from hiddenbias.simulation.validity import SIMULATION
from hiddenbias.simulation.validity.findings import VERDICTS, error_rates


def summarise(draws: Draws, settings: None) -> Findings:
    """Each procedure's error rate and verdict. The simulation has no `settings`."""
    return error_rates(SIMULATION.scenarios, draws)


def draw(findings: Findings) -> dict[str, Plot]:
    """Every error rate against α."""
    return {"rates": error_rate_strips(findings.table.frame, VERDICTS, findings.facts["alpha"])}
