"""Effect modification: larger effects in some groups can be less sensitive to hidden bias."""

from hiddenbias.subgroups.disjoint import GroupTests, group_bounds, group_tests
from hiddenbias.subgroups.maximum import MaximumTest
from hiddenbias.subgroups.nested import nested_groups
from hiddenbias.subgroups.population import submax_design_sensitivity, submax_power
from hiddenbias.subgroups.submax import Submax, pair_submax, set_submax
from hiddenbias.subgroups.tree import Tree, magnitude_tree

__all__ = [
    "GroupTests",
    "MaximumTest",
    "Submax",
    "Tree",
    "group_bounds",
    "group_tests",
    "magnitude_tree",
    "nested_groups",
    "pair_submax",
    "set_submax",
    "submax_design_sensitivity",
    "submax_power",
]
