"""The simulation of section 4.4: a tree must find the step halfway along the pairs."""

from dataclasses import dataclass

import numpy as np

from hiddenbias.papers.hsu2013.fixed_groups import PAIRS, STATISTICS
from hiddenbias.sensitivity import pair_bound
from hiddenbias.subgroups import magnitude_tree, nested_groups


@dataclass(frozen=True)
class Situation:
    """Normal differences, with the `effects` and `variances` of the two halves."""

    effects: tuple[float, float]
    variances: tuple[float, float]
    statistics: tuple[str, ...]
    gamma: float

    @property
    def key(self) -> str:
        """The situation as the published rows name it."""
        return "delta1={:g};delta2={:g};var1={:g};var2={:g}".format(*self.effects, *self.variances)


def replicate(situation: Situation, rng: np.random.Generator, n: int) -> dict[str, np.ndarray]:
    """The number of leaves, and each statistic's bounds from one test and from the tree."""
    position = {"i": np.arange(PAIRS)}
    half = position["i"] * 2 // PAIRS
    spread = np.sqrt(situation.variances)[half]
    differences = np.array(situation.effects)[half] + spread * rng.normal(size=(n, PAIRS))
    groups = np.array(
        [
            magnitude_tree(one, position, min_split=100, min_leaf=50).leaf_of(position)
            for one in differences
        ]
    )
    leaves = groups.max(axis=1) + 1
    found = {"leaves": leaves}
    for name in situation.statistics:
        tree = np.empty(n)
        for count in np.unique(leaves):
            alike = leaves == count
            test = nested_groups(differences[alike], groups[alike], STATISTICS[name])
            tree[alike] = test.p_upper(situation.gamma)
        found[f"one_test/{name}"] = pair_bound(differences, STATISTICS[name]).p_upper(
            situation.gamma
        )
        found[f"tree/{name}"] = tree
    return found
