"""Warnings about bounds and estimates that are empty or only roughly right."""

from collections.abc import Mapping

import pandas as pd

from hiddenbias.analyses.comparisons import Basis
from hiddenbias.analyses.terms import Terms
from hiddenbias.analyses.wording import outcome_listing
from hiddenbias.findings.headlines import Caution

# With this share of ties within sets, a trimmed or ranked estimate sticks to a few values.
_MANY_TIES = 0.2


def cautions(comparisons: Mapping[str, Basis], terms: Terms) -> list[str]:
    """Warnings about the outcomes whose bounds are empty or only roughly right."""
    tied = [name for name, c in comparisons.items() if not c.contrasts]
    rough = {name: c for name, c in comparisons.items() if c.contrasts and c.doubtful}
    insisted = [name for name, c in rough.items() if c.distribution == "normal"]
    large = [name for name in rough if name not in insisted]
    texts = {
        f"No set gives evidence of a difference either way in {outcome_listing(terms, tied)}: "
        "the outcomes are tied within sets, or the sets are too few for the statistic.": tied,
        f"The Normal approximation was asked for, but for {outcome_listing(terms, insisted)} the "
        "scores are too few, too skewed or too coarse for it, so the P-values may be too small. "
        "Remove `distribution: normal` to get a bound that holds in any sample.": insisted,
        f"For {outcome_listing(terms, large)}, a few extreme values carry most of the "
        "information, and the sample is too large for an exact bound. The saddlepoint "
        "approximation in its place can be far too small or too large. Use ranks, or the "
        "logarithm of the outcome.": large,
    }
    return [Caution(text, names) for text, names in texts.items() if names]


def tie_cautions(comparisons: Mapping[str, Basis], table: pd.DataFrame, terms: Terms) -> list[str]:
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
        f"Many units share one value of {outcome_listing(terms, coarse)}, and an effect that "
        "shifts everyone equally fits such data badly. The estimates and intervals stick to a few "
        "values and can be far from the average effect; the test of no effect does not assume it. "
        "Use `statistic: mean` or, if the shared value is a floor at zero, `effect: tobit`."
    )
    return [Caution(text, coarse)] if coarse else []
