"""A bound on the tail that holds in a sample of any size.

Measure each score by its shortfall from the best of its set. Let F(d) bound the chance that the
sets so far fall short by at most d. With one more set, F(d) becomes the largest, over that set's
splits, of Σ Pr(shortfall = s) F(d - s), where a split gives the highest scores the odds Γ. As F
rises with d, some split is the worst of all confounders (Rosenbaum and Krieger 1990). The split
may change with d, which a real confounder cannot, so the result is at least the tail under every
confounder. It is that tail for pairs, for one stratum, and at Γ = 1.
"""

import math
from dataclasses import dataclass

import numpy as np

from hiddenbias.arrays import Floats, Ints
from hiddenbias.sensitivity.finite.kinds import Kind, listed_chances, members
from hiddenbias.sensitivity.finite.large_stratum import LargeStratum
from hiddenbias.sensitivity.finite.lattice import common_unit, fitted_unit
from hiddenbias.sensitivity.finite.steps import Totals, on_lattice, search, unrounded

# Steps of the lattice to a typical standard deviation, and the work at which refining stops.
_COARSEST, _FINEST, _CHEAP = 15, 500, 6e6
# The sets with the widest scores are never rounded, up to this many joint assignments.
_UNROUNDED = 64
_WORK_OF_A_SET = 15_000
# F is neither negligible nor 1 over about this many standard deviations.
_WIDTH = 14
_TIED = 8
_SAME = 1e-11


@dataclass(frozen=True)
class Effort:
    """Limits on the `work`, in about nanoseconds, and on the assignments that are listed.

    Scores stay unrounded if the sets make two lists, within `stored` and `searched` assignments.
    A `thorough` effort spends all its work sooner than round scores that lie on a lattice.
    """

    work: float
    stored: int
    searched: int
    thorough: bool = False


class Recursion:
    """The bound for `kinds`, if it is `feasible` within `effort`.

    Scores that are neither few nor multiples of one unit are rounded to a lattice. That redefines
    the statistic without regard to treatment, and so keeps the test valid. It moves the deviate
    by about `noise`.
    """

    def __init__(self, kinds: list[Kind], effort: Effort) -> None:
        self.feasible, self.noise, self._unit = False, 0.0, 0.0
        if sum(len(kind.scores) for kind in kinds) * _WORK_OF_A_SET > effort.work:
            return
        self._kinds = kinds
        self._shortfalls = [kind.scores[:, :1] - kind.scores for kind in kinds]
        self._arrange()
        self._choose_lattice(effort)

    def tail(self, odds: float, guess: float) -> Floats:
        """The bound for each assignment; for `odds` below 1, the lower bound.

        `guess`, at the smallest of them, only saves time.
        """
        sets, observed = self._totals(odds)
        observed, places = np.unique(observed, return_inverse=True)
        stored, searched = sets[: self._stored], sets[self._stored :]
        pick = np.maximum if odds >= 1 else np.minimum
        tolerance = _SAME * self._spans[self._stored :].sum()
        observed = observed + tolerance
        if not self._unit:
            return search(searched, unrounded(stored, pick, tolerance / 100), observed, pick)[
                places
            ]
        floor = 1e-14 * min(guess, 1e-3)
        while True:
            floor = max(floor, 1e-300)
            at_most = on_lattice(stored, pick, self._unit, observed[-1], floor)
            found = search(searched, at_most, observed, pick)
            if found[0] > 1e10 * floor or floor == 1e-300:
                return found[places]
            floor *= floor

    def _arrange(self) -> None:
        """Order the sets by their span, and note where each run of sets that are alike begins."""
        counts = [len(kind.scores) for kind in self._kinds]
        self._kind = np.arange(len(counts)).repeat(counts)
        columns = [
            (
                (short[:, -kind.treated :] - short[:, : kind.treated]).sum(axis=1),
                kind.variances,
                short.sum(axis=1),
                np.arange(len(short)),
            )
            for kind, short in zip(self._kinds, self._shortfalls, strict=True)
        ]
        spans, variances, sums, rows = map(np.concatenate, zip(*columns, strict=True))
        keys = np.array([(key / key.max()).round(9) for key in (sums, variances, spans)])
        order = np.lexsort(keys)
        self._unlike = np.flatnonzero(np.diff(keys[:, order], prepend=-1, append=-1).any(axis=0))
        self._kind, self._row = self._kind[order], rows[order]
        self._spans, self._variances = spans[order], variances[order]
        self._ways = np.array([kind.assignments for kind in self._kinds])[self._kind]

    def _choose_lattice(self, effort: Effort) -> None:
        logs, count = np.log2(self._ways), len(self._ways)
        widest = int((logs[::-1].cumsum() <= math.log2(_UNROUNDED)).sum())
        # Sets that are alike are all rounded, or none is: their order can follow the treatment,
        # and would then decide on which side of the observed total its ties fall.
        self._rounded = int(self._unlike[self._unlike.searchsorted(count - widest)])
        self._stored = min(self._rounded, count - 1)
        self.feasible = True
        if not self._rounded or (count == 1 and np.isfinite(logs[0])):
            self._rounded = 0
            return
        rounded = slice(self._rounded)
        draws = np.array([k.treated * (k.size - k.treated) / (k.size - 1) for k in self._kinds])
        typical = math.sqrt(self._variances[rounded].sum() / draws[self._kind[rounded]].sum())
        fixed, per_step = self._work()
        wanted = np.clip(per_step / _CHEAP, typical / _FINEST, typical / _COARSEST)
        rows, kinds = self._row[rounded], self._kind[rounded]
        values = [short[rows[kinds == k]].ravel() for k, short in enumerate(self._shortfalls)]
        distinct, ties = np.unique(np.concatenate(values), return_counts=True)
        natural = common_unit(distinct, typical / 1e4)
        # A lattice that the scores lie on is worth more work than one that they are rounded to.
        if natural and fixed + per_step / natural <= max(effort.work / 30, 2 * fixed):
            self._unit = natural
            return
        half = min(math.log2(effort.stored), max(logs.sum() / 2 + 0.5, 14))
        stored = max(int((logs.cumsum() <= half).sum()), 1)
        if np.isfinite(logs).all() and logs[stored:].sum() <= math.log2(effort.searched):
            self._stored, self._rounded = min(stored, count - 1), 0
            return
        affordable = natural and fixed + per_step / natural <= effort.work
        if affordable and (effort.thorough or natural > wanted / 3):
            self._unit = natural
            return
        self.feasible = fixed + per_step / wanted <= effort.work
        self._unit = fitted_unit(distinct, ties, wanted) if ties[1:].max() > _TIED else wanted
        share = self._variances[rounded].sum() / self._variances.sum()
        self.noise = self._unit / typical * math.sqrt(share / 12)

    def _work(self) -> tuple[float, float]:
        """The work on a lattice: a fixed part, and one to divide by its step."""
        splits = np.array([kind.size - 1.0 for kind in self._kinds])[self._kind]
        fixed, per_step = float(_WORK_OF_A_SET * len(splits)), 0.0
        # No set has more totals than points of the lattice.
        totals = np.minimum(self._ways, 2 * _COARSEST * self._spans / np.sqrt(self._variances))
        for at in np.flatnonzero(np.isinf(self._ways)):
            kind = self._kinds[self._kind[at]]
            stratum = LargeStratum(self._shortfalls[self._kind[at]][self._row[at]], kind.treated)
            fixed, per_step = np.add((fixed, per_step), stratum.work())
            splits[at], totals[at] = stratum.splits, totals[at] * math.sqrt(kind.treated)
        fixed += (self._ways * splits)[np.isfinite(self._ways)].sum()
        widths = np.minimum(self._spans.cumsum(), _WIDTH * np.sqrt(self._variances.cumsum()))
        each = widths * (totals * (1 + splits / 8) + splits)
        return fixed, per_step + each[: self._stored].sum()

    def _totals(self, odds: float) -> tuple[list[Totals], Floats]:
        """Each set's shortfalls in order, the stored ones in units, and those observed in all."""
        sets: list = [None] * len(self._kind)
        observed = np.zeros(len(self._kinds[0].marks))
        for number, kind in enumerate(self._kinds):
            places = np.flatnonzero(self._kind == number)
            rows, rounded = self._row[places], places < self._rounded
            values = self._shortfalls[number][rows]
            units = np.where(rounded, self._unit, 1.0)
            values[rounded] = np.rint(values[rounded] / self._unit)
            least = values[:, : kind.treated].sum(axis=1)
            drawn = np.einsum("asn,sn->as", kind.marks[:, rows], values)
            observed += (drawn - least) @ units
            if math.isfinite(kind.assignments):
                chances = listed_chances(kind.size, kind.treated, odds)
                found = [(row, chances) for row in values @ members(kind.size, kind.treated)]
            else:
                found = [_large(row.astype(np.int64), kind.treated, odds) for row in values]
            for at, low, unit, (totals, chances) in zip(places, least, units, found, strict=True):
                own = totals - low if at < self._stored else (totals - low) * unit
                sets[at] = _merged(own, chances) if own.size > 12 else (own, chances)
        return sets, observed


def _large(values: Ints, treated: int, odds: float) -> Totals:
    if values[0] == values[-1]:
        return treated * values[:1], np.ones((1, 1))
    return LargeStratum(values, treated).totals(odds)


def _merged(totals: Floats, chances: Floats) -> Totals:
    order = totals.argsort()
    starts = np.flatnonzero(np.diff(totals[order], prepend=-1))
    if starts.size == totals.size:
        return totals, chances
    return totals[order[starts]], np.add.reduceat(chances[:, order], starts, axis=1)
