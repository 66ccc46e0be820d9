"""Figure 2 as a picture, and why its combination is slow to catch up with the better factor."""

import math

import numpy as np
from scipy import stats

from hiddenbias.figures.style import Plot, new_figure
from hiddenbias.papers.karmakar2019.figure2 import LARGE, PANELS, STRATA, gamma_pairs
from hiddenbias.papers.karmakar2019.joint_power import ALPHA
from hiddenbias.papers.karmakar2019.triples import PATTERNS, pattern_chances
from hiddenbias.papers.sources import Sources
from hiddenbias.phrases import listing

# What Fisher's method needs of one P-value when the other is 1.
ALONE = math.exp(-stats.chi2.isf(ALPHA, 4) / 2)

_TESTS = {"combined": "-", "high against low dose": "--", "exposed against unexposed": ":"}
_FAR = (400, 4000, 40_000)


def draw(sources: Sources) -> Plot:
    """-log(chance of the wrong decision) / strata, against the number of strata."""
    figure = new_figure(6.2)
    for row, panel in zip(figure.subplots(3, 3, sharex=True), PANELS, strict=True):
        rejected = sources.draws[panel]["rejected"]
        null = not any(PANELS[panel][0])
        wrong = (rejected if null else ~rejected).mean(axis=0)
        rates = -np.log(np.where(wrong > 0, wrong, np.nan)) / STRATA[:, None, None]
        for at, (axes, (first, second)) in enumerate(zip(row, gamma_pairs(panel), strict=True)):
            for rate, style in zip(rates[:, at].T, _TESTS.values(), strict=True):
                axes.plot(STRATA, rate, linestyle=style)
            axes.set_title(f"{panel}{at + 1}: Γ1 = {first}, Γ2 = {second}")
        row[0].set_ylabel(f"Rate of {'rejection' if null else 'acceptance'},\nnegated")
    for axes in row:
        axes.set_xlabel("Strata")
    figure.legend(axes.lines, list(_TESTS), loc="outside lower center", ncols=3)
    shares = [
        f"{math.log(acceptance(n, ALONE)) / math.log(acceptance(n, ALPHA)):.0%} at {n:,}"
        for n in _FAR
    ]
    return Plot(
        figure,
        "Minus the log of the chance of a wrong decision, for each stratum; higher is better. The "
        "low and the high dose add 0 and 0 (A), 0 and 0.5 (B), or 0.5 and 1 (C) to the log odds. "
        f"A curve has a gap where none of the {len(rejected):,} replicates went wrong. The thesis "
        f"does not state the large Γ, the range of strata or the combiner: here they are {LARGE}, "
        f"up to {STRATA[-1]}, and Fisher's method. In B2, B3, C2 and C3 the thesis has the "
        "combination catch up with the better factor, and here it does not. The other factor's "
        f"bound is nearly 1, so the better one must reach {ALONE:.4f} rather than {ALPHA}. That "
        "cost fades only with far more strata: computed exactly for B2, the combination's rate as "
        f"a share of the better factor's is {listing(shares)} strata.",
    )


def acceptance(strata: int, level: float) -> float:
    """The exact chance in plot B2 that the bound for high against low dose exceeds `level`."""
    effects, (gamma, _) = PANELS["B"]
    chances, (high, low, _) = pattern_chances(*effects), PATTERNS.T
    favourable, differ = chances[high > low].sum(), chances[high != low].sum()
    discordant = np.arange(strata + 1)
    most_accepted = stats.binom.isf(level, discordant, gamma / (1 + gamma))
    accepted = stats.binom.cdf(most_accepted, discordant, favourable / differ)
    return float(stats.binom.pmf(discordant, strata, differ) @ accepted)
