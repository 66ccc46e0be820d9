"""A case-control study with narrow and marginal cases, as two evidence factors."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hiddenbias.analyses.evidence.declaring import Declared, side_by_side, three_marks
from hiddenbias.analyses.evidence.reporting import factor_findings, outcome_tests
from hiddenbias.analyses.sample import Sample
from hiddenbias.errors import InputError
from hiddenbias.evidence import case_control_factors
from hiddenbias.evidence.overlap import amplify_overlapping
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.phrases import listing, number
from hiddenbias.settings import Settings

if TYPE_CHECKING:
    from hiddenbias.figures.style import Plot

_NEEDED = {"first": "log_delta_first", "second": "log_delta_second", "both": "log_delta_both"}


def run(sample: Sample, settings: Settings) -> Findings:
    """Exposure among narrow against marginal cases, and among all cases against controls."""
    narrow, marginal, control = three_marks(sample, "narrow cases, marginal cases and controls")
    statistic = settings.get("statistic", "mantel_haenszel")
    factors = case_control_factors(narrow, marginal, control, sample.sets, statistic=statistic)
    words = [side_by_side(sample, factor) for factor in factors]
    methods = (
        f"Two definitions of a case gave two evidence factors for exposure: {words[0]}; and "
        f"{words[1]}. If exposure has no effect, their P-values behave as if independent."
    )
    declared = Declared(list(factors), words, methods)
    tested = outcome_tests(sample, settings, declared)
    if graded := [name for name, tests in tested.items() if not tests.binary]:
        raise InputError(
            f"An exposure must take two values, unlike {listing(graded)}. Derive one that does, "
            "with `when:`, and list it under `outcomes:`."
        )
    found = factor_findings(settings, declared, tested)
    extras = dict(found.extras)
    if "overlap" in settings:
        extras["overlap"] = _overlap(extras["factors"].frame, settings["overlap"])
    return replace(found, extras=extras, summary=found.summary + _ratios(found, settings["alpha"]))


def draw(findings: Findings) -> "dict[str, Plot]":
    """The usual figures, the sensitive region, and what overlapping confounders must be like."""
    from hiddenbias.analyses.evidence.plots import drawn_outcomes, factor_plots
    from hiddenbias.figures.evidence import overlapping_confounders, sensitive_region

    plots = factor_plots(findings)
    for one in drawn_outcomes(findings):
        plots |= one.named("region", sensitive_region(one.decisions()))
        if "overlap" in findings.extras:
            needed = one.rows("overlap").set_index("factor")[list(_NEEDED.values())]
            needed = needed[needed.gt(0).all(axis=1) & np.isfinite(needed).all(axis=1)]
            if len(needed):
                plot = overlapping_confounders(needed.set_axis(list(_NEEDED), axis=1))
                plots |= one.named("overlap", plot)
    return plots


def _ratios(found: Findings, alpha: float) -> list[str]:
    if "odds_ratios" not in found.extras:
        return []
    ratios = found.extras["odds_ratios"].frame
    first = ratios[ratios["outcome"] == ratios["outcome"].iloc[0]]
    among = {"narrow": "narrow against marginal cases", "broad": "all cases against controls"}
    each = [
        f"{number(row['odds_ratio'], 2)} ({100 * (1 - alpha):g}% interval "
        f"{number(row['ci_low'], 2)} to {number(row['ci_high'], 2)}) for {among[row['factor']]}"
        for row in first.to_dict("records")
    ]
    return [f"Assuming no bias, the odds ratio of {first['outcome'].iloc[0]} is {listing(each)}."]


def _overlap(factors: pd.DataFrame, overlap: Settings) -> Table:
    gamma, odds = factors["sensitivity_value"].clip(1, 1e6), overlap["treatment_odds"]
    share = factors["factor"].map(overlap)
    shares = dict(zip(_NEEDED.values(), (share, 1 - share, 1), strict=True))
    needed = {key: np.log(amplify_overlapping(gamma, odds, part)) for key, part in shares.items()}
    return Table(
        factors[["outcome", "null_effect", "factor"]].assign(gamma=gamma, **needed),
        "The log odds ratio with case status that confounding needs to reach each factor's "
        f"sensitivity value, if it multiplies the odds of exposure by {odds:g} and comes from the "
        "first confounder alone, from the second alone, or from both.",
    )
