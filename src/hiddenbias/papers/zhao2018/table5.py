"""Table 5: simulated power of the Bonferroni method, cross-screening and single screening."""

from collections.abc import Iterator

from scipy import stats

from hiddenbias.papers.cells import Cell, share
from hiddenbias.papers.sources import Sources
from hiddenbias.sensitivity import Statistic
from hiddenbias.simulation.many_outcomes import Scenario, replicate
from hiddenbias.simulation.plan import Simulation

_U858, _U867, _U878 = (
    Statistic("u", m=8, lo=lo, hi=hi, scores="approximate") for lo, hi in [(5, 8), (6, 7), (7, 8)]
)
_CHOICES = {
    "wilcoxon": (Statistic("wilcoxon"),),
    "u858": (_U858,),
    "adaptive": (_U858, _U867, _U878),
}

SIMULATION = Simulation(
    scenarios={
        f"K={outcomes};I={pairs};tau1={first};tau2={second}": Scenario(
            pairs,
            outcomes,
            (first, second) if second else (first,),
            stats.norm(),
            _CHOICES,
            gammas=(2,),
        )
        for outcomes, pairs in [(100, 100), (100, 250), (100, 500), (500, 500)]
        for first, second in [(0.5, 0), (0.5, 0.5), (0.6, 0.4)]
    },
    replicate=replicate,
    replicates={"quick": 400, "paper": 10_000},
    block=100,
    seconds=0.004,
)


def cells(sources: Sources) -> Iterator[Cell]:
    """The percentage of replicates that reject the first hypothesis, the second, and both."""
    for name, scenario in SIMULATION.scenarios.items():
        for key, rejected in sources.draws[name].items():
            method, choice = key.split("/")
            events = {"h1": rejected[:, 0, 0]}
            if len(scenario.effects) == 2:
                events["h2"] = rejected[:, 0, 1]
                events["h12"] = events["h1"] & events["h2"]
            for event, hits in events.items():
                column = f"method={method};power={event}_pct"
                yield share(f"{name};statistic={choice}", column, hits, whole=100)
