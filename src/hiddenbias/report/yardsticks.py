"""The sheets that give Γ a scale: the measured covariates, and E-values."""

import math
from collections.abc import Callable, Mapping

import pandas as pd

from hiddenbias.description.yardstick import RARE, SHARE
from hiddenbias.findings.findings import Findings
from hiddenbias.findings.headlines import effect_name
from hiddenbias.findings.numbers import fixed
from hiddenbias.report.results import e_values, estimate
from hiddenbias.report.sheets import Note, Row, Sheet

_MOST_COVARIATES = 12

YARDSTICK_METHODS = (
    "To give Γ a scale, treatment was regressed on the covariates by a logit model, before "
    "matching. For each covariate, the part of the fitted log odds that the others do not predict "
    "by least squares was taken as the bias that omitting it would have left, and expressed as the "
    f"ratio of odds that it stays within for {SHARE:.0%} of all pairs of a treated unit and a "
    "control."
)
E_VALUE_METHODS = (
    "E-values were computed for ratios. Odds and hazard ratios were taken as risk ratios if fewer "
    f"than {RARE:.0%} of each group had the event, and otherwise converted by the approximations "
    "of VanderWeele and Ding."
)


def yardstick_sheet(table: pd.DataFrame, title: Callable[[str], str]) -> Sheet | None:
    """The Γ that omitting each measured covariate would have amounted to."""
    if table.empty:
        return None
    shown = table.head(_MOST_COVARIATES)
    notes = [
        f"Had the covariate been left out and all others matched, the odds of treatment in "
        f"{SHARE:.0%} of pairs would have differed by no more than this factor.",
        "This is a scale and not a bound: what was not measured can be stronger than anything "
        "that was, and several omissions add up. The figures ignore the outcome, though a "
        "covariate does no harm unless it affects that too. They rest on a linear logit model, "
        "carry sampling error, which raises those near 1, and understate covariates that stand in "
        "for one another or that the data were already matched on.",
    ]
    if len(table) > len(shown):
        notes.append(f"The strongest {len(shown)} of {len(table):,} covariates are shown.")
    return Sheet(
        "A yardstick for Γ: the hidden bias that omitting each covariate would have amounted to.",
        ["Covariate", "Γ"],
        [
            Row([title(name), fixed(gamma, 2) if gamma < 100 else ">100"])
            for name, gamma in shown.itertuples(index=False)
        ],
        [Note(" ".join(notes))],
    )


def e_value_sheet(analyses: Mapping[str, Findings], titles: Mapping[str, str]) -> Sheet | None:
    """The E-value of each ratio."""
    blocks: dict[str, list[Row]] = {}
    for name, found in analyses.items():
        for line in found.headlines:
            own = found.groups_of(line.outcome)
            values = e_values(line, own)
            if own is not None and not math.isnan(values[0]):
                cells = [own["label"].iloc[0], effect_name(line.effect), estimate(line)]
                blocks.setdefault(name, []).append(Row([*cells, *(fixed(v, 2) for v in values)]))
    if not blocks:
        return None
    note = (
        "An unmeasured covariate would need risk ratios of at least this size, with both the "
        "treatment and the event, to explain away the estimate, or to move its interval to 1. "
        "That is not the scale of Γ, which concerns the odds of treatment alone. For the odds or "
        "hazard ratio of a common event, the E-value is approximate."
    )
    return Sheet(
        "E-values of the ratios.",
        ["Outcome", "Measure", "Estimate (CI)", "E-value", "E-value of the interval"],
        [
            row
            for name, rows in blocks.items()
            for row in [*[Row([titles[name]], "heading")] * (len(analyses) > 1), *rows]
        ],
        [Note(note)],
        words=(0, 1),
    )
