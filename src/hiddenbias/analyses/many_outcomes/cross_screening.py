"""Cross-screening: each half of the sample plans the tests of the other half."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.many_outcomes.familywise import familywise_findings
from hiddenbias.analyses.many_outcomes.screening import (
    PlannedPart,
    WrittenPlan,
    draw,
    plan,
    with_plans,
)
from hiddenbias.analyses.sample import Sample
from hiddenbias.arrays import Floats, Ints
from hiddenbias.findings.findings import Findings
from hiddenbias.planning import CrossScreening
from hiddenbias.settings import Settings

__all__ = ["draw", "plan", "run"]

# Up to here a correction on the whole sample is expected to do better (Zhao et al., section 4.1).
_FEW_OUTCOMES = 10


def run(sample: Sample, settings: Settings, plans: dict[int, WrittenPlan]) -> Findings:
    """Test each half as the other planned, and reject what either half rejects."""
    alpha, outcomes = settings["alpha"], list(sample.outcomes)
    parts = [PlannedPart(sample, n, plans[3 - n], settings, parts=2) for n in (1, 2)]

    @cache
    def crossed(gamma: float) -> CrossScreening:
        return CrossScreening(*(part.test(gamma) for part in parts))

    def adjusted(gamma: float) -> tuple[Floats, Ints]:
        return crossed(gamma).p_adjusted, crossed(gamma).sign

    found = familywise_findings(outcomes, adjusted, settings)
    table = found.table.frame
    replicated = [crossed(float(gamma)).p_replicated for gamma in table["gamma"].unique()]
    table = table.assign(p_replicated=np.maximum.accumulate(replicated).T.ravel())
    table["p_replicated"] = table["p_replicated"].where(table["p_adjusted"].notna())
    found = replace(
        found,
        table=replace(found.table, frame=table),
        summary=[*found.summary, *_replication(table, found.facts["order"], settings)],
        warnings=_warnings(outcomes, crossed(1.0), alpha),
        citations=["zhao2018", "bogomolov2013"],
    )
    how = (
        f"Each part planned the analysis of the other, which was tested at level {alpha / 2:g}; "
        "an outcome was rejected if either part rejected it (cross-screening)."
    )
    return with_plans(found, sample, parts, how)


def _replication(table: pd.DataFrame, order: list[str], settings: Settings) -> list[str]:
    if not (table["p_adjusted"] <= settings["alpha"]).any():
        return []
    reach = table[table["p_replicated"] <= settings["alpha"]].groupby("outcome")["gamma"].max()
    if reach.empty:
        return [
            f"At Γ = {table['gamma'].min():g}, no outcome is rejected in the same direction by "
            "both parts. Rejection by one part is enough for the findings above."
        ]
    found = phrases.listing(f"{name} (Γ = {reach[name]:g})" for name in order if name in reach)
    meaning = (
        "With parts drawn at random, that adds little to the findings above."
        if settings["split"]["method"] == "random"
        else "That is evidence of an effect in each of the two parts."
    )
    return [f"Both parts reject, up to the listed value of Γ in brackets: {found}. {meaning}"]


def _warnings(outcomes: list[str], unbiased: CrossScreening, alpha: float) -> list[str]:
    warnings = []
    if len(outcomes) <= _FEW_OUTCOMES:
        warnings.append(
            f"Cross-screening is valid with {phrases.count(len(outcomes), 'outcome')}, but it is "
            f"meant for many. With {_FEW_OUTCOMES} or fewer, `method: multiple_outcomes` usually "
            "has more power. Choose between them before seeing either result."
        )
    first, second = unbiased.first, unbiased.second
    both = np.maximum(first.p_adjusted, second.p_adjusted) <= alpha / 2
    if opposed := np.array(outcomes)[both & (first.sign != second.sign)].tolist():
        warnings.append(f"The parts reject {phrases.listing(opposed)} in opposite directions.")
    return warnings
