"""Tests within groups fixed in advance (Hsu, Small and Rosenbaum 2013, section 3)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.comparisons import about
from hiddenbias.analyses.method import each_observed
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
        """Also refuse modifiers without levels, and `weights` or a Γ that do not fit the groups."""
        super().check(sample, layout)
        if not layout:
            return
        possible_groups(sample, self.modifiers)
        if sample.design:
            self._cases(crossed(sample, self.modifiers).labels)
            for observed in each_observed(sample):
                self._count_weights(possible_groups(observed, self.modifiers))
            return
        cells = shared_cells(sample, self.modifiers)
        for case in self.group_gamma:
            _by_label(case, cells, self.modifiers, needed=[])
        if self._fills_every_cell(sample):
            self._cases(cells)
            if sample.values.notna().all().any():
                self._count_weights(len(cells))

    def risks(self, sample: Sample, exact: list[str]) -> list[str]:
        """Also that `weights` or `group_gamma` do not fit the groups that could hold a set."""
        cells, risks = shared_cells(sample, self.modifiers), super().risks(sample, exact)
        try:
            self._cases(cells)
            self._count_weights(len(cells))
        except InputError as error:
            risks.append(
                f"The run will stop if every possible subgroup ({phrases.listing(cells)}) holds a "
                f"matched set. {error}"
            )
        return risks

    def _fills_every_cell(self, sample: Sample) -> bool:
        filled = sample.intended.filled_strata if sample.intended else []
        narrowed = self.where or self.where_treated
        return not narrowed and set(map(fold, self.modifiers)) <= set(map(fold, filled))

    def _count_weights(self, groups: int) -> None:
        if groups > 1:
            combine(np.ones(groups), self.combiner)

    def _cases(self, labels: list[str]) -> list[dict[str, float]]:
        return [_by_label(case, labels, self.modifiers, labels) for case in self.group_gamma]

    def run(self, sample: Sample) -> SubgroupsResult:
        """Bound each group's P-value, combine the bounds, and find which groups are affected."""
        tested, own = [], None
        for outcome in sample.outcomes:
            observed = sample.observed(outcome)
            with about(outcome):
                grouping = crossed(observed, self.modifiers)
            tested.append(WithinGroups.of(outcome, grouping, self))
        if self.group_gamma:
            cases = self._cases(crossed(sample, self.modifiers).labels)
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
