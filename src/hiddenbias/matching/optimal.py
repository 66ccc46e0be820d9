"""Optimal matching of each treated unit to its own controls."""

from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Ints
from hiddenbias.errors import InfeasibleDesign, InputError, suggest
from hiddenbias.matching import infeasible
from hiddenbias.matching.covariates import Columns, category_codes
from hiddenbias.matching.distances import Distance
from hiddenbias.matching.flows import Solver
from hiddenbias.matching.limits import Limits
from hiddenbias.matching.line import Line
from hiddenbias.matching.line_ratio import match_on_line
from hiddenbias.matching.problem import Match, Problem
from hiddenbias.matching.rounds import optimal_flow
from hiddenbias.matching.skeletons import ratio_skeleton


def match(
    distance: Distance,
    treated: ArrayLike,
    pool: ArrayLike | None = None,
    *,
    controls: float | tuple[int, int] = 1,
    total_controls: int | None = None,
    exact: Columns | None = None,
    almost_exact: Columns | None = None,
    fine_balance: Columns | None = None,
    targets: Mapping[Hashable, int] | None = None,
    weights: ArrayLike | None = None,
    balance: Columns | None = None,
    max_std_diff: float | Mapping[Hashable, float] | None = None,
    partial: bool = False,
    solver: Solver = "auto",
    threads: int = 1,
    rng: np.random.Generator | None = None,
) -> Match:
    """Give each treated unit its own controls, at the least total distance.

    Parameters
    ----------
    distance : Distance
        The distance between any two units.
    treated : array_like
        A mask of the units, or their positions. It may have a row for each block of units already
        matched; the first member then stands for the block.
    pool : array_like, optional
        The potential controls; by default everyone else. In a pair match with the smaller pool,
        each control gets a treated unit.
    controls : int, float or (int, int), default 1
        The controls in a set, or the fewest and the most. With 1/2, 1/3 and so on, each control
        gets two, three or more treated units.
    total_controls : int, optional
        The controls that a variable ratio uses in all; by default as many as it can.
    exact : DataFrame or array_like, optional
        Labels for all units, on which the units of a set agree.
    almost_exact : DataFrame or array_like, optional
        Labels on which they disagree as seldom as fine balance allows.
    fine_balance : DataFrame or array_like, optional
        Labels in whose joint levels the controls come as near as they can to `controls` times the
        treated count.
    targets : mapping, optional
        The fewest controls wanted from each level of `fine_balance`, in place of that.
    weights : array_like, optional
        A control's distance to a block is the sum of its distances to the members, times these.
    balance : DataFrame or array_like, optional
        Covariates of all units, to be held to `max_std_diff`.
    max_std_diff : float or mapping, optional
        The largest standardised difference allowed in any row that `covariate_balance` gives for
        `balance`, or a limit for each column named. It needs a fixed ratio. The match is then the
        closest within the limits, up to its `gap`.
    partial : bool, default False
        If not every set can be filled, give a set to as many units as possible, then use as many
        controls as possible, and list the rest as `unmatched`. If `max_std_diff` is out of reach,
        drop as few sets as it takes, and keep only whole ones.
    solver : {"auto", "networkx", "ortools"}, default "auto"
        The minimum-cost flow solver. With "auto", a small match takes networkx, and a large one on
        a single score is found by sorting.
    threads : int, default 1
        The cores that search a large match. The result is the same on any number.
    rng : numpy.random.Generator, optional
        Breaks ties; the default is a fixed stream.

    Returns
    -------
    Match

    Raises
    ------
    InfeasibleDesign
        If a set cannot be filled or `max_std_diff` cannot be met, unless `partial`.

    References
    ----------
    Rosenbaum, P. R. (1989). Optimal matching for observational studies. Journal of the American
    Statistical Association 84, 1024-1032.

    Yang, D., Small, D. S., Silber, J. H. and Rosenbaum, P. R. (2012). Optimal matching with minimal
    deviation from fine balance in a study of obesity and surgical outcomes. Biometrics 68, 628-636.

    Examples
    --------
    >>> from hiddenbias.matching import mahalanobis
    >>> age = [40, 44, 39, 43, 46, 30]
    >>> treated = [True, True, False, False, False, False]
    >>> match(mahalanobis(age), treated).control
    array([2, 3])

    Both controls are younger than their partners. A limit on the difference changes one:

    >>> match(mahalanobis(age), treated, balance=age, max_std_diff=0.1).control
    array([2, 4])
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
        threads=threads,
        rng=rng,
    )
    shared = infeasible.treated_a_control(controls)
    fewest, most = infeasible.checked_range("controls", shared or controls)
    plain = len(problem.rows) == problem.rows.size and targets is None
    if not plain and (shared or max_std_diff is not None):
        raise InputError(
            "Blocks of units and `targets` go with neither `max_std_diff` nor `controls` below 1."
        )
    if fewest < most and problem.fine_balance.shape[1]:
        raise InputError("Fine balance needs the same number of controls in every set.")
    if fewest < most and max_std_diff is not None:
        raise InputError("`max_std_diff` needs the same number of controls in every set.")
    if balance is not None and max_std_diff is None:
        raise InputError("`balance` needs a limit, in `max_std_diff`.")
    if shared or (most == 1 and plain and len(problem.cols) < len(problem.rows)):
        problem = problem.swap()
    if max_std_diff is None:
        return _closest(problem, fewest, most, total_controls, targets, partial=partial)
    groups = problem.rows[:, 0], problem.cols
    limits = Limits.checked(balance, max_std_diff, groups, len(distance))
    unlimited = _closest(problem, most, most, total_controls, partial=partial)
    return _within(limits, problem, most, unlimited, partial=partial)


def _closest(
    problem: Problem,
    fewest: int,
    most: int,
    total_controls: int | None = None,
    targets: Mapping[Hashable, int] | None = None,
    *,
    partial: bool,
) -> Match:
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
    if fewest == most and len(quota) == 1 and (line := Line.of(costs, problem.solver)):
        solution = match_on_line(line, most)
    else:
        skeleton = ratio_skeleton(costs, fewest, most, min(total, most * sets), quota)
        solution = optimal_flow(costs, skeleton, problem.solver)
    rows, cols = costs.rows.deal(solution.rows), costs.cols.deal(solution.cols)
    got = np.bincount(rows, minlength=sets)
    if not partial:
        infeasible.check_sets(problem, got, fewest)
        infeasible.check_total(problem, len(rows), total_controls)
    found = problem.answer(rows, cols, solution, problem.rows[got == 0, 0])
    found = problem.with_ties(found, costs)
    if targets is None:
        levels = costs.rows.level[solution.rows]
        quota = np.bincount(levels, minlength=len(quota))
    supply = np.bincount(costs.cols.level, costs.cols.count, len(quota))
    used = np.bincount(costs.cols.level[solution.cols], minlength=len(quota))
    return replace(found, shortfall=int((np.minimum(quota, supply) - used).clip(0).sum()))


def _within(
    limits: Limits, problem: Problem, ratio: int, unlimited: Match, *, partial: bool
) -> Match:
    """A close match within `limits`, given the closest without them."""
    rows = problem.ends(unlimited)[0]
    if not len(rows) or not limits.excess(unlimited.treated, unlimited.control).any():
        return replace(unlimited, most_sets=len(np.unique(rows)))
    # The programs need scipy.optimize, which is slow to import.
    from hiddenbias.matching.balancing import Balancer

    balancer = Balancer(problem, limits, ratio, _quota(problem, None, ratio), unlimited)
    chosen = None
    if len(rows) == ratio * len(problem.rows):
        with suppress(*[InfeasibleDesign] * partial):
            chosen = balancer.keeping_all(explain=not partial)
    chosen = chosen or balancer.dropping_few()
    found = _closest(problem.among(chosen.rows, chosen.cols), ratio, ratio, partial=False)
    unmatched = np.sort(np.delete(problem.rows[:, 0], chosen.rows))
    return replace(
        problem.with_ties(found, balancer.costs),
        gap=max(found.total - max(chosen.least_total, 0), found.gap),
        unmatched=unmatched,
        shortfall=0 if len(unmatched) else unlimited.shortfall,
        most_sets=chosen.most_sets,
        unlimited=unlimited,
    )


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
