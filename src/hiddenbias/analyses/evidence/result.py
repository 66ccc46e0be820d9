"""The result that every analysis by evidence factors shares."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hiddenbias.analyses.comparisons import Basis, about
from hiddenbias.analyses.evidence.declaring import Declared, FactorAnalysis
from hiddenbias.analyses.evidence.joint import Evidence
from hiddenbias.analyses.sample import Sample
from hiddenbias.analyses.terms import Terms
from hiddenbias.cohort.conditions import comparisons
from hiddenbias.evidence import attribution
from hiddenbias.evidence.decisions import Decisions, decide
from hiddenbias.evidence.effects import EffectTests
from hiddenbias.evidence.joint import GridTooLarge
from hiddenbias.evidence.nesting import compared_units
from hiddenbias.sensitivity import Comparison
from hiddenbias.sensitivity.counts import CountBound

_MOST_GRID_ROWS = 10_000
_MAP_POINTS = 201


@dataclass(frozen=True)
class Hypothesis:
    """An effect on an outcome, and its joint P-value without bias."""

    outcome: str
    effect: float
    p: float

    def rows(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Its rows of one of the result's tables."""
        return frame[(frame["outcome"] == self.outcome) & (frame["null_effect"] == self.effect)]


@dataclass(frozen=True, kw_only=True)
class FactorResult:
    """The joint analysis of the factors `names`. Each table has rows for all the `hypotheses`.

    `bases` describes each factor on each outcome, but for the `empty` ones, which compare nobody.
    """

    settings: FactorAnalysis
    terms: Terms
    names: list[str]
    hypotheses: list[Hypothesis]
    bases: dict[str, Basis]
    empty: list[str]
    table: pd.DataFrame
    factors: pd.DataFrame
    partial_conjunction: pd.DataFrame
    claims: pd.DataFrame
    bounds: pd.DataFrame
    balance: pd.DataFrame
    odds_ratios: pd.DataFrame | None = None
    hazard_ratios: pd.DataFrame | None = None
    grid: pd.DataFrame | None = None
    border: pd.DataFrame | None = None
    curves: pd.DataFrame | None = None
    conjunction_grid: pd.DataFrame | None = None
    conjunction_border: pd.DataFrame | None = None

    def decisions(self, hypothesis: Hypothesis) -> Decisions | None:
        """The joint test on a fine grid, if there are two factors."""
        from scipy import special

        if self.curves is None:
            return None
        fine = hypothesis.rows(self.curves)
        gammas, curves = (fine[key].to_numpy().reshape(2, -1) for key in ("gamma", "p_upper"))
        grids = np.linspace(1, gammas[:, -1], _MAP_POINTS, axis=-1)
        # Deviates are close to linear in log Γ, so a few bounds are enough for a picture.
        deviates = np.clip(special.ndtri(curves), -38, 8)
        between = special.ndtr(list(map(np.interp, np.log(grids), np.log(gammas), deviates)))
        rising = np.maximum.accumulate(between, axis=-1)
        return decide(self.names, grids, rising, self.settings.combiner, self.settings.alpha)


def joint_analysis(
    sample: Sample, settings: FactorAnalysis, declared: Declared, tested: Mapping[str, EffectTests]
) -> FactorResult:
    """The joint analysis of the `declared` factors, for each outcome and null effect."""
    frames: dict[str, list[pd.DataFrame]] = defaultdict(list)
    hypotheses = []
    for outcome, tests in tested.items():
        for effect in map(float, settings.effects):
            with about(outcome):
                evidence = Evidence(declared.names, tests.bounds(effect), settings)
            p = float(attribution(evidence.p(1.0), settings.combiner).joint)
            hypotheses.append(Hypothesis(outcome, effect, p))
            for key, frame in _tables(evidence, declared, tests).items():
                labels = pd.DataFrame({"outcome": outcome, "null_effect": effect}, frame.index)
                frames[key].append(labels.join(frame))
    bases, empty = _bases(sample, settings, tested)
    return FactorResult(
        settings=settings,
        terms=sample.terms,
        names=declared.names,
        hypotheses=hypotheses,
        bases=bases,
        empty=empty,
        balance=pd.concat(_balance(sample, settings, tested), ignore_index=True),
        **{key: pd.concat(parts, ignore_index=True) for key, parts in frames.items()},
    )


def _tables(evidence: Evidence, declared: Declared, tests: EffectTests) -> dict[str, pd.DataFrame]:
    values = evidence.conjunction_values()
    tables = {
        "table": evidence.by_gamma(),
        "factors": _factor_table(evidence, declared, tests),
        "partial_conjunction": evidence.conjunctions(),
        "claims": pd.DataFrame(
            {"at_least": range(1, len(values) + 1), "sensitivity_value": values}
        ),
    }
    tables["bounds"] = evidence.tails()
    if ratios := _ratios(evidence, tests):
        tables["odds_ratios" if "odds_ratio" in ratios[0] else "hazard_ratios"] = pd.DataFrame(
            ratios
        )
    if math.prod(map(len, evidence.own_gammas)) <= _MOST_GRID_ROWS:
        tables["grid"] = evidence.grid()
        if evidence.settings.factor_gamma:
            tables["conjunction_grid"] = evidence.conjunction_grid()
    with suppress(GridTooLarge):
        tables["border"] = evidence.border()
        if evidence.settings.factor_gamma:
            tables["conjunction_border"] = evidence.conjunction_border()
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
    alpha = evidence.settings.alpha
    return pd.DataFrame(rows).assign(
        sensitivity_value=evidence.values(alpha),
        bonferroni_value=evidence.values(alpha / len(rows)),
        distribution=[bound.distribution for bound in evidence.bounds],
    )


def _ratios(evidence: Evidence, tests: EffectTests) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for factor, counts in zip(tests.factors, evidence.bounds, strict=True):
        if factor.weights is not None:
            counts = replace(factor, weights=None).bound(tests.outcome_without(0.0))
        if isinstance(counts, CountBound) and counts.informative:
            found = counts.odds_ratio(alpha=evidence.settings.alpha)
            ends = {"ci_low": float(found.ci_low), "ci_high": float(found.ci_high)}
            rows.append({"factor": factor.name, counts.effect: float(found.estimate_low), **ends})
    return rows


def _balance(
    sample: Sample, settings: FactorAnalysis, tested: Mapping[str, EffectTests]
) -> Iterator[pd.DataFrame]:
    for outcome, tests in tested.items():
        for factor in tests.factors:
            own = settings.defining.get(factor.name, [])
            but = [test["column"] for condition in own for test in comparisons(condition)]
            sides = factor.treated & tests.present, factor.control & tests.present
            strata = np.zeros_like(sample.sets) if factor.strata is None else factor.strata
            yield sample.balance(outcome, f"factor {factor.name}", *sides, strata, but)


def _bases(
    sample: Sample, settings: FactorAnalysis, tested: Mapping[str, EffectTests]
) -> tuple[dict[str, Basis], list[str]]:
    """Each factor as a plain comparison, to be described; and those with nothing to compare."""
    found, empty, labels = {}, [], sample.terms.labels
    for outcome, tests in tested.items():
        suffix = f" for {labels[outcome]}" * (len(tested) > 1)
        for factor, bound in zip(tests.factors, tests.bounds(), strict=True):
            name = factor.name + suffix
            if not compared_units(factor, tests.present).any():
                empty.append(name)
                continue
            values = np.where(factor.units, tests.outcome_without(0.0), np.nan)
            kind = "measurement" if settings.adjust else sample.outcomes[outcome].kind
            plain = Comparison(values, factor.treated, factor.strata, bound.statistic, kind=kind)
            found[name] = Basis.of(plain, bound)
    return found, empty
