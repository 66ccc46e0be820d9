"""Which units to match so that every limit on a standardised difference is met."""

import math
from dataclasses import dataclass

import numpy as np

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.errors import InfeasibleDesign
from hiddenbias.matching.covariates import category_codes
from hiddenbias.matching.limits import Constraints, Limits
from hiddenbias.matching.problem import Match, Problem
from hiddenbias.matching.programs import TOLERANCE
from hiddenbias.matching.terms import Caliper
from hiddenbias.matching.tolls import Market
from hiddenbias.phrases import count, listing, number

_MOST_ATTEMPTS = 10
_MOST_NAMED = 5
# Keeping the last few of a thousand sets would take most of the time and much of the closeness.
_SETS_SPARED = 1e-3
# A bound from a solver may be off by this much of a set.
_SLIP = 1e-4


@dataclass(frozen=True)
class Selection:
    """The rows and columns to match, whose total distance can be `total` or less.

    Among matches that meet the limits, none has more than `most_sets` sets, and none with as many
    sets as this one has a total below `least_total`.
    """

    rows: Ints
    cols: Ints
    total: float
    least_total: float = 0.0
    most_sets: int = 0


class Balancer:
    """Seeks a match within `limits`, starting from the closest match without them."""

    def __init__(
        self, problem: Problem, limits: Limits, ratio: int, quota: Ints, unlimited: Match
    ) -> None:
        self.problem, self.limits, self.ratio, self.quota = problem, limits, ratio, quota
        # Tolls can outweigh any penalty, so none may take a tier of its own.
        self.costs = problem.costs(math.inf, category_codes(limits.values))
        self.units = problem.rows[:, 0]
        rows, cols = problem.ends(unlimited)
        self.first_links = (
            self.costs.rows.nodes_of(self.units, rows),
            self.costs.cols.nodes_of(problem.cols, cols),
        )
        self.matchable = len(np.unique(rows))
        self.typical = max(float(np.median(unlimited.distances)), self.costs.scale / 50)

    def keeping_all(self, *, explain: bool) -> Selection:
        """A balanced choice of columns for all the rows. To `explain` a refusal takes longer."""
        market, sets = self._market(droppable=False), len(self.units)
        constraints = self.limits.constraints(self.units, self.limits.means(self.units))
        relaxed = market.reach(constraints)
        if relaxed.excess > TOLERANCE:
            further = self._also_faulty(market, constraints, relaxed.prices) if explain else []
            raise self._refusal(relaxed.excess / sets, relaxed.prices, self._strata(), further)
        prices = self._settle(market, constraints, np.zeros(len(constraints.bounds)))
        if market.relaxed.excess > TOLERANCE:
            excess = market.least_excess(constraints, prices)
            if excess > TOLERANCE:
                raise self._refusal(excess / sets, prices, self._strata() + self._others(), [])
        best, nearest, bound = self._best(market, None, 0)
        if best is None:
            raise self._none_found(nearest)
        return Selection(best.rows, best.cols, best.total, max(bound, market.bound), sets)

    def dropping_few(self) -> Selection:
        """A balanced choice of as many whole sets as can be found."""
        market, everyone = self._market(droppable=True), len(self.units)
        constraints = self.limits.constraints(self.units, self.limits.means(self.units))
        relaxed = market.reach(constraints.keeping(everyone))
        most = sets = min(everyone - _whole(relaxed.excess), self.matchable)
        if constraints.rough.any():
            proved = market.reach(constraints.without(constraints.rough).keeping(everyone))
            most = min(everyone - _whole(proved.excess), self.matchable)
            sets = max(sets, 1)
        prices, spared = 2 * self.typical * relaxed.prices, int(_SETS_SPARED * sets)
        sets -= spared * (sets < self.matchable)
        best, final = None, False
        for attempt in range(_MOST_ATTEMPTS):
            if sets < 1:
                break
            wanted, bound = constraints.keeping(sets), 0.0
            prices = self._settle(market, wanted, prices)
            if short := _whole(market.relaxed.excess):
                most = min(
                    most, sets - _whole(market.least_excess(wanted.without(wanted.rough), prices))
                )
                sets = max(sets - short - spared, len(best.rows) if best else 0)
                continue
            if not final:
                best, nearest, bound = self._best(market, best, spared)
            if best and len(best.rows) >= sets:
                rough = wanted.rough.any()
                bound = (
                    market.prove(wanted.without(wanted.rough), prices)
                    if rough
                    else max(bound, market.bound)
                )
                return Selection(best.rows, best.cols, best.total, bound, most)
            if nearest and wanted.rough.any() and attempt < _MOST_ATTEMPTS // 2:
                centre = self.limits.means(self.units[nearest.rows])
                constraints = self.limits.constraints(self.units, centre)
                sets = min(sets, len(nearest.rows))
            elif best:
                sets, final = len(best.rows), sets - len(best.rows) <= spared
            else:
                sets -= math.ceil(_SETS_SPARED * sets * 2**attempt)
        if best is None:
            raise InfeasibleDesign(
                f"{'No match was found that' if most > 0 else 'Not one set'} meets `max_std_diff`: "
                "the groups overlap too little. Raise the limit, or hold fewer covariates to it."
            )
        return Selection(best.rows, best.cols, best.total, 0.0, most)

    def _market(self, *, droppable: bool) -> Market:
        market = Market(self.problem, self.costs, self.ratio, self.quota, droppable=droppable)
        market.remember(self.first_links)
        return market

    def _settle(self, market: Market, constraints: Constraints, prices: Floats) -> Floats:
        """Prices at which the excess is as small as it can be, and then the distance."""
        worth = 10 * self.typical * self.ratio * max(len(self.units), 10)
        for raised in (1, 1e2, 1e4):
            step = max(0.05 * self.typical, 0.02 * prices.max())
            prices = market.settle(constraints, prices, step, raised * worth)
            excess = market.relaxed.excess
            if excess <= TOLERANCE:
                break
            # Penalties in the distance may have made some excess worth its cost.
            if market.least_excess(constraints, prices) >= excess - min(0.5, excess / 10):
                break
        return prices

    def _best(
        self, market: Market, best: Selection | None, spared: int
    ) -> tuple[Selection | None, Selection | None, float]:
        """The best match found within the limits, the nearest outside them, and a proved bound."""
        nearest, least_excess, bound, succeeded = None, math.inf, 0.0, False
        for choice in market.choices():
            rows, cols = (
                side.deal(np.repeat(np.arange(len(side)), taken))
                for side, taken in ((self.costs.rows, choice.rows), (self.costs.cols, choice.cols))
            )
            if not len(rows):
                continue
            found, bound = Selection(rows, cols, choice.total), max(bound, choice.bound)
            if (excess := self._excess(found).max()) > 0:
                if excess < least_excess:
                    nearest, least_excess = found, excess
                continue
            more = best is None or len(rows) > len(best.rows)
            if best is None or more or (len(rows) == len(best.rows) and found.total < best.total):
                best = found
            if choice.excess <= spared + TOLERANCE or (succeeded and not more):
                break
            succeeded = True
        return best, nearest, bound

    def _excess(self, found: Selection) -> Floats:
        rows = np.repeat(self.units[found.rows], self.ratio)
        return self.limits.excess(rows, self.problem.cols[found.cols])

    def _strata(self) -> list[str]:
        return ["exact matching"] * bool(self.problem.exact.shape[1])

    def _others(self) -> list[str]:
        problem = self.problem
        calipers = sum(isinstance(t, Caliper) and t.is_hard for t in problem.distance.terms)
        return [
            *[f"the caliper{'s' * (calipers > 1)}"] * (calipers > 0),
            *["fine balance"] * bool(problem.fine_balance.shape[1]),
            *["almost-exact matching"] * bool(problem.almost_exact.shape[1]),
        ]

    def _also_faulty(self, market: Market, constraints: Constraints, prices: Floats) -> list[int]:
        """The covariates still out of reach once those with prices are let go, and so on."""
        further: list[int] = []
        while len(further) < _MOST_NAMED:
            constraints = constraints.without(np.tile(_faulty(prices)[1], 2))
            relaxed = market.reach(constraints)
            if relaxed.excess <= TOLERANCE:
                break
            prices = relaxed.prices
            further += _faulty(prices)[0]
        return further

    def _refusal(
        self, excess: float, prices: Floats, held: list[str], further: list[int]
    ) -> InfeasibleDesign:
        """`prices` prove that some covariate which has one stays `excess` above its limit."""
        faulty = _faulty(prices)[0]
        names, others = (
            listing([self.limits.names[row] for row in rows], _MOST_NAMED)
            for rows in (faulty, further[:_MOST_NAMED])
        )
        limit = np.unique(self.limits.most[faulty])
        if len(limit) == 1:
            best = f"a standardised difference of {number(limit[0] + excess)}"
            best += f" or more, against a limit of {limit[0]:g},"
        else:
            best = f"a standardised difference at least {number(excess)} above its limit"
        where = f"in {names}" if len(faulty) == 1 else f"in one of these at least: {names}"
        return InfeasibleDesign(
            f"`max_std_diff` cannot be met with {self._everyone()}"
            f"{f', given {listing(held)}' if held else ''}. Every such match leaves {best} "
            f"{where}. {f'Next at fault: {others}. ' if others else ''}{self._remedy()}"
        )

    def _none_found(self, nearest: Selection | None) -> InfeasibleDesign:
        missed = ""
        if nearest:
            excess = self._excess(nearest)
            row = int(excess.argmax())
            missed = (
                f" The nearest left a standardised difference of "
                f"{number(self.limits.most[row] + excess[row])} in {self.limits.names[row]}."
            )
        return InfeasibleDesign(
            f"No match was found that meets `max_std_diff` with {self._everyone()}.{missed} "
            f"{self._remedy()}"
        )

    def _everyone(self) -> str:
        return f"all {count(len(self.units), self.problem.nouns[0])} kept"

    def _remedy(self) -> str:
        fewer = f", ask for fewer {self.problem.nouns[1]}s in a set" * (self.ratio > 1)
        return (
            f"Raise the limit{fewer}, use full matching, or set `partial` to true to drop as few "
            f"{self.problem.nouns[0]}s as it takes."
        )


def _faulty(prices: Floats) -> tuple[list[int], Bools]:
    """The covariates that have a price on either side, dearest first; and the same as a mask."""
    share = prices.reshape(2, -1).sum(axis=0)
    priced = share > 1e-7 * share.max()
    return np.argsort(-share, kind="stable")[: priced.sum()].tolist(), priced


def _whole(sets: float) -> int:
    return math.ceil(sets - _SLIP)
