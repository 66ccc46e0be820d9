"""The integer program of cardinality matching: the largest balanced sample, on HiGHS.

Given all units at once, HiGHS can run for minutes without finding any sample. Yet the linear
relaxation is quick, nearly whole-numbered, and bounds the answer. So the search fixes most units as
the relaxation chose them, and frees more until a sample reaches the bound or all are free.
"""

import math
import time
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, linprog, milp

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.errors import InfeasibleDesign

_FIRST_FREED = 40
# A partial search is cut short by nodes, not seconds, so that every run takes the same path.
_MOST_NODES = 100
_TOLERANCE = 1e-6
_OUT_OF_TIME, _INFEASIBLE = 1, 2


@dataclass(frozen=True)
class Pool:
    """Kinds of identical units, and what a sample of them must balance.

    Each kind has a `size`, a `cell` (its stratum and type) and a row of `values`, whose means may
    differ between the groups by `limits`. Each of `tables` gives every cell a category, in which
    the groups must have equal counts.
    """

    size: Ints
    treated: Bools
    cell: Ints
    values: Floats
    limits: Floats
    tables: list[Ints]


def largest_balanced_sample(pool: Pool, gap: float, time_limit: float) -> tuple[Ints, int]:
    """How many units to take of each kind, and a number of pairs that no sample can exceed.

    The search ends when the sample is within a share `gap` of that number. Among samples of one
    size it prefers those with the fewest spare units, which have no partner in their own cell.
    """
    program = _Program(pool, time.monotonic() + time_limit)
    best, pairs = np.zeros(len(pool.size), np.int64), 0
    most = int(min(pool.size[pool.treated].sum(), pool.size[~pool.treated].sum()))
    try:
        most = math.floor(_TOLERANCE - program.relax(-program.pairs).fun)
        relaxed = program.relax(program.cost)
        freed, whole = _FIRST_FREED, False
        while pairs < (1 - gap) * most and not whole:
            free = _least_settled(relaxed, pool.size, freed)
            whole = bool(free.all())
            found = program.search(relaxed.x, free, pairs + 1, most)
            if found.x is not None:
                taken = np.rint(found.x[: len(best)]).astype(np.int64)
                if _is_balanced(pool, taken):
                    best, pairs = taken, int(taken @ pool.treated)
                if whole:
                    most = min(most, program.most_pairs(found.mip_dual_bound))
            elif whole and found.status == _INFEASIBLE:
                most = pairs
            freed *= 3
    except TimeoutError:
        pass
    if most and not pairs:
        raise InfeasibleDesign(
            f"No balanced sample was found within {time_limit:g} seconds. "
            "Raise `time_limit`, lower `strength` or balance fewer covariates."
        )
    return best, max(most, pairs)


class _Program:
    """Variables: the units taken of each kind; each cell's spare treated; its spare controls."""

    def __init__(self, pool: Pool, deadline: float) -> None:
        self._deadline = deadline
        n_cells = len(pool.tables[0])
        sign = np.where(pool.treated, 1.0, -1.0)
        margins = sparse.vstack([_indicators(table) for table in pool.tables])
        spare = sparse.eye_array(n_cells)
        self._equal = sparse.block_array(
            [[_indicators(pool.cell) * sign, -spare, spare], [None, margins, -margins]],
            format="csr",
        )
        # |Σ sign·x| ≤ limit · pairs is two linear constraints.
        total, allowed = pool.values.T * sign, np.outer(pool.limits, pool.treated)
        rows = sparse.csr_array(np.vstack([total - allowed, -total - allowed]))
        rows.resize(rows.shape[0], self._equal.shape[1])
        self._below = rows
        in_cell = [
            np.bincount(pool.cell, pool.size * side, n_cells)
            for side in (pool.treated, ~pool.treated)
        ]
        self._upper = np.concatenate([pool.size, *in_cell])
        self._most_spare = float(min(in_cell[0].sum(), in_cell[1].sum()))
        # One more pair outweighs any number of spare units.
        self._pair_worth = 2 * self._most_spare + 2
        self.pairs: Floats = np.concatenate([pool.treated, np.zeros(2 * n_cells)])
        self.cost: Floats = np.concatenate(
            [-self._pair_worth * pool.treated, np.ones(n_cells), np.zeros(n_cells)]
        )

    def relax(self, cost: Floats) -> OptimizeResult:
        """The optimum of the linear relaxation."""
        found = linprog(
            cost,
            A_ub=self._below,
            b_ub=np.zeros(self._below.shape[0]),
            A_eq=self._equal,
            b_eq=np.zeros(self._equal.shape[0]),
            bounds=np.column_stack([np.zeros(len(cost)), self._upper]),
            options={"time_limit": self._seconds_left(), "presolve": False},
        )
        if found.status == _OUT_OF_TIME:
            raise TimeoutError
        if not found.success:
            raise InfeasibleDesign(f"The solver could not balance the sample: {found.message}")
        return found

    def search(self, centre: Floats, free: Bools, fewest: int, most: int) -> OptimizeResult:
        """The best sample of `fewest` to `most` pairs that equals `centre` where not `free`."""
        options = {
            "time_limit": self._seconds_left(),
            # Near enough: the most pairs, with spare units within 1 in 200 pairs of the fewest.
            "mip_rel_gap": 0.005 / self._pair_worth,
        }
        fixed = np.rint(centre)
        return milp(
            self.cost,
            integrality=1,
            bounds=Bounds(np.where(free, 0, fixed), np.where(free, self._upper, fixed)),
            constraints=[
                LinearConstraint(self._equal, 0, 0),
                LinearConstraint(self._below, ub=0),
                LinearConstraint(self.pairs, fewest, most),
            ],
            options=options if free.all() else options | {"node_limit": _MOST_NODES},
        )

    def most_pairs(self, least_cost: float) -> int:
        """The bound on the pairs that follows from a bound on the cost."""
        pairs = (self._most_spare - least_cost) / self._pair_worth
        return math.floor(min(pairs + _TOLERANCE, self._most_spare))

    def _seconds_left(self) -> float:
        left = self._deadline - time.monotonic()
        if left <= 0:
            raise TimeoutError
        return left


def _indicators(codes: Ints) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(codes)), (codes, np.arange(len(codes)))))


def _least_settled(relaxed: OptimizeResult, size: Ints, freed: int) -> Bools:
    """The cells, the kinds taken in part, and `freed` kinds each of those taken and those left."""
    taken = relaxed.x[: len(size)]
    reduced_cost = np.abs(relaxed.lower.marginals + relaxed.upper.marginals)[: len(size)]
    order = np.argsort(reduced_cost.round(6), kind="stable")
    free = np.ones(len(relaxed.x), bool)
    for at_bound in (taken < _TOLERANCE, taken > size - _TOLERANCE):
        free[order[at_bound[order]][freed:]] = False
    return free


def _is_balanced(pool: Pool, taken: Ints) -> bool:
    """Check in whole numbers what the solver has checked only to its tolerance."""
    signed = np.where(pool.treated, taken, -taken)
    excess = np.abs(signed @ pool.values) / (taken @ pool.treated) - pool.limits
    counts_differ = any(np.bincount(table[pool.cell], signed).any() for table in pool.tables)
    return not counts_differ and bool((excess <= _TOLERANCE).all())
