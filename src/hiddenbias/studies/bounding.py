"""From a sample's outcome to its sensitivity bounds, and the words that go with them."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from statistics import NormalDist

from hiddenbias import phrases
from hiddenbias.errors import InputError
from hiddenbias.sensitivity import Comparison, StatisticLike
from hiddenbias.studies.findings import Settings
from hiddenbias.studies.sample import Sample

# With fewer pairs than this, Normal and exact tails can fall on opposite sides of a usual level.
_FEW = 30
# The sign test moves in such large steps that its Normal tail can be a tenth too small up to here.
_FEW_SIGNS = 500
# A warning is due if a test is expected to reject this much more often than its level.
_TOLERATED = 1.1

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


def skewness_cautions(tests: Mapping[str, tuple[float, float]]) -> list[str]:
    """A warning about those `tests`, each a skewness and a level, that may reject too often.

    By the Edgeworth expansion, skewness adds |skewness| (z² - 1) φ(z) / 6 to the longer tail
    beyond the Normal deviate z. Relative to the level, that grows as the level falls.

    >>> [len(skewness_cautions({"cost": (0.1, level)})) for level in (0.05, 0.001)]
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


def bias_in_words(gamma: float) -> str:
    """A sensitivity value above 1, rounded down, and a confounder that would amount to it.

    >>> bias_in_words(1.2549)[:64]
    'Γ = 1.25. In a matched pair, that is the bias from an unmeasured'
    """
    places = 2 if gamma >= 1.01 else 4
    shown = math.floor(gamma * 10**places) / 10**places
    odds = phrases.number(equal_odds(shown))
    return (
        f"Γ = {shown:.{places}f}. In a matched pair, that is the bias from an unmeasured covariate "
        f"that multiplies by {odds} both the odds of treatment and the odds of the more extreme "
        "outcome."
    )


def equal_odds(gamma: float) -> float:
    """The point of the amplification curve of `gamma` at which Λ = Δ."""
    return gamma + math.sqrt(gamma**2 - 1)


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
