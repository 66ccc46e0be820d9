"""The planning and analysis stages: from a sample to a plan, and to findings."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from hiddenbias.settings import Settings
from hiddenbias.studies.findings import Findings
from hiddenbias.studies.methods import method_module
from hiddenbias.studies.sample import Sample

Plan = dict[str, Any]


def make_plan(part: Sample, settings: Settings) -> Plan:
    """The plan that an analysis makes from one part of the sample."""
    return method_module("analyses", settings).plan(part, settings)


def write_plan(plan: Plan, path: Path) -> None:
    """Store a plan as a file that people can read."""
    text = yaml.safe_dump(plan, sort_keys=False, allow_unicode=True, default_flow_style=None)
    path.write_text(text, encoding="utf-8")


def read_plan(path: Path) -> Plan:
    """The plan that `write_plan` stored."""
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def analyse(
    sample: Sample, settings: Settings, plans: Mapping[int, Plan], exclusions: list[str]
) -> Findings:
    """The findings of an analysis; `plans` has one entry for each part that planned."""
    extra = [dict(plans)] if plans else []
    found = method_module("analyses", settings).run(sample, settings, *extra)
    return replace(found, exclusions=exclusions)
