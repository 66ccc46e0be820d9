"""Linear and integer programs for a flow with side constraints, on HiGHS."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.matching.limits import Constraints

TOLERANCE = 1e-6
# A search is cut short by nodes, not seconds, so that every run takes the same path.
_MOST_NODES = 200
_FEW_EQUATIONS = 3_000

# A matrix and its bounds: inequalities that all whole amounts meet, and some fractions break.
Cuts = tuple[sparse.csr_array, Floats]


@dataclass(frozen=True)
class Relaxed:
    """An optimum in fractions, with the `prices` of the side constraints and reduced costs.

    The equations have `potentials`. It is `boxed` if the prices are the best only among those
    that it was allowed.
    """

    amounts: Floats
    excess: float
    value: float
    prices: Floats
    reduced: Floats
    potentials: Floats
    boxed: bool


@dataclass(frozen=True)
class Searched:
    """The best whole `amounts` found, if any, their `excess`, and a `bound` on the cost of all."""

    amounts: Floats | None
    excess: float
    bound: float


@dataclass(frozen=True)
class Program:
    """Amounts from `lower` to `upper` with `equal @ amounts == supply`, at `cost` each.

    The totals that `constraints` restrict are `offset + amounts @ effects`. A unit of excess costs
    `worth`, and `fixed` is paid in any case. In a whole match each amount is a multiple of its
    `unit`, if that is not 0.
    """

    cost: Floats
    fixed: float
    lower: Floats
    upper: Floats
    unit: Ints
    equal: sparse.csc_array
    supply: Floats
    effects: sparse.csr_array
    offset: Floats
    constraints: Constraints
    worth: float

    def total(self, amounts: Floats) -> float:
        """The cost of `amounts`, apart from their excess."""
        return self.fixed + float(self.cost @ amounts)

    def sets(self, amounts: Floats) -> float:
        """The number of sets that `amounts` make, which may have a fraction."""
        return float((self.offset + amounts @ self.effects)[-1])

    def holding(self, amounts: Floats, free: Bools) -> "Program":
        """The program on the `free` amounts, with the others held at `amounts`."""
        held = amounts * ~free
        equal, supply = self.equal[:, free], self.supply - self.equal @ held
        touched = np.unique(equal.indices)
        return replace(
            self,
            cost=self.cost[free],
            fixed=self.total(held),
            lower=self.lower[free],
            upper=self.upper[free],
            unit=self.unit[free],
            equal=equal[touched],
            supply=supply[touched],
            effects=self.effects[free],
            offset=self.offset + held @ self.effects,
        )

    def relax(self, box: tuple[Floats, Floats] | None = None, cuts: Cuts | None = None) -> Relaxed:
        """The optimum in fractions, with the prices between the two ends of `box` if given."""
        cost, bounds, equal, supply, below = self._standard_form()
        size, sides = len(self.cost), len(self.constraints.bounds)
        if box is not None:
            lowest, highest = box
            # Breaking a constraint costs its highest price, and room under it earns its lowest.
            cost = np.concatenate([cost, highest, -lowest])
            bounds = np.vstack([bounds, np.tile([0, np.inf], (2 * sides, 1))])
            equal.resize(equal.shape[0], len(cost))
            below = sparse.hstack([below, -sparse.eye_array(sides), sparse.eye_array(sides)])
        room = self.constraints.bounds
        if cuts is not None:
            extra = cuts[0].copy()
            extra.resize(extra.shape[0], len(cost))
            below, room = sparse.vstack([below, extra]), np.concatenate([room, cuts[1]])
        # With no costs but the excess, the simplex method stalls among equally good vertices.
        method = "highs" if self.cost.any() else "highs-ipm"
        arguments = cost, below, room, equal, supply, bounds, method
        # The other setting can rescue a program whose costs differ too widely.
        for presolve in (self._is_thin, not self._is_thin):
            if (found := linprog(*arguments, options={"presolve": presolve})).success:
                break
        else:
            raise RuntimeError(f"HiGHS could not balance the match: {found.message}")
        last = size + len(self.offset)
        prices = -found.ineqlin.marginals[:sides].clip(max=0)
        beyond = found.x[last + 1 :] * (cost[last + 1 :] != 0)
        return Relaxed(
            found.x[:size],
            float(found.x[last]),
            found.fun + self.fixed,
            prices,
            (found.lower.marginals + found.upper.marginals)[:size],
            found.eqlin.marginals[: len(self.supply)],
            bool((beyond > TOLERANCE).any()),
        )

    def search(self, gap: float) -> Searched:
        """The best whole amounts that a short search finds; it is content within a share `gap`."""
        cost, bounds, equal, supply, below = self._standard_form()
        unit = np.pad(self.unit, (0, len(cost) - len(self.unit)))
        size = np.maximum(unit, 1.0)
        # A last variable carries the fixed cost, so that `gap` is a share of the whole.
        matrix = sparse.csr_array(sparse.vstack([equal, below]) * size)
        matrix.resize(matrix.shape[0], len(cost) + 1)
        lower = np.concatenate([supply, np.full(below.shape[0], -np.inf)])
        found = milp(
            np.append(cost * size, self.fixed),
            integrality=np.append(unit > 0, False),
            bounds=Bounds(*np.vstack([bounds / size[:, None], [1, 1]]).T),
            constraints=LinearConstraint(
                matrix, lower, np.concatenate([supply, self.constraints.bounds])
            ),
            options={"mip_rel_gap": gap, "node_limit": _MOST_NODES},
        )
        if found.x is None:
            return Searched(None, np.inf, -np.inf)
        amounts = (found.x[:-1] * size)[: len(self.cost)]
        return Searched(amounts, found.x[-2], float(found.mip_dual_bound))

    @property
    def _is_thin(self) -> bool:
        """Whether most nodes have just two arcs. Only then is presolving quicker, and by far."""
        nodes, arcs = self.equal.shape
        return nodes > _FEW_EQUATIONS and arcs < 1.8 * nodes and bool(self.cost.any())

    def _standard_form(self) -> tuple[Floats, Floats, sparse.sparray, Floats, sparse.sparray]:
        """Cost, bounds, equations and inequalities, in the amounts, the totals and the excess."""
        size, totals, limits = len(self.cost), len(self.offset), self.constraints
        cost = np.concatenate([self.cost, np.zeros(totals), [self.worth]])
        lower = np.concatenate([self.lower, np.full(totals, -np.inf), [0]])
        upper = np.concatenate([self.upper, np.full(totals + 1, np.inf)])
        equal = sparse.block_array(
            [[self.equal, None], [self.effects.T, -sparse.eye_array(totals, totals + 1)]],
            format="csr",
        )
        sides = np.column_stack([limits.matrix, -limits.relief])
        below = sparse.hstack([sparse.csr_array((len(sides), size)), sparse.csr_array(sides)])
        supply = np.concatenate([self.supply, -self.offset])
        return cost, np.column_stack([lower, upper]), equal, supply, below
