"""CPU time and memory of optimal matching: python benchmarks/matching.py [--million] [PART ...]

Every time includes the distances. Fails if a target is missed or two methods' optima differ.
`--million` adds the designs at a million rows, which take about ten minutes. Peak memory is that of
the whole run so far, so run a part alone to know its own.
"""

import argparse
import logging
import math
import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import networkx as nx
import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from hiddenbias.datasets.loading import load_source
from hiddenbias.datasets.registry import is_absent, known_datasets
from hiddenbias.matching import (
    Match,
    caliper,
    full_match,
    mahalanobis,
    match,
    propensity_score,
    rank_mahalanobis,
)
from hiddenbias.seeds import stream

T = TypeVar("T")


def quickest(work: Callable[[], T], repeats: int = 3) -> tuple[float, T]:
    """The least CPU time of several runs, or of one that is long, and what the last one found."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < 15:
        start = time.process_time()
        found = work()
        times.append(time.process_time() - start)
    return min(times), found


def report(name: str, figures: str, met: bool) -> bool:
    print(f"{'ok    ' if met else 'MISSED'} {name}: {figures}", flush=True)
    return met


def peak_gigabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def normal(treated: int, controls: int, shift: float = 0.3) -> np.ndarray:
    """Eight Normal covariates, each shifted among the treated, who come first."""
    x = stream(1, "covariates").normal(size=(treated + controls, 8))
    x[:treated] += shift
    return x


def sparse(x: np.ndarray, treated: int, **options: np.ndarray) -> float:
    return match(mahalanobis(x), np.arange(treated), **options).total


def dense(x: np.ndarray, treated: int) -> float:
    points = x @ np.linalg.cholesky(np.linalg.inv(np.cov(x.T)))
    costs = cdist(points[:treated], points[treated:])
    return costs[linear_sum_assignment(costs)].sum()


def against_dense() -> list[bool]:
    n, m = 2_000, 20_000
    rng, odds = stream(1, "levels"), np.arange(1, 21) / 210
    levels = np.r_[rng.choice(20, n, p=odds), rng.choice(20, m, p=odds[::-1])]
    cases = {
        "good overlap": (normal(n, m), {}, 0.5),
        "poor overlap (shift 1)": (normal(n, m, 1), {}, 3),
        "almost no overlap (shift 2)": (normal(n, m, 2), {}, 3),
        "heavy ties (three values a covariate)": (np.digitize(normal(n, m), [-0.5, 0.5]), {}, 3),
        # The dense solver has the easier task here: it ignores the balance.
        "fine balance (20 opposed levels)": (normal(n, m), {"fine_balance": levels}, 3),
    }
    met = []
    for name, (x, options, allowed) in cases.items():
        # In turns, so that a change in the machine's load falls on both.
        works = partial(sparse, x, n, **options), partial(dense, x, n)
        runs = [[quickest(work, 1) for work in works] for _ in range(3)]
        (ours, total), (theirs, optimum) = map(min, zip(*runs, strict=True))
        agrees = total > optimum if options else np.isclose(total, optimum, rtol=1e-8)
        figures = (
            f"{ours:.2f} s, dense {theirs:.2f} s, ratio {ours / theirs:.2f} (at most {allowed})"
        )
        met.append(report(f"2,000 × 20,000, {name}", figures, agrees and ours <= allowed * theirs))
    return met


def fish() -> list[bool]:
    entry = known_datasets()["nhanes_fish"]
    if is_absent(entry):
        print("The fish match was not run: its data set is not on this machine.")
        return []
    people = load_source({"dataset": "nhanes_fish"}, entry)[0]
    covariates = people.iloc[:, :8].astype({"race": str})
    high = (people["fish.level"] == "high").to_numpy()

    def all_arcs() -> float:
        treated, controls = np.flatnonzero(high).tolist(), np.flatnonzero(~high).tolist()
        costs = (rank_mahalanobis(covariates).matrix(treated, controls) * 1e9).round().astype(int)
        graph = nx.DiGraph()
        graph.add_nodes_from(treated, demand=-1)
        graph.add_node("sink", demand=len(treated))
        graph.add_edges_from(((control, "sink") for control in controls), capacity=1)
        for unit, row in zip(treated, costs.tolist(), strict=True):
            graph.add_weighted_edges_from(zip([unit] * len(row), controls, row, strict=True))
        return nx.network_simplex(graph)[0] / 1e9

    ours, total = quickest(
        lambda: match(rank_mahalanobis(covariates), high, solver="networkx").total
    )
    theirs, optimum = quickest(all_arcs, 1)
    figures = f"{ours:.2f} s, on all arcs {theirs:.1f} s, {theirs / ours:.0f} times (at least 20)"
    met = theirs >= 20 * ours and np.isclose(total, optimum, rtol=1e-8)
    return [report("fish, through networkx", figures, met)]


def large(treated: int, gigabytes: int) -> bool:
    """The peak memory is the whole process's, so this must run before anything larger."""
    start = time.process_time()
    distance = mahalanobis(normal(treated, 10 * treated))
    found = match(distance, np.arange(treated))
    seconds = time.process_time() - start
    peak = peak_gigabytes()
    # A spot check that does not rest on the prices: no unused control is nearer than the chosen.
    unused = np.setdiff1d(np.arange(treated, len(distance)), found.control)
    sound = all(
        distance.matrix([found.treated[link]], unused).min() >= found.distances[link] - 1e-7
        for link in np.argsort(found.distances)[-20:]
    )
    figures = (
        f"{seconds:.1f} s, {peak:.2f} GB (under {gigabytes}), "
        f"total {found.total:,.2f} proved optimal to {found.gap:.0e}"
    )
    return report(f"{treated:,} × {10 * treated:,}", figures, sound and peak < gigabytes)


def logits(x: np.ndarray, treated: int) -> np.ndarray:
    """The propensity score's logits, in standard deviations."""
    fitted = propensity_score(x, np.arange(len(x)) < treated).logits[:, 0]
    return fitted / fitted.std(ddof=1)


def against(name: str, work: Callable[[], Match], baseline: float, allowed: float) -> bool:
    """Whether `work` is proved optimal within `allowed` times the baseline, and in 2 GB."""
    seconds, found = quickest(work)
    target = f" (at most {allowed})" if allowed < math.inf else ""
    figures = (
        f"{seconds:.2f} s, {seconds / baseline:.1f} times{target}, "
        f"{peak_gigabytes():.2f} GB, total {found.total:,.3f} proved optimal to {found.gap:.0e}"
    )
    proved = found.gap < 1e-6 * len(found.set)
    return report(name, figures, proved and seconds <= allowed * baseline and peak_gigabytes() < 2)


def on_one_score(n: int) -> list[bool]:
    x, treated = normal(n, 4 * n), np.arange(n)
    # The first fit also imports its library.
    logits(normal(100, 400), 100)
    baseline, _ = quickest(lambda: np.argsort(logits(x, n))[0])
    print(f"       {n:,} × {4 * n:,}, the logit fit and a sort: {baseline:.2f} s")

    def in_caliper(controls: int) -> Match:
        score = logits(x, n)
        distance = mahalanobis(score) + caliper(score, 0.2)
        return match(distance, treated, controls=controls, exact=x[:, 0] > 0, partial=True)

    works = {
        "propensity score alone": lambda: match(mahalanobis(logits(x, n)), treated),
        "three controls each": lambda: match(mahalanobis(logits(x, n)), treated, controls=3),
        "a caliper and two strata, partial": partial(in_caliper, 1),
        "the same with three controls each": partial(in_caliper, 3),
        "full matching": lambda: full_match(mahalanobis(logits(x, n)), treated),
    }
    return [against(f"  {name}", work, baseline, 3) for name, work in works.items()]


def against_plain_pairs(n: int, *, targets: bool = True) -> list[bool]:
    x, treated = normal(n, 4 * n), np.arange(n)
    score = logits(x, n)
    baseline, _ = quickest(partial(sparse, x, n))
    print(f"       {n:,} × {4 * n:,}, plain Mahalanobis pairs: {baseline:.2f} s")
    penalty = caliper(score, 0.2, penalty=1000)
    works = {
        "rank Mahalanobis with a penalty caliper": (
            lambda: match(rank_mahalanobis(x) + penalty, treated),
            2,
        ),
        "full matching": (lambda: full_match(mahalanobis(x), treated), 3),
        "three controls each": (lambda: match(mahalanobis(x), treated, controls=3), 3),
    }
    return [
        against(f"  {name}", work, baseline, most if targets else math.inf)
        for name, (work, most) in works.items()
    ]


def scarce_controls() -> list[bool]:
    """The slowest designs, in which long chains of units must give way to each other."""
    n = 20_000
    x, treated = normal(n, 4 * n), np.arange(n)
    baseline, _ = quickest(partial(sparse, x, n))
    print(f"       20,000 × 80,000, plain Mahalanobis pairs: {baseline:.2f} s")
    within = rank_mahalanobis(x) + caliper(logits(x, n), 0.2)
    works = {
        "pairs in a hard caliper, partial": lambda: match(within, treated, partial=True),
        "the same with two controls each": lambda: match(within, treated, controls=2, partial=True),
        "four controls each, which is all": lambda: match(mahalanobis(x), treated, controls=4),
    }
    return [against(f"  {name}", work, baseline, math.inf) for name, work in works.items()]


def on_two_cores() -> list[bool]:
    n, clocks, sets = 100_000, [], []
    distance = mahalanobis(normal(n, 4 * n))
    for threads in (1, 2):
        start = time.perf_counter()
        sets.append(match(distance, np.arange(n), threads=threads).control)
        clocks.append(time.perf_counter() - start)
    figures = f"{clocks[0]:.1f} s by the clock on one thread, {clocks[1]:.1f} s on two"
    return [report(f"{n:,} × {4 * n:,}, the same sets", figures, np.array_equal(*sets))]


def within_limits() -> list[bool]:
    n, limit = 20_000, 0.02
    x = normal(n, 4 * n)
    start = time.process_time()
    found = match(mahalanobis(x), np.arange(n), balance=x, max_std_diff=limit)
    scale = np.sqrt((x[:n].var(axis=0, ddof=1) + x[n:].var(axis=0, ddof=1)) / 2)
    largest = np.abs((x[found.treated] - x[found.control]).mean(axis=0) / scale).max()
    figures = (
        f"{time.process_time() - start:.1f} s, {peak_gigabytes():.2f} GB, largest {largest:.4f}, "
        f"{found.total / found.unlimited.total - 1:.2%} farther, gap {found.gap / found.total:.2%}"
    )
    return [report(f"20,000 × 80,000, max_std_diff {limit}", figures, largest <= limit + 1e-9)]


def mixed_study() -> list[bool]:
    """100,000 people with continuous, binary and nominal covariates, exact on sex."""
    x = normal(20_000, 80_000)
    people = pd.DataFrame({"age": (50 + 12 * x[:, 0]).round(), "bmi": x[:, 1], "income": x[:, 2]})
    people[["sex", "smokes", "works", "married"]] = x[:, 3:7] > 0
    people["region"] = np.digitize(x[:, 7], [-1, 0, 1]).astype(str)
    seconds, _ = quickest(
        lambda: match(rank_mahalanobis(people), np.arange(20_000), exact=people["sex"]).total
    )
    print(f"       20,000 × 80,000, mixed covariates, exact on sex: {seconds:.1f} s")
    return []


PARTS: dict[str, Callable[[], list[bool]]] = {
    "large": lambda: [large(20_000, 1)],
    "mixed": mixed_study,
    "dense": against_dense,
    "fish": fish,
    "designs": lambda: against_plain_pairs(20_000),
    "scarce": scarce_controls,
    "limits": within_limits,
    "score": lambda: on_one_score(20_000) + on_one_score(200_000),
    "threads": on_two_cores,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--million", action="store_true", help="also match a million rows")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(PARTS)}")
    asked = parser.parse_args()
    if unknown := set(asked.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    met = [each for part in asked.parts or PARTS for each in PARTS[part]()]
    if asked.million:
        logging.basicConfig(level=logging.INFO, format="       %(message)s")
        met += [large(100_000, 2), *against_plain_pairs(200_000, targets=False)]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
