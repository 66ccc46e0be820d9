import math

import numpy as np
import pytest
from scipy import special, stats

from hiddenbias.errors import InputError
from hiddenbias.sensitivity import count_bound, hypergeometric, set_bound

NORMAL = {"name": "mantel_haenszel", "distribution": "normal"}


def log_chances(size, treated, marked, odds):
    """Logs of Pr(X = 0), Pr(X = 1), ... over the whole support."""
    x = np.arange(min(treated, marked) + 1)
    logs = stats.hypergeom.logpmf(x, size, marked, treated) + x * math.log(odds)
    return logs - special.logsumexp(logs)


@pytest.mark.parametrize("odds", [1e-6, 0.2, 1, 3, 1e6])
@pytest.mark.parametrize(
    "table", [(7, 3, 5), (90, 60, 70), (900, 400, 30), (3000, 2900, 2950), (20_000, 9000, 6000)]
)
def test_moments_equal_those_of_the_whole_support(table, odds):
    chances = np.exp(log_chances(*table, odds))
    x = np.arange(chances.size)
    mean = chances @ x
    expected = [mean, chances @ (x - mean) ** 2]
    assert hypergeometric.moments(*table, odds) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("gamma", [1, 1.3, 1.6, 2])
def test_exact_tail_of_large_strata_equals_direct_convolution(gamma):
    a, m, b, rest = np.array([[900, 3000, 600, 3000], [40, 90, 200, 700], [2, 3, 1, 9]]).T
    total = np.ones(1)
    for table in zip(m + rest, m, a + b, strict=True):
        total = np.convolve(total, np.exp(log_chances(*table, gamma)))
    bound = count_bound(a, m, b, rest)
    assert bound.p_upper(gamma) == pytest.approx(total[a.sum() :].sum(), rel=1e-8, abs=0)
    mirrored = count_bound(b, rest, a, m).p_upper(gamma, "less")
    assert mirrored == pytest.approx(bound.p_upper(gamma), rel=1e-8, abs=0)


def test_one_huge_table_is_fishers_exact_test():
    expected = stats.fisher_exact([[21_000, 29_000], [18_000, 32_000]], "greater").pvalue
    assert expected < 1e-80
    found = count_bound(21_000, 50_000, 18_000, 50_000).p_upper()
    assert found == pytest.approx(expected, rel=1e-7, abs=0)


def test_mcnemar_is_a_binomial_tail_in_every_row():
    discordant = np.array([[0, 0], [0, 9], [1, 0], [400, 0], [5, 5], [3000, 1000], [900, 1100]])
    bound = count_bound([1, 0], 1, [0, 1], 1, repeats=discordant, statistic="mcnemar")
    for gamma in (1, 3):
        expected = stats.binom.sf(discordant[:, 0] - 1, discordant.sum(axis=1), gamma / (1 + gamma))
        assert bound.p_upper(gamma) == pytest.approx(expected, rel=1e-9, abs=0)


def test_normal_tail_without_bias_is_the_usual_mantel_haenszel_test():
    from statsmodels.stats.contingency_tables import StratifiedTable

    tables = np.array([[[12, 8], [9, 21]], [[3, 4], [2, 9]], [[30, 25], [20, 31]]])
    expected = StratifiedTable(list(tables)).test_null_odds(correction=False).pvalue
    (a, b), (m, rest) = tables[:, :, 0].T, tables.sum(axis=2).T
    found = count_bound(a, m, b, rest, statistic=NORMAL).p_upper(1, "two-sided")
    assert found == pytest.approx(expected)


def test_rows_and_counts_agree_however_events_are_coded():
    treated, sets = np.tile([1, 0, 0], 5), np.arange(15) // 3
    events = np.array([1, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 1, 1, 1])
    counted = count_bound([1, 1, 0, 1], 1, [0, 1, 1, 2], 2, repeats=[2, 1, 1, 1])
    for coded in (events, events + 1, 100 * events):
        assert set_bound(coded, treated, sets).p_upper([1, 2]) == pytest.approx(
            counted.p_upper([1, 2])
        )
    assert counted.informative == 4


@pytest.mark.parametrize(
    "table", [(10, 5, 4, 12), (7, 0, 3, 6), (0, 8, 5, 5), (300, 700, 200, 900)]
)
def test_odds_ratio_is_scipys_conditional_one(table):
    a, a_without, b, b_without = table
    expected = stats.contingency.odds_ratio([[a, a_without], [b, b_without]])
    interval = expected.confidence_interval(0.9)
    found = count_bound(a, a + a_without, b, b + b_without).odds_ratio([1, 2], alpha=0.1)
    assert found.estimate_low == pytest.approx([expected.statistic, expected.statistic / 2])
    assert found.estimate_high == pytest.approx([expected.statistic, expected.statistic * 2])
    assert found.ci_low == pytest.approx([interval.low, interval.low / 2])
    assert found.ci_high == pytest.approx([interval.high, interval.high * 2])


def test_no_events_leave_the_odds_ratio_unbounded():
    found = count_bound(0, 5, 0, 5).odds_ratio()
    assert (found.ci_low, found.ci_high) == (found.estimate_low, found.estimate_high) == (0, np.inf)


@pytest.mark.parametrize("counts", [(6, 5, 0, 5), (-1, 5, 0, 5), (1.5, 5, 0, 5), (np.nan, 5, 0, 5)])
def test_impossible_counts_are_refused(counts):
    with pytest.raises(InputError, match=r"[Cc]ounts"):
        count_bound(*counts)
