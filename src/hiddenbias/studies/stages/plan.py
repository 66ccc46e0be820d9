"""From one part of a sample to a plan for the other."""

from hiddenbias.analyses.method import Planning
from hiddenbias.analyses.sample import Sample, WrittenPlan
from hiddenbias.config.methods import as_method
from hiddenbias.settings import Settings


def plan(part: Sample, settings: Settings) -> WrittenPlan:
    """The plan that an analysis makes from `part`."""
    analysis: Planning = as_method("analyses", settings)
    return analysis.plan(part)
