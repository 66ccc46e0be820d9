"""The distribution of the treated total in a stratum with too many assignments to list."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from hiddenbias.arrays import Floats, Ints
from hiddenbias.sensitivity import hypergeometric

# For each number of treated units so far: the distribution of their total, and its log weight.
_Table = tuple[Floats, Floats]


class LargeStratum:
    """A stratum with ascending `values`, of which `treated` are drawn.

    Units enter a table of counts and totals one at a time. The commonest value stays out of it,
    since only the number of its units that are drawn matters; so sparse outcomes cost little.
    """

    def __init__(self, values: np.ndarray, treated: int) -> None:
        distinct, starts, counts = np.unique(values, return_index=True, return_counts=True)
        common = counts.argmax()
        self._treated, self._common = treated, distinct[common]
        self._place, self._block = int(starts[common]), int(counts[common])
        self._others = values[values != self._common] - self._common
        self._most = min(self._others.size, treated)
        self._lowest = np.minimum(self._others[: self._most], 0).sum()
        self.span = np.maximum(self._others[::-1][: self._most], 0).sum() - self._lowest
        # Favouring a unit with the least value always lowers the total, and one with the greatest
        # raises it. So no split divides those, though one may divide the ties in between.
        self._inner = 0 < common < len(distinct) - 1
        self._first = int(counts[0]) if common else 0
        self._last = self._others.size - (int(counts[-1]) if common < len(distinct) - 1 else 0)
        self.splits = self._last - self._first + 1 + self._block * self._inner

    def work(self) -> tuple[float, float]:
        """The arithmetic of `totals`: a fixed part, and one to divide by the lattice's step."""
        splits = self._last - self._first + 1
        entries = self._others.size + splits * math.log2(splits)
        fixed = 12_000 * entries + 2000 * self._inner * self._block * self._most
        return fixed, (2 * entries + self.splits / 4) * self._most * self.span

    def totals(self, odds: float) -> tuple[Ints, Floats]:
        """For whole `values`: the totals, and their chances if the first units have `odds`."""
        table = np.zeros((self._most + 1, self.span + 1)), np.full(self._most + 1, -np.inf)
        table[0][0, -self._lowest], table[1][0] = 1.0, 0.0
        log_odds, first = math.log(odds), self._first
        last = first if odds == 1 else self._last
        table = self._entered(table, self._others[:first], log_odds)
        table = self._entered(table, self._others[last:], 0.0)
        block, rows = self._block_weights(log_odds), []
        for split, (chances, logs) in self._at_splits(table, first, last, log_odds):
            if split == self._place and self._inner:
                weights = block
            else:
                weights = block[-1:] if split > self._place or not self._place else block[:1]
            rows.append(special.softmax(weights + logs, axis=1) @ chances)
        found = np.concatenate(rows)
        possible = np.flatnonzero(found.any(axis=0))
        return possible + self._lowest + self._treated * self._common, found[:, possible]

    def _at_splits(
        self, table: _Table, first: int, last: int, log_odds: float
    ) -> Iterator[tuple[int, _Table]]:
        """Complete a table that lacks the units `first` to `last`. Halving shares the work."""
        if first == last:
            yield first, table
            return
        middle = (first + last) // 2
        lower = self._entered(table, self._others[middle:last], 0.0)
        yield from self._at_splits(lower, first, middle, log_odds)
        upper = self._entered(table, self._others[first : middle + 1], log_odds)
        yield from self._at_splits(upper, middle + 1, last, log_odds)

    def _entered(self, table: _Table, values: Ints, log_odds: float) -> _Table:
        chances, logs = table[0].copy(), table[1].copy()
        width, rows = chances.shape[1], int(np.isfinite(logs).sum())
        for value in values.tolist():
            rows = min(rows + 1, len(logs))
            drawn = logs[: rows - 1] + log_odds
            both = np.logaddexp(logs[1:rows], drawn)
            up, down = max(value, 0), max(-value, 0)
            moved = chances[: rows - 1, down : width - up] * np.exp(drawn - both)[:, None]
            chances[1:rows] *= np.exp(logs[1:rows] - both)[:, None]
            chances[1:rows, up : width - down] += moved
            logs[1:rows] = both
        return chances, logs

    def _block_weights(self, log_odds: float) -> Floats:
        """Log weights of the rest of the treated among the commonest, as more are favoured."""
        size = self._block
        favoured = np.arange(0, size + 1, 1 if self._inner and log_odds else size)[:, None]
        needed = self._treated - np.arange(self._most + 1)
        margins = np.broadcast_arrays(size, np.minimum(needed, size), favoured)
        # Each row lacks a constant factor, which its normalising removes.
        logs = hypergeometric.window(margins[0], margins[1], margins[2], log_odds).log_total
        return np.where(needed <= size, logs, -np.inf)
