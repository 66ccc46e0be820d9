"""What a planning sample decides: which outcomes, in which order, tail and statistic."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Floats, Ints
from hiddenbias.errors import InputError
from hiddenbias.results import Result
from hiddenbias.sensitivity import Statistic
from hiddenbias.sensitivity.bound import signs_of
from hiddenbias.sensitivity.statistic import StatisticLike, as_statistic

TAILS = {1: "greater", -1: "less"}


class Testable(Protocol):
    """One statistic applied to every outcome, such as a `Bound` whose last axis is the outcomes."""

    def p_upper(self, gamma: ArrayLike, alternative: str) -> Floats:
        """Each outcome's P-value bound."""


class Candidate(Testable, Protocol):
    """A statistic among which a plan can choose; a `Bound` is one."""

    def sensitivity_value(self, alpha: float, alternative: str) -> Floats:
        """The Γ at which each outcome's bound reaches `alpha`."""


@dataclass(frozen=True, repr=False)
class Plan(Result):
    """The tests to make, in their order along the last axis.

    Attributes
    ----------
    outcome, statistic : ndarray of int
        Each test's positions among the outcomes and among the candidates.
    sign : ndarray of int
        1 to look for an increase, and -1 for a decrease.
    sensitivity_value : ndarray
        That of the test in the planning sample.

    References
    ----------
    Zhao, Q., Small, D. S. and Rosenbaum, P. R. (2018). Cross-screening in observational studies
    that test many hypotheses. Journal of the American Statistical Association,
    doi:10.1080/01621459.2017.1407770. Section 2.2.
    """

    outcome: Ints
    statistic: Ints
    sign: Ints
    sensitivity_value: Floats

    _last_axis = "order"


def make_plan(
    candidates: Sequence[Candidate],
    *,
    alpha: float = 0.05,
    alternative: str = "two-sided",
    keep: int | None = None,
) -> Plan:
    """Order the outcomes of a planning sample, least sensitive to bias first.

    Each outcome takes the candidate statistic, and the tail that `alternative` allows, with the
    largest sensitivity value at the one-sided level `alpha`; the first `keep` outcomes are kept
    (Zhao, Small and Rosenbaum 2018, sections 2.2 and 5). Ties go to the earlier one. The plan does
    not depend on Γ, so one plan serves a whole sensitivity analysis.

    Parameters
    ----------
    candidates : sequence of Bound
        A bound for each candidate statistic on the planning sample, as from `pair_bounds`. The last
        of its leading axes runs over the outcomes.
    alpha : float, default 0.05
        The one-sided level of the sensitivity values.
    alternative : {"two-sided", "greater", "less"}, default "two-sided"
        The directions in which an effect may be looked for.
    keep : int, optional
        How many outcomes a plan keeps; all by default.

    Returns
    -------
    Plan

    References
    ----------
    Zhao, Q., Small, D. S. and Rosenbaum, P. R. (2018). Cross-screening in observational studies
    that test many hypotheses. Journal of the American Statistical Association,
    doi:10.1080/01621459.2017.1407770. Sections 2.2 and 5.

    Heller, R., Rosenbaum, P. R. and Small, D. S. (2009). Split samples and design sensitivity in
    observational studies. Journal of the American Statistical Association 104, 1090-1101.

    Examples
    --------
    >>> from hiddenbias.sensitivity import pair_bounds
    >>> differences = np.random.default_rng(1).normal([[0], [0.5], [-1]], 1, (3, 100))
    >>> plan = make_plan(pair_bounds(differences, ["wilcoxon", "u"]), keep=2)
    >>> plan.outcome, plan.sign
    (array([2, 1]), array([-1,  1]))
    """
    if keep is not None and keep < 1:
        raise InputError(f"`keep` must be at least 1, not {keep}.")
    signs = np.array(signs_of(alternative))
    values = stacked(
        [each.sensitivity_value(alpha, TAILS[sign]) for each in candidates for sign in signs]
    )
    best = values.max(axis=0)
    order = np.argsort(-best, axis=-1, kind="stable")[..., :keep]
    statistic, tail = np.divmod(np.take_along_axis(values.argmax(axis=0), order, -1), len(signs))
    return Plan(order, statistic, signs[tail], np.take_along_axis(best, order, -1))


def by_label(statistics: Sequence[StatisticLike]) -> dict[str, Statistic]:
    """Candidate statistics under their labels, by which plans and tables must tell them apart."""
    labelled: dict[str, Statistic] = {}
    for statistic in map(as_statistic, statistics):
        if statistic.label in labelled:
            raise InputError(f"`statistics` lists {statistic.label} twice. Keep one of them.")
        labelled[statistic.label] = statistic
    return labelled


def stacked(results: Sequence[Floats]) -> Floats:
    """The candidates' results along a new first axis, if each has an axis of outcomes."""
    if not results:
        raise InputError("Give at least one candidate statistic.")
    if np.ndim(results[0]) == 0:
        raise InputError("The data need an axis that runs over the outcomes, even for one outcome.")
    return np.stack(results)
