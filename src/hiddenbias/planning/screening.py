"""Testing many outcomes with control of the family-wise error rate, with or without a split."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hiddenbias.arrays import Floats, Ints
from hiddenbias.combining import adjust
from hiddenbias.errors import InputError
from hiddenbias.planning.plans import TAILS, Candidate, Plan, Testable, make_plan, stacked
from hiddenbias.sensitivity.bound import signs_of


@dataclass(frozen=True)
class OutcomeTests:
    """One test of each outcome on the last axis: its bound, alone and adjusted for the others.

    `statistic` and `sign` are as in `Plan`. An outcome that was not tested has `sign` 0,
    `statistic` -1 and P-values of 1.
    """

    p_upper: Floats
    p_adjusted: Floats
    statistic: Ints
    sign: Ints


@dataclass(frozen=True)
class CrossScreening:
    """The tests made in each half, each under the other half's plan."""

    first: OutcomeTests
    second: OutcomeTests

    @property
    def p_adjusted(self) -> Floats:
        """The smallest family-wise level at which either half rejects."""
        return np.minimum(2 * np.minimum(self.first.p_adjusted, self.second.p_adjusted), 1.0)

    @property
    def sign(self) -> Ints:
        """The direction in the half with the stronger evidence; 0 if neither tested the outcome."""
        leads = (self.first.p_adjusted < self.second.p_adjusted) | (self.second.sign == 0)
        return np.where(leads, self.first.sign, self.second.sign)

    @property
    def p_replicated(self) -> Floats:
        """The smallest level at which both halves reject, and in the same direction."""
        both = np.minimum(2 * np.maximum(self.first.p_adjusted, self.second.p_adjusted), 1.0)
        return np.where(self.first.sign == self.second.sign, both, 1.0)


def follow_plan(
    plan: Plan,
    candidates: Sequence[Testable],
    gamma: float = 1.0,
    *,
    procedure: str = "fixed_sequence",
    spread: int = 2,
) -> OutcomeTests:
    """Make the tests of `plan` on a sample that had no part in making it: single screening.

    `candidates` are the planning sample's statistics, in the same order, on the new sample.
    `procedure` and `spread` are those of `hiddenbias.combining.adjust`. Rejecting where
    `p_adjusted` ≤ α controls the family-wise error rate at α if the bias is at most `gamma`.

    >>> from hiddenbias.sensitivity import pair_bounds
    >>> differences = np.random.default_rng(1).normal([[0], [1]], 1, (2, 200))
    >>> plan = make_plan(pair_bounds(differences[:, :40], ["wilcoxon"]))
    >>> follow_plan(plan, pair_bounds(differences[:, 40:], ["wilcoxon"]), 2).p_adjusted <= 0.05
    array([False,  True])
    """
    bounds = _one_sided_bounds(candidates, gamma, tuple(TAILS))
    shape = bounds.shape[1:]

    def by_outcome(in_order: np.ndarray, untested: float) -> np.ndarray:
        values = np.full(shape, untested, dtype=in_order.dtype)
        np.put_along_axis(values, plan.outcome, in_order, -1)
        return values

    chosen = by_outcome(2 * plan.statistic + (plan.sign < 0), 0)
    planned = np.take_along_axis(np.take_along_axis(bounds, chosen[None], 0)[0], plan.outcome, -1)
    return OutcomeTests(
        by_outcome(planned, 1),
        by_outcome(adjust(planned, procedure, spread=spread), 1),
        by_outcome(plan.statistic, -1),
        by_outcome(plan.sign, 0),
    )


def cross_screen(
    first: Sequence[Candidate],
    second: Sequence[Candidate],
    gamma: float = 1.0,
    *,
    alpha: float = 0.05,
    alternative: str = "two-sided",
    keep: int | None = None,
    procedure: str = "fixed_sequence",
    spread: int = 2,
) -> CrossScreening:
    """Let each of two independent halves plan the tests of the other, each at half the level.

    An outcome is rejected if either half rejects it, which controls the family-wise error rate
    (Zhao, Small and Rosenbaum 2018, Proposition 1), and has replicated if both do (Bogomolov and
    Heller 2013). The options are those of `make_plan` and `follow_plan`.

    >>> from hiddenbias.sensitivity import pair_bounds
    >>> differences = np.random.default_rng(1).normal(size=(100, 250))
    >>> differences[7] += 0.7
    >>> halves = [pair_bounds(half, ["wilcoxon", "u"]) for half in np.hsplit(differences, 2)]
    >>> np.flatnonzero(cross_screen(*halves, gamma=2).p_adjusted <= 0.05)
    array([7])
    """

    def test(tested: Sequence[Candidate], planner: Sequence[Candidate]) -> OutcomeTests:
        plan = make_plan(planner, alpha=alpha, alternative=alternative, keep=keep)
        return follow_plan(plan, tested, gamma, procedure=procedure, spread=spread)

    return CrossScreening(test(first, second), test(second, first))


def adjust_unsplit(
    candidates: Sequence[Testable],
    gamma: float = 1.0,
    *,
    alternative: str = "two-sided",
    procedure: str = "holm",
) -> OutcomeTests:
    """Test every outcome on the whole sample, and pay for every tail and statistic that is tried.

    An outcome's smallest bound is multiplied by the number of candidates and of tails to give its
    `p_upper`, and these are adjusted over the outcomes by `bonferroni` or `holm`.

    >>> from hiddenbias.sensitivity import pair_bounds
    >>> differences = np.random.default_rng(1).normal([[0], [0.4]], 1, (2, 100))
    >>> tests = adjust_unsplit(pair_bounds(differences, ["wilcoxon"]), procedure="bonferroni")
    >>> float(tests.p_adjusted[1] / tests.p_upper[1])
    2.0
    """
    if procedure not in ("bonferroni", "holm"):
        raise InputError(f"With no plan to give an order, use bonferroni or holm, not {procedure}.")
    signs = signs_of(alternative)
    bounds = _one_sided_bounds(candidates, gamma, signs)
    own = np.minimum(len(bounds) * bounds.min(axis=0), 1.0)
    statistic, tail = np.divmod(bounds.argmin(axis=0), len(signs))
    return OutcomeTests(own, adjust(own, procedure), statistic, np.array(signs)[tail])


def _one_sided_bounds(
    candidates: Sequence[Testable], gamma: float, signs: tuple[int, ...]
) -> Floats:
    if np.ndim(gamma):
        raise InputError("Screening takes one Γ at a time.")
    return stacked([each.p_upper(gamma, TAILS[sign]) for each in candidates for sign in signs])
