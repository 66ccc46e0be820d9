"""CPU time and memory of optimal matching: python benchmarks/matching.py [--million]

Every time includes the distances. Fails if a target is missed or two methods' optima differ.
`--million` adds 100,000 treated units and 1,000,000 controls, which takes a few minutes.
"""

import argparse
import logging
import resource
import sys
import time
from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from hiddenbias.datasets.loading import load_source
from hiddenbias.datasets.registry import is_absent, known_datasets
from hiddenbias.matching import mahalanobis, match, rank_mahalanobis
from hiddenbias.seeds import stream


def timed(work: Callable[[], float], repeats: int = 1) -> tuple[float, float]:
    """The least CPU time of several runs, and the total distance that they found."""
    runs = []
    for _ in range(repeats):
        start = time.process_time()
        total = work()
        runs.append((time.process_time() - start, total))
    return min(runs)


def report(name: str, figures: str, met: bool) -> bool:
    print(f"{'ok    ' if met else 'MISSED'} {name}: {figures}", flush=True)
    return met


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
        runs = [[timed(work) for work in works] for _ in range(3)]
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

    ours, total = timed(
        lambda: match(rank_mahalanobis(covariates), high, solver="networkx").total, 3
    )
    theirs, optimum = timed(all_arcs)
    figures = f"{ours:.2f} s, on all arcs {theirs:.1f} s, {theirs / ours:.0f} times (at least 20)"
    met = theirs >= 20 * ours and np.isclose(total, optimum, rtol=1e-8)
    return [report("fish, through networkx", figures, met)]


def large(treated: int, gigabytes: int) -> bool:
    """The peak memory is the whole process's, so this must run before anything larger."""
    start = time.process_time()
    distance = mahalanobis(normal(treated, 10 * treated))
    found = match(distance, np.arange(treated))
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak /= 1e9 if sys.platform == "darwin" else 1e9 / 1024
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


def mixed_study() -> None:
    """100,000 people with continuous, binary and nominal covariates, exact on sex."""
    x = normal(20_000, 80_000)
    people = pd.DataFrame({"age": (50 + 12 * x[:, 0]).round(), "bmi": x[:, 1], "income": x[:, 2]})
    people[["sex", "smokes", "works", "married"]] = x[:, 3:7] > 0
    people["region"] = np.digitize(x[:, 7], [-1, 0, 1]).astype(str)
    seconds, _ = timed(
        lambda: match(rank_mahalanobis(people), np.arange(20_000), exact=people["sex"]).total
    )
    print(f"       20,000 × 80,000, mixed covariates, exact on sex: {seconds:.1f} s")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--million", action="store_true", help="also match a million controls")
    million = parser.parse_args().million
    met = [large(20_000, 1)]
    if million:
        logging.basicConfig(level=logging.INFO, format="       %(message)s")
        met.append(large(100_000, 2))
        logging.disable(logging.INFO)
    mixed_study()
    return int(not all([*met, *against_dense(), *fish()]))


if __name__ == "__main__":
    sys.exit(main())
