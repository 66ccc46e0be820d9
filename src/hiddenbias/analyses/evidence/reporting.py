"""The findings that every analysis by evidence factors shares."""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.evidence.declaring import Declared, effect_tests, outcome_names
from hiddenbias.analyses.evidence.tables import Evidence
from hiddenbias.analyses.evidence.wording import conclusions
from hiddenbias.analyses.sample import Sample
from hiddenbias.combining import Combiner
from hiddenbias.evidence.effects import EffectTests
from hiddenbias.evidence.joint import GridTooLarge
from hiddenbias.evidence.nesting import compared_units
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.sensitivity import Comparison
from hiddenbias.sensitivity.counts import CountBound
from hiddenbias.settings import Settings
from hiddenbias.studies import bounding

_MOST_GRID_ROWS = 10_000
_MOST_ROWS_SHOWN = 40
_MOST_SUMMARISED = 6
_SOURCES = ("karmakar2019", "rosenbaum2011evidence", "marcus1976", "benjamini2008")

_CAPTIONS = {
    "main": "Upper bounds on each factor's one-sided P-value, and on the joint one, when every "
    "factor's bias is at most Γ. `rests_on` lists the factors that reject by closed testing, "
    "even if the others are more biased than that; `joint` means that they reject only together.",
    "factors": "What each factor compares, among units whose stratum holds both sides. Alone it "
    "rejects up to its `sensitivity_value`, or `bonferroni_value` after a Bonferroni correction; "
    "a value below 1 means that it does not reject even without bias.",
    "odds_ratios": "Conditional odds ratios with two-sided confidence intervals, assuming no bias.",
    "partial_conjunction": "Bounds on the P-values for the claims that at least so many of the "
    "factors show an effect. With one combiner, all may be read against the level together.",
    "claims": "The Γ, the same for all factors, up to which at least so many show an effect; "
    "empty if that cannot be claimed even without bias.",
    "grid": "Joint evidence when each factor has its own Γ. All of `p_joint` may be read against "
    "the level with no further correction; `rests_on` keeps the level in any one row.",
    "border": "The border on that grid. The hypothesis is rejected if no factor's bias exceeds "
    "that of some `rejected` row, and retained if none is below that of some `retained` row.",
    "curves": "Each factor's bound over the range of the decision map.",
}


def outcome_tests(sample: Sample, settings: Settings, declared: Declared) -> dict[str, EffectTests]:
    """The factors' tests for each outcome of the analysis."""
    return {name: effect_tests(sample, settings, declared, name) for name in outcome_names(sample)}


def factor_findings(
    settings: Settings, declared: Declared, tested: Mapping[str, EffectTests]
) -> Findings:
    """The joint analysis of the `declared` factors, for each outcome and null effect."""
    frames: dict[str, list[pd.DataFrame]] = defaultdict(list)
    summaries, warnings = [], list(declared.warnings)
    for outcome, tests in tested.items():
        for effect in settings.get("null_effects", [0]):
            with bounding.about(outcome):
                evidence = Evidence(declared.names, tests.bounds(effect), settings)
            tables = _tables(evidence, declared, tests, warnings)
            summaries.append(conclusions(outcome, effect, tables, evidence))
            for key, frame in tables.items():
                labels = pd.DataFrame(
                    {"outcome": outcome, "null_effect": float(effect)}, frame.index
                )
                frames[key].append(labels.join(frame))
    joined = {key: pd.concat(parts, ignore_index=True) for key, parts in frames.items()}
    main = Table(joined.pop("main"), _CAPTIONS["main"])
    extras = {key: Table(f, _CAPTIONS[key], _is_shown(key, f)) for key, f in joined.items()}

    summary = [sentence for some in summaries[:_MOST_SUMMARISED] for sentence in some]
    if len(summaries) > _MOST_SUMMARISED:
        summary.append("The other outcomes and hypotheses are in the tables.")
    if len(tested) > 1:
        warnings.append(
            f"Each of the {len(tested)} outcomes is tested at the full level, with no correction "
            "for their number."
        )
    comparisons, empty = _comparisons(tested)
    if empty:
        warnings.append(
            f"No stratum holds both sides of {phrases.listing(empty)}. Such a factor has a P-value "
            "of 1, which only weakens the joint evidence; check its definition."
        )
    combiner, factors = Combiner.parse(settings["combiner"]), len(declared.names)
    how, sources = bounding.described(comparisons, settings) if comparisons else ("", [])
    methods = (
        f"{declared.methods} {how} Each factor had its own Γ. The bounds were combined by "
        f"{combiner.label}, rejections were attributed to factors by closed testing, and partial "
        "conjunction tests asked how many of the factors show an effect."
    )
    return Findings(
        main,
        extras,
        summary,
        list(dict.fromkeys(warnings + bounding.cautions(comparisons, combined=factors))),
        methods,
        list(dict.fromkeys([*_SOURCES, *sources, combiner.citation])),
        {key: settings[key] for key in ("alpha", "combiner")} | {"factors": declared.names},
    )


def _tables(
    evidence: Evidence, declared: Declared, tests: EffectTests, warnings: list[str]
) -> dict[str, pd.DataFrame]:
    values = evidence.conjunction_values()
    tables = {
        "main": evidence.by_gamma(),
        "factors": _factor_table(evidence, declared, tests),
        "partial_conjunction": evidence.conjunctions(),
        "claims": pd.DataFrame(
            {"at_least": range(1, len(values) + 1), "sensitivity_value": values}
        ),
    }
    if ratios := _odds_ratios(evidence):
        tables["odds_ratios"] = pd.DataFrame(ratios)
    if math.prod(map(len, evidence.own_gammas)) <= _MOST_GRID_ROWS:
        tables["grid"] = evidence.grid()
    try:
        tables["border"] = evidence.border()
    except GridTooLarge:
        warnings.append(
            "The border of the retention set was not found: the factors' values of Γ have too "
            "many combinations. Give fewer under `factor_gamma`."
        )
    if len(evidence.names) == 2:
        tables["curves"] = evidence.map_curves()
    return tables


def _factor_table(evidence: Evidence, declared: Declared, tests: EffectTests) -> pd.DataFrame:
    rows = []
    for factor, words, bound in zip(
        tests.factors, declared.comparisons, tests.bounds(), strict=True
    ):
        compared = compared_units(factor, tests.present)
        rows.append(
            {
                "factor": factor.name,
                "comparison": words,
                "statistic": bound.statistic.label,
                "treated": int((compared & factor.treated).sum()),
                "control": int((compared & factor.control).sum()),
                "strata": int(bound.informative),
            }
        )
    alpha = evidence.settings["alpha"]
    return pd.DataFrame(rows).assign(
        sensitivity_value=evidence.values(alpha),
        bonferroni_value=evidence.values(alpha / len(rows)),
    )


def _odds_ratios(evidence: Evidence) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for name, bound in zip(evidence.names, evidence.bounds, strict=True):
        if isinstance(bound, CountBound) and bound.informative:
            found = bound.odds_ratio(alpha=evidence.settings["alpha"])
            ends = {"ci_low": float(found.ci_low), "ci_high": float(found.ci_high)}
            rows.append({"factor": name, "odds_ratio": float(found.estimate_low), **ends})
    return rows


def _is_shown(key: str, frame: pd.DataFrame) -> bool:
    return len(frame) <= _MOST_ROWS_SHOWN if key in ("grid", "border") else key != "curves"


def _comparisons(tested: Mapping[str, EffectTests]) -> tuple[dict[str, Comparison], list[str]]:
    """Each factor as a plain comparison, to be described; and those with nothing to compare."""
    found, empty = {}, []
    for outcome, tests in tested.items():
        for factor, bound in zip(tests.factors, tests.bounds(), strict=True):
            name = f"{factor.name} for {outcome}" if len(tested) > 1 else factor.name
            if not compared_units(factor, tests.present).any():
                empty.append(name)
                continue
            values = np.where(factor.units, tests.outcome_without(0.0), np.nan)
            found[name] = Comparison(values, factor.treated, factor.strata, bound.statistic)
    return found, empty
