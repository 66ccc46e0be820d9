"""Regression trees that divide matched sets into groups by their covariates."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.errors import InputError
from hiddenbias.results import Result
from hiddenbias.subgroups.membership import NO_GROUP, Covariates

# scikit-learn holds covariates as 32-bit floats, which count exactly this far.
_MOST_VALUES = 2**24
_DEEPEST = 30


@dataclass(frozen=True)
class Branch:
    """The values of `column` that lead to a node: nominal `levels`, or above < x ≤ at_most."""

    column: str
    levels: tuple[Any, ...] | None = None
    above: float = -np.inf
    at_most: float = np.inf

    def holds(self, values: np.ndarray) -> Bools:
        """Which of `values` take this branch. A missing value or a new level takes none."""
        if self.levels is not None:
            return pd.Series(values).isin(self.levels).to_numpy()
        return (values > self.above) & (values <= self.at_most)

    def __str__(self) -> str:
        if self.levels is not None:
            return f"{self.column} in {list(self.levels)}"
        above = f"{self.above} < " if np.isfinite(self.above) else ""
        return above + self.column + (f" <= {self.at_most}" if np.isfinite(self.at_most) else "")

    def then(self, later: "Branch") -> "Branch":
        """The values that take both this branch and a later one on the same column."""
        above, at_most = max(self.above, later.above), min(self.at_most, later.at_most)
        return Branch(self.column, later.levels, above, at_most)


@dataclass(frozen=True, repr=False)
class Tree(Result):
    """A node of a regression tree, with all that lies below it.

    Leaves are numbered from 0, largest mean first.

    Attributes
    ----------
    size : int
        How many sets grew the node.
    mean : float
        Their mean rank, over the number ranked.
    branch : Branch or None
        The condition that leads here from the parent.
    children : tuple of Tree
        Two, or none for a leaf.

    References
    ----------
    Breiman, L., Friedman, J. H., Olshen, R. A. and Stone, C. J. (1984). Classification and
    Regression Trees. New York: Chapman and Hall.
    """

    size: int
    mean: float
    branch: Branch | None = None
    children: tuple["Tree", ...] = ()

    @cached_property
    def leaves(self) -> list[tuple["Tree", list[Branch]]]:
        """Each leaf with the conditions that define it, one for each column."""
        return sorted(self._paths({}), key=lambda path: -path[0].mean)

    @property
    def columns(self) -> list[str]:
        """The covariates on which the tree splits."""
        return list(dict.fromkeys(one.column for _, path in self._paths({}) for one in path))

    def leaf_of(self, covariates: Covariates) -> Ints:
        """The leaf of each row; -1 if a value that it needs is missing or is a new level.

        Parameters
        ----------
        covariates : DataFrame or mapping
            A row for each set, with at least the tree's `columns`.

        Returns
        -------
        ndarray of int
        """
        columns = _columns(covariates)
        numbers = np.full(len(next(iter(columns.values()))), NO_GROUP)
        for number, (_, path) in enumerate(self.leaves):
            inside = np.ones(len(numbers), dtype=bool)
            for branch in path:
                inside &= branch.holds(columns[branch.column])
            numbers[inside] = number
        return numbers

    def to_frame(self) -> pd.DataFrame:
        """The leaves, with the conditions that define them.

        Returns
        -------
        DataFrame
            A row for each `leaf`, with its `condition`, `sets` and `mean_rank`.
        """
        rows = [
            (number, " and ".join(map(str, path)), leaf.size, leaf.mean)
            for number, (leaf, path) in enumerate(self.leaves)
        ]
        return pd.DataFrame(rows, columns=["leaf", "condition", "sets", "mean_rank"])

    def as_mapping(self) -> dict[str, Any]:
        """The tree in plain values, for YAML or JSON.

        Returns
        -------
        dict
            As in a stored plan.
        """
        plain: dict[str, Any] = {}
        if branch := self.branch:
            limits = {"above": branch.above, "at_most": branch.at_most}
            plain = {"column": branch.column} | {k: v for k, v in limits.items() if np.isfinite(v)}
            plain |= {"in": list(branch.levels)} if branch.levels else {}
        plain |= {"sets": self.size, "mean_rank": self.mean}
        return plain | ({"split": [c.as_mapping() for c in self.children]} if self.children else {})

    @classmethod
    def from_mapping(cls, plain: Mapping[str, Any]) -> "Tree":
        """The tree that `as_mapping` described.

        Parameters
        ----------
        plain : mapping
            From `as_mapping`.

        Returns
        -------
        Tree
        """
        branch = None
        if "column" in plain:
            limits = plain.get("above", -np.inf), plain.get("at_most", np.inf)
            branch = Branch(plain["column"], tuple(plain.get("in", ())) or None, *limits)
        children = tuple(map(cls.from_mapping, plain.get("split", [])))
        return cls(plain["sets"], plain["mean_rank"], branch, children)

    def _paths(self, path: dict[str, Branch]) -> Iterator[tuple["Tree", list[Branch]]]:
        if branch := self.branch:
            earlier = path.get(branch.column)
            path = path | {branch.column: earlier.then(branch) if earlier else branch}
        if not self.children:
            yield self, list(path.values())
        for child in self.children:
            yield from child._paths(path)


def magnitude_tree(
    differences: ArrayLike,
    covariates: Covariates,
    *,
    complexity: float = 0.01,
    min_split: int = 20,
    min_leaf: int = 7,
) -> Tree:
    """The regression tree of the ranks of the absolute pair differences.

    A larger effect tends to enlarge |Y|, and without an effect |Y| does not depend on who in a pair
    was treated. So the same pairs may then be tested in the tree's groups at no cost in error rate.

    Parameters
    ----------
    differences : array_like
        One for each pair, with none missing. Take them from `pair_differences`, so that rounding
        breaks no ties.
    covariates : DataFrame or mapping
        A row for each pair, of covariates that its members share.
    complexity : float, default 0.01
        Pruning keeps the splits that on average explain this share of the total sum of squares.
    min_split : int, default 20
        The fewest pairs in a node that is split.
    min_leaf : int, default 7
        The fewest pairs in a leaf.

    Returns
    -------
    Tree

    References
    ----------
    Hsu, J. Y., Small, D. S. and Rosenbaum, P. R. (2013). Effect modification and design sensitivity
    in observational studies. Journal of the American Statistical Association 108, 135-148. Section
    4.1.

    Hsu, J. Y., Zubizarreta, J. R., Small, D. S. and Rosenbaum, P. R. (2015). Strong control of the
    familywise error rate in observational studies that discover effect modification by exploratory
    methods. Biometrika 102, 767-782.

    Examples
    --------
    >>> age = np.arange(40)
    >>> tree = magnitude_tree(np.where(age < 15, 5, 1) * (-1) ** age, {"age": age})
    >>> tree.leaf_of({"age": [14, 15, np.nan]})
    array([ 0,  1, -1])
    """
    sizes = np.abs(np.asarray(differences, dtype=float))
    return grow_tree(
        sizes, covariates, complexity=complexity, min_split=min_split, min_leaf=min_leaf
    )


def grow_tree(
    response: ArrayLike,
    covariates: Covariates,
    *,
    complexity: float = 0.01,
    min_split: int = 20,
    min_leaf: int = 7,
) -> Tree:
    """The regression tree (Breiman et al. 1984) of the ranks of `response` on `covariates`.

    A node of fewer than `min_split` rows is not split, a leaf has at least `min_leaf`, and
    pruning keeps the splits that on average explain `complexity` of the total sum of squares.
    These are rpart's cp, minsplit and minbucket, with its defaults. A numeric cut is midway
    between two values. Nominal levels are put in order of their mean rank, once, and cut there.

    A tree that has seen signed differences must be tested on other sets than those that grew it.

    >>> tree = grow_tree([1, 3, 9, 8, 2, 4], {"site": list("aabbcc")}, min_split=6, min_leaf=2)
    >>> [child.branch.levels for child in tree.children]
    [('a', 'c'), ('b',)]
    """
    from scipy.stats import rankdata
    from sklearn import config_context
    from sklearn.tree import DecisionTreeRegressor

    values, columns = np.asarray(response, dtype=float), _columns(covariates)
    _check(values, columns, complexity, min_split, min_leaf)
    ranks = rankdata(values)
    scales = [_Scale.of(name, column, ranks) for name, column in columns.items()]
    model = DecisionTreeRegressor(
        min_samples_split=min_split,
        min_samples_leaf=min_leaf,
        max_depth=_DEEPEST,
        ccp_alpha=complexity * ranks.var(),
        # Decides only between splits that are equally good.
        random_state=0,
    )
    codes = np.array([scale.codes for scale in scales], dtype=np.float32).T
    with config_context(skip_parameter_validation=True):
        fitted = model.fit(codes, ranks, check_input=False).tree_

    def node(index: int, rows: Ints, branch: Branch | None, within: dict[str, Branch]) -> Tree:
        children: tuple[Tree, ...] = ()
        if fitted.children_left[index] >= 0:
            scale = scales[fitted.feature[index]]
            low = scale.codes[rows] <= fitted.threshold[index]
            sides = scale.branches(rows[low], rows[~low], within.get(scale.name))
            below = (fitted.children_left[index], fitted.children_right[index])
            children = tuple(
                node(child, rows[side], way, within | {scale.name: way})
                for child, side, way in zip(below, (low, ~low), sides, strict=True)
            )
        return Tree(len(rows), float(ranks[rows].mean() / len(ranks)), branch, children)

    return node(0, np.arange(len(ranks)), None, {})


@dataclass(frozen=True)
class _Scale:
    """A covariate as positions among its ordered `values`, so that no precision is lost."""

    name: str
    values: np.ndarray
    codes: Ints
    nominal: bool

    @classmethod
    def of(cls, name: str, column: np.ndarray, ranks: Floats) -> "_Scale":
        values, codes = np.unique(column, return_inverse=True)
        if column.dtype.kind in "iuf":
            return cls(name, values, codes, False)
        order = np.argsort(np.bincount(codes, ranks) / np.bincount(codes), kind="stable")
        return cls(name, values[order], np.argsort(order)[codes], True)

    def branches(self, low: Ints, high: Ints, earlier: Branch | None) -> tuple[Branch, Branch]:
        """The two sides of the cut between the rows `low` and the rows `high`."""
        last, first = self.codes[low].max(), self.codes[high].min()
        if not self.nominal:
            below, beyond = float(self.values[last]), float(self.values[first])
            cut = min(below / 2 + beyond / 2, float(np.nextafter(beyond, -np.inf)))
            return Branch(self.name, at_most=cut), Branch(self.name, above=cut)
        middle = (last + first) // 2 + 1
        possible = set(earlier.levels or () if earlier else self.values.tolist())
        lower, upper = (
            Branch(self.name, tuple(sorted(possible.intersection(side.tolist()))))
            for side in (self.values[:middle], self.values[middle:])
        )
        return lower, upper


def _columns(covariates: Covariates) -> dict[str, np.ndarray]:
    columns = {str(name): np.asarray(column) for name, column in covariates.items()}
    if not columns:
        raise InputError("A tree needs at least one covariate.")
    return columns


def _check(
    values: Floats, columns: dict[str, np.ndarray], complexity: float, split: int, leaf: int
) -> None:
    if values.ndim != 1 or not 0 < values.size <= _MOST_VALUES:
        raise InputError(f"A tree needs one response for each of 1 to {_MOST_VALUES:,} sets.")
    if not (0 < complexity <= 1 and split >= 2 and leaf >= 1):
        raise InputError("A tree needs 0 < complexity ≤ 1, min_split ≥ 2 and min_leaf ≥ 1.")
    for name, column in [("the response", values), *columns.items()]:
        if column.shape != values.shape:
            raise InputError(f"There are {values.size:,} responses but {column.size:,} of {name}.")
        if not (np.isfinite(column) if column.dtype.kind == "f" else pd.notna(column)).all():
            raise InputError(f"A tree cannot grow on missing or infinite values of {name}.")
