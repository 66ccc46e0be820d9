"""Optimal matching of each treated unit to its own controls."""

from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Ints
from hiddenbias.errors import InputError, suggest
from hiddenbias.matching import infeasible
from hiddenbias.matching.covariates import Columns, category_codes
from hiddenbias.matching.distances import Distance
from hiddenbias.matching.flows import Solver
from hiddenbias.matching.network import optimal_flow
from hiddenbias.matching.problem import Match, Problem
from hiddenbias.matching.skeletons import ratio_skeleton


def match(
    distance: Distance,
    treated: ArrayLike,
    pool: ArrayLike | None = None,
    *,
    controls: int | tuple[int, int] = 1,
    total_controls: int | None = None,
    exact: Columns | None = None,
    almost_exact: Columns | None = None,
    fine_balance: Columns | None = None,
    targets: Mapping[Hashable, int] | None = None,
    weights: ArrayLike | None = None,
    partial: bool = False,
    solver: Solver = "auto",
    rng: np.random.Generator | None = None,
) -> Match:
    """Give each treated unit its own controls, at the least total distance (Rosenbaum 1989).

    `treated` and `pool` are masks or positions of the units of `distance`; the pool is everyone
    else by default. In a pair match with the smaller pool, each control gets a treated unit.

    `controls` is a number, or the fewest and the most a set. A variable ratio uses
    `total_controls` in all, by default as many as it can.

    `exact`, `almost_exact` and `fine_balance` hold labels for all units. Sets agree on `exact`.
    The controls come as near as they can to `controls` times the treated count in each joint
    level of `fine_balance`, or to at least `targets[level]` if given (near-fine balance, Yang et
    al. 2012). Subject to that, mismatches on `almost_exact` are as few as can be.

    `treated` may have a row for each block of units already matched. A control's distance to a
    block is the sum of its distances to the members, times `weights`; the first stands for all.

    Raises `InfeasibleDesign` unless every set can be filled. With `partial`, as many units as
    possible get a set, then as many controls as possible are used, and the rest are `unmatched`.
    `rng` breaks ties; the default is a fixed stream.

    >>> from hiddenbias.matching import mahalanobis
    >>> age = [40, 44, 43, 50, 30]
    >>> found = match(mahalanobis(age), [True, True, False, False, False])
    >>> found.treated, found.control
    (array([0, 1]), array([2, 3]))
    """
    problem = Problem.checked(
        distance,
        treated,
        pool,
        weights=weights,
        exact=exact,
        almost_exact=almost_exact,
        fine_balance=fine_balance,
        solver=solver,
        rng=rng,
    )
    fewest, most = infeasible.checked_range("controls", controls)
    if fewest < most and problem.fine_balance.shape[1]:
        raise InputError("Fine balance needs the same number of controls in every set.")
    if most == 1 and len(problem.cols) < len(problem.rows) == problem.rows.size and targets is None:
        problem = problem.swap()
    sets, available = len(problem.rows), len(problem.cols)
    if total_controls is not None and not fewest * sets <= total_controls <= most * sets:
        raise InputError(
            f"{sets:,} sets of {fewest} to {most} controls cannot hold {total_controls:,} in all."
        )
    if not partial:
        infeasible.check_counts(problem, fewest)
    most = max(fewest, min(most, available))
    total = total_controls or max(min(most * sets, available), fewest * sets)

    costs = problem.costs(total)
    quota = _quota(problem, targets, fewest)
    skeleton = ratio_skeleton(costs, fewest, most, min(total, most * sets), quota)
    solution = optimal_flow(costs, skeleton, solver)
    rows, cols = costs.rows.deal(solution.rows), costs.cols.deal(solution.cols)
    got = np.bincount(rows, minlength=sets)
    if not partial:
        infeasible.check_sets(problem, got, fewest)
        infeasible.check_total(problem, len(rows), total_controls)
    found = problem.answer(rows, cols, solution, problem.rows[got == 0, 0])
    if targets is None:
        levels = costs.rows.level[solution.rows]
        quota = np.bincount(levels, minlength=len(quota))
    supply = np.bincount(costs.cols.level, costs.cols.count, len(quota))
    used = np.bincount(costs.cols.level[solution.cols], minlength=len(quota))
    return replace(found, shortfall=int((np.minimum(quota, supply) - used).clip(0).sum()))


def _quota(problem: Problem, targets: Mapping[Hashable, int] | None, controls: int) -> Ints:
    """The number of controls wanted from each level of fine balance."""
    codes = category_codes(problem.fine_balance)
    if targets is None:
        return controls * np.bincount(codes[problem.rows[:, 0]], minlength=codes.max() + 1)
    labels = problem.fine_balance.iloc[np.unique(codes, return_index=True)[1]]
    names = [row[0] if len(row) == 1 else row for row in map(tuple, labels.to_numpy(object))]
    for name in targets.keys() - set(names):
        raise InputError(f"`fine_balance` has no level {name!r}. {suggest(name, names)}")
    quota = np.array([targets.get(name, 0) for name in names])
    wanted = controls * len(problem.rows)
    if (quota < 0).any() or (quota % 1).any() or quota.sum() > wanted:
        raise InputError(f"`targets` must be counts that sum to at most the {wanted:,} controls.")
    return quota.astype(np.int64)
