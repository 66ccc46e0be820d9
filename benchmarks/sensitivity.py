"""CPU time of sensitivity bounds, and how it grows: python benchmarks/sensitivity.py

Fails if ten times the sets costs more than 15 times as much.
"""

import sys
import time
from collections.abc import Callable

import numpy as np
from scipy import stats

from hiddenbias.seeds import stream
from hiddenbias.sensitivity import Comparison, pair_bounds, set_bound

SETS, GROWTH_ALLOWED = 20_000, 15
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


def sets_of_four(sets: int) -> dict[str, float]:
    """Seconds from raw outcomes to each result, with Huber scores at Γ = 2."""
    treated, labels = np.tile([True, False, False, False], sets), np.arange(4 * sets) // 4
    data = (stream(1, "sets of four").normal(0.5 * treated), treated, labels, "huber")
    return {
        "bound": seconds(lambda: set_bound(*data).p_upper(2), 7),
        "estimate and interval": seconds(lambda: Comparison(*data).intervals(2), 2),
    }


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
    """Print the timings, and return 1 if the cost grows too fast."""
    small, large = sets_of_four(SETS), sets_of_four(10 * SETS)
    for task, taken in small.items():
        print(
            f"{SETS:,} sets of four, {task}: {taken:.3f} s (aim {R_SECONDS[task] / 100:.3f} s); "
            f"ten times the sets: {large[task]:.3f} s, {large[task] / taken:.1f} times as much"
        )
    many_outcomes()
    return int(any(large[task] > GROWTH_ALLOWED * small[task] for task in small))


if __name__ == "__main__":
    sys.exit(main())
