from itertools import combinations

import numpy as np
import pytest

from hiddenbias.combining import (
    Combiner,
    closed_intersection,
    closed_testing,
    combine,
    partial_conjunction,
)
from hiddenbias.combining.closure import conjunction_slopes
from hiddenbias.errors import InputError

COMBINERS = [
    {"name": "bonferroni"},
    {"name": "simes"},
    {"name": "minimum_p"},
    {"name": "fisher"},
    {"name": "truncated_product", "truncation": 0.05},
    {"name": "truncated_product", "truncation": 0.4},
    {"name": "stouffer"},
    {"name": "stouffer", "weights": [1, 4, 2, 2, 9]},
    {"name": "modified_additive"},
]


@pytest.fixture(params=COMBINERS, ids=str)
def problem(request):
    """P-values with ties, zeros and ones, a combiner, and the combination of every subset."""
    p = np.random.default_rng(1).random((3, 40, 5)) ** 4
    p[0] = p[0].round(1)
    subsets = {}
    for size in range(1, 6):
        for subset in combinations(range(5), size):
            narrowed = dict(request.param)
            if "weights" in narrowed:
                narrowed["weights"] = [narrowed["weights"][i] for i in subset]
            subsets[frozenset(subset)] = combine(p[..., list(subset)], narrowed)
    return p, request.param, subsets


def test_shortcut_equals_the_full_procedure(problem):
    p, combiner, subsets = problem
    full = [np.max([v for s, v in subsets.items() if i in s], axis=0) for i in range(5)]
    np.testing.assert_allclose(closed_testing(p, combiner), np.stack(full, axis=-1))
    np.testing.assert_allclose(closed_testing(p[1, 0], combiner), [each[1, 0] for each in full])


def test_every_intersection_equals_the_full_procedure(problem):
    p, combiner, subsets = problem
    for named in subsets:
        full = np.max([v for s, v in subsets.items() if named <= s], axis=0)
        np.testing.assert_allclose(closed_intersection(p, list(named), combiner), full)


def test_partial_conjunction_is_the_worst_subset_that_could_be_true(problem):
    p, combiner, subsets = problem
    full = [np.max([v for s, v in subsets.items() if len(s) > 5 - k], axis=0) for k in range(1, 6)]
    np.testing.assert_allclose(partial_conjunction(p, combiner), np.stack(full, axis=-1))


def test_partial_conjunction_does_not_fall_where_fisher_would():
    assert combine([0.5, 0.5]) > 0.5
    np.testing.assert_allclose(partial_conjunction([0.5, 0.5]), combine([0.5, 0.5]))


def test_fifty_groups():
    p = np.r_[1e-12, np.linspace(0.02, 1, 49)]
    adjusted = closed_testing(p, {"name": "truncated_product", "truncation": 0.05})
    assert list(np.flatnonzero(adjusted <= 0.05)) == [0]


def test_refusals():
    with pytest.raises(InputError, match="positions from 0 to 1"):
        closed_intersection([0.1, 0.2], [2])
    with pytest.raises(InputError, match="at most 16"):
        closed_testing([0.1] * 17, {"name": "stouffer", "weights": [1] * 17})
    with pytest.raises(InputError, match="limited to 1,000"):
        closed_testing([0.1] * 1001)


@pytest.mark.parametrize(
    "combiner",
    [
        *map(Combiner, ["fisher", "truncated_product", "simes", "holm", "minimum_p"]),
        *map(Combiner, ["stouffer", "modified_additive"]),
        Combiner("stouffer", weights=(1, 3, 2)),
    ],
)
@pytest.mark.parametrize("slopes", [[1, 0.5, 0.7], [1, 0, 0.7]])
def test_slopes_are_the_rates_at_which_the_claims_fall(combiner, slopes):
    slopes = np.array(slopes)
    early, late = (np.log(partial_conjunction(np.exp(-n * slopes), combiner)) for n in (200, 300))
    found = conjunction_slopes(slopes, combiner)
    known = ~np.isnan(found)
    assert known.tolist() == [combiner.name != "stouffer" or slopes.all()] * 2 + [True]
    assert found[known] == pytest.approx(((early - late) / 100)[known], abs=0.01)
