"""The numbers in the prose: design sensitivities, two combinations, and sizes of the tests."""

from collections.abc import Iterator

from scipy import stats

from hiddenbias.combining import Combiner, combine
from hiddenbias.papers.cells import Cell, share
from hiddenbias.papers.hsu2013.fixed_groups import ALPHA, STATISTICS
from hiddenbias.papers.hsu2013.found_groups import Situation, replicate
from hiddenbias.papers.sources import Sources
from hiddenbias.sensitivity import design_sensitivity
from hiddenbias.simulation.plan import Simulation

_NO_EFFECT = Situation((0, 0), (1, 1), tuple(STATISTICS), gamma=1)

SIMULATION = Simulation(
    scenarios={_NO_EFFECT.key: _NO_EFFECT},
    replicate=replicate,
    replicates={"quick": 3000, "paper": 10_000},
    block=250,
    seconds=0.0022,
)


def cells(sources: Sources) -> Iterator[Cell]:
    """Sections 2.4, 3.1 and 4.4."""
    populations = {
        "section=2.4;errors=normal;tau=0.5": stats.norm(0.5),
        "section=2.4;errors=t3;tau=1": stats.t(3, loc=1),
        "section=4.4;errors=normal;tau=0.5": stats.norm(0.5),
        "section=4.4;errors=normal;tau=1": stats.norm(1),
    }
    for row, population in populations.items():
        for name, statistic in STATISTICS.items():
            value = design_sensitivity(population, statistic)
            yield Cell(f"{row};statistic={name}", "design_sensitivity", value)
    for method, combiner in [
        ("fisher", Combiner("fisher")),
        ("truncated;trunc=0.05", Combiner("truncated_product", 0.05)),
    ]:
        row = f"section=3.1;L=2;product=0.025;method={method}"
        yield Cell(row, "p_value", float(combine([0.025, 1], combiner)))
    row, draws = f"section=4.4;{_NO_EFFECT.key}", sources.draws[_NO_EFFECT.key]
    yield share(row, "leaves_1_pct", draws["leaves"] == 1, whole=100)
    for name in STATISTICS:
        for test in ("one_test", "tree"):
            hits = draws[f"{test}/{name}"] <= ALPHA
            yield share(f"{row};gamma=1;statistic={name}", f"size_{test}_pct", hits, whole=100)
