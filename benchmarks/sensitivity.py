"""CPU time of sensitivity bounds, and how it grows: python benchmarks/sensitivity.py

Fails if ten times the sets costs more than 15 times as much, if an exact bound for 200 sets of
four takes over 50 ms, or if `auto` makes an analysis of 20,000 sets half as slow again.
"""

import sys
import time
from collections.abc import Callable

import numpy as np
from scipy import stats

from hiddenbias.seeds import stream
from hiddenbias.sensitivity import Comparison, pair_bounds, set_bound

SETS, GROWTH_ALLOWED = 20_000, 15
EXACT_SECONDS, SLOWING_ALLOWED = 0.05, 1.5
# CPU seconds of the R package sensitivitymult on one AMD EPYC core; the aim is a hundredth.
R_SECONDS = {"bound": 2.0, "estimate and interval": 63.0}


def seconds(work: Callable[[], object], repeats: int) -> float:
    """The least CPU time of several runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def in_fours(sets: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, str]:
    """Outcomes, treatment and labels of sets of four, and the statistic."""
    treated, labels = np.tile([True, False, False, False], sets), np.arange(4 * sets) // 4
    return stream(1, "sets of four").normal(0.5 * treated), treated, labels, "huber"


def sets_of_four(sets: int, distribution: str | None = None) -> dict[str, float]:
    """Seconds from raw outcomes to each result, with Huber scores at Γ = 2."""
    data, tail = in_fours(sets), {"distribution": distribution}
    return {
        "bound": seconds(lambda: set_bound(*data, **tail).p_upper(2), 7),
        "estimate and interval": seconds(lambda: Comparison(*data, **tail).intervals(2), 2),
    }


def exact_bound(sets: int) -> float:
    """Seconds from raw outcomes to the finite-sample bound at Γ = 2."""
    data = in_fours(sets)
    taken = seconds(lambda: set_bound(*data, distribution="exact").p_upper(2), 3)
    tail = set_bound(*data, distribution="exact").distribution
    print(f"{sets:,} sets of four, asked to be exact ({tail}): {1000 * taken:.0f} ms")
    return taken


def many_outcomes() -> None:
    """Four rank statistics in both tails for 500 outcomes, against ranking alone in scipy."""
    differences = stream(1, "many outcomes").normal(size=(500, 500))
    places = [(5, 8), (6, 7), (7, 8)]
    statistics = ["wilcoxon", *({"name": "u", "lo": lo, "hi": hi} for lo, hi in places)]
    ours = seconds(
        lambda: [b.p_upper(2, "two-sided") for b in pair_bounds(differences, statistics)], 10
    )
    ranking = seconds(lambda: stats.rankdata(np.abs(differences), axis=-1), 10)
    print(
        f"500 outcomes of 500 pairs, 4 statistics: {1000 * ours:.1f} ms, "
        f"{ranking / ours:.1f} times as fast as scipy's ranks alone"
    )


def main() -> int:
    """Print the timings, and return 1 if any is beyond its limit."""
    small, large = sets_of_four(SETS), sets_of_four(10 * SETS)
    for task, taken in small.items():
        print(
            f"{SETS:,} sets of four, {task}: {taken:.3f} s (aim {R_SECONDS[task] / 100:.3f} s); "
            f"ten times the sets: {large[task]:.3f} s, {large[task] / taken:.1f} times as much"
        )
    automatic = sets_of_four(SETS, "auto")
    for task, taken in automatic.items():
        print(f"{SETS:,} sets of four, {task}, with auto: {taken / small[task]:.2f} times as much")
    exact = {sets: exact_bound(sets) for sets in (60, 200, 1000, 3000, SETS)}
    many_outcomes()
    return int(
        any(large[task] > GROWTH_ALLOWED * small[task] for task in small)
        or sum(automatic.values()) > SLOWING_ALLOWED * sum(small.values())
        or exact[200] > EXACT_SECONDS
    )


if __name__ == "__main__":
    sys.exit(main())
