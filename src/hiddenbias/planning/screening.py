"""Testing many outcomes with control of the family-wise error rate, with or without a split."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from hiddenbias.arrays import Floats, Ints
from hiddenbias.combining import adjust
from hiddenbias.errors import InputError
from hiddenbias.planning.plans import TAILS, Candidate, Plan, Testable, make_plan, stacked
from hiddenbias.results import Result, long_frame
from hiddenbias.sensitivity.bound import signs_of

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class OutcomeTests(Result):
    """One test of each outcome on the last axis: its bound, alone and adjusted for the others.

    An outcome that was not tested has `sign` 0, `statistic` -1 and P-values of 1.

    Attributes
    ----------
    p_upper, p_adjusted : ndarray
        The bound alone, and the smallest family-wise level at which the outcome is rejected.
    statistic, sign : ndarray of int
        As in `Plan`.

    References
    ----------
    Zhao, Q., Small, D. S. and Rosenbaum, P. R. (2018). Cross-screening in observational studies
    that test many hypotheses. Journal of the American Statistical Association,
    doi:10.1080/01621459.2017.1407770. Section 2.
    """

    p_upper: Floats
    p_adjusted: Floats
    statistic: Ints
    sign: Ints

    _last_axis = "outcome"


@dataclass(frozen=True, repr=False)
class CrossScreening(Result):
    """The tests made in each half, each under the other half's plan.

    Attributes
    ----------
    first, second : OutcomeTests
        The tests in that half, before the level is halved.

    References
    ----------
    Zhao, Q., Small, D. S. and Rosenbaum, P. R. (2018). Cross-screening in observational studies
    that test many hypotheses. Journal of the American Statistical Association,
    doi:10.1080/01621459.2017.1407770. Section 2.

    Bogomolov, M. and Heller, R. (2013). Discovering findings that replicate from a primary study of
    high dimension to a follow-up study. Journal of the American Statistical Association 108,
    1480-1492.
    """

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

    def to_frame(self) -> "pd.DataFrame":
        """What the two halves found together.

        Returns
        -------
        DataFrame
            A row for each outcome, with `sign`, `p_adjusted` and `p_replicated`.
        """
        found = {"p_adjusted": self.p_adjusted, "p_replicated": self.p_replicated}
        return long_frame({"sign": self.sign, **found}, "outcome")


def follow_plan(
    plan: Plan,
    candidates: Sequence[Testable],
    gamma: float = 1.0,
    *,
    procedure: str = "fixed_sequence",
    spread: int = 2,
) -> OutcomeTests:
    """Make the tests of `plan` on a sample that had no part in making it: single screening.

    Rejecting where `p_adjusted` ≤ α controls the family-wise error rate at α if the bias is at most
    `gamma`.

    Parameters
    ----------
    plan : Plan
        From `make_plan`.
    candidates : sequence of Bound
        The planning sample's statistics, in the same order, on the new sample.
    gamma : float, default 1
        The bias to allow for, 1 or more.
    procedure : str, default "fixed_sequence"
        A procedure of `hiddenbias.combining.adjust`, applied in the order of the plan.
    spread : int, default 2
        For `fallback` and `recycling`, how many hypotheses start with a share of the level.

    Returns
    -------
    OutcomeTests

    References
    ----------
    Heller, R., Rosenbaum, P. R. and Small, D. S. (2009). Split samples and design sensitivity in
    observational studies. Journal of the American Statistical Association 104, 1090-1101.

    Zhao, Q., Small, D. S. and Rosenbaum, P. R. (2018). Cross-screening in observational studies
    that test many hypotheses. Journal of the American Statistical Association,
    doi:10.1080/01621459.2017.1407770. Section 4.6.

    Examples
    --------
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
    Heller 2013).

    Parameters
    ----------
    first, second : sequence of Bound
        The same candidate statistics on each half, as for `make_plan`.
    gamma : float, default 1
        The bias to allow for, 1 or more.
    alpha : float, default 0.05
        The one-sided level of the sensitivity values by which a plan orders the outcomes.
    alternative : {"two-sided", "greater", "less"}, default "two-sided"
        The directions in which an effect may be looked for.
    keep : int, optional
        How many outcomes a plan keeps; all by default.
    procedure : str, default "fixed_sequence"
        A procedure of `hiddenbias.combining.adjust`, applied in the order of the plan.
    spread : int, default 2
        For `fallback` and `recycling`, how many hypotheses start with a share of the level.

    Returns
    -------
    CrossScreening

    References
    ----------
    Zhao, Q., Small, D. S. and Rosenbaum, P. R. (2018). Cross-screening in observational studies
    that test many hypotheses. Journal of the American Statistical Association,
    doi:10.1080/01621459.2017.1407770. Section 2.

    Bogomolov, M. and Heller, R. (2013). Discovering findings that replicate from a primary study of
    high dimension to a follow-up study. Journal of the American Statistical Association 108,
    1480-1492.

    Examples
    --------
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

    Parameters
    ----------
    candidates : sequence of Bound
        A bound for each statistic, whose last leading axis runs over the outcomes.
    gamma : float, default 1
        The bias to allow for, 1 or more.
    alternative : {"two-sided", "greater", "less"}, default "two-sided"
        The directions in which an effect may be looked for.
    procedure : {"holm", "bonferroni"}, default "holm"
        The adjustment over the outcomes.

    Returns
    -------
    OutcomeTests

    References
    ----------
    Holm, S. (1979). A simple sequentially rejective multiple test procedure. Scandinavian Journal
    of Statistics 6, 65-70.

    Zhao, Q., Small, D. S. and Rosenbaum, P. R. (2018). Cross-screening in observational studies
    that test many hypotheses. Journal of the American Statistical Association,
    doi:10.1080/01621459.2017.1407770.

    Examples
    --------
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
