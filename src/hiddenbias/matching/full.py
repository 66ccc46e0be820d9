"""Optimal full matching: every unit is used, in sets that have one treated unit or one control."""

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.errors import InputError
from hiddenbias.matching import infeasible
from hiddenbias.matching.covariates import Columns
from hiddenbias.matching.distances import Distance
from hiddenbias.matching.flows import Solver
from hiddenbias.matching.line import Line
from hiddenbias.matching.line_full import cover_line
from hiddenbias.matching.problem import Match, Problem
from hiddenbias.matching.rounds import optimal_flow
from hiddenbias.matching.skeletons import full_skeleton


def full_match(
    distance: Distance,
    treated: ArrayLike,
    pool: ArrayLike | None = None,
    *,
    max_controls: int | None = None,
    max_treated: int | None = None,
    min_controls: int = 1,
    min_treated: int = 1,
    exact: Columns | None = None,
    almost_exact: Columns | None = None,
    partial: bool = False,
    solver: Solver = "auto",
    threads: int = 1,
    rng: np.random.Generator | None = None,
) -> Match:
    """Put every unit in a set, at the least total distance between treated units and controls.

    A set has one treated unit or one control. Among equally close designs it takes one with the
    most sets, except that a large match on one score may fall a few short of that.

    Parameters
    ----------
    distance, treated, pool
        As for `match`.
    max_controls, max_treated : int, optional
        The most controls that may share a treated unit, and the reverse.
    min_controls, min_treated : int, default 1
        The fewest controls in a set, and the fewest treated units. If one is above 1, every set
        has a single unit of the other group.
    exact, almost_exact, solver, threads, rng
        As for `match`.
    partial : bool, default False
        If not every unit can be in a set of an allowed size, put as many in sets as can be, leave
        those as few units short as can be, and list the rest as `unmatched`.

    Returns
    -------
    Match

    Raises
    ------
    InfeasibleDesign
        If a unit is left out or a set left short, unless `partial`.

    References
    ----------
    Hansen, B. B. and Klopfer, S. O. (2006). Optimal full matching and related designs via network
    flows. Journal of Computational and Graphical Statistics 15, 609-627.

    Examples
    --------
    >>> from hiddenbias.matching import mahalanobis
    >>> found = full_match(mahalanobis([30, 60, 62, 29, 32, 61]), [0, 1, 2])
    >>> found.treated, found.control, found.set
    (array([0, 0, 1, 2]), array([3, 4, 5, 5]), array([1, 1, 2, 2]))
    """
    problem = Problem.checked(
        distance,
        treated,
        pool,
        exact=exact,
        almost_exact=almost_exact,
        solver=solver,
        threads=threads,
        rng=rng,
    )
    if problem.rows.shape[1] > 1:
        raise InputError("A full match takes single treated units, not blocks of them.")
    per_row, per_col = set_sizes(
        problem, min_controls, max_controls, min_treated, max_treated, partial=partial
    )
    costs, solution = problem.costs(len(problem.rows) + len(problem.cols)), None
    if min_controls == min_treated == 1 and (line := Line.of(costs, solver)):
        solution = cover_line(line, costs, per_row[1], per_col[1])
    solution = solution or optimal_flow(costs, full_skeleton(costs, per_row, per_col), solver)
    rows, cols = costs.rows.deal(solution.rows), costs.cols.deal(solution.cols)
    left_out = np.concatenate([np.delete(problem.rows, rows), np.delete(problem.cols, cols)])
    if not partial:
        infeasible.check_cover(problem, left_out, per_row[1], per_col[1])
        infeasible.check_sets(problem, np.bincount(rows), min_controls)
        infeasible.check_sets(problem.swap(), np.bincount(cols), min_treated)
    return problem.with_ties(problem.answer(rows, cols, solution, left_out), costs)


def set_sizes(
    problem: Problem,
    min_controls: int,
    max_controls: int | None,
    min_treated: int,
    max_treated: int | None,
    *,
    partial: bool,
) -> tuple[tuple[int, int], tuple[int, int]]:
    """The fewest and the most links of a treated unit, and of a control, if the counts allow."""
    n, m = len(problem.rows), len(problem.cols)
    per_row = _sizes("controls", min_controls, max_controls, m, alone=min_treated != 1)
    per_col = _sizes("treated", min_treated, max_treated, n, alone=min_controls != 1)
    for view, fewest in ((problem, min_controls), (problem.swap(), min_treated)):
        if fewest > 1 and not partial:
            infeasible.check_counts(view, fewest)
    if not partial:
        infeasible.check_cover_counts(problem, per_row[1], per_col[1])
    return per_row, per_col


def _sizes(
    group: str, fewest: int, most: int | None, available: int, *, alone: bool
) -> tuple[int, int]:
    """The fewest and the most units of a group in a set; one, if the other group has a minimum."""
    fewest = infeasible.checked_range(f"min_{group}", fewest)[0]
    if most is not None and infeasible.checked_range(f"max_{group}", most)[1] < fewest:
        raise InputError(f"`min_{group}` cannot exceed `max_{group}`.")
    if alone and max(fewest, most or 1) > 1:
        other = "treated" if group == "controls" else "controls"
        raise InputError(
            f"A set has one treated unit or one control, so with `min_{other}` above 1, neither "
            f"`min_{group}` nor `max_{group}` can be."
        )
    return (1, 1) if alone else (fewest, max(min(most or available, available), fewest))
