"""The findings of the analyses by evidence factors: their tables, captions and methods."""

from dataclasses import replace

import pandas as pd

from hiddenbias.analyses.cautions import cautions
from hiddenbias.analyses.evidence import wording
from hiddenbias.analyses.evidence.case_control import CaseControlResult
from hiddenbias.analyses.evidence.elaborate_theory import TheoryResult
from hiddenbias.analyses.evidence.evidence_factors import DeclaredResult
from hiddenbias.analyses.evidence.headlines import factor_headlines, two_control_headlines
from hiddenbias.analyses.evidence.reinforced import ReinforcedResult
from hiddenbias.analyses.evidence.result import FactorResult
from hiddenbias.analyses.evidence.two_controls import TwoControlResult
from hiddenbias.analyses.wording import described, several_outcomes, titles_of
from hiddenbias.combining import Combiner
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.phrases import count, listing

_MOST_ROWS_SHOWN = 40
_MOST_SUMMARISED = 6
_SOURCES = ("karmakar2019", "rosenbaum2011evidence", "marcus1976", "benjamini2008")

_CAPTIONS = {
    "bounds": "Each factor's bound, the tail that it comes from, and its Normal approximation.",
    "table": "Upper bounds on each factor's one-sided P-value, and on the joint one, when every "
    "factor's bias is at most Γ. `rests_on` lists the factors that reject by closed testing, "
    "even if the others are more biased than that; `joint` means that they reject only together.",
    "factors": "What each factor compares, among units whose stratum holds both sides. Alone it "
    "rejects up to its `sensitivity_value`, or `bonferroni_value` after a Bonferroni correction; "
    "a value below 1 means that it does not reject even without bias.",
    "odds_ratios": "Conditional odds ratios with two-sided confidence intervals, assuming no bias.",
    "hazard_ratios": "Hazard ratios within strata, with two-sided confidence intervals, assuming "
    "no bias.",
    "partial_conjunction": "Bounds on the P-values for the claims that at least so many of the "
    "factors show an effect. With one combiner, all may be read against the level together.",
    "claims": "The Γ, the same for all factors, up to which at least so many show an effect; "
    "empty if that cannot be claimed even without bias.",
    "grid": "Joint evidence when each factor has its own Γ. All of `p_joint` may be read against "
    "the level with no further correction; `rests_on` keeps the level in any one row.",
    "border": "The border on that grid. The hypothesis is rejected if no factor's bias exceeds "
    "that of some `rejected` row, and retained if none is below that of some `retained` row.",
    "conjunction_grid": "Bounds on the P-values for the claims that at least so many factors show "
    "an effect, when each has its own Γ. All may be read against the level together.",
    "conjunction_border": "The border of each such claim. It stands if no factor's bias exceeds "
    "that of one of its `rejected` rows. All the claims and rows keep the level together.",
    "curves": "Each factor's bound over the range of the decision map.",
    "structure": "Units by instruments and treatment, before any with missing outcomes are left "
    "out.",
    "two_stage": "For comparison, two-stage least squares with an intercept for each set and any "
    "`adjust` covariates. It needs every instrument to be flawless. The interval and the P-value "
    "are two-sided and assume equal variances.",
    "intervals": "Estimates of a constant effect and two-sided {level:g}% confidence intervals, "
    "by each factor and by all together. The joint one is empty if no effect fits them all.",
    "blockings": "The same bounds under each random start of the blocking. Every one of these "
    "designs is valid, so the spread shows how much a bound owes to the choice among them.",
    "densities": "Densities of the covariates.",
}


def declared_findings(result: DeclaredResult) -> Findings:
    """The findings of comparisons that the user declared."""
    warnings = [
        f"Missing values keep {count(units, 'unit')} out of factor {name}."
        for name, units in result.unplaced.items()
        if units
    ]
    if result.undosed:
        warnings.append(
            f"Left out of every factor: {count(result.undosed, 'unit')} of unknown treatment."
        )
    methods = (
        f"The comparisons {listing(result.order, None)} were treated as evidence factors: in "
        "that order, each holds fixed all those before it with which it shares units."
    )
    return _shared(result, methods, warnings)


def three_group_findings(result: FactorResult) -> Findings:
    """The findings of two factors from three groups."""
    within, pooled = result.factors["comparison"][:2]
    methods = (
        f"Three groups gave two evidence factors: {pooled}; and {within}. If there is no effect, "
        "their P-values behave as if they were independent."
    )
    return _shared(result, methods, [])


def theory_findings(result: TheoryResult) -> Findings:
    """The findings of an elaborate theory."""
    warnings = [
        f"Missing values keep {count(units, 'unit')} out of step {name} and of those after it."
        for name, units in result.unplaced.items()
        if units
    ]
    within = titles_of(result.terms).listing(result.settings.within, 8)
    methods = (
        f"The theory's {len(result.names)} predictions were tested as evidence factors: the "
        "treated against their controls, and then, across sets, each further condition among the "
        "treated units that met all those before it" + (f", at fixed {within}." if within else ".")
    )
    return _shared(result, methods, warnings)


def case_control_findings(result: CaseControlResult) -> Findings:
    """The findings of two definitions of a case."""
    words, settings = result.factors["comparison"], result.settings
    methods = (
        f"Two definitions of a case gave two evidence factors for exposure: {words[0]}; and "
        f"{words[1]}. If exposure has no effect, their P-values behave as if independent."
    )
    for name, column in settings.weights.items():
        methods += (
            f" In the {name} factor, each set's count of exposed cases was weighted by the set's "
            f"mean of {column}, by applying the statistic `mean` to weight times exposure; the "
            "odds ratio is unweighted."
        )
    found = _shared(result, methods, [])
    if result.odds_ratios is not None:
        found.summary.append(wording.odds_ratios(result.odds_ratios, result.terms, settings.alpha))
    if settings.overlap and result.overlap is not None:
        found.extras["overlap"] = Table(
            result.overlap,
            "The log odds ratio with case status that confounding needs to reach each factor's "
            "sensitivity value, if it multiplies the odds of exposure by "
            f"{settings.overlap.treatment_odds:g} and comes from the first confounder alone, from "
            "the second alone, or from both.",
        )
    return found


def reinforced_findings(result: ReinforcedResult) -> Findings:
    """The findings of instruments and the direct comparison."""
    methods = (
        f"The instruments ({listing(result.settings.instruments, None)}) and the direct "
        "comparison were treated as evidence factors, each stratified on those before it, so that "
        "it does not need them to be valid."
    )
    found = _shared(result, methods, wording.instrument_cautions(result))
    more = _tables(result, "two_stage", "intervals", "blockings", "densities")
    extras = _tables(result, "structure") | found.extras | more
    return replace(found, extras=extras, summary=found.summary + wording.estimates(result))


def two_control_findings(result: TwoControlResult) -> Findings:
    """The findings of tests in order against two control groups."""
    top, one, other = result.terms.groups
    caption = (
        f"Bounds on the one-sided P-values for {top} against the control groups pooled; against "
        f"{one} (first); against {other} (second); and for differing from both by more than they "
        "differ from each other (beyond; only for measurements). Each allows for the steps "
        "before it, and is read against the full level."
    )
    outcomes = [rows for _, rows in result.table.groupby("outcome", sort=False)]
    how, sources = described(result.bases, result.terms)
    return Findings(
        Table(result.table, caption),
        summary=[wording.ordered_steps(result, rows) for rows in outcomes[:_MOST_SUMMARISED]]
        + several_outcomes(len(outcomes)),
        warnings=cautions(result.bases, result.terms),
        methods=(
            f"Hypotheses were tested in order, each only if those before it were rejected: {top} "
            "against both control groups, then against each, and then, assuming additive effects, "
            f"whether it differs from both by more than they differ from each other. {how}"
        ),
        citations=["rosenbaum2008", *sources],
        facts={"alpha": result.settings.alpha, "steps": ["pooled", one, other, "beyond both"]},
        headlines=two_control_headlines(result),
    )


def _shared(result: FactorResult, design: str, warnings: list[str]) -> Findings:
    """What all the joint analyses report; `design` says why their comparisons are factors."""
    settings, hypotheses = result.settings, result.hypotheses
    summary = [wording.conclusions(result, one) for one in hypotheses[:_MOST_SUMMARISED]]
    if len(hypotheses) > _MOST_SUMMARISED:
        summary.append("The other outcomes and hypotheses are in the tables.")
    summary += wording.own_biases(result, hypotheses[0])
    borders = [result.border, *[result.conjunction_border] * bool(settings.factor_gamma)]
    if any(found is None or one.rows(found).empty for found in borders for one in hypotheses):
        warnings.append(
            "The border of the retention set was not found: the factors' values of Γ have too "
            "many combinations. Give fewer under `factor_gamma`."
        )
    if result.empty:
        warnings.append(
            f"No stratum holds both sides of {listing(result.empty)}. Such a factor has a P-value "
            "of 1, which only weakens the joint evidence; check its definition."
        )
    combiner = Combiner.parse(settings.combiner)
    how, sources = (
        described(result.bases, result.terms, settings.adjust) if result.bases else ("", [])
    )
    methods = (
        f"{design} {how} Each factor had its own Γ. The bounds were combined by "
        f"{combiner.label}, rejections were attributed to factors by closed testing, and partial "
        "conjunction tests asked how many of the factors show an effect."
    )
    return Findings(
        Table(result.table, _CAPTIONS["table"]),
        _tables(result, "factors", "partial_conjunction", "claims", "odds_ratios", "hazard_ratios")
        | _tables(result, "grid", "border", "conjunction_grid", "conjunction_border")
        | _tables(result, "curves", "bounds"),
        summary + several_outcomes(result.table["outcome"].nunique()),
        warnings + cautions(result.bases, result.terms),
        methods,
        list(dict.fromkeys([*_SOURCES, *sources, combiner.citation])),
        {"alpha": settings.alpha, "combiner": settings.combiner, "factors": result.names},
        headlines=factor_headlines(result),
    )


def _tables(result: FactorResult, *keys: str) -> dict[str, Table]:
    """Those of the result's frames that it has, under the names of their fields."""
    level = 100 * (1 - result.settings.alpha)
    return {
        key: Table(frame, _CAPTIONS[key].format(level=level), _is_shown(key, frame))
        for key in keys
        if (frame := getattr(result, key)) is not None
    }


def _is_shown(key: str, frame: pd.DataFrame) -> bool:
    if key in ("grid", "border", "conjunction_border", "structure"):
        return len(frame) <= _MOST_ROWS_SHOWN
    return key not in ("curves", "densities", "bounds", "conjunction_grid")
