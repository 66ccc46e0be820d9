"""The numbers in the prose."""

import math
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np
import pandas as pd
from scipy import integrate, special, stats

from hiddenbias.papers.cells import FITTED, STATED, Cell, in_both_settings, within
from hiddenbias.papers.study_sources import StudySources
from hiddenbias.papers.zhao2018.scores import CROSS_SCREENING, WILCOXON, u_statistic
from hiddenbias.sensitivity import amplified_gamma, design_sensitivity
from hiddenbias.sensitivity.scores import u_scores

# In the limit, exact and approximate scores are the same.
_U858 = u_statistic(5, 8, FITTED)
_STATISTICS = {"wilcoxon": WILCOXON, "u858": _U858}
_MERCURY = 18


def cells(sources: StudySources) -> Iterator[Cell]:
    """Formulas, arithmetic on printed bounds and, if it could be run, the fish study."""
    yield from _largest_mean()
    yield from _multiples(sources)
    yield Cell("section=4.1;lambda=2;delta=2", "gamma", float(amplified_gamma(2, 2)))
    yield from _efficiencies()
    if "fish" in sources.studies:
        yield from _fish(sources)


def _largest_mean() -> Iterator[Cell]:
    def density(z: float, shift: float) -> float:
        return special.ndtr(z + shift) ** 99 * math.exp(-(z**2) / 2) / math.sqrt(math.tau)

    for effect in (0.1, 0.25, 0.5):
        chance = integrate.quad(density, -10, 10, args=(effect * math.sqrt(100),))[0]
        yield Cell(f"section=1.1;I=100;K=100;tau={effect}", "prob_largest_mean", chance)


def _multiples(sources: StudySources) -> Iterator[Cell]:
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


def _fish(sources: StudySources) -> Iterator[Cell]:
    whole = sources.analysis("fish", "bonferroni")
    names = dict(enumerate(whole.table.frame["outcome"].unique(), 1))
    adjusted = whole.table.frame.set_index(["outcome", "gamma"])["p_adjusted"]
    for section, k, gamma in [(1.3, 21, 1.76), (1.3, 18, 8), (1.3, 23, 8), (2.3, 18, 11)]:
        row = f"section={section};k={k};gamma={gamma}"
        yield Cell(row, "method=bonferroni", adjusted[names[k], gamma])

    yield Cell("section=1.3", "pairs", sources.design("fish").table.frame["set"].nunique())
    mercury = names[_MERCURY]
    samples = {"all": whole.extras["candidates"].frame} | _halves(sources, STATED)
    for sample, bounds in samples.items():
        yield _mercury_bound(bounds, mercury, sample, "wilcoxon", 9)

    def by_u_statistic(setting: str) -> Iterator[Cell]:
        halves = _halves(sources, setting)
        for gamma, (half, bounds) in product((9, 11), halves.items()):
            yield _mercury_bound(bounds, mercury, half, "u858", gamma)
        every = pd.concat(halves.values())
        for gamma in (1, 1.25):
            small = (every["p_upper"][every["gamma"] == gamma] <= 0.05).sum()
            yield Cell(f"section=4.3;gamma={gamma}", "count_p_le_0.05_of_368", small)

    yield from in_both_settings(by_u_statistic)


def _halves(sources: StudySources, setting: str) -> dict[str, pd.DataFrame]:
    bounds = sources.analysis("fish", CROSS_SCREENING[setting]).extras["candidates"].frame
    return {f"half{part}": rows for part, rows in bounds.groupby("part")}


def _mercury_bound(bounds: pd.DataFrame, outcome: str, sample: str, name: str, gamma: int) -> Cell:
    by_test = bounds.set_index(["outcome", "statistic", "alternative", "gamma"])["p_upper"]
    p = by_test[outcome, _STATISTICS[name].label, "greater", gamma]
    return Cell(f"section=2.3;k={_MERCURY};gamma={gamma}", f"sample={sample};statistic={name}", p)
