from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from hiddenbias.errors import InputError
from hiddenbias.subgroups import Tree, magnitude_tree
from hiddenbias.subgroups.tree import grow_tree

PAIRS = pd.read_csv(Path(__file__).parents[1] / "reference" / "tree.csv")
COVARIATES = PAIRS[["age", "region", "female"]]


@pytest.fixture(scope="module")
def tree():
    return magnitude_tree(PAIRS["difference"], COVARIATES)


def test_the_partition_is_rparts(tree):
    table = pd.crosstab(tree.leaf_of(COVARIATES), PAIRS["rpart_leaf"]) > 0
    assert len(table) > 2
    assert (table.sum(axis=0) == 1).all()
    assert (table.sum(axis=1) == 1).all()


def test_the_tree_sees_no_sign_and_no_order_of_rows(tree):
    rng = np.random.default_rng(1)
    flipped = PAIRS["difference"] * rng.choice([-1, 1], len(PAIRS))
    order = rng.permutation(len(PAIRS))
    assert magnitude_tree(flipped.iloc[order], COVARIATES.iloc[order]) == tree
    assert grow_tree(flipped, COVARIATES) != tree


def test_leaves_are_numbered_by_falling_mean_rank(tree):
    ranks = PAIRS["difference"].abs().rank(pct=True).groupby(tree.leaf_of(COVARIATES))
    assert ranks.mean().is_monotonic_decreasing
    assert ranks.mean().tolist() == pytest.approx([leaf.mean for leaf, _ in tree.leaves])
    assert ranks.size().tolist() == [leaf.size for leaf, _ in tree.leaves]


def test_a_tree_survives_a_plan_file(tree):
    assert Tree.from_mapping(yaml.safe_load(yaml.safe_dump(tree.as_mapping()))) == tree


def test_equally_good_splits_are_settled_the_same_way_every_time():
    step = np.arange(60) // 30
    twins = dict.fromkeys("abcdef", step)
    assert len({magnitude_tree(step + 1.0, twins) for _ in range(10)}) == 1


@pytest.mark.parametrize(("origin", "unit"), [(1.7e9, 1), (0, 1e-12)])
def test_covariates_keep_their_precision(origin, unit):
    time = origin + unit * np.arange(60)
    leaves = magnitude_tree(np.where(np.arange(60) < 23, 2, 1), {"time": time}).leaf_of(
        {"time": time}
    )
    assert np.bincount(leaves).tolist() == [23, 37]


def test_a_missing_value_or_a_new_level_has_no_leaf():
    site = np.array(list("abc") * 20)
    found = magnitude_tree(np.where(site == "b", 9, 1), {"site": site, "age": np.zeros(60)})
    others = pd.DataFrame({"site": ["a", "b", "c", "d", None], "age": np.nan})
    assert found.leaf_of(others).tolist() == [1, 0, 1, -1, -1]


def test_tied_differences_give_one_leaf():
    assert magnitude_tree(np.ones(50), {"age": np.arange(50)}).leaf_of({"age": [3]}).tolist() == [0]


@pytest.mark.parametrize("age", [[1, np.nan, 3], [1, np.inf, 3], [1, 2], ["a", None, "b"]])
def test_unusable_covariates_are_refused(age):
    with pytest.raises(InputError, match="age"):
        magnitude_tree([1, 2, 3], {"age": age})
