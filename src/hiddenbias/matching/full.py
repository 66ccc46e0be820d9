"""Optimal full matching: every unit is used, in sets that have one treated unit or one control."""

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.errors import InputError
from hiddenbias.matching import infeasible
from hiddenbias.matching.covariates import Columns
from hiddenbias.matching.distances import Distance
from hiddenbias.matching.flows import Solver
from hiddenbias.matching.network import optimal_flow
from hiddenbias.matching.problem import Match, Problem
from hiddenbias.matching.skeletons import full_skeleton


def full_match(
    distance: Distance,
    treated: ArrayLike,
    pool: ArrayLike | None = None,
    *,
    max_controls: int | None = None,
    max_treated: int | None = None,
    exact: Columns | None = None,
    almost_exact: Columns | None = None,
    partial: bool = False,
    solver: Solver = "auto",
    rng: np.random.Generator | None = None,
) -> Match:
    """Put every unit in a set, at the least total distance between treated units and controls.

    A set has one treated unit and up to `max_controls` controls, or one control and up to
    `max_treated` treated units (Hansen and Klopfer 2006). Among equally close designs it takes
    one with the most sets. The other arguments are those of `match`.

    >>> from hiddenbias.matching import mahalanobis
    >>> found = full_match(mahalanobis([30, 60, 62, 29, 32, 61]), [0, 1, 2])
    >>> found.treated, found.control, found.set
    (array([0, 0, 1, 2]), array([3, 4, 5, 5]), array([1, 1, 2, 2]))
    """
    problem = Problem.checked(
        distance, treated, pool, exact=exact, almost_exact=almost_exact, solver=solver, rng=rng
    )
    if problem.rows.shape[1] > 1:
        raise InputError("A full match takes single treated units, not blocks of them.")
    n, m = len(problem.rows), len(problem.cols)
    most_controls, most_treated = (
        _limit("max_controls", max_controls, m),
        _limit("max_treated", max_treated, n),
    )
    costs = problem.costs(n + m)
    solution = optimal_flow(costs, full_skeleton(costs, most_controls, most_treated), solver)
    rows, cols = costs.rows.deal(solution.rows), costs.cols.deal(solution.cols)
    left_out = np.concatenate([np.delete(problem.rows, rows), np.delete(problem.cols, cols)])
    if not partial:
        infeasible.check_cover(problem, left_out, most_controls, most_treated)
    return problem.answer(rows, cols, solution, left_out)


def _limit(name: str, given: int | None, available: int) -> int:
    return available if given is None else min(infeasible.checked_range(name, given)[1], available)
