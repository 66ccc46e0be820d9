"""Table 4: simulated power of tree-based testing, against one test of all pairs."""

import math
from collections.abc import Iterator

import numpy as np

from hiddenbias.papers.cells import Cell, median, share
from hiddenbias.papers.hsu2013.fixed_groups import ALPHA
from hiddenbias.papers.hsu2013.found_groups import Situation, replicate
from hiddenbias.papers.sources import Sources
from hiddenbias.simulation.plan import Simulation

_REPLICATES = 10_000
_SITUATIONS = [
    Situation(effects, variances, (statistic,), gamma=4)
    for effects, variances, statistic in [
        ((0.5, 0.5), (1, 1), "u878"),
        ((0.6, 0.4), (1, 1), "u878"),
        ((0.75, 0.25), (1, 1), "u878"),
        ((1, 0), (1, 1), "u878"),
        ((0.5, 0.5), (1.5, 0.5), "u878"),
        ((0.75, 0.25), (1.5, 0.5), "u878"),
        ((0.75, 0.25), (0.5, 1.5), "u878"),
        ((0.75, 0.25), (1, 1), "wilcoxon"),
        ((1, 0), (1, 1), "wilcoxon"),
    ]
]

SIMULATION = Simulation(
    scenarios={f"{one.key};statistic={one.statistics[0]}": one for one in _SITUATIONS},
    replicate=replicate,
    replicates={"quick": 300, "paper": _REPLICATES},
    block=250,
    seconds=0.0022,
)


def cells(sources: Sources) -> Iterator[Cell]:
    """The standardised effects, the powers and median bounds, and counts in 10,000 replicates."""
    for row, situation in SIMULATION.scenarios.items():
        for k, (effect, variance) in enumerate(
            zip(situation.effects, situation.variances, strict=True), 1
        ):
            yield Cell(row, f"delta{k}_over_sigma{k}", effect / math.sqrt(variance))
        draws = sources.draws[row]
        bounds = {test: draws[f"{test}/{situation.statistics[0]}"] for test in ("one_test", "tree")}
        for test, p in bounds.items():
            yield share(row, f"power_{test}", p <= ALPHA)
            yield median(row, f"median_p_{test}", p)
        leaves = draws["leaves"]
        # With one leaf the two procedures are the same, whatever rounding makes of them.
        gain = np.where(leaves == 1, 0, bounds["one_test"] - bounds["tree"])
        events = {"tied": gain == 0, "one_test_smaller": gain < 0, "tree_smaller": gain > 0}
        events |= {f"leaves_{k}": leaves == k for k in (1, 2, 3)} | {"leaves_over_3": leaves > 3}
        for event, hits in events.items():
            yield share(row, f"count_{event}", hits, whole=_REPLICATES)
