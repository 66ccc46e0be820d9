"""Claims about the leaves of a tree (Hsu, Zubizarreta, Small and Rosenbaum 2015)."""

from dataclasses import dataclass, field, replace

from hiddenbias.analyses.comparisons import about
from hiddenbias.analyses.sample import Layout, Sample, require_pairs
from hiddenbias.analyses.subgroups import trees
from hiddenbias.analyses.subgroups.combined import GroupsResult, InGroups, WithinGroups
from hiddenbias.arrays import Bools
from hiddenbias.designs.cardinality import Cardinality, CardinalitySets
from hiddenbias.errors import InputError
from hiddenbias.subgroups import Tree


@dataclass(frozen=True)
class TreeResult(GroupsResult):
    """`settings` has the design's defaults; `basic` and `strength` are of a strength-k match."""

    settings: "SubgroupTree"
    basic: list[str]
    strength: int


@dataclass(frozen=True, kw_only=True)
class SubgroupTree(InGroups, trees.Growing):
    """The leaves of a tree that sees the sizes of the differences, and not their signs."""

    modifiers: list[str] = field(default_factory=list)
    re_pair: bool | None = None

    def check(self, sample: Sample, layout: Layout | None) -> None:
        """Also refuse sets other than pairs."""
        super().check(sample, layout)
        require_pairs(layout)

    def modifiers_of(self, sample: Sample) -> list[str]:
        """The `modifiers`, or else the basic covariates of the design."""
        design = (
            sample.design.settings
            if isinstance(sample.design, CardinalitySets)
            else sample.intended
        )
        if modifiers := self.modifiers or (design.basic if isinstance(design, Cardinality) else []):
            return modifiers
        raise InputError("Name the `modifiers:` on which the tree may split.")

    def run(self, sample: Sample) -> TreeResult:
        """Grow a tree on the exact pairs' absolute differences, and test its leaves."""
        design = sample.design if isinstance(sample.design, CardinalitySets) else None
        basic, strata = (design.basic, design.exact) if design else ([], [])
        modifiers = self.modifiers_of(sample)
        re_pair = bool(basic) if self.re_pair is None else self.re_pair
        settings, tested, grown = replace(self, modifiers=modifiers, re_pair=re_pair), [], {}
        for outcome in sample.outcomes:
            observed = sample.observed(outcome)
            with about(outcome):
                differences = trees.pair_responses(observed, outcome, settings)
                tree, used = trees.grow(observed, differences, settings, signed=False)
            if re_pair and not used.all():
                observed = _re_paired(observed, tree, used, modifiers, strata)
            grouping = trees.in_leaves(tree, observed, modifiers)
            tested.append(WithinGroups.of(outcome, grouping, settings))
            grown[outcome] = trees.as_grown(outcome, tree, observed, used.size, signed=False)
        return TreeResult.of(tested, grown, basic=basic, strength=design.strength if design else 0)


def _re_paired(
    sample: Sample, tree: Tree, used: Bools, modifiers: list[str], strata: list[str]
) -> Sample:
    """The sample with the pairs that did not grow the tree formed again within its leaves."""
    from hiddenbias.matching import re_pair

    spare, sets = (~used).repeat(2), sample.sets.copy()
    columns = sample.columns[spare]
    sets[spare] = re_pair(
        sets[spare],
        sample.treated[spare],
        columns[modifiers],
        tree.leaf_of(columns[modifiers]),
        keep=columns[strata] if strata else None,
    )
    matched = sample.matched.assign(set=sets)[sets > 0].sort_values(["set", "group"])
    return replace(sample.where(matched.index), matched=matched)
