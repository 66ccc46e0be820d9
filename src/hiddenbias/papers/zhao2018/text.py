"""The numbers in the prose."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import integrate, special, stats

from hiddenbias.papers.cells import Cell, within
from hiddenbias.papers.sources import Sources
from hiddenbias.sensitivity import Statistic, design_sensitivity
from hiddenbias.sensitivity.scores import u_scores

_U858 = Statistic("u", m=8, lo=5, hi=8, scores="approximate")
_STATISTICS = {"wilcoxon": Statistic("wilcoxon"), "u858": _U858}
_MERCURY = 18


def cells(sources: Sources) -> Iterator[Cell]:
    """Formulas, arithmetic on printed bounds and, if it could be run, the fish study."""
    yield from _largest_mean()
    yield from _multiples(sources)
    yield from _efficiencies()
    if "fish" in sources.studies:
        yield from _fish(sources)


def _largest_mean() -> Iterator[Cell]:
    def density(z: float, shift: float) -> float:
        return special.ndtr(z + shift) ** 99 * math.exp(-(z**2) / 2) / math.sqrt(math.tau)

    for effect in (0.1, 0.25, 0.5):
        chance = integrate.quad(density, -10, 10, args=(effect * math.sqrt(100),))[0]
        yield Cell(f"section=1.1;I=100;K=100;tau={effect}", "prob_largest_mean", chance)


def _multiples(sources: Sources) -> Iterator[Cell]:
    for gamma, column, tests, source in [
        (9, "method=bonferroni", 2 * 46, "sample=all;statistic=wilcoxon"),
        (9, "method=cross_screening;tested=half1", 4, "sample=half1;statistic=u858"),
        (9, "method=cross_screening;tested=half2", 4, "sample=half2;statistic=u858"),
        (11, "method=cross_screening;tested=half2", 4, "sample=half2;statistic=u858"),
    ]:
        row = f"section=2.3;k={_MERCURY};gamma={gamma}"
        bound = sources.printed("text", row, source)
        yield within(row, column, tests * bound.value, tests * bound.low, tests * bound.high)


def _efficiencies() -> Iterator[Cell]:
    for effect in (0.5, 1):
        for name, statistic in _STATISTICS.items():
            row = f"section=4.2;errors=normal;tau={effect};statistic={name}"
            yield Cell(row, "design_sensitivity", design_sensitivity(stats.norm(effect), statistic))

    def u858(rank: float) -> float:
        return float(u_scores(np.array([rank]), 1, _U858)[0])

    best_scores = {"normal": lambda rank: special.ndtri((1 + rank) / 2), "logistic": lambda r: r}
    for errors, best in best_scores.items():
        efficiency = _efficacy(u858, best) / _efficacy(lambda rank: rank, best)
        row = f"section=4.2;errors={errors};statistic=u858"
        yield Cell(row, "pitman_efficiency_vs_wilcoxon", efficiency)


def _efficacy(score: Callable[[float], float], best: Callable[[float], float]) -> float:
    """Of a signed rank test, when `best` scores each relative rank optimally for the errors."""
    slope = integrate.quad(lambda rank: score(rank) * best(rank), 0, 1)[0]
    return slope**2 / integrate.quad(lambda rank: score(rank) ** 2, 0, 1)[0]


def _fish(sources: Sources) -> Iterator[Cell]:
    whole = sources.analysis("fish", "bonferroni")
    names = dict(enumerate(whole.table.frame["outcome"].unique(), 1))
    adjusted = whole.table.frame.set_index(["outcome", "gamma"])["p_adjusted"]
    for section, k, gamma in [(1.3, 21, 1.76), (1.3, 18, 8), (1.3, 23, 8), (2.3, 18, 11)]:
        row = f"section={section};k={k};gamma={gamma}"
        yield Cell(row, "method=bonferroni", adjusted[names[k], gamma])

    halves = sources.analysis("fish", "cross_screening").extras["candidates"].frame
    samples = {"all": whole.extras["candidates"].frame} | {
        f"half{part}": rows for part, rows in halves.groupby("part")
    }
    for gamma, sample, name in [
        *((9, sample, "wilcoxon") for sample in samples),
        *((gamma, half, "u858") for gamma in (9, 11) for half in ("half1", "half2")),
    ]:
        bounds = samples[sample].set_index(["outcome", "statistic", "alternative", "gamma"])
        p = bounds["p_upper"][names[_MERCURY], _STATISTICS[name].label, "greater", gamma]
        yield Cell(
            f"section=2.3;k={_MERCURY};gamma={gamma}", f"sample={sample};statistic={name}", p
        )

    for gamma in (1, 1.25):
        small = (halves["p_upper"][halves["gamma"] == gamma] <= 0.05).sum()
        yield Cell(f"section=4.3;gamma={gamma}", "count_p_le_0.05_of_368", small)
