"""Tests within groups fixed in advance (Hsu, Small and Rosenbaum 2013, section 3)."""

from dataclasses import replace

import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.sample import Sample
from hiddenbias.analyses.subgroups.combined import WithinGroups, combined_findings
from hiddenbias.analyses.subgroups.grouping import crossed
from hiddenbias.analyses.subgroups.plots import draw
from hiddenbias.analyses.subgroups.tables import stacked
from hiddenbias.errors import InputError, suggest
from hiddenbias.files.names import fold
from hiddenbias.files.values import spell
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.settings import Settings
from hiddenbias.studies import bounding

__all__ = ["draw", "run"]


def run(sample: Sample, settings: Settings) -> Findings:
    """Bound each group's P-value, combine the bounds, and say which groups are affected."""
    modifiers, tested = settings["modifiers"], []
    for outcome in sample.outcomes:
        observed = sample.observed(outcome)
        with bounding.about(outcome):
            grouping = crossed(observed, modifiers)
        tested.append(WithinGroups.of(outcome, grouping, settings))
    how = f"Matched sets were divided by {phrases.listing(modifiers, most=30)}."
    found = combined_findings(tested, settings, how)
    if not settings["group_gamma"]:
        return found
    known = crossed(sample, modifiers).labels
    cases = [_by_label(case, known, modifiers) for case in settings["group_gamma"]]
    own = Table(
        stacked(_case(one, n, case) for one in tested for n, case in enumerate(cases, 1)),
        "Cases in which each group has a Γ of its own: its bound alone and after closed testing, "
        "and the bound for all groups combined.",
    )
    return replace(found, extras=found.extras | {"group_gamma": own})


def _by_label(case: dict[object, float], labels: list[str], names: list[str]) -> dict[str, float]:
    """The Γ of each label. With one modifier, its level alone also names a group."""
    known = {fold(label): label for label in labels}
    if len(names) == 1:
        known |= {fold(label.removeprefix(f"{names[0]} = ")): label for label in labels}
    gammas = {}
    for key, gamma in case.items():
        if fold(spell(key)) not in known:
            raise InputError(f"`group_gamma` names no group {spell(key)!r}. {suggest(key, labels)}")
        gammas[known[fold(spell(key))]] = float(gamma)
    if absent := [repr(label) for label in labels if label not in gammas]:
        raise InputError(f"Every case of `group_gamma` needs a Γ for {phrases.listing(absent)}.")
    return gammas


def _case(tested: WithinGroups, number: int, case: dict[str, float]) -> pd.DataFrame:
    labels = {group: tested.grouping.labels[group] for group in tested.bounds}
    tests = tested.at({group: case[label] for group, label in labels.items()})
    return pd.DataFrame(
        {
            "outcome": tested.outcome,
            "case": number,
            "group": labels.values(),
            "gamma": [case[label] for label in labels.values()],
            "p_upper": tests.p_upper,
            "p_adjusted": tests.p_adjusted,
            "p_combined": float(tests.p_combined),
        }
    )
