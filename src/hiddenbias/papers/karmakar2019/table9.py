"""Table 9: how often each factor, and two-stage least squares, reject a true hypothesis."""

from collections.abc import Iterator

import numpy as np

from hiddenbias.arrays import Bools
from hiddenbias.evidence.least_squares import two_stage_least_squares
from hiddenbias.papers.cells import Cell, share
from hiddenbias.papers.karmakar2019.instrument_model import CASES, Model
from hiddenbias.papers.karmakar2019.joint_power import ALPHA
from hiddenbias.papers.sources import Sources
from hiddenbias.simulation.plan import Simulation

_STRATA = 178
_CASES = {f"case={case};{model.key}": model for case, model in enumerate(CASES, start=1)}


def _replicate(model: Model, rng: np.random.Generator, n: int) -> dict[str, Bools]:
    # Every method subtracts the hypothesised effect, so one true β serves for all: 0.
    factors, outcome, treated = model.draw(rng, n, _STRATA)
    instruments = np.stack([factor.treated for factor in factors[:-1]], axis=-2)
    p = {"tsls": two_stage_least_squares(outcome, treated, instruments).p_value()}
    p |= {f"factor_{f.name}": f.bound(outcome, ties="raw").p_upper() for f in factors}
    return {method: values <= ALPHA for method, values in p.items()}


SIMULATION = Simulation(
    scenarios=_CASES,
    replicate=_replicate,
    replicates={"quick": 300, "paper": 10_000},
    block=25,
    seconds=0.0016,
    # These are the cases in which some test is valid, so that its error rate can be checked.
    at_least={name: 1000 for name, model in _CASES.items() if any(model.valid)},
)


def cells(sources: Sources) -> Iterator[Cell]:
    """The share of replicates that reject."""
    for case, drawn in sources.draws.items():
        for method, rejected in drawn.items():
            yield share(case, f"method={method}", rejected)
