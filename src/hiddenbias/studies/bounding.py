"""From a sample's outcome to its sensitivity bounds, and the words that go with them."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from statistics import NormalDist

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.arrays import Floats
from hiddenbias.errors import InputError
from hiddenbias.sensitivity import Comparison
from hiddenbias.sensitivity.statistic import FOR_EVENTS, StatisticLike
from hiddenbias.settings import Settings
from hiddenbias.studies.sample import Sample

# With fewer pairs than this, Normal and exact tails can fall on opposite sides of a usual level.
_FEW = 30
# A warning is due if a test is expected to reject this much more often than its level.
_TOLERATED = 1.05
# The sign test moves in such large steps that it can do so with up to this many pairs.
_FEW_SIGNS = 2000
# With this share of ties within sets, a trimmed or ranked estimate sticks to a few values.
_MANY_TIES = 0.2

EFFECTS = {"greater": "an increase", "less": "a decrease", "two-sided": "an effect"}
SIDES = {
    "greater": "one-sided, against higher outcomes under treatment",
    "less": "one-sided, against lower outcomes under treatment",
    "two-sided": "two-sided (twice the smaller one-sided bound)",
}
_SOURCES = {
    "u": ["rosenbaum2011u"],
    "huber": ["rosenbaum2007"],
    "ranked_huber": ["rosenbaum2007"],
    "mean": ["rosenbaum2007"],
    "van_elteren": ["vanelteren1960"],
}
_WORST_CASES = {
    "separable": "the separable approximation to the worst case",
    "taylor": "the Taylor correction to the separable approximation",
    "strata": "the larger of the separable approximation and its Taylor correction",
    "samples": "the worst of all splits of the ordered scores",
}


def comparison(
    sample: Sample, outcome: str, settings: Settings, statistic: StatisticLike | None = None
) -> Comparison:
    """The comparison of the sample's two groups on `outcome`, among the units that have it.

    Reads `statistic` (unless one is given), `ties`, `effect`, `adjust` and `alpha` from
    `settings`; each may be absent.
    """
    covariates = None
    if settings.get("adjust"):
        from hiddenbias.matching.covariates import covariate_matrix

        sample = sample.observed(outcome)
        covariates = covariate_matrix(sample.columns[settings["adjust"]])
    with about(outcome):
        return Comparison(
            sample.outcomes[outcome].to_numpy(),
            sample.treated,
            sample.sets,
            statistic or settings.get("statistic"),
            ties=settings.get("ties", "tolerant"),
            effect=settings.get("effect", "additive"),
            covariates=covariates,
            alpha=settings.get("alpha", 0.05),
        )


@contextmanager
def about(outcome: str) -> Iterator[None]:
    """Name `outcome` in any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"Outcome {outcome!r}: {error}") from None


def cautions(comparisons: Mapping[str, Comparison], *, combined: int = 1) -> list[str]:
    """Warnings about the outcomes whose bounds are empty or only roughly right.

    A bound that is `combined` with others is read further out in its tail than its own `alpha`.
    """
    tied = [name for name, c in comparisons.items() if not c.contrasts]
    normal = {name: c for name, c in comparisons.items() if c.contrasts and not c.statistic.exact}
    binary = [name for name, c in normal.items() if c.binary]
    few = {name: c for name, c in normal.items() if c.contrasts < _FEW and name not in binary}
    others = {name: c for name, c in normal.items() if name not in few and name not in binary}
    signs = [
        n for n, c in others.items() if c.statistic.name == "sign" and c.contrasts < _FEW_SIGNS
    ]
    warnings = []
    if tied:
        warnings.append(
            f"No set gives evidence of a difference either way in {phrases.listing(tied)}: the "
            "outcomes are tied within sets, or the sets are too few for the statistic."
        )
    if few:
        paired = all(c.design == "pairs" for c in few.values())
        remedy = " Add `distribution: exact` to the statistic." if paired else ""
        counts = phrases.listing(f"{name} ({c.contrasts})" for name, c in few.items())
        warnings.append(
            f"The Normal approximation rests on fewer than {_FEW} informative comparisons for "
            f"{counts}, so the P-values may be too small.{remedy}"
        )
    if binary:
        warnings.append(
            f"The Normal approximation can give P-values that are too small for a binary outcome "
            f"({phrases.listing(binary)}). The statistic `mantel_haenszel` is exact by default."
        )
    if signs:
        warnings.append(
            f"The Normal approximation to the sign test can give P-values that are too small "
            f"({phrases.listing(signs)}). Add `distribution: exact` to the statistic."
        )
    skewed = {name: (c.skewness, c.alpha / combined) for name, c in others.items()}
    return warnings + skewness_cautions(skewed)


def tie_cautions(comparisons: Mapping[str, Comparison], table: pd.DataFrame) -> list[str]:
    """A warning about the outcomes whose estimates and intervals in `table` are shaped by ties."""
    collapsed = set(table["outcome"][table["ci_low"] == table["ci_high"]])
    coarse = [
        name
        for name, c in comparisons.items()
        if c.contrasts
        and c.statistic.name not in ("mean", *FOR_EVENTS)
        and (name in collapsed or c.tied_share >= _MANY_TIES)
    ]
    text = (
        f"Many units share one value of {phrases.listing(coarse)}, and an effect that shifts "
        "everyone equally fits such data badly. The estimates and intervals stick to a few values "
        "and can be far from the average effect; the test of no effect stays valid. Use "
        "`statistic: mean` or, if the shared value is a floor at zero, `effect: tobit`."
    )
    return [text] * bool(coarse)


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
    return [
        "The statistic is skewed, so in one direction the Normal approximation gives P-values that "
        f"are too small. Near the level of the test, it is by about this factor: {factors}. "
        "Doubt a result that is only just significant. A statistic of ranks, or the logarithm of "
        "the outcome, is usually less skewed."
    ]


def gamma_grid(settings: Settings, values: Iterable[float], points: int) -> Floats:
    """Values of Γ for a figure, to beyond those of the settings and the sensitivity `values`."""
    beyond = [1.3 * value for value in values if math.isfinite(value)]
    return np.geomspace(1, max(*settings["gamma"], *beyond, 1.5), points)


def p_in_words(p: float) -> str:
    """A P-value as a sentence quotes it.

    >>> p_in_words(0.04), p_in_words(0.0)
    ('P = 0.04', 'P < 1e-300')
    """
    shown = phrases.p_value(p)
    return f"P {shown}" if shown.startswith("<") else f"P = {shown}"


def rounded_down(gamma: float) -> float:
    """A sensitivity value to two decimals, or four if it is close to 1, and never overstated."""
    scale = 100 if gamma >= 1.01 else 10_000
    return math.floor(gamma * scale) / scale


def gamma_in_words(gamma: float) -> str:
    """A sensitivity value of at least 1, rounded down.

    >>> gamma_in_words(1.789), gamma_in_words(1.00437)
    ('Γ = 1.78', 'Γ = 1.0043')
    """
    return f"Γ = {rounded_down(gamma):.{2 if gamma >= 1.01 else 4}f}"


def bias_in_words(gamma: float) -> str:
    """A sensitivity value above 1, rounded down, and a confounder that would amount to it.

    >>> bias_in_words(1.2549)[:64]
    'Γ = 1.25. In a matched pair, that is the bias from an unmeasured'
    """
    shown = rounded_down(gamma)
    # The point of the amplification curve at which Λ = Δ.
    odds = phrases.number(shown + math.sqrt(shown**2 - 1))
    return (
        f"{gamma_in_words(gamma)}. In a matched pair, that is the bias from an unmeasured "
        f"covariate that multiplies by {odds} both the odds of treatment and the odds of having "
        "the higher (or the lower) outcome."
    )


def described(comparisons: Mapping[str, Comparison], settings: Settings) -> tuple[str, list[str]]:
    """Sentences for a methods section on how the bounds were found, and their citation keys."""
    users: dict[str, list[str]] = {}
    citations = ["rosenbaum2002"]
    for name, found in comparisons.items():
        statistic, how = found.statistic, ""
        citations += _SOURCES.get(statistic.name, [])
        if found.design != "pairs" and statistic.name != "mantel_haenszel":
            usual = "separable" if found.design == "sets" else found.design
            case = usual if statistic.bound == "auto" else statistic.bound
            how = f" and {_WORST_CASES[case]}"
            citations += ["gastwirth2000"] if case == "separable" else ["rosenbaum2018"]
        tail = "its exact distribution" if statistic.exact else "the Normal approximation"
        users.setdefault(f"{statistic.title}, with {tail}{how}", []).append(name)
    ways = [way + f" ({phrases.listing(names)})" * (len(users) > 1) for way, names in users.items()]
    text = (
        "P-values were bounded under a model in which two units of a matched set differ in their "
        f"odds of treatment by at most a factor Γ, using {'; '.join(ways)}."
    )
    if settings.get("adjust"):
        text += (
            " Each hypothesis was tested on the residuals of a Huber regression on set indicators "
            f"and {phrases.listing(settings['adjust'], most=30)}; missing covariates were filled "
            "in and flagged."
        )
        citations.append("rosenbaum2002adjustment")
    return text, list(dict.fromkeys(citations))
