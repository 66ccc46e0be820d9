"""A reinforced design: instruments and the direct comparison as evidence factors."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hiddenbias.analyses.evidence import instruments
from hiddenbias.analyses.evidence.blockings import (
    blocking_spread,
    covariate_densities,
    spread_sentence,
)
from hiddenbias.analyses.evidence.declaring import Declared, check_names, indicator, within_sets
from hiddenbias.analyses.evidence.reporting import factor_findings, outcome_tests
from hiddenbias.analyses.sample import Sample
from hiddenbias.cohort.conditions import Condition, comparisons, describe
from hiddenbias.errors import InputError
from hiddenbias.evidence import Factor, reinforced_factors
from hiddenbias.evidence.least_squares import two_stage_least_squares
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.phrases import count, listing
from hiddenbias.settings import Settings

if TYPE_CHECKING:
    from hiddenbias.figures.style import Plot

_DIRECT = "direct"
# The usual rule of thumb for the first stage's F statistic.
_WEAK = 10


def run(sample: Sample, settings: Settings) -> Findings:
    """Each instrument stratified on those before it, and then the treatment on all of them."""
    check_names(list(settings["instruments"]), _DIRECT)
    conditions = settings["instruments"] | {_DIRECT: settings["treatment"]}
    steps = _steps(sample, conditions)
    known = steps.notna().all(axis=1)
    if not known.any():
        raise InputError("No unit has the treatment and every instrument. Check their columns.")
    sample, steps = sample.where(known), steps[known].astype(bool)

    def declare(some: Sample) -> Declared:
        taken = {name: steps.loc[some.matched.index, name].to_numpy() for name in conditions}
        factors = reinforced_factors(taken, some.sets, statistic=settings["statistic"])
        methods = (
            f"The instruments ({listing(settings['instruments'], most=12)}) and the direct "
            "comparison were treated as evidence factors, each stratified on those before it, so "
            "that it does not need them to be valid."
        )
        return Declared(factors, _words(some, conditions), methods, taken[_DIRECT].astype(float))

    declared = declare(sample)
    tested = outcome_tests(sample, settings, declared)
    found = factor_findings(settings, declared, tested)
    extras = {"structure": instruments.structure(steps)} | found.extras
    summary, warnings = list(found.summary), _design_warnings(sample, declared.factors)
    if not known.all():
        warnings.append(f"Left out: {count(int((~known).sum()), 'unit')} with an unknown step.")
    if repeated := [name for name in settings.get("adjust", []) if name in _named(conditions)]:
        warnings.append(
            f"`adjust` lists {listing(repeated)}, which also defines an instrument or the "
            "treatment. The regression then removes the effect under test and invalidates the "
            "P-values: adjust for covariates only."
        )
    estimated, sentences = instruments.estimates(sample, settings, steps, tested)
    extras |= estimated
    if (spread := blocking_spread(sample, settings, declare)) is not None:
        extras["blockings"] = spread
        sentences.append(spread_sentence(spread.frame, settings["alpha"]))
    if len(densities := covariate_densities(sample, _named(conditions))):
        extras["densities"] = Table(densities, "Densities of the covariates.", shown=False)
    return replace(
        found, extras=extras, summary=summary + sentences, warnings=warnings + found.warnings
    )


def draw(findings: Findings) -> "dict[str, Plot]":
    """The usual figures, and how well the strata control the covariates."""
    from hiddenbias.analyses.evidence.plots import factor_plots
    from hiddenbias.figures.strata import stratum_densities

    plots = factor_plots(findings)
    if "densities" in findings.extras:
        plots["densities"] = stratum_densities(findings.extras["densities"].frame)
    return plots


def _steps(sample: Sample, conditions: Mapping[str, Condition]) -> pd.DataFrame:
    taken = {name: indicator(one, sample.columns) for name, one in conditions.items()}
    return pd.DataFrame(taken, sample.columns.index)


def _named(conditions: Mapping[str, Condition]) -> set[str]:
    return {test["column"] for one in conditions.values() for test in comparisons(one)}


def _words(sample: Sample, conditions: Mapping[str, Condition]) -> list[str]:
    names = list(conditions)
    return [
        f"{describe(conditions[name])}, against the rest{within_sets(sample)}"
        + f", at fixed {listing(names[:at])}" * bool(at)
        for at, name in enumerate(names)
    ]


def _design_warnings(sample: Sample, factors: list[Factor]) -> list[str]:
    warnings = []
    if len(sample.groups) > 1:
        warnings.append(
            "The study has `treatment:` groups, and units in sets without two of them are left "
            "out. If the groups reflect the treatment received, that choice biases the "
            "instruments' tests: remove the study's `treatment:`, and stratify on covariates alone."
        )
    dose = factors[-1].treated
    for factor in factors[:-1]:
        # With the treatment as outcome and the instrument as its own instrument: the first stage.
        stage = two_stage_least_squares(
            dose, factor.treated, [factor.treated], strata=factor.strata
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            strength = stage.estimate / stage.standard_error
        if strength < 0:
            warnings.append(
                f"Units that meet {factor.name} take the treatment less often than the rest, so "
                "its test looks in the wrong direction. State the opposite condition."
            )
        elif not strength**2 >= _WEAK:
            warnings.append(
                f"{factor.name} is a weak instrument: it barely moves the treatment, so its test "
                "has little power and a slight bias can overturn it."
            )
    return warnings
