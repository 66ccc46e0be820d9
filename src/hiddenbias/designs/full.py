"""Optimal full matching of two groups."""

from dataclasses import replace

from hiddenbias.cohort.units import Units
from hiddenbias.designs.distance import build_distance
from hiddenbias.designs.two_groups import match_arguments, match_findings
from hiddenbias.findings.findings import Findings
from hiddenbias.matching import full_match
from hiddenbias.phrases import count
from hiddenbias.settings import Settings


def build(units: Units, settings: Settings) -> Findings:
    """The full match of least total distance that meets the settings."""
    arguments = match_arguments(units, settings)
    limits: Settings = {
        key: int(settings[key]) for key in ("max_controls", "max_treated") if key in settings
    }
    fitted = build_distance(units, settings)
    found = full_match(fitted.distance, **limits, **arguments)
    controls, treated = (
        f"at most {count(limits[key], noun)}" if key in limits else f"any number of {noun}s"
        for key, noun in (("max_controls", "control"), ("max_treated", "treated unit"))
    )
    opening = (
        f"An optimal full match divided the units into sets of one treated unit with {controls}, "
        f"or one control with {treated}, by a minimum-cost flow that minimised the total distance."
    )
    findings = match_findings(units, settings, fitted, found, opening)
    return replace(findings, citations=["hansen2006", *findings.citations])
