"""Error rates of three log-rank tests when censoring differs by group, and nothing is affected.

Usage: python benchmarks/censoring.py [REPLICATES]
"""

import sys
from itertools import product

import numpy as np
from scipy.special import ndtri

from hiddenbias.arrays import Bools, Floats
from hiddenbias.sensitivity import event_times, set_bound

ALPHA = 0.05
# Treated units, controls and sets; and the hazards of censoring for the treated and for controls.
DESIGNS = [(1, 1, 100), (1, 3, 100), (1, 3, 20), (10, 30, 3)]
CENSORING = [(0.5, 0.5), (4, 0.1), (0.1, 4)]


def permuted_deviates(times: Floats, events: Bools, treated: int) -> Floats:
    """Log-rank scores against their permutation variance; each set, on the last axis, has its
    `treated` units first.
    """
    size, order = times.shape[-1], times.argsort(axis=-1)
    ordered = np.take_along_axis(events, order, -1)
    scores = np.empty(times.shape)
    np.put_along_axis(scores, order, ordered - (ordered / np.arange(size, 0, -1)).cumsum(-1), -1)
    variance = (scores**2).sum(axis=(1, 2)) * treated * (size - treated) / (size * (size - 1))
    return scores[..., :treated].sum(axis=(1, 2)) / np.sqrt(variance)


def main(replicates: int = 10_000) -> None:
    """Print each test's rate of false findings of a higher hazard."""
    rng, critical = np.random.default_rng(1), -ndtri(ALPHA)
    print("sets, censoring: permuted scores; risk sets with a Normal tail; risk sets as used")
    for (treated, controls, sets), rates in product(DESIGNS, CENSORING):
        marks = np.arange(treated + controls) < treated
        due, ends = rng.exponential(size=(2, replicates, sets, marks.size))
        ends /= np.where(marks, *rates)
        times, events = np.minimum(due, ends), due <= ends
        followed = event_times(times, events).reshape(replicates, -1)
        labels = np.arange(sets).repeat(marks.size)
        bound = set_bound(followed, np.tile(marks, sets), labels, "log_rank")
        errors = [
            permuted_deviates(times, events, treated) > critical,
            bound.deviate() > critical,
            bound.p_upper() <= ALPHA,
        ]
        print(f"{sets} of {treated}:{controls}, {rates}:", *(f"{e.mean():.4f}" for e in errors))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
