"""Figure 2: how fast each factor, and their combination, come to the right decision."""

from typing import TYPE_CHECKING

import numpy as np

from hiddenbias.arrays import Bools
from hiddenbias.combining import combine
from hiddenbias.papers.karmakar2019.joint_power import ALPHA, counted_p_values
from hiddenbias.papers.karmakar2019.triples import FACTORS, PATTERNS, pattern_chances
from hiddenbias.papers.sources import Sources
from hiddenbias.simulation.plan import Simulation

if TYPE_CHECKING:
    from hiddenbias.figures.style import Plot

_STEP = 20
_STRATA = np.arange(_STEP, 401, _STEP)
# Beyond both factors' design sensitivities in every panel. The thesis says only "large".
_LARGE = 3
# Each panel's effects of the low and the high dose, and the Γs of its first plot.
_PANELS = {"A": ((0, 0), (1.1, 1.1)), "B": ((0, 0.5), (1.2, 1)), "C": ((0.5, 1), (1, 1.5))}
_TESTS = {"combined": "-", "high against low dose": "--", "exposed against unexposed": ":"}


def _gammas(panel: str) -> list[tuple[float, float]]:
    first, second = _PANELS[panel][1]
    return [(first, second), (first, _LARGE), (_LARGE, second)]


def _replicate(panel: str, rng: np.random.Generator, n: int) -> dict[str, Bools]:
    added = rng.multinomial(_STEP, pattern_chances(*_PANELS[panel][0]), (n, len(_STRATA)))
    p = counted_p_values(FACTORS, PATTERNS, added.cumsum(axis=1), _gammas(panel))
    return {"rejected": np.concatenate([combine(p, "fisher")[..., None], p], axis=-1) <= ALPHA}


SIMULATION = Simulation(
    scenarios={panel: panel for panel in _PANELS},
    replicate=_replicate,
    replicates={"quick": 1000, "paper": 2000},
    block=250,
    seconds=1e-3,
)


def draw(sources: Sources) -> "Plot":
    """-log(chance of the wrong decision) / strata, against the number of strata."""
    from hiddenbias.figures.style import Plot, new_figure

    figure = new_figure(6.2)
    for row, panel in zip(figure.subplots(3, 3, sharex=True), _PANELS, strict=True):
        rejected = sources.draws[panel]["rejected"]
        null = not any(_PANELS[panel][0])
        wrong = (rejected if null else ~rejected).mean(axis=0)
        rates = -np.log(np.where(wrong > 0, wrong, np.nan)) / _STRATA[:, None, None]
        for at, (axes, (first, second)) in enumerate(zip(row, _gammas(panel), strict=True)):
            for rate, style in zip(rates[:, at].T, _TESTS.values(), strict=True):
                axes.plot(_STRATA, rate, linestyle=style)
            axes.set_title(f"{panel}{at + 1}: Γ1 = {first}, Γ2 = {second}")
        row[0].set_ylabel(f"Rate of {'rejection' if null else 'acceptance'},\nnegated")
    for axes in row:
        axes.set_xlabel("Strata")
    figure.legend(axes.lines, list(_TESTS), loc="outside lower center", ncols=3)
    return Plot(
        figure,
        "Minus the log of the chance of a wrong decision, for each stratum; higher is better. The "
        "low and the high dose add 0 and 0 (A), 0 and 0.5 (B), or 0.5 and 1 (C) to the log odds. "
        f"A curve has a gap where none of the {len(rejected):,} replicates went wrong. The thesis "
        f"does not state the large Γ, the range of strata or the combiner: here they are {_LARGE}, "
        f"up to {_STRATA[-1]}, and Fisher's method.",
    )
