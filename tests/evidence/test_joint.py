import itertools

import numpy as np
import pytest
from scipy import stats

from hiddenbias.combining import combine
from hiddenbias.errors import InputError
from hiddenbias.evidence import attribution, joint_evidence, retention_border

COMBINERS = ["fisher", "truncated_product", "simes", "stouffer", "modified_additive", "holm"]


def random_curves(rng, factors, longest=8):
    lengths = rng.integers(1, longest + 1, factors)
    return [stats.norm.sf(-np.sort(-rng.uniform(-1.5, 3.5, n))) for n in lengths]


def exhaustive_border(curves, combiner, alpha):
    """Compares every two points of the grid, and so assumes nothing of the set's shape."""
    points = np.array(list(itertools.product(*(range(len(curve)) for curve in curves))))
    rejects = combine(list(itertools.product(*curves)), combiner) <= alpha

    def maximal(some):
        return some[(some[:, None] <= some[None]).all(axis=-1).sum(axis=1) == 1]

    return maximal(points[rejects]), -maximal(-points[~rejects])


@pytest.mark.parametrize("combiner", COMBINERS)
@pytest.mark.parametrize("factors", [1, 2, 3, 4])
def test_border_equals_exhaustive_search(factors, combiner):
    rng = np.random.default_rng(factors)
    for _ in range(25):
        curves, alpha = random_curves(rng, factors, 7), rng.choice([0.01, 0.05])
        border = retention_border(curves, combiner, alpha=alpha)
        rejected, retained = exhaustive_border(curves, combiner, alpha)
        assert border.rejected.tolist() == rejected.tolist()
        assert border.retained.tolist() == retained.tolist()


def test_border_with_flat_stretches_and_weights():
    curves = [[0, 0, 0.01, 0.01, 1, 1], [0.02, 0.02, 0.2, 0.2000001], [0.001, 0.5, 0.5]]
    for combiner in ["truncated_product", {"name": "stouffer", "weights": [1, 3, 2]}]:
        border = retention_border(curves, combiner)
        rejected, retained = exhaustive_border(curves, combiner, 0.05)
        assert border.rejected.tolist() == rejected.tolist()
        assert border.retained.tolist() == retained.tolist()


def test_border_when_everything_or_nothing_is_rejected():
    everything, nothing = (retention_border([[p, p]] * 3) for p in (1e-4, 0.9))
    assert (everything.rejected.tolist(), everything.retained.shape) == ([[1, 1, 1]], (0, 3))
    assert (nothing.rejected.shape, nothing.retained.tolist()) == ((0, 3), [[0, 0, 0]])


@pytest.mark.parametrize(("factors", "length"), [(2, 1000), (3, 100), (4, 40)])
def test_border_visits_a_small_part_of_the_grid(factors, length):
    def share_visited(length):
        border = retention_border([stats.norm.sf(np.linspace(4, -4, length))] * factors)
        return border.evaluations / length**factors

    assert share_visited(length) < min(0.25, 0.7 * share_visited(length // 2))


def test_joint_evidence_has_an_axis_for_each_factor():
    curves = [[0.01, 0.3], [0.02, 0.04, 0.5], [0.2]]
    found = joint_evidence(curves, "fisher")
    assert found.closed.shape == (2, 3, 1, 3)
    assert found.joint[1, 2, 0] == pytest.approx(stats.combine_pvalues([0.3, 0.5, 0.2]).pvalue)


def test_two_factor_attribution_is_the_rule_of_the_thesis():
    p = np.random.default_rng(1).uniform(0, 0.3, (2000, 2))
    found = attribution(p)
    assert np.array_equal(found.closed <= 0.05, (p <= 0.05) & (found.joint <= 0.05)[:, None])


def test_attribution_keeps_its_level_at_one_point_and_rejection_on_the_whole_map():
    # Both factors are biased. Their bounds are uniform at the second Γ, and tiny at the first.
    uniform = np.random.default_rng(1).random((20_000, 2))
    first_true, second_true, both_true = (
        attribution(np.where(valid, uniform, 1e-9)) for valid in ([1, 0], [0, 1], [1, 1])
    )
    errors = [first_true.closed[:, 0], second_true.closed[:, 1], both_true.joint]
    assert [(p <= 0.05).mean() for p in errors] == pytest.approx([0.05] * 3, abs=0.005)
    assert (np.minimum(errors[0], errors[1]) <= 0.05).mean() == pytest.approx(0.0975, abs=0.007)


@pytest.mark.parametrize("curves", [[], [[0.5, 0.1]], [[0.1, 1.5]], [[[0.1]]]])
def test_unusable_curves_are_refused(curves):
    with pytest.raises(InputError):
        retention_border(curves)


def test_a_huge_grid_is_refused_at_once():
    with pytest.raises(InputError, match="too many"):
        joint_evidence([np.linspace(0, 1, 1000)] * 4)


@pytest.mark.parametrize("at_least", [1, 2, 3])
@pytest.mark.parametrize("combiner", ["fisher", "truncated_product", "simes"])
def test_the_border_of_a_partial_conjunction_against_every_subset(combiner, at_least):
    curves = np.sort(np.random.default_rng(at_least).random((3, 5)) ** 5)
    border = retention_border(list(curves), combiner, at_least=at_least)
    assert len(border.rejected) and len(border.retained)
    for point in itertools.product(range(5), repeat=3):
        p = curves[range(3), point]
        # Fewer than k show an effect if some 3 - k + 1 of them, or more, all show none.
        subsets = (s for size in range(4 - at_least, 4) for s in itertools.combinations(p, size))
        rejects = all(combine(subset, combiner) <= 0.05 for subset in subsets)
        assert (point <= border.rejected).all(axis=1).any() == rejects
        assert (point >= border.retained).all(axis=1).any() != rejects
