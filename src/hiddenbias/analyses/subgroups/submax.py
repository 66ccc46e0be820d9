"""The submax method (Lee, Small and Rosenbaum 2018) with the scores of Fan and Small (2024)."""

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.sample import Sample
from hiddenbias.analyses.subgroups import wording
from hiddenbias.analyses.subgroups.grouping import (
    crossed,
    inexact_warnings,
    level_label,
    matched_levels,
)
from hiddenbias.analyses.subgroups.largest import Largest, deviate_tables, normal_cautions
from hiddenbias.analyses.subgroups.plots import draw
from hiddenbias.analyses.subgroups.tables import stacked, widened
from hiddenbias.errors import InputError
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.sensitivity.scores import ZeroScale
from hiddenbias.sensitivity.statistic import as_statistic
from hiddenbias.settings import Settings
from hiddenbias.studies import bounding
from hiddenbias.subgroups import Submax, set_submax
from hiddenbias.subgroups.submax import TooManyUnions

__all__ = ["draw", "run"]

_ALL = "all sets"


def run(sample: Sample, settings: Settings) -> Findings:
    """Test no effect in all sets and at each level of each modifier, and say where there is one."""
    tests, tables, scores, summary, warnings = [], [], [], [], {}
    for outcome in sample.outcomes:
        observed = sample.observed(outcome)
        with bounding.about(outcome):
            levels = matched_levels(observed, settings["modifiers"])
            test = _scored(observed, outcome, settings)
        labels = [level_label(*one) if one else _ALL for one in test.comparisons]
        pooled = bounding.comparison(observed, outcome, settings)
        tests.append(Largest(outcome, test, labels, test.sizes.tolist(), pooled, settings))
        warnings[outcome] = inexact_warnings(levels, "enter no subgroup of that modifier")
        with bounding.about(outcome):
            table, verdicts = tests[-1].table(), tests[-1].verdicts("the submax method")
            try:
                table["p_adjusted"] = _adjusted(test, table, settings)
                verdicts[1:1] = _claims(outcome, table, settings)
            except (TooManyUnions, ZeroScale) as error:
                table["p_adjusted"] = np.nan
                warnings[outcome].append(f"No claim is made about single subgroups. {error}")
        tables.append(table)
        scores.append(_scores(outcome, observed, levels, test))
        summary += verdicts * (len(tests) <= wording.MOST_OUTCOMES_DESCRIBED)
    table = stacked(tables)
    methods, citations = bounding.described({one.outcome: one.pooled for one in tests}, settings)
    groups = table[table["test"] == "group"]
    grouped = as_statistic(settings["statistic"]).scaled and settings["scale"] == "group"
    return Findings(
        Table(table, "Each comparison's deviate at each Γ, and the bound for the largest.", False),
        extras={
            "groups": Table(
                groups[["outcome", "group", "sets"]].drop_duplicates(ignore_index=True),
                "The comparisons, and the matched sets in each.",
            ),
            **deviate_tables(tests, table),
            "adjusted": Table(
                widened(groups, "p_adjusted"),
                "The largest P-value at each Γ after closed testing. All of these may be compared "
                "with α: the chance of any false claim in a row is at most α.",
            ),
            "differences": Table(
                stacked(scores),
                "Each set's levels, and its difference and score in the same units.",
                False,
            ),
        },
        summary=[*summary, wording.NOT_A_CONTRAST, *wording.several_outcomes(len(tests))],
        warnings=wording.by_outcome(warnings) + normal_cautions(tests),
        methods="By the submax method, the hypothesis of no effect was tested in all matched sets "
        f"and at each level of {phrases.listing(settings['modifiers'], most=30)}, and the largest "
        f"deviate was referred to the multivariate Normal distribution of them all. {methods}"
        + " Differences were trimmed within each combination of levels, at its own scale."
        * grouped
        + " Claims about subgroups come from closed testing, each union of subgroups being scored "
        f"on its own sets. {wording.sides(settings)}",
        citations=["lee2018", *["fan2024"] * grouped, *citations, "marcus1976"],
        facts={"alpha": settings["alpha"]},
    )


def _scored(sample: Sample, outcome: str, settings: Settings) -> Submax:
    test = set_submax(
        sample.outcomes[outcome],
        sample.treated,
        sample.sets,
        sample.columns[settings["modifiers"]],
        settings["statistic"],
        scale=settings["scale"],
        ties=settings["ties"],
    )
    try:
        test.deviates()
    except ZeroScale:
        raise InputError(
            "So many differences are zero, in all the sets or in one combination of the modifiers, "
            "that the M-statistic has a scale of zero. Use `statistic: mean`, or a higher "
            "quantile, as in {name: huber, quantile: 0.9}."
        ) from None
    return test


def _adjusted(test: Submax, table: pd.DataFrame, settings: Settings) -> np.ndarray:
    p = np.array([test.p_adjusted(g, settings["alternative"]) for g in table["gamma"].unique()])
    return np.maximum.accumulate(np.column_stack([p[:, 0], p])).ravel()


def _claims(outcome: str, table: pd.DataFrame, settings: Settings) -> list[str]:
    rejected = table[table["p_adjusted"] <= settings["alpha"]]
    if rejected.empty:
        return []
    own = rejected[(rejected["test"] == "group") & (rejected["group"] != _ALL)]
    if own.empty:
        return [f"{outcome}: closed testing cannot say which of the subgroups are affected."]
    largest = own.groupby("group", sort=False)["gamma"].max()
    largest = largest.sort_values(ascending=False, kind="stable")
    claims = phrases.listing(f"{label} (Γ = {gamma:g})" for label, gamma in largest.items())
    return [
        f"{outcome}: closed testing shows an effect among those with {claims}, each at the "
        "largest tabulated Γ that it withstands."
    ]


def _scores(outcome: str, sample: Sample, levels: pd.DataFrame, test: Submax) -> pd.DataFrame:
    """Each set's difference and score, once under its level of each modifier."""
    frames, before = [], 0
    for name in levels:
        grouping = crossed(sample, [str(name)])
        rows = grouping.differences(outcome)
        frames.append(rows.assign(number=rows["number"] + before, modifier=name, score=test.scores))
        before += len(grouping.labels)
    return stacked(frames)
