"""Table 5: simulated power of the Bonferroni method, cross-screening and single screening."""

from collections.abc import Iterator
from functools import partial

from scipy import stats

from hiddenbias.papers.cells import SETTINGS, Cell, in_both_settings, share
from hiddenbias.papers.sources import Sources
from hiddenbias.papers.zhao2018.scores import WILCOXON, u_statistic
from hiddenbias.simulation.draws import Draws
from hiddenbias.simulation.many_outcomes import Scenario, replicate
from hiddenbias.simulation.plan import Simulation

_PLACES = {"u858": [(5, 8)], "adaptive": [(5, 8), (6, 7), (7, 8)]}
_CHOICES = {"wilcoxon": (WILCOXON,)} | {
    f"{name}/{setting}": tuple(u_statistic(lo, hi, setting) for lo, hi in places)
    for name, places in _PLACES.items()
    for setting in SETTINGS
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
    seconds=0.005,
)


def cells(sources: Sources) -> Iterator[Cell]:
    """The percentage of replicates that reject the first hypothesis, the second, and both."""
    yield from _powers(sources.draws, "wilcoxon")
    for choice in _PLACES:
        yield from in_both_settings(partial(_powers, sources.draws, choice))


def _powers(draws: Draws, choice: str, *setting: str) -> Iterator[Cell]:
    for name, scenario in SIMULATION.scenarios.items():
        for method in scenario.methods:
            rejected = draws[name]["/".join([method, choice, *setting])]
            events = {"h1": rejected[:, 0, 0]}
            if len(scenario.effects) == 2:
                events["h2"] = rejected[:, 0, 1]
                events["h12"] = events["h1"] & events["h2"]
            for event, hits in events.items():
                column = f"method={method};power={event}_pct"
                yield share(f"{name};statistic={choice}", column, hits, whole=100)
