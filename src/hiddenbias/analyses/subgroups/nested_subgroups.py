"""The largest deviate of a tree's nested groups (Hsu, Small and Rosenbaum 2013, section 4)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hiddenbias.analyses.comparisons import about, comparison
from hiddenbias.analyses.sample import Layout, Sample, require_pairs
from hiddenbias.analyses.subgroups import trees
from hiddenbias.analyses.subgroups.largest import Deviates, LargestResult, deviate_curves
from hiddenbias.analyses.subgroups.tables import stacked
from hiddenbias.sensitivity.statistic import Statistic, StatisticLike
from hiddenbias.subgroups import Tree, nested_groups
from hiddenbias.subgroups.membership import NO_GROUP


@dataclass(frozen=True)
class NestedResult(LargestResult):
    """`leaves` has a row for each outcome and leaf, in the order in which they are nested."""

    settings: "NestedSubgroups"
    leaves: pd.DataFrame


@dataclass(frozen=True, kw_only=True)
class NestedSubgroups(trees.Growing):
    """One test that looks hardest where a tree finds large absolute differences."""

    statistic: StatisticLike
    preset = True

    def check(self, sample: Sample, layout: Layout | None) -> None:
        """Also refuse sets other than pairs, and a statistic without a Normal pair score."""
        super().check(sample, layout)
        require_pairs(layout)
        nested_groups([1.0, 2.0], [0, 0], self._of_pairs("measurement"))

    def _of_pairs(self, kind: str) -> Statistic:
        """The log-rank test of pairs is the sign test of who had the event first."""
        own = self.tailed(self.statistic)
        timed = kind == "time" or own.definition.timed
        return Statistic("sign", distribution=own.distribution, level=own.level) if timed else own

    def run(self, sample: Sample) -> NestedResult:
        """Test no effect in the leaf of largest differences, the two largest, and so on."""
        tests, tested, grown, leaves, by_set, balance = [], [], {}, [], [], []
        for outcome in sample.outcomes:
            observed = sample.observed(outcome)
            with about(outcome):
                differences = trees.pair_responses(observed, outcome, self)
                tree, used = trees.grow(observed, differences, self, signed=False)
                # A pair enters with the first nested group that holds both its members.
                first, last = trees.leaves_of_members(tree, observed, self.modifiers)
                entry = np.where(first == NO_GROUP, len(tree.leaves) - 1, last)
                statistic = self._of_pairs(sample.outcomes[outcome].kind)
                test = nested_groups(differences, entry, statistic, ties="raw")
            pooled = comparison(observed, outcome, self)
            sizes = np.bincount(entry).cumsum().tolist()
            names = ["group 1", *(f"groups 1-{k}" for k in range(2, len(sizes)))][: len(sizes) - 1]
            names.append("all pairs")
            members = {name: entry.repeat(2) <= k for k, name in enumerate(names)}
            balance.append(observed.balance_among(outcome, members))
            tests.append(Deviates(outcome, test, names, sizes, pooled, self))
            grouping = trees.in_leaves(tree, observed, self.modifiers)
            tested.append(tests[-1].largest(grouping.unplaced))
            grown[outcome] = trees.as_grown(outcome, tree, observed, used.size, signed=False)
            leaves.append(_leaves(outcome, tree, grouping.labels))
            by_set.append(grouping.differences(outcome))
        table, curves = stacked(one.table() for one in tests), deviate_curves(tests, tested)
        frames = stacked(by_set), stacked(balance)
        return NestedResult(
            self, sample.terms, tested, table, curves, *frames, grown, stacked(leaves)
        )


def _leaves(outcome: str, tree: Tree, labels: list[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "outcome": outcome,
            "number": np.arange(len(labels)) + 1,
            "group": labels,
            "sets": [leaf.size for leaf, _ in tree.leaves],
            "mean_rank": [leaf.mean for leaf, _ in tree.leaves],
        }
    )
