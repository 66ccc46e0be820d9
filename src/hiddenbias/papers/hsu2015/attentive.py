"""The simulation of Tables 3 and 4: a tree grown on half the pairs, then closed testing."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from hiddenbias.arrays import Floats, Ints
from hiddenbias.combining import Combiner, combine
from hiddenbias.papers.cells import FITTED, STATED, Cell, in_both_settings, mean, ratio, share
from hiddenbias.sensitivity import Statistic, pair_bound
from hiddenbias.simulation.draws import Draws
from hiddenbias.simulation.plan import Simulation
from hiddenbias.subgroups import group_bounds, group_tests, magnitude_tree

_PAIRS, _EXACT_PAIRS, _COVARIATES = 2000, 1000, 6
_ALPHA, _REPLICATES = 0.05, 5000
_STATISTICS = {
    STATED: Statistic("huber", trim=1, quantile=0.99, distribution="normal"),
    FITTED: Statistic("huber", trim=2, distribution="normal"),
}
_TRUNCATED = Combiner("truncated_product", 0.05)

Replicates = dict[str, np.ndarray]


@dataclass(frozen=True)
class Scenario:
    """Normal differences in the cells (X1, X2) = (0, 0), (0, 1), (1, 0) and (1, 1)."""

    means: tuple[float, ...]
    gammas: tuple[float, ...]
    variances: tuple[float, ...] = (1, 1, 1, 1)


def simulation(scenarios: Mapping[str, Scenario]) -> Simulation:
    """The simulation of one table."""
    # Error rates need the replicates: in every leaf where no pair is affected, and else in some.
    nulls = {
        name: 600 if any(one.means) else 1600
        for name, one in scenarios.items()
        if not all(one.means)
    }
    counts = {"quick": 200, "paper": _REPLICATES}
    return Simulation(scenarios, _replicate, counts, block=200, seconds=0.003, at_least=nulls)


def table_cells(scenarios: Mapping[str, Scenario], draws: Draws) -> Iterator[Cell]:
    """The description of the trees, and the error rates and powers at each Γ."""
    for name, scenario in scenarios.items():
        yield from _tree_cells(f"scenario={name}", scenario, draws[name])
        yield from in_both_settings(partial(_test_cells, name, scenario, draws[name]))


def _test_cells(name: str, scenario: Scenario, found: Replicates, setting: str) -> Iterator[Cell]:
    for place, gamma in enumerate(scenario.gammas):
        row = f"scenario={name};gamma={gamma:g}"
        at = {
            key.removeprefix(f"{setting}/"): values[:, place]
            for key, values in found.items()
            if key.startswith(setting)
        }
        for test in ("one", "fisher", "simes", "truncated"):
            yield share(row, f"power_{test}", at[test])
        if not all(scenario.means):
            yield ratio(row, "false_rejection_all", at["false_alone"], found["null_leaves"], jump=1)
            yield share(row, "false_rejection_family", at["false_closed"])
        if any(scenario.means):
            yield mean(row, "reject_false_h0", at["found"], jump=1)


def _tree_cells(row: str, scenario: Scenario, found: Replicates) -> Iterator[Cell]:
    yield share(row, "count_one_leaf", found["leaves"] == 1, whole=_REPLICATES)
    # A rare tree has one leaf more or fewer, or misses the effect modification altogether.
    yield mean(row, "mean_null_leaves", found["null_leaves"], jump=not all(scenario.means))
    yield mean(row, "mean_leaves", found["leaves"], jump=1)
    yield share(row, "share_perfect", found["perfect"])
    missed = float(np.var(scenario.means) / np.mean(scenario.variances))
    yield mean(row, "iota_tree", found["iota_tree"], jump=missed)
    yield mean(row, "iota_single_group", found["iota_single_group"])


def _replicate(scenario: Scenario, rng: np.random.Generator, n: int) -> Replicates:
    covariates = rng.integers(2, size=(n, _COVARIATES, _PAIRS), dtype=np.int8)
    cell = 2 * covariates[:, 0] + covariates[:, 1]
    means, variances = np.array(scenario.means, float)[cell], np.array(scenario.variances)[cell]
    differences = means + np.sqrt(variances) * rng.normal(size=(n, _PAIRS))
    groups = np.array(list(map(_leaves, differences, covariates)))
    leaves = groups.max(axis=1) + 1
    found: Replicates = {
        "leaves": leaves,
        "iota_single_group": 1 + means.var(axis=1) / variances.mean(axis=1),
    }
    # Trees with the same number of leaves are tested in one call.
    for count in np.unique(leaves):
        alike = leaves == count
        tested = _tested(
            differences[alike], groups[alike], means[alike], variances[alike], scenario.gammas
        )
        for key, values in tested.items():
            found.setdefault(key, np.empty((n, *values.shape[1:]), values.dtype))[alike] = values
    return found


def _leaves(differences: Floats, covariates: Ints) -> Ints:
    columns = {f"X{k}": column for k, column in enumerate(covariates, 1)}
    exact = {name: column[:_EXACT_PAIRS] for name, column in columns.items()}
    return magnitude_tree(differences[:_EXACT_PAIRS], exact, complexity=0.005).leaf_of(columns)


def _tested(
    differences: Floats, groups: Ints, means: Floats, variances: Floats, gammas: tuple[float, ...]
) -> Replicates:
    shape = (len(groups), groups.max() + 1)
    flat = groups + shape[1] * np.arange(shape[0])[:, None]

    def by_leaf(values: np.ndarray) -> Floats:
        return np.bincount(flat.ravel(), values.ravel()).reshape(shape)

    affected = by_leaf(means != 0)
    departures = means - (by_leaf(means) / by_leaf(np.ones_like(means))).ravel()[flat]
    found = {
        "null_leaves": (affected == 0).sum(axis=1),
        "perfect": np.isclose(departures, 0).all(axis=1),
        "iota_tree": 1 + (departures**2).sum(axis=1) / variances.sum(axis=1),
    }
    for setting, statistic in _STATISTICS.items():
        decided = _decisions(differences, groups, affected, statistic, gammas)
        found |= {f"{setting}/{key}": values for key, values in decided.items()}
    return found


def _decisions(
    differences: Floats,
    groups: Ints,
    affected: Floats,
    statistic: Statistic,
    gammas: tuple[float, ...],
) -> Replicates:
    """What each test decides at each Γ; `affected` counts the affected pairs of each leaf."""
    tests = group_tests(group_bounds(differences, groups, statistic), gammas, combiner=_TRUNCATED)
    null, closed = (affected == 0)[:, None], tests.p_adjusted <= _ALPHA
    return {
        "one": pair_bound(differences, statistic).p_upper(gammas) <= _ALPHA,
        "fisher": combine(tests.p_upper, "fisher") <= _ALPHA,
        "simes": combine(tests.p_upper, "simes") <= _ALPHA,
        "truncated": tests.p_combined <= _ALPHA,
        "false_alone": (null & (tests.p_upper <= _ALPHA)).sum(axis=-1),
        "false_closed": (null & closed).any(axis=-1),
        "found": (closed * affected[:, None]).sum(-1) / np.maximum(affected.sum(1), 1)[:, None],
    }
