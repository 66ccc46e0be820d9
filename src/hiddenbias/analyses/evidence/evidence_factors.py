"""Comparisons that the user declares, checked to be evidence factors and analysed together."""

from typing import TYPE_CHECKING

import numpy as np

from hiddenbias.analyses.evidence.declaring import Declared, check_names, indicator, within_sets
from hiddenbias.analyses.evidence.reporting import factor_findings, outcome_tests
from hiddenbias.analyses.sample import Sample
from hiddenbias.cohort.conditions import describe
from hiddenbias.evidence import Factor, assignment_order
from hiddenbias.findings.findings import Findings
from hiddenbias.matching.covariates import category_codes
from hiddenbias.phrases import count, listing
from hiddenbias.settings import Settings

if TYPE_CHECKING:
    from hiddenbias.figures.style import Plot


def run(sample: Sample, settings: Settings) -> Findings:
    """The joint analysis, unless the comparisons are not nested as evidence factors must be."""
    check_names(list(settings["factors"]))
    factors, warnings = [], []
    for name, own in settings["factors"].items():
        factor, unplaced = _factor(sample, name, own)
        factors.append(factor)
        if unplaced:
            warnings.append(f"Missing values keep {count(unplaced, 'unit')} out of factor {name}.")
    order = assignment_order(factors)
    dose = indicator(settings["treatment"], sample.columns) if "treatment" in settings else None
    if dose is not None and (unknown := int(np.isnan(dose).sum())):
        warnings.append(f"Left out of every factor: {count(unknown, 'unit')} of unknown treatment.")
    methods = (
        f"The comparisons {listing(order, most=12)} were treated as evidence factors: in that "
        "order, each holds fixed all those before it with which it shares units."
    )
    words = [_described(sample, own) for own in settings["factors"].values()]
    declared = Declared(factors, words, methods, dose, warnings)
    return factor_findings(settings, declared, outcome_tests(sample, settings, declared))


def _factor(sample: Sample, name: str, own: Settings) -> tuple[Factor, int]:
    """A declared factor, and the number of units that missing values keep out of it."""
    columns = sample.columns
    treated = indicator(own["treated"], columns)
    control = indicator(own["control"], columns) if "control" in own else 1 - treated
    among = indicator(own["among"], columns) if "among" in own else np.ones(len(columns))
    fixed = columns[own.get("within", [])]
    placed = (among == 1) & fixed.notna().all(axis=1).to_numpy()
    codes = category_codes(fixed)
    strata = codes + (codes.max() + 1) * sample.sets * own["matched"]
    factor = Factor(
        name, placed & (treated == 1), placed & (control == 1), strata, own.get("statistic")
    )
    possible = (among != 0) & ((treated != 0) | (control != 0))
    return factor, int((possible & ~factor.units).sum())


def _described(sample: Sample, own: Settings) -> str:
    words = f"{describe(own['treated'])}, against "
    words += describe(own["control"]) if "control" in own else "the rest"
    if "among" in own:
        words += f", where {describe(own['among'])}"
    if own["matched"] and (sample.sets != sample.sets[0]).any():
        words += within_sets(sample)
    return words + (f", at fixed {listing(own['within'])}" if own.get("within") else "")


def draw(findings: Findings) -> "dict[str, Plot]":
    """The bounds against Γ, the decision map of two factors, and the amplification curves."""
    from hiddenbias.analyses.evidence.plots import factor_plots

    return factor_plots(findings)
