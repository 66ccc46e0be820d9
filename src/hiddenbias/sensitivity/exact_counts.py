"""The exact distribution of a sum of extended hypergeometric counts, far into its tails."""

import math

import numpy as np

from hiddenbias.arrays import Floats, Ints
from hiddenbias.sensitivity import hypergeometric

# Where variance * (1 - cos ω) exceeds this, the characteristic function is below 1e-19.
_NEGLIGIBLE = 44.0
_MOST_NEWTON_STEPS = 200


class TiltedTotal:
    """The total of independent tables, each `repeats` times over, near its `observed` value.

    A change of odds only tilts the distribution exponentially. So it is found once, by inverting
    the characteristic function, at the odds under which the observed total is typical; there the
    probabilities that matter are large and keep their digits. The tail at any other odds follows
    by tilting back. Arrays have a row for each total and a column for each kind of table.
    """

    def __init__(self, margins: tuple[Ints, Ints, Ints], repeats: Ints, observed: Ints) -> None:
        self._margins, self._repeats, self._observed = margins, repeats, observed
        self._ends = [self._sum(end) for end in hypergeometric.support(*margins)]
        self._log_odds, window, variance = self._tilt()
        self._log_total = window.log_total
        self._chances = self._chances_around_observed(window, variance)

    def tail(self, odds: float, sign: int) -> Floats:
        """Pr(total ≥ observed) at `odds`; with `sign` -1, Pr(total ≤ observed) at 1 / `odds`."""
        log_odds = sign * math.log(odds)
        tilt = self._log_odds - log_odds
        log_total = hypergeometric.window(*self._margins, log_odds).log_total
        factor = np.exp(self._sum(self._log_total - log_total) - tilt * self._observed)
        # Sum on the side where tilting back shrinks the terms, and so the rounding error.
        steps = np.arange(self._chances.shape[1] // 2)
        beyond, short = self._chances[:, sign * steps], self._chances[:, -sign * steps]
        decay = np.exp(-np.abs(tilt)[:, None] * steps)
        direct = factor * np.einsum("ij,ij->i", beyond, decay)
        complement = 1 - factor * np.einsum("ij,ij->i", short[:, 1:], decay[:, 1:])
        certain = self._observed == self._ends[sign < 0]
        return np.where(certain, 1.0, np.where(sign * tilt >= 0, direct, complement))

    def _sum(self, values: np.ndarray) -> np.ndarray:
        return (self._repeats * values).sum(axis=-1)

    def _tilt(self) -> tuple[Floats, hypergeometric.Window, Floats]:
        low, high = self._ends
        target = np.clip(self._observed, low + 0.5, high - 0.5)
        log_odds = np.zeros(len(target))
        for _ in range(_MOST_NEWTON_STEPS):
            window = hypergeometric.window(*self._margins, log_odds[:, None])
            mean, variance = (self._sum(moment) for moment in window.moments())
            far = (np.abs(target - mean) > np.sqrt(variance) / 4) & (high > low)
            if not far.any():
                return log_odds, window, variance
            # The variance changes by at most a factor e over a unit step, so this converges.
            log_odds[far] += np.clip((target - mean)[far] / variance[far], -1, 1)
        raise ArithmeticError("The odds that fit the observed total were not found.")

    def _chances_around_observed(self, window: hypergeometric.Window, variance: Floats) -> Floats:
        """Tilted chances of observed + j in column j; negative j count from the end."""
        length = 16 * math.ceil(hypergeometric.reach(variance.max()) / 8)
        angles = 2 * np.pi * np.arange(length // 2 + 1) / length
        matters = variance[:, None] * (1 - np.cos(angles)) <= _NEGLIGIBLE
        used = matters[variance > 0].sum(axis=1).max(initial=1)
        angles, matters = angles[:used], matters[:, :used]
        turn = np.exp(-1j * window.stride[..., None] * angles)
        each = np.zeros((*window.chances.shape[:-1], used), dtype=complex)
        for step in reversed(range(window.chances.shape[-1])):
            each *= turn
            each += window.chances[..., step, None]
        log_size = np.log(np.maximum(np.abs(each), np.finfo(float).tiny))
        shift = self._sum(window.start) - self._observed
        size, phase = (
            np.einsum("ij,ijk->ik", self._repeats, a) for a in (log_size, np.angle(each))
        )
        whole = np.exp(size + 1j * (phase - shift[:, None] * angles))
        return np.fft.irfft(np.where(matters, whole, 0), length)
