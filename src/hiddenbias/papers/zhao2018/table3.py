"""Table 3: pairs needed for 80% power in a t-test with a Bonferroni correction."""

import math
from collections.abc import Iterator

from scipy import optimize, stats

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.sources import Sources


def cells(sources: Sources) -> Iterator[Cell]:
    """The number of pairs, not rounded, at which the power is 0.8."""
    # Only two cells of the last row could be transcribed.
    every = (1, 10, 50, 100, 250, 500)
    for effect, families in {0.1: every, 0.3: every, 0.5: (100, 500)}.items():
        for hypotheses in families:
            pairs = optimize.brentq(_shortfall, 10, 5000, args=(effect, hypotheses))
            yield Cell(f"tau={effect}", f"K={hypotheses}", pairs)


def _shortfall(pairs: float, effect: float, hypotheses: int) -> float:
    critical = stats.t.isf(0.025 / hypotheses, pairs - 1)
    return 0.8 - stats.nct.sf(critical, pairs - 1, effect * math.sqrt(pairs))
