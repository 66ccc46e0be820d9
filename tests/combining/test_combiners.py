import math

import numpy as np
import pytest
from scipy import stats

from hiddenbias.combining import Combiner, combine
from hiddenbias.errors import InputError

NAMES = [
    "bonferroni",
    "holm",
    "simes",
    "minimum_p",
    "fisher",
    "truncated_product",
    "stouffer",
    "modified_additive",
]


def truncated(truncation):
    return {"name": "truncated_product", "truncation": truncation}


def zaykin(p, tau):
    """The double sum of Zaykin et al. (2002), term by term."""
    w, count = math.prod(x for x in p if x <= tau), len(p)
    total = 0.0
    for k in range(1, count + 1):
        series = sum((k * math.log(tau) - math.log(w)) ** s / math.factorial(s) for s in range(k))
        total += (
            math.comb(count, k) * (1 - tau) ** (count - k) * (w * series if w <= tau**k else tau**k)
        )
    return total if min(p) <= tau else 1.0


@pytest.mark.parametrize(
    ("ours", "theirs"), [("fisher", "fisher"), ("stouffer", "stouffer"), ("minimum_p", "tippett")]
)
def test_equals_scipy(ours, theirs):
    p = np.random.default_rng(1).random((4, 30, 6)) ** 3
    expected = stats.combine_pvalues(p, theirs, axis=-1).pvalue
    np.testing.assert_allclose(combine(p, ours), expected, rtol=1e-9)


def test_liptak_equals_scipy():
    p, weights = [0.01, 0.4, 0.2], [3, 1, 2]
    expected = stats.combine_pvalues(p, "stouffer", weights=weights).pvalue
    assert combine(p, {"name": "stouffer", "weights": weights}) == pytest.approx(expected)


def test_simes_is_the_smallest_benjamini_hochberg_value():
    p = np.random.default_rng(2).random((50, 7))
    expected = stats.false_discovery_control(p, axis=-1).min(axis=-1)
    np.testing.assert_allclose(combine(p, "simes"), expected)


@pytest.mark.parametrize("tau", [0.05, 0.2, 0.7])
def test_truncated_product_equals_the_double_sum(tau):
    p = np.random.default_rng(3).random((60, 5)) ** 2
    np.testing.assert_allclose(combine(p, truncated(tau)), [zaykin(row, tau) for row in p])


def test_truncation_at_one_is_fisher_for_hundreds_of_values():
    p = np.random.default_rng(4).random((5, 800)) ** 1.5
    np.testing.assert_allclose(combine(p, truncated(1)), combine(p, "fisher"), rtol=1e-9)


def test_modified_additive_is_the_irwin_hall_tail_until_its_cut_off():
    assert combine([0.1, 0.2, 0.3], "modified_additive") == pytest.approx(
        stats.irwinhall(3).cdf(0.6)
    )
    assert combine([0.44, 0.44], "modified_additive") == pytest.approx(0.88**2 / 2)
    assert combine([0.45, 0.45], "modified_additive") == 1


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("count", [3, 300])
def test_size_under_independent_uniforms(name, count):
    replicates = 20_000 if count == 3 else 2_000
    size = (combine(np.random.default_rng(5).random((replicates, count)), name) <= 0.05).mean()
    margin = 4 * math.sqrt(0.05 * 0.95 / replicates)
    assert size < 0.05 + margin
    # The additive method's volume formula is only an upper bound once the sum can exceed 1.
    assert size > 0.05 - margin or (name, count) == ("modified_additive", 300)


@pytest.mark.parametrize("name", NAMES)
def test_monotone_and_sound_at_the_ends(name):
    grid = np.array([0, 5e-324, 1e-300, 1e-20, 0.01, 0.2, 0.21, 0.5, 1 - 1e-16, 1])
    combined = combine(np.stack(np.meshgrid(grid, grid, grid), axis=-1), name)
    assert combined[0, 0, 0] == 0
    assert combined[-1, -1, -1] == 1
    for axis in range(3):
        assert (np.diff(combined, axis=axis) >= -1e-15).all()


@pytest.mark.parametrize("name", NAMES)
def test_one_tiny_value_keeps_its_digits(name):
    assert combine([1.234e-200], name) == pytest.approx(1.234e-200, rel=1e-9, abs=0)


def test_tiny_products_keep_their_digits():
    p = [1e-120, 1e-130, 0.9]
    assert combine(p, truncated(0.05)) == pytest.approx(zaykin(p, 0.05), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("p", "combiner", "message"),
    [
        ([0.1, np.nan], "fisher", "from 0 to 1, not nan"),
        ([1.2], "fisher", "not 1.2"),
        ([], "fisher", "at least one"),
        ([0.1], "fischer", "Did you mean 'fisher'"),
        ([0.1], truncated(0), "above 0"),
        ([0.1], {"name": "fisher", "truncation": 0.1}, "belongs to truncated_product"),
        ([0.1], {"name": "simes", "weights": [1]}, "belong to stouffer"),
        ([0.1], {"name": "stouffer", "weights": [0]}, "positive"),
        ([0.1], {"name": "stouffer", "weights": [1, 2]}, "2 `weights` for 1"),
    ],
)
def test_refusals(p, combiner, message):
    with pytest.raises(InputError, match=message):
        combine(p, combiner)


def test_only_bonferroni_is_offered_for_dependent_values():
    safe = [name for name in NAMES if not Combiner(name).assumes_independence]
    assert safe == ["bonferroni", "holm"]
