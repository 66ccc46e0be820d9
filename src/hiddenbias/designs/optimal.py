"""Optimal pair, 1:k and variable-ratio matching of two groups."""

from dataclasses import replace

import numpy as np

from hiddenbias.cohort.units import Units
from hiddenbias.designs.distance import build_distance
from hiddenbias.designs.two_groups import match_arguments, match_findings
from hiddenbias.errors import InputError
from hiddenbias.findings.findings import Findings
from hiddenbias.matching import Match, match
from hiddenbias.matching.covariates import category_codes
from hiddenbias.phrases import count, listing
from hiddenbias.settings import Settings


def build(units: Units, settings: Settings) -> Findings:
    """The match of least total distance that meets the settings."""
    arguments = match_arguments(units, settings)
    treated = int(arguments["treated"].sum())
    fewest, most, total = _ratio(settings["controls"], treated)
    fitted = build_distance(units, settings)
    balanced = settings.get("fine_balance", [])
    found = match(
        fitted.distance,
        controls=(fewest, most),
        total_controls=total,
        fine_balance=units.columns[balanced],
        **arguments,
    )

    warnings = []
    if most == 1 and 2 * treated > len(units.group):
        design = "Each control was paired with a treated unit"
        warnings.append(
            "Controls are the smaller group, so each control got a treated unit. The results "
            "describe treated units who resemble the controls, not all the treated."
        )
    else:
        ratio = count(most, "control") if fewest == most else f"{fewest} to {most} controls"
        design = f"Each treated unit was matched to {ratio}"
    if settings["partial"]:
        design += ", where that was possible,"
    opening = f"{design} by a minimum-cost flow that minimised the total distance."
    findings = match_findings(units, settings, fitted, found, opening)

    if short := int((np.bincount(found.set)[1:] < fewest).sum()):
        warnings.append(
            f"The match leaves {count(short, 'set')} with fewer than {fewest} controls."
        )
    if total is not None and len(found.set) < total:
        warnings.append(f"Only {len(found.set):,} of the {total:,} controls asked for were placed.")
    findings = replace(
        findings,
        warnings=findings.warnings + warnings,
        citations=["rosenbaum1989", *["ming2000"] * (fewest < most), *findings.citations],
    )
    return _with_fine_balance(findings, units, balanced, found) if balanced else findings


def _ratio(controls: int | Settings, sets: int) -> tuple[int, int, int | None]:
    """The fewest and the most controls in a set, and the number in all if that is fixed."""
    if not isinstance(controls, dict):
        return int(controls), int(controls), None
    fewest, most, mean = int(controls["min"]), int(controls["max"]), controls.get("mean")
    if not fewest <= (mean or fewest) <= most:
        raise InputError(
            "Under `controls:`, `min` cannot exceed `max`, and `mean` lies between them."
        )
    return fewest, most, None if mean is None else round(mean * sets)


def _with_fine_balance(
    findings: Findings, units: Units, names: list[str], found: Match
) -> Findings:
    level = category_codes(units.columns[names])
    wanted, used = (
        np.bincount(level[side], minlength=level.max() + 1)
        for side in (found.treated, found.control)
    )
    misplaced = int((used - wanted).clip(0).sum())
    what = listing(names) + (" jointly" if len(names) > 1 else "")
    sentence = f"The matched groups are finely balanced for {what}."
    if misplaced:
        sentence = (
            f"Fine balance for {what} is out of reach. The match is as near to it as can be: "
            f"{misplaced:,} of the {len(found.set):,} controls would have to change level."
        )
    how = "near-finely" if misplaced else "finely"
    warnings = []
    if found.shortfall:
        warnings.append(
            f"Exact matching or calipers cost {count(found.shortfall, 'control')} of the "
            f"near-fine balance for {what} that the data would otherwise allow."
        )
    return replace(
        findings,
        summary=[*findings.summary, sentence],
        warnings=findings.warnings + warnings,
        methods=f"{findings.methods} The match was {how} balanced for {what}.",
        citations=[*findings.citations, "yang2012"],
        facts=findings.facts | {"fine_balance_deviation": misplaced},
    )
