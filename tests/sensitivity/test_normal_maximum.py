import numpy as np
import pytest
from scipy import special, stats

from hiddenbias.sensitivity import normal_maximum
from hiddenbias.sensitivity.normal_maximum import (
    maximum_is_significant,
    maximum_quantile,
    maximum_tail,
    tail_limits,
)

MARGINS = np.array([[1, 1, 1, 1], [1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1.0]])


def correlation_of(loadings):
    unit = loadings / np.linalg.norm(loadings, axis=-1, keepdims=True)
    return unit @ np.swapaxes(unit, -1, -2)


def equicorrelated_tail(deviate, rho, count):
    shared = np.linspace(-12, 45, 60_001)
    none = count * special.log_ndtr((deviate - np.sqrt(rho) * shared) / np.sqrt(1 - rho))
    return np.trapezoid(stats.norm.pdf(shared) * -np.expm1(none), shared)


@pytest.mark.parametrize("count", [1, 2, 3, 5, 13])
@pytest.mark.parametrize("rho", [0, 0.5, 0.9, 0.999])
def test_tail_keeps_its_digits_from_the_centre_to_the_far_tail(count, rho):
    correlation = np.full((count, count), rho) + (1 - rho) * np.eye(count)
    for deviate in (-1.0, 2.2, 8.0, 30.0):
        expected = equicorrelated_tail(deviate, rho, count)
        found = maximum_tail(np.array(deviate), correlation)
        assert found == pytest.approx(expected, rel=1e-8 if count < 3 else 1e-3, abs=0)


def test_singular_correlation_agrees_with_simulation():
    loadings = MARGINS * [3, 1, 0.5, 2]
    cells = np.random.default_rng(1).normal(size=(1_000_000, 4))
    largest = (cells @ loadings.T / np.linalg.norm(loadings, axis=1)).max(axis=1)
    for deviate in (0.0, 1.0, 2.2):
        share = (largest >= deviate).mean()
        found = maximum_tail(np.array(deviate), correlation_of(loadings))
        assert found == pytest.approx(share, abs=4 * np.sqrt(share * (1 - share) / largest.size))


def test_copies_of_a_variable_change_nothing():
    alone = maximum_tail(np.array(2.0), correlation_of(MARGINS))
    copied = maximum_tail(np.array(2.0), correlation_of(MARGINS[[0, 0, 1, 2, 1, 3, 4]]))
    assert copied == pytest.approx(alone, rel=1e-3)
    assert maximum_tail(np.array(2.0), np.ones((4, 4))) == pytest.approx(special.ndtr(-2))


def test_the_answer_is_the_same_on_every_run():
    first = maximum_quantile(correlation_of(MARGINS), 0.05)
    normal_maximum.normal_points.cache_clear()
    assert maximum_quantile(correlation_of(MARGINS), 0.05) == first
    assert maximum_tail(np.array(first), correlation_of(MARGINS)) == pytest.approx(0.05, abs=1e-5)


def test_screening_gives_the_verdict_of_the_integral():
    rng = np.random.default_rng(2)
    correlation = correlation_of(MARGINS * rng.lognormal(size=(150, 1, 4)))
    deviate = rng.uniform(1.9, 2.4, 150)
    tail = maximum_tail(deviate, correlation)
    assert 0.2 < (tail <= 0.05).mean() < 0.8
    assert np.array_equal(maximum_is_significant(deviate, correlation, 0.05), tail <= 0.05)


def test_limits_enclose_the_exact_tail():
    for rho in (0, 0.3, 0.8):
        for deviate in (-1.0, 1.0, 3.0):
            low, high = tail_limits(np.array(deviate), rho + (1 - rho) * np.eye(6))
            assert low <= equicorrelated_tail(deviate, rho, 6) <= high
