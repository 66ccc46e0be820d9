"""Tests within groups fixed in advance (Hsu, Small and Rosenbaum 2013, section 3)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.comparisons import about
from hiddenbias.analyses.sample import Layout, Sample
from hiddenbias.analyses.subgroups.combined import GroupsResult, InGroups, WithinGroups
from hiddenbias.analyses.subgroups.grouping import crossed, possible_groups, shared_cells
from hiddenbias.analyses.subgroups.tables import stacked
from hiddenbias.combining import combine
from hiddenbias.errors import InputError, suggest
from hiddenbias.files.names import fold
from hiddenbias.files.values import spell


@dataclass(frozen=True)
class SubgroupsResult(GroupsResult):
    """`cases` has the tests in which each group has a Γ of its own, if any were asked for."""

    cases: pd.DataFrame | None


@dataclass(frozen=True, kw_only=True)
class Subgroups(InGroups):
    """A group for each combination of the modifiers' levels."""

    group_gamma: list[dict[object, float]]

    def check(self, sample: Sample, layout: Layout | None) -> None:
        """Also refuse modifiers without levels, and a Γ for a group that there cannot be."""
        super().check(sample, layout)
        if not layout:
            return
        groups = possible_groups(sample, self.modifiers)
        if sample.design:
            combine(np.ones(groups), self.combiner if groups > 1 else "bonferroni")
        for case in self.group_gamma:
            _by_label(case, shared_cells(sample, self.modifiers), self.modifiers, needed=[])

    def run(self, sample: Sample) -> SubgroupsResult:
        """Bound each group's P-value, combine the bounds, and find which groups are affected."""
        tested, own = [], None
        for outcome in sample.outcomes:
            observed = sample.observed(outcome)
            with about(outcome):
                grouping = crossed(observed, self.modifiers)
            tested.append(WithinGroups.of(outcome, grouping, self))
        if self.group_gamma:
            known = crossed(sample, self.modifiers).labels
            cases = [_by_label(case, known, self.modifiers, known) for case in self.group_gamma]
            own = stacked(_case(one, n, case) for one in tested for n, case in enumerate(cases, 1))
        return SubgroupsResult.of(tested, {}, cases=own)


def _by_label(
    case: dict[object, float], labels: list[str], names: list[str], needed: list[str]
) -> dict[str, float]:
    """The Γ of each `needed` label. With one modifier, its level alone also names a group."""
    known = {fold(label): label for label in labels}
    if len(names) == 1:
        known |= {fold(label.removeprefix(f"{names[0]} = ")): label for label in labels}
    gammas = {}
    for key, gamma in case.items():
        if fold(spell(key)) not in known:
            raise InputError(f"`group_gamma` names no group {spell(key)!r}. {suggest(key, labels)}")
        gammas[known[fold(spell(key))]] = float(gamma)
    if absent := [repr(label) for label in needed if label not in gammas]:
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
