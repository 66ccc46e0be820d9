"""Which units to match so that every limit on a standardised difference is met."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.errors import InfeasibleDesign
from hiddenbias.matching.covariates import category_codes
from hiddenbias.matching.limits import Constraints, Limits
from hiddenbias.matching.problem import Match, Problem
from hiddenbias.matching.programs import TOLERANCE
from hiddenbias.matching.terms import Caliper
from hiddenbias.matching.tolls import AIM, Market
from hiddenbias.phrases import count, listing, number

_MOST_FAILURES, _MOST_MOVES = 8, 4
# The sizes that are tried against limits rounded down to whole counts.
_MOST_ROUNDED = 3
_MOST_NAMED = 5
_FEW_VALUES = 10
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
        # The closest match has as many sets as any, and as many links in each stratum.
        links = np.bincount(self.costs.rows.stratum[self.first_links[0]])
        self.matchable = min(len(np.unique(rows)), int((links // ratio).sum()))
        self.has_gaps = bool(np.isnan(limits.values).any())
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
        return replace(best, least_total=max(bound, market.bound), most_sets=sets)

    def dropping_few(self) -> Selection:
        """A balanced choice of as many whole sets as can be found."""
        market, everyone = self._market(droppable=True), len(self.units)
        centre = self.limits.means(self.units)
        reached = market.reach(self._wanting(everyone, centre))
        if self.has_gaps and reached.excess < everyone - 1:
            centre = self._centre(market.kept(reached), centre)
            reached = market.reach(self._wanting(everyone, centre))
        sets = min(max(everyone - _whole(reached.excess), 1), self.matchable)
        prices, spared = 2 * self.typical * reached.prices, int(_SETS_SPARED * sets)
        sets -= spared * (sets < self.matchable)
        best, proofs, failures, moves, final = None, [], 0, _MOST_MOVES, False
        # Fewer sets seldom help to make two means exactly equal.
        while sets > 0 and failures < (1 if self._on_zero() else _MOST_FAILURES):
            prices = self._settle(market, self._wanting(sets, centre), prices)
            kept = len(best.rows) if best else 0
            if kept < sets and (short := _whole(market.relaxed.excess)):
                proofs.append(prices)
                sets = max(sets - short - spared, kept)
                continue
            bound, nearest = 0.0, None
            if not final:
                best, nearest, bound = self._best(market, best, spared)
            if best and len(best.rows) >= sets:
                most = self._most_sets(market, centre, len(best.rows), reached.excess, proofs)
                bound = self._least_total(market, centre, best, prices, bound)
                return replace(best, least_total=bound, most_sets=most)
            kept = len(best.rows) if best else 0
            if self.has_gaps and nearest and len(nearest.rows) > kept + spared and moves:
                # It met the constraints and not the limits, so those were drawn at the wrong means.
                centre = self._centre(np.bincount(nearest.rows, minlength=everyone), centre)
                sets, moves = min(sets, len(nearest.rows)), moves - 1
            elif best:
                # Another search for just that many can find a closer match, if it is worth while.
                sets, final = kept, kept >= (1 - 3 * _SETS_SPARED) * sets
            else:
                failures += 1
                sets -= math.ceil(_SETS_SPARED * sets * 2**failures)
        raise self._none_kept(proved=not self._most_sets(market, centre, 0, reached.excess, proofs))

    def _least_total(
        self, market: Market, centre: Floats, best: Selection, prices: Floats, searched: float
    ) -> float:
        """A bound on the total of as many sets as `best` has, given one that was `searched` out."""
        valid = self._wanting(len(best.rows), centre, proving=len(best.rows))
        bound = market.prove(valid, prices) if self.has_gaps else max(searched, market.bound)
        if bound < (1 - 5 * AIM) * best.total:
            bound = max(bound, market.prove_whole(valid, prices))
        return bound

    def _wanting(self, sets: int, centre: Floats, proving: int | None = None) -> Constraints:
        """Constraints that ask for `sets` sets; if `proving`, valid for matches of that many."""
        return self.limits.constraints(self.units, centre, proving).keeping(sets)

    def _centre(self, weights: Floats | Ints, otherwise: Floats) -> Floats:
        means = self.limits.means(self.units, weights.astype(float))
        return np.where(np.isnan(means), otherwise, means)

    def _most_sets(
        self, market: Market, centre: Floats, kept: int, unreached: float, proofs: list[Floats]
    ) -> int:
        """A number of sets, `kept` or more, that no match within the limits exceeds.

        `unreached` is the excess that `reach` found, and `proofs` are prices that left some.
        """
        everyone = len(self.units)
        if kept >= self.matchable:
            return kept
        wanted = self._wanting(everyone, centre, proving=kept + 1)
        least = [market.reach(wanted).excess if self.has_gaps else unreached]
        least += [market.least_excess(wanted, prices) for prices in proofs]
        if everyone - _whole(max(least)) > kept:
            least.append(market.least_whole_excess(wanted))
        most = max(min(everyone - _whole(max(least)), self.matchable), kept)
        for _ in range(min(most - kept, _MOST_ROUNDED)):
            rounded = self.limits.for_links(self.ratio * most).constraints(self.units, centre, most)
            if everyone - _whole(market.reach(rounded.keeping(everyone)).excess) >= most:
                break
            most -= 1
        return most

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
        # In whole sets it does not matter which side is the treated.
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
            f"No match was found that meets `max_std_diff` with {self._everyone()}.{missed}"
            f"{self._on_zero()} {self._remedy()}"
        )

    def _none_kept(self, *, proved: bool) -> InfeasibleDesign:
        whole = "whole " * (self.ratio > 1)
        none = f"No match of one or more {whole}sets" if proved else "No match was found that"
        held, problem = self._strata() + self._others(), self.problem
        soft = problem.fine_balance.shape[1] + problem.almost_exact.shape[1]
        exactly = " Once units are dropped, fine balance and almost-exact matching must be exact."
        return InfeasibleDesign(
            f"{none} meets `max_std_diff`{f', given {listing(held)}' if held else ''}."
            f"{exactly * bool(soft)}{self._on_zero()} "
            "Raise the limit, or hold fewer covariates to it."
        )

    def _on_zero(self) -> str:
        """A remark if some covariate with many values has a limit of 0."""
        for row in np.flatnonzero(self.limits.most == 0):
            if len(np.unique(self.limits.values[:, row])) > _FEW_VALUES:
                return (
                    f" A limit of 0 asks for means of {self.limits.names[row]} that agree to the "
                    "last digit; try 0.01."
                )
        return ""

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
