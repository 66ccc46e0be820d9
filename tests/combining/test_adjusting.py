import numpy as np
import pytest
from statsmodels.stats.multitest import multipletests

from hiddenbias.combining import adjust
from hiddenbias.errors import InputError


def fall_back(p, alpha, spread):
    """Wiens's procedure, one hypothesis after another."""
    rejected, carried = [], 0.0
    for position, value in enumerate(p):
        level = carried + (alpha / spread if position < spread else 0)
        rejected.append(level > 0 and value <= level)
        carried = level if rejected[-1] else 0.0
    return rejected


def recycle(p, alpha, spread):
    """Each share tests the head in a fixed sequence from its own start; then the rest follow."""
    rejected = [False] * len(p)
    for _ in p:
        levels = [0.0] * len(p)
        for start in range(spread):
            route = [*range(start, spread), *range(start), *range(spread, len(p))]
            for position in [i for i in route if not rejected[i]][:1]:
                levels[position] += alpha / spread
        rejected = [r or 0 < level >= x for r, x, level in zip(rejected, p, levels, strict=True)]
    return rejected


@pytest.mark.parametrize("procedure", ["bonferroni", "holm"])
def test_equals_statsmodels(procedure):
    p = (np.random.default_rng(1).random((3, 9)) ** 4).round(3)
    expected = [multipletests(row, method=procedure)[1] for row in p]
    np.testing.assert_allclose(adjust(p, procedure), expected)


@pytest.mark.parametrize(
    ("procedure", "stepwise"), [("fallback", fall_back), ("recycling", recycle)]
)
@pytest.mark.parametrize("spread", [1, 2, 3, 5, 9])
def test_adjusted_values_give_the_stepwise_decisions(procedure, stepwise, spread):
    p = (np.random.default_rng(2).random((2, 60, 5)) ** 5).round(4)
    adjusted = adjust(p, procedure, spread=spread)
    for alpha in (0.01003, 0.05003, 0.30003):
        expected = [[stepwise(row, alpha, min(spread, 5)) for row in block] for block in p]
        np.testing.assert_array_equal(adjusted <= alpha, expected)


def test_fixed_sequence_stops_at_the_first_acceptance():
    np.testing.assert_array_equal(adjust([0.01, 0.3, 0.0], "fixed_sequence"), [0.01, 0.3, 0.3])


def test_refusals():
    with pytest.raises(InputError, match="Did you mean 'fallback'"):
        adjust([0.1], "fall-back")
    with pytest.raises(InputError, match="at least 1"):
        adjust([0.1], "fallback", spread=0)
