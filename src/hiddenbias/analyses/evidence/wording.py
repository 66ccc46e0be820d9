"""What an analysis by evidence factors has shown, in sentences."""

import math

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.evidence.reinforced import ReinforcedResult
from hiddenbias.analyses.evidence.result import FactorResult, Hypothesis
from hiddenbias.analyses.evidence.two_controls import TwoControlResult
from hiddenbias.analyses.terms import Terms
from hiddenbias.analyses.wording import gamma_in_words, p_in_words, tail
from hiddenbias.phrases import listing, number, p_value, the_group

# The usual rule of thumb for the first stage's F statistic.
_WEAK = 10


def conclusions(result: FactorResult, tested: Hypothesis) -> str:
    """The conclusions for one outcome and one null effect."""
    outcome, effect, count = result.terms.labels[tested.outcome], tested.effect, len(result.names)
    greater = result.settings.alternative == "greater"
    hypothesis = "the hypothesis of no effect"
    if effect:
        hypothesis = f"an effect of at {'most' if greater else 'least'} {number(effect, 6)}"
    test = (
        f"{hypothesis} (one-sided {p_in_words(tested.p)} for "
        f"{tail(result.terms, result.settings.alternative, [tested.outcome])}, assuming no bias)"
    )
    first, *more = tested.rows(result.claims)["sensitivity_value"]
    if math.isnan(first):
        return (
            f"{outcome}: together the {count} factors do not reject {test}. That does not show "
            "it to be true."
        )
    return (
        f"{outcome}: together the {count} factors reject {test}, and still do if none is biased "
        f"by more than {gamma_in_words(first)}. {_concurrence(more)} "
        f"{_each_alone(tested.rows(result.factors))}"
    )


def own_biases(result: FactorResult, tested: Hypothesis) -> list[str]:
    """One choice of the factors' own Γs at which the strongest claim of concurrence stands."""
    if result.conjunction_border is None:
        return []
    rows = tested.rows(result.conjunction_border).query("side == 'rejected' and at_least > 1")
    if rows.empty:
        return []
    k = rows["at_least"].max()
    gammas = rows.loc[rows["at_least"] == k, [f"gamma_{name}" for name in result.names]]
    # Of several, the one whose smallest Γ is largest, and then their product.
    best = max(gammas.to_numpy().tolist(), key=lambda row: (min(row), math.prod(row)))
    each = [f"{gamma:g} in {name}" for name, gamma in zip(result.names, best, strict=True)]
    others = " Other such choices are in the table of borders." * (len(gammas) > 1)
    return [
        f"{result.terms.labels[tested.outcome]}: with a Γ for each factor, the support of "
        f"{_how_many(k, len(result.names))} withstands biases of up to {listing(each, most=12)}, "
        f"among the values tried.{others}"
    ]


def _concurrence(values: list[float]) -> str:
    claims = [
        f"{_how_many(k, len(values) + 1)} up to {gamma_in_words(value)}"
        for k, value in enumerate(values, start=2)
        if not math.isnan(value)
    ]
    if not claims:
        return (
            "The data do not show that more than one factor supports this, so a flaw in a single "
            "comparison could explain it."
        )
    return f"The rejection is supported by {listing(claims, most=12)}."


def _how_many(k: int, count: int) -> str:
    if k < count:
        return f"at least {k} factors"
    return "both factors" if count == 2 else f"all {count} factors"


def _each_alone(factors: pd.DataFrame) -> str:
    values = dict(zip(factors["factor"], factors["sensitivity_value"], strict=True))
    strong = [
        f"{name} up to {gamma_in_words(value)}" for name, value in values.items() if value >= 1
    ]
    weak = [name for name, value in values.items() if value < 1]
    if not strong:
        return "No factor rejects on its own."
    silent = f"; {listing(weak, most=12)} {'does' if len(weak) == 1 else 'do'} not"
    return (
        "Taken alone, with no allowance for their number, these reject: "
        f"{listing(strong, most=12)}{silent * bool(weak)}."
    )


def odds_ratios(ratios: pd.DataFrame, terms: Terms, alpha: float) -> str:
    """The first exposure's odds ratios in a case-control study."""
    first = ratios[ratios["outcome"] == ratios["outcome"].iloc[0]]
    among = {"narrow": "narrow against marginal cases", "broad": "all cases against controls"}
    each = [
        f"{number(row['odds_ratio'], 2)} ({100 * (1 - alpha):g}% interval "
        f"{number(row['ci_low'], 2)} to {number(row['ci_high'], 2)}) for {among[row['factor']]}"
        for row in first.to_dict("records")
    ]
    exposure = terms.labels[first["outcome"].iloc[0]]
    return f"Assuming no bias, the odds ratio of {exposure} is {listing(each)}."


def ordered_steps(result: TwoControlResult, rows: pd.DataFrame) -> str:
    """How far the steps against two control groups go, for the outcome that has these `rows`."""
    settings, (top, one, other) = result.settings, map(the_group, result.terms.groups)
    claims = {
        "p_pooled": "the two control groups together",
        "p_first": one,
        "p_second": other,
        "p_beyond": "both, by more than they differ from each other",
    }
    reach = {key: rows["gamma"][rows[key] <= settings.alpha].max() for key in claims}
    name = rows["outcome"].iloc[0]
    outcome, way = result.terms.labels[name], tail(result.terms, settings.alternative, [name])
    if math.isnan(reach["p_pooled"]):
        return (
            f"{outcome}: the tests do not show {way} in {top} than in the control groups, at "
            f"Γ = {rows['gamma'].iloc[0]:g}. No further step is taken."
        )
    shown = [f"in {claims[key]} (Γ = {at:g})" for key, at in reach.items() if not math.isnan(at)]
    unshown = [claims[key] for key in ("p_first", "p_second") if math.isnan(reach[key])]
    text = (
        f"{outcome}: the hypothesis of no effect is rejected, towards {way} in {top} than "
        f"{listing(shown)}; in brackets is the largest Γ tried at which each claim stands."
    )
    if unshown:
        return f"{text} No difference from {listing(unshown)} is shown, which calls for caution."
    if math.isnan(reach["p_beyond"]) and rows["p_beyond"].notna().all():
        return f"{text} The control groups may differ from each other by as much."
    return text


def estimates(result: ReinforcedResult) -> list[str]:
    """The first outcome's intervals and least squares, and how far the blockings agree."""
    alpha, fits = result.settings.alpha, result.two_stage
    coverage = f"{100 * (1 - alpha):g}%"
    sentences = (
        []
        if result.intervals is None
        else [_agreement(result.terms.labelled(result.intervals), coverage)]
    )
    first = None if fits is None else result.terms.labelled(fits).iloc[0]
    if first is not None and np.isfinite(first["estimate"]):
        sentences.append(
            "For comparison, two-stage least squares, which trusts every instrument, puts the "
            f"effect on {first['outcome']} at {number(first['estimate'])} ({coverage} interval "
            f"{_between(first)})."
        )
    return sentences + ([] if result.blockings is None else [_spread(result.blockings, alpha)])


def instrument_cautions(result: ReinforcedResult) -> list[str]:
    """Warnings about the instruments of a reinforced design, and about who is left out."""
    warnings = []
    if result.grouped:
        warnings.append(
            "The study has `treatment:` groups, and units in sets without two of them are left "
            "out. If the groups reflect the treatment received, that choice biases the "
            "instruments' tests: remove the study's `treatment:`, and stratify on covariates alone."
        )
    for name, strength in result.strengths.items():
        if strength < 0:
            warnings.append(
                f"Units that meet {name} take the treatment less often than the rest, so "
                "its test looks in the wrong direction. State the opposite condition."
            )
        elif not strength**2 >= _WEAK:
            warnings.append(
                f"{name} is a weak instrument: it barely moves the treatment, so its test "
                "has little power and a slight bias can overturn it."
            )
    if result.unknown:
        warnings.append(f"Left out: {phrases.count(result.unknown, 'unit')} with an unknown step.")
    if repeated := result.repeated:
        warnings.append(
            f"`adjust` lists {listing(repeated)}, which also defines an instrument or the "
            "treatment. The regression then removes the effect under test and invalidates the "
            "P-values: adjust for covariates only."
        )
    return warnings


def _spread(spread: pd.DataFrame, alpha: float) -> str:
    """How far the blockings disagree, by the example on which they are most evenly divided."""
    blockings = spread["blockings"].iloc[0]
    divided = spread[spread["rejecting"].between(1, blockings - 1)]
    if divided.empty:
        return f"All {blockings} blockings that were tried give the same decisions at {alpha:g}."
    row = divided.loc[(divided["rejecting"] - blockings / 2).abs().idxmin()]
    return (
        f"The choice of blocking matters: the {blockings} that were tried disagree on "
        f"{len(divided)} of {len(spread)} decisions. The {row['factor']} bound for an effect of "
        f"{row['null_effect']:g} at Γ = {row['gamma']:g} runs from {p_value(row['p_least'])} to "
        f"{p_value(row['p_most'])}."
    )


def _agreement(intervals: pd.DataFrame, coverage: str) -> str:
    outcome, gamma = intervals["outcome"].iloc[0], intervals["gamma"].iloc[0]
    rows = intervals[(intervals["outcome"] == outcome) & (intervals["gamma"] == gamma)]
    each = [f"{_between(row)} by {row['factor']}" for _, row in rows.iloc[:-1].iterrows()]
    if (rows["ci_low"] == rows["ci_high"]).any():
        return (
            f"So many values of {outcome} are tied that an interval for its effect shrinks to a "
            "point. An additive effect does not describe such an outcome: rely on the tests of no "
            "effect, not on the intervals."
        )
    opening = f"At Γ = {gamma:g}, the {coverage} interval for a constant effect on {outcome} is"
    if np.isnan(rows["ci_low"].iloc[-1]):
        return (
            f"{opening} {listing(each, most=12)}. No single effect fits all the factors, so some "
            "are biased by more than that, or they measure different effects."
        )
    return f"{opening} {listing(each, most=12)}; together they give {_between(rows.iloc[-1])}."


def _between(row: pd.Series) -> str:
    return phrases.between(row["ci_low"], row["ci_high"])
