"""Groups found in a planning sample (Hsu, Small and Rosenbaum 2013, section 5)."""

from dataclasses import dataclass

from hiddenbias.analyses.comparisons import about
from hiddenbias.analyses.method import Planning
from hiddenbias.analyses.sample import Layout, Sample, WrittenPlan
from hiddenbias.analyses.splitting import CovariateSplit, GivenSplit, Split
from hiddenbias.analyses.subgroups import trees
from hiddenbias.analyses.subgroups.combined import GroupsResult, InGroups, WithinGroups
from hiddenbias.analyses.subgroups.grouping import set_means
from hiddenbias.arrays import Floats
from hiddenbias.cohort.conditions import holds
from hiddenbias.planning.splits import PLANNING_FRACTION, first_part_size
from hiddenbias.sensitivity import pair_differences
from hiddenbias.subgroups import Tree


@dataclass(frozen=True)
class PlannedResult(GroupsResult):
    """The tests in part 2 of the `split`, whose part 1 has `planning_sets`."""

    settings: "PlannedSubgroups"
    split: Split
    planning_sets: int


@dataclass(frozen=True, kw_only=True)
class PlannedSubgroups(InGroups, trees.Growing, Planning):
    """The leaves of a tree that is grown in one part of the sample, and tested in the other."""

    if_too_few = f"Plan on a larger part under `split:`. {trees.Growing.if_too_few}"

    def growing_part(self, sample: Sample, layout: Layout) -> tuple[Sample, int]:
        """Part 1, or as much as is known of it."""
        rule, most = self.split, int(sample.matched["group"].value_counts().min())
        if sample.design:
            return sample.where(self.divide(sample).parts == 1), most
        if isinstance(rule, CovariateSplit):
            return sample.where(holds(rule.first, sample.columns)), most
        if isinstance(rule, GivenSplit):
            return sample, len(rule.numbers())
        # A cluster may hold any share of the sets, and a stratum is in both parts.
        if rule.clusters or layout == "strata":
            return sample, most
        return sample, first_part_size(most, rule.fraction or PLANNING_FRACTION)

    def plan(self, part: Sample) -> WrittenPlan:
        """For each outcome, the tree of the signed differences in the planning sample."""
        plans = {}
        for outcome in part.outcomes:
            observed = part.observed(outcome)
            differences = self._differences(observed, outcome)
            with about(outcome):
                tree, used = trees.grow(observed, differences, self, signed=True)
            plans[outcome] = {
                "groups": trees.leaf_labels(tree, observed),
                "tree": tree.as_mapping(),
                "warnings": trees.minority(tree.size, used.size),
            }
        return {"outcomes": plans}

    def _differences(self, sample: Sample, outcome: str) -> Floats:
        if sample.outcomes[outcome].is_time:
            return trees.excess_events(sample.values[outcome], sample.treated, sample.sets)
        treated, control = (side.to_numpy() for side in set_means(sample, outcome))
        return treated - control if self.ties == "raw" else pair_differences(treated, control)

    def run(self, sample: Sample) -> PlannedResult:
        """Test the planned groups in the rest of the sample, as if they had been fixed before."""
        planning, tested, grown = sample.part(1), [], {}
        for outcome in sample.outcomes:
            tree = Tree.from_mapping(sample.plans[1]["outcomes"][outcome]["tree"])
            observed = sample.part(2).observed(outcome)
            grouping = trees.in_leaves(tree, observed, self.modifiers)
            tested.append(WithinGroups.of(outcome, grouping, self))
            total = planning.observed(outcome).matched["set"].nunique()
            grown[outcome] = trees.as_grown(outcome, tree, observed, total, signed=True)
        sets = planning.matched["set"].nunique()
        return PlannedResult.of(tested, grown, split=self.divide(sample), planning_sets=sets)
