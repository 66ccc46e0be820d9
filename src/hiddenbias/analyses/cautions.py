"""Warnings about bounds and estimates that are empty or only roughly right."""

from collections.abc import Mapping
from statistics import NormalDist

import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.comparisons import Basis
from hiddenbias.findings.headlines import Caution
from hiddenbias.sensitivity import Comparison

# With fewer pairs than this, Normal and exact tails can fall on opposite sides of a usual level.
_FEW = 30
# A warning is due if a test is expected to reject this much more often than its level.
_TOLERATED = 1.05
# The sign test moves in such large steps that it can do so with up to this many pairs.
_FEW_SIGNS = 2000
# With this share of ties within sets, a trimmed or ranked estimate sticks to a few values.
_MANY_TIES = 0.2


def cautions(comparisons: Mapping[str, Basis | Comparison], *, combined: int = 1) -> list[str]:
    """Warnings about the outcomes whose bounds are empty or only roughly right.

    A bound that is `combined` with others is read further out in its tail than its own `alpha`.
    """
    tied = [name for name, c in comparisons.items() if not c.contrasts]
    normal = {name: c for name, c in comparisons.items() if c.contrasts and not c.statistic.exact}
    binary = [name for name, c in normal.items() if c.binary]
    few = {name: c for name, c in normal.items() if c.contrasts < _FEW and name not in binary}
    others = {name: c for name, c in normal.items() if name not in few and name not in binary}
    signs = [
        n for n, c in others.items() if c.statistic.definition.coarse and c.contrasts < _FEW_SIGNS
    ]
    warnings: list[str] = []
    if tied:
        warnings.append(
            Caution(
                f"No set gives evidence of a difference either way in {phrases.listing(tied)}: the "
                "outcomes are tied within sets, or the sets are too few for the statistic.",
                tied,
            )
        )
    if few:
        paired = all(c.design == "pairs" for c in few.values())
        remedy = " Add `distribution: exact` to the statistic." if paired else ""
        counts = phrases.listing(f"{name} ({c.contrasts})" for name, c in few.items())
        warnings.append(
            Caution(
                f"The Normal approximation rests on fewer than {_FEW} informative comparisons for "
                f"{counts}, so the P-values may be too small.{remedy}",
                few,
            )
        )
    if binary:
        warnings.append(
            Caution(
                f"The Normal approximation can give P-values that are too small for a binary "
                f"outcome ({phrases.listing(binary)}). The statistic `mantel_haenszel` is exact by "
                "default.",
                binary,
            )
        )
    if signs:
        warnings.append(
            Caution(
                f"The Normal approximation to the sign test can give P-values that are too small "
                f"({phrases.listing(signs)}). Add `distribution: exact` to the statistic.",
                signs,
            )
        )
    skewed = {name: (c.skewness, c.alpha / combined) for name, c in others.items()}
    return warnings + skewness_cautions(skewed)


def tie_cautions(comparisons: Mapping[str, Basis], table: pd.DataFrame) -> list[str]:
    """A warning about the outcomes whose estimates and intervals in `table` are shaped by ties."""
    collapsed = set(table["outcome"][table["ci_low"] == table["ci_high"]])
    coarse = [
        name
        for name, c in comparisons.items()
        if c.contrasts
        and not (c.statistic.definition.linear or c.statistic.definition.counts)
        and (name in collapsed or c.tied_share >= _MANY_TIES)
    ]
    text = (
        f"Many units share one value of {phrases.listing(coarse)}, and an effect that shifts "
        "everyone equally fits such data badly. The estimates and intervals stick to a few values "
        "and can be far from the average effect; the test of no effect stays valid. Use "
        "`statistic: mean` or, if the shared value is a floor at zero, `effect: tobit`."
    )
    return [Caution(text, coarse)] if coarse else []


def skewness_cautions(tests: Mapping[str, tuple[float, float]]) -> list[str]:
    """A warning about those `tests`, each a skewness and a level, that may reject too often.

    By the Edgeworth expansion, skewness adds |skewness| (z² - 1) φ(z) / 6 to the longer tail
    beyond the Normal deviate z. Relative to the level, that grows as the level falls.

    >>> [len(skewness_cautions({"cost": (0.05, level)})) for level in (0.05, 0.001)]
    [0, 1]
    """
    normal, excess = NormalDist(), {}
    for name, (skewness, level) in tests.items():
        z = normal.inv_cdf(level)
        ratio = 1 + abs(skewness) * (z**2 - 1) * normal.pdf(z) / (6 * level)
        if ratio > _TOLERATED:
            excess[name] = ratio
    if not excess:
        return []
    worst = sorted(excess, key=excess.__getitem__, reverse=True)
    factors = phrases.listing(f"{name} ({excess[name]:.1f})" for name in worst)
    text = (
        "The statistic is skewed, so in one direction the Normal approximation gives P-values that "
        f"are too small. Near the level of the test, it is by about this factor: {factors}. "
        "Doubt a result that is only just significant. A statistic of ranks, or the logarithm of "
        "the outcome, is usually less skewed."
    )
    return [Caution(text, worst)]
