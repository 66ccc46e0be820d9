"""The tables and sentences of single screening and cross-screening."""

import json
from dataclasses import replace

import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.cautions import cautions
from hiddenbias.analyses.many_outcomes.familywise_findings import (
    PROCEDURE_SOURCES,
    familywise_findings,
)
from hiddenbias.analyses.many_outcomes.screening import Explored, Screening, ScreeningResult
from hiddenbias.analyses.split_wording import split_cautions, split_in_words
from hiddenbias.analyses.splitting import RandomSplit
from hiddenbias.analyses.wording import described, outcome_listing
from hiddenbias.combining.adjusting import PROCEDURES
from hiddenbias.findings.findings import Findings, Table

# Up to here a correction on the whole sample is expected to do better (Zhao et al., section 4.1).
_FEW_OUTCOMES = 10


def single_screening_findings(result: ScreeningResult | Explored) -> Findings:
    """What part 2 shows of the outcomes that part 1 chose."""
    if isinstance(result, Explored):
        return _explored(result)
    parts = result.split.parts
    how = (
        f"Part 1 ({(parts == 1).sum():,} of {len(parts):,} units) planned the analysis and was "
        f"then set aside; part 2 was tested at level {result.settings.alpha:g}."
    )
    return _findings(result, how, ["heller2009", "zhao2018"])


def cross_screening_findings(result: ScreeningResult | Explored) -> Findings:
    """What either part shows, and what both do."""
    if isinstance(result, Explored):
        return _explored(result)
    how = (
        "Each part planned the analysis of the other, which was tested at level "
        f"{result.settings.alpha / 2:g}; an outcome was rejected if either part rejected it "
        "(cross-screening)."
    )
    found, warnings = _findings(result, how, ["zhao2018", "bogomolov2013"]), []
    if (outcomes := len(result.adjusted.outcomes)) <= _FEW_OUTCOMES:
        warnings.append(
            f"Cross-screening is valid with {phrases.count(outcomes, 'outcome')}, but it is "
            f"meant for many. With {_FEW_OUTCOMES} or fewer, `method: multiple_outcomes` usually "
            "has more power. Choose between them before seeing either result."
        )
    if opposed := result.opposed:
        named = outcome_listing(result.terms, opposed)
        warnings.append(f"The parts reject {named} in opposite directions.")
    summary = found.summary + _replication(result)
    return replace(found, summary=summary, warnings=warnings + found.warnings)


def _explored(result: Explored) -> Findings:
    """What one part shows, and how to file a plan from it."""
    settings, rows, first = result.settings, result.rows, result.suggested.iloc[0]
    seen = settings.explore or 1
    outcome = json.dumps(first["outcome"], ensure_ascii=False)
    test = f"{{outcome: {outcome}, alternative: {first['alternative']}}}"
    plan = f"plans: {{from_part{seen}: {{seal: {result.seal}, tests: [{test}]}}}}"
    warnings = []
    if settings.sealed:
        warnings.append(
            f"Whoever sees this must not plan the tests in part {seen}. Leave that to the "
            "program, or to a colleague who has seen only the other part, and change no other "
            "setting of this analysis."
        )
    return Findings(
        Table(
            result.suggested,
            f"Each outcome's best tail, statistic and sensitivity value in part {seen}, in the "
            "order in which the program would test them. These are not findings.",
        ),
        {
            "candidates": Table(result.candidates, f"Every bound in part {seen}.", shown=False),
            "part": Table(rows, f"The units of part {seen}, to explore as you like.", shown=False),
        },
        [
            f"Nothing has been tested. This shows only part {seen} ("
            f"{phrases.count(len(rows), 'unit')} in {phrases.count(rows['set'].nunique(), 'set')}"
            f"), so that you can plan the tests in part {3 - seen}, whose outcomes are withheld.",
            f"To file your plan, list its tests in order in place of `explore: {seen}`, like "
            f"this: {plan}",
        ],
        warnings,
        facts={"seal": result.seal},
    )


def _findings(result: ScreeningResult, how: str, sources: list[str]) -> Findings:
    settings = result.settings
    found = familywise_findings(result.adjusted, settings, result.terms)
    bounds, citations = described(result.bases, result.terms, settings.adjust)
    extras = {
        "plans": Table(
            result.plans,
            "Each outcome's best tail, statistic and sensitivity value in the planning part."
            + " A test that was planned by hand has those that were chosen." * bool(settings.plans),
            shown=False,
        ),
        "tests": Table(
            result.tests,
            "The one-sided tests made in each part, before and after adjustment.",
            shown=False,
        ),
        "candidates": Table(
            result.candidates,
            "Every one-sided bound, planned or not. Choosing among these voids the error rate.",
            shown=False,
        ),
    }
    return replace(
        found,
        extras=found.extras | extras,
        warnings=[
            *split_cautions(result.split),
            *_doubts(result),
            *cautions(result.bases, result.terms),
        ],
        methods=f"{split_in_words(result.split)} {how} {_planning_in_words(result)} {bounds}",
        citations=[*sources, *PROCEDURE_SOURCES[settings.procedure], *citations],
    )


def _replication(result: ScreeningResult) -> list[str]:
    table, alpha = result.adjusted.table, result.settings.alpha
    if not (table["p_adjusted"] <= alpha).any():
        return []
    reach = table[table["p_replicated"] <= alpha].groupby("outcome")["gamma"].max()
    if reach.empty:
        return [
            f"At Γ = {table['gamma'].min():g}, no outcome is rejected in the same direction by "
            "both parts. Rejection by one part is enough for the findings above."
        ]
    order, labels = result.adjusted.order, result.terms.labels
    found = phrases.listing(f"{labels[n]} (Γ = {reach[n]:g})" for n in order if n in reach)
    meaning = (
        "With parts drawn at random, that adds little to the findings above."
        if isinstance(result.split.rule, RandomSplit)
        else "That is evidence of an effect in each of the two parts."
    )
    return [f"Both parts reject, up to the listed value of Γ in brackets: {found}. {meaning}"]


def _planning_in_words(result: ScreeningResult) -> str:
    settings, sentences = result.settings, []
    for _, plan in result.plans.groupby("planning_part"):
        number, tested = plan["planning_part"].iloc[0], plan["outcome"][plan["tested"]]
        if settings.hand_plan(number):
            sentences.append(
                f"The plan from part {number} was written by hand after looking at that part. It "
                f"made one-sided tests of {outcome_listing(result.terms, tested, 12)}, by "
                f"{_procedure(settings, len(tested))}."
            )
        elif settings.plans or not sentences:
            whose = f"The plan from part {number}" if settings.plans else "A plan"
            sentences.append(_automatic(settings, whose, plan["tested"]))
    return " ".join(sentences)


def _procedure(settings: Screening, tests: int) -> str:
    shared = f", with the level shared among the first {min(settings.spread, tests)}"
    return PROCEDURES[settings.procedure] + shared * (
        settings.procedure in ("fallback", "recycling")
    )


def _automatic(settings: Screening, whose: str, tested: pd.Series) -> str:
    kept = int(tested.sum())
    chosen = ["tail"] * (settings.alternative == "two-sided")
    if len(statistics := settings.candidates) > 1:
        chosen.append(f"statistic (from {phrases.listing(statistics)})")
    choice = f", giving each the {phrases.listing(chosen)} that made it so" if chosen else ""
    which = "All" if tested.all() else f"The first {kept:,}"
    return (
        f"{whose} ordered the outcomes by their sensitivity values, least sensitive first"
        f"{choice}. "
        f"{which} of them went on to one-sided tests, by {_procedure(settings, kept)}."
    )


def _doubts(result: ScreeningResult) -> list[str]:
    procedure, doubts = result.settings.procedure, []
    if procedure in ("bonferroni", "holm") and result.plans["tested"].all():
        doubts.append(
            f"Every outcome is tested, and `procedure: {procedure}` ignores their "
            "order, so the split gains little. Set a small `keep:`, or use `fixed_sequence`."
        )
    if result.settings.plans:
        doubts.append(
            "A plan written by hand keeps the error rate only if its author had seen no outcome of "
            "the part that it tests. Changing the plan after seeing these results voids them."
        )
    return doubts + [
        f"Part {number} has no set with {outcome_listing(result.terms, absent)} for both groups. "
        "Those planned tests count as not significant."
        for number, absent in result.absent.items()
        if absent
    ]
