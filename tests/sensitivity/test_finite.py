"""Tails that hold in any sample, against enumeration of assignments and confounders."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy import stats

from hiddenbias.sensitivity import Comparison, count_bound, pair_bound, set_bound
from hiddenbias.sensitivity.finite import kinds, tail
from hiddenbias.sensitivity.finite.recursion import Effort
from hiddenbias.simulation.validity.bias import RESPONSES, layout


def exact(name="mean"):
    return {"name": name, "distribution": "exact"}


def auto(name="mean"):
    return {"name": name, "distribution": "auto"}


def enumerated(scores, treated, sets, gamma):
    """The least and greatest tail over every confounder of zeros and ones."""
    totals, chances = np.zeros(1), np.ones((1, 1))
    for label in np.unique(sets):
        own, drawn = scores[sets == label], treated[sets == label].sum()
        ways = [np.isin(range(own.size), c) for c in combinations(range(own.size), drawn)]
        weights = float(gamma) ** (list(product((0, 1), repeat=own.size)) @ np.transpose(ways))
        totals = np.add.outer(totals, ways @ own).ravel()
        chances = np.kron(chances, weights / weights.sum(axis=1, keepdims=True))
    tails = chances @ (totals >= scores[treated].sum() - 1e-9)
    return tails.min(), tails.max()


@pytest.mark.parametrize("name", ["mean", "huber", "van_elteren", "aligned_rank"])
@pytest.mark.parametrize(
    ("design", "count"),
    [
        ([(1, 1)], 6),
        ([(1, 2)], 4),
        ([(1, 3), (2, 1), (1, 1)], 4),
        ([(2, 3), (3, 3)], 2),
        ([(4, 6)], 1),
    ],
)
def test_the_bound_covers_every_confounder(name, design, count):
    treated, sets = layout(design, count)
    rng = np.random.default_rng(count)
    for responses in ("skewed", "tied"):
        outcome = RESPONSES[responses](rng, treated.shape) + treated
        bound = set_bound(outcome, treated, sets, exact(name))
        scores = bound.scores
        if scores.size < outcome.size:
            scores = np.repeat(scores, 2) * treated
        for gamma, (sign, side) in product((1, 2.5), ((1, "greater"), (-1, "less"))):
            least, worst = enumerated(sign * scores, treated, sets, gamma)
            lower, upper = bound.p_lower(gamma, side), bound.p_upper(gamma, side)
            assert lower <= least * (1 + 1e-9)
            assert worst * (1 - 1e-9) <= upper <= 1.25 * worst
            if gamma == 1 or count == 1 or design == [(1, 1)]:
                assert (lower, upper) == pytest.approx((least, worst), rel=1e-9)


@pytest.mark.parametrize(
    "outcome",
    [
        [9, 4, 7, 0, 1, 2, 3, 5, 6, 8],
        [0, 3, 5, 0, 0, 0, 0, 0, 1, 0],
        [2, 0, 1, 0, 0, 0, 0, -1, 0, -3],
        [4, 4, 1, 4, 4, 4, 4, 0, 2, 2],
    ],
)
@pytest.mark.parametrize("drawn", [3, 6])
def test_a_stratum_too_large_to_list_gives_the_same_tail(outcome, drawn, monkeypatch):
    monkeypatch.setattr(kinds, "_LARGEST_LIST", 0)
    outcome, treated = np.array(outcome, dtype=float), np.arange(10) < drawn
    bound = set_bound(outcome, treated, None, exact())
    for gamma, (sign, side) in product((1, 4), ((1, "greater"), (-1, "less"))):
        expected = enumerated(sign * outcome, treated, np.zeros(10), gamma)
        assert (bound.p_lower(gamma, side), bound.p_upper(gamma, side)) == pytest.approx(expected)


@pytest.mark.parametrize(("design", "count"), [([(1, 3), (2, 1)], 300), ([(40, 70), (30, 9)], 3)])
def test_scores_of_zero_and_one_give_the_exact_mantel_haenszel_bound(design, count):
    treated, sets = layout(design, count)
    events = np.random.default_rng(1).random(treated.size) < 0.15 + 0.5 * treated
    ours, counted = (set_bound(events, treated, sets, s) for s in (exact(), "mantel_haenszel"))
    assert counted.p_upper() < 1e-15
    for side in ("greater", "less"):
        assert ours.p_upper([1, 3, 9], side) == pytest.approx(
            counted.p_upper([1, 3, 9], side), rel=1e-7, abs=0
        )


def test_two_samples_of_ranks_give_the_exact_rank_sum_test():
    treated = np.arange(45) < 20
    outcome = np.random.default_rng(2).normal(treated)
    expected = stats.mannwhitneyu(outcome[:20], outcome[20:], alternative="greater", method="exact")
    found = set_bound(outcome, treated, None, exact("van_elteren")).p_upper()
    assert found == pytest.approx(expected.pvalue, rel=1e-9)


def test_rounded_scores_give_a_valid_test():
    sets = np.arange(30) // 3
    outcome = np.random.default_rng(3).lognormal(size=30)
    every = np.eye(3, dtype=bool)[np.indices([3] * 10).reshape(10, -1).T].reshape(-1, 30)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tail, "_ASKED", Effort(1e9, 4, 4))
        bound = set_bound(outcome, every, sets, exact())
        p = bound.p_upper(2)
        assert bound.noise > 0
    rates = []
    for cut in np.quantile(bound.scores[0], [0.4, 0.6, 0.8]):
        odds = np.where(bound.scores[0] > cut, 2.0, 1.0)
        chances = np.exp(every @ np.log(odds / np.bincount(sets, odds)[sets]))
        rates.append([chances[p <= level].sum() / level for level in (0.001, 0.05)])
    assert ((np.max(rates, axis=0) > 0.5) & (np.max(rates, axis=0) <= 1)).all()


@pytest.mark.parametrize(("design", "count"), [([(1, 3)], 150), ([(1, 1)], 150), ([(15, 45)], 2)])
def test_the_saddlepoint_is_close_to_the_recursion(design, count, monkeypatch):
    treated, sets = layout(design, count)
    outcome = np.exp(np.random.default_rng(4).normal(0.6 * treated, 0.7))
    recursion = set_bound(outcome, treated, sets, exact())
    expected = recursion.p_upper([1, 1.5, 2.5])
    for name in ("_ASKED", "_ASKED_OF_PAIRS"):
        monkeypatch.setattr(tail, name, Effort(0, 1, 1))
    saddlepoint = set_bound(outcome, treated, sets, exact())
    assert (recursion.distribution, saddlepoint.distribution) == ("exact", "saddlepoint")
    found = saddlepoint.p_upper([1, 1.5, 2.5])
    assert stats.norm.isf(found) == pytest.approx(stats.norm.isf(expected), abs=0.05)


@pytest.mark.parametrize("size", [100, 20_000])
def test_three_outcomes_carry_all_the_information(size):
    outcome, treated = np.zeros(2 * size), np.arange(2 * size) < size
    outcome[:3] = 1.5, 4.0, 9.2
    bound = set_bound(outcome, treated, None, auto("van_elteren"))
    assert bound.distribution == "exact"
    assert bound.p_upper([1, 2]) == pytest.approx(count_bound(3, size, 0, size).p_upper([1, 2]))
    assert bound.p_normal() < 0.05 < 0.12 < bound.p_upper()


@pytest.mark.parametrize(
    ("design", "count", "responses", "name", "normal"),
    [
        ((1, 1), 100, "Normal", "wilcoxon", True),
        ((1, 1), 20, "Normal", "wilcoxon", False),
        ((1, 1), 500, "Normal", "sign", False),
        ((1, 1), 5000, "Normal", "sign", True),
        ((1, 1), 300, "tied", "mean", False),
        ((1, 3), 300, "Normal", "huber", True),
        ((1, 3), 300, "skewed", "mean", False),
        ((100, 100), 1, "skewed", "van_elteren", True),
    ],
)
def test_auto_looks_at_the_scores_and_not_at_the_treatment(design, count, responses, name, normal):
    treated, sets = layout([design], count)
    rng = np.random.default_rng(5)
    outcome = RESPONSES[responses](rng, treated.shape)
    orders = [np.lexsort((key, sets)) for key in (outcome, -outcome, rng.random(sets.size))]
    for order in orders:
        bound = set_bound(outcome[order], treated, sets, auto(name))
        assert (bound.distribution == "normal") == normal
    assert (
        bound.p_upper(1.2) == set_bound(outcome[order], treated, sets, name).p_upper(1.2)
    ) == normal


def test_a_stricter_level_gives_up_the_normal_tail_sooner():
    treated, sets = layout([(1, 3)], 600)
    outcome = np.random.default_rng(6).gamma(6, size=sets.size)
    found = [set_bound(outcome, treated, sets, auto(), level=a).distribution for a in (0.025, 1e-4)]
    assert found == ["normal", "exact"]


def test_a_stricter_level_never_lowers_a_p_value():
    treated, sets = layout([(1, 2)], 150)
    outcome, gammas = np.random.default_rng(8).normal(size=sets.size) + 2 * treated, [1, 3, 9]
    alone, shared = (
        set_bound(outcome, treated, sets, auto("huber"), level=a) for a in (0.025, 1e-4)
    )
    finite = set_bound(outcome, treated, sets, exact("huber")).p_upper(gammas)
    assert (alone.distribution, shared.distribution) == ("normal", "exact")
    assert (finite < alone.p_upper(gammas)).any()
    assert shared.p_upper(gammas) == pytest.approx(np.maximum(finite, alone.p_upper(gammas)))
    assert shared.sensitivity_value() <= alone.sensitivity_value() * (1 + 1e-9)


def test_the_bound_ignores_labels_units_and_the_company_it_is_in():
    treated, sets = layout([(1, 3), (1, 2), (2, 1)], 45)
    rng = np.random.default_rng(7)
    outcomes = rng.lognormal(0.5 * treated, size=(3, sets.size))
    outcomes[1, :9] = np.nan
    together = set_bound(outcomes, treated, sets, auto()).p_upper(1.5)
    relabelled = rng.permutation(45)[sets]
    alone = [
        set_bound(7 - 3e9 * y, treated, relabelled, auto()).p_upper(1.5, "less") for y in outcomes
    ]
    assert together == pytest.approx(alone, rel=1e-9)


def test_intervals_and_sensitivity_values_invert_the_exact_test():
    treated, sets = layout([(1, 2)], 8)
    outcome = np.random.default_rng(8).lognormal(size=24) + 3 * treated
    found = Comparison(outcome, treated, sets, "mean", distribution="auto")
    value = found.bound().sensitivity_value()
    assert found.bound().p_upper(value) == pytest.approx(0.05)
    ends = found.intervals(1.5)
    for end, outwards, side in ((ends.ci_low, -1e-5, "greater"), (ends.ci_high, 1e-5, "less")):
        outside, inside = (found.bound(end + s).p_upper(1.5, side) for s in (outwards, -outwards))
        assert outside <= 0.025 < inside


def test_pairs_beyond_every_list_still_have_an_exact_tail():
    differences = np.random.default_rng(9).normal(0.3, 1, 60)
    bound = pair_bound(differences, exact())
    signs = np.random.default_rng(0).random((200_000, 60)) < 0.6
    simulated = (signs @ np.abs(differences) >= differences[differences > 0].sum()).mean()
    assert bound.p_upper(1.5) == pytest.approx(simulated, abs=4 * np.sqrt(simulated / 200_000))


@pytest.mark.parametrize(("sizes", "counts"), [((1, 2**0.5), (12, 14)), ((0.3, 3**0.5), (2, 26))])
@pytest.mark.parametrize("size", [2, 3])
def test_tied_sets_are_rounded_alike_whoever_was_treated(sizes, counts, size):
    # Each set has one outcome that is not zero, and the sets are sorted by whether it was treated.
    grid = np.array(list(product(*(range(n + 1) for n in counts))))
    chances = stats.binom.pmf(grid, counts, 1 / size).prod(axis=1)
    treated, sets = np.tile(np.arange(size) == 0, sum(counts)), np.arange(sum(counts)).repeat(size)
    for hits in [(counts[0] // 2, k) for k in (8, 10, 12)]:
        outcome = np.zeros((sum(counts), size))
        missed = np.concatenate([np.arange(n) >= k for n, k in zip(counts, hits, strict=True)])
        outcome[np.arange(sum(counts)), missed * 1] = np.repeat(sizes, counts)
        bound = set_bound(outcome.ravel(), treated, sets, auto())
        excess = (grid - hits) @ sizes
        assert bound.noise
        assert bound.p_upper(1, "greater") == pytest.approx(chances[excess > -1e-9].sum())
        assert bound.p_upper(1, "less") == pytest.approx(chances[excess < 1e-9].sum())
