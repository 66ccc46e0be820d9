"""Joint evidence when each factor has its own Γ, and the border of the biases that explain it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.combining import closed_testing, combine, partial_conjunction
from hiddenbias.combining.combiners import CombinerLike, as_p_values
from hiddenbias.errors import InputError
from hiddenbias.results import Result, long_frame

if TYPE_CHECKING:
    import pandas as pd

# In P-values held at once.
_LARGEST_SEARCH = 20_000_000


class GridTooLarge(InputError):
    """The factors' values of Γ have too many combinations."""

    def __init__(self) -> None:
        super().__init__("The factors' values of Γ have too many combinations. Give fewer values.")


@dataclass(frozen=True, repr=False)
class Border(Result):
    """The two sides of the border. A row holds, for each factor, a position in its list of Γs.

    No effect is rejected exactly at the points that lie at or below a row of `rejected` in every
    factor, and retained at those at or above a row of `retained`. Neither has a row to spare.

    Attributes
    ----------
    rejected, retained : ndarray of int, shape (points, factors)
        The largest biases at which the test rejects, and the smallest at which it does not.
    evaluations : int
        The joint P-values that it took to find them.
    """

    rejected: Ints
    retained: Ints
    evaluations: int

    def to_frame(self) -> "pd.DataFrame":
        """The points on both sides of the border.

        Returns
        -------
        DataFrame
            A row for each point, with its `side` and its positions `factor_0`, `factor_1`, ...
        """
        points = np.concatenate([self.rejected, self.retained])
        side = np.repeat(["rejected", "retained"], [len(self.rejected), len(self.retained)])
        return long_frame({"side": side, **{f"factor_{k}": at for k, at in enumerate(points.T)}})


@dataclass(frozen=True, repr=False)
class Attribution(Result):
    """Whether factors reject together, and which of them would alone.

    Where `joint` is at most α and no `closed` is, the rejection rests on no single factor.

    Attributes
    ----------
    joint : ndarray
        The combined P-value.
    closed : ndarray
        Each factor's P-value by closed testing, along one more axis.
    """

    joint: Floats
    closed: Floats

    def to_frame(self) -> "pd.DataFrame":
        """Each factor's P-value by closed testing, beside the joint one.

        Returns
        -------
        DataFrame
            A row for each `factor`, by position, at each choice of Γs.
        """
        joint = np.asarray(self.joint)[..., None]
        return long_frame({"closed": self.closed, "joint": joint}, "factor")


def attribution(p: ArrayLike, combiner: CombinerLike = "truncated_product") -> Attribution:
    """Whether the factors on the last axis reject together, and which would do so alone.

    A factor with a closed-testing P-value of at most α rejects even if the others' Γs are too
    small (Karmakar 2019, section 2.5.3). Those attributions keep the family-wise error rate at any
    one choice of Γs; `joint` keeps it over all choices at once.

    Parameters
    ----------
    p : array_like, shape (..., factors)
        Each factor's bound, as from `factor_p_values`.
    combiner : str, mapping or Combiner, default "truncated_product"
        A method of `hiddenbias.combining.combine`.

    Returns
    -------
    Attribution

    References
    ----------
    Karmakar, B. (2019). Evidence Factors for Observational Studies: Design, Analysis and
    Computation. PhD dissertation, University of Pennsylvania. Section 2.5.3.

    Examples
    --------
    >>> found = attribution([0.06, 0.08], "fisher")
    >>> found.joint.round(3), found.closed
    (np.float64(0.03), array([0.06, 0.08]))
    """
    joint = combine(p, combiner)
    return Attribution(joint, np.maximum(closed_testing(p, combiner), joint[..., None]))


def joint_evidence(
    curves: Sequence[ArrayLike], combiner: CombinerLike = "truncated_product"
) -> Attribution:
    """`attribution` at every combination of the factors' Γs.

    Parameters
    ----------
    curves : sequence of array_like
        Each factor's bounds over its own increasing values of Γ.
    combiner : str, mapping or Combiner, default "truncated_product"
        A method of `hiddenbias.combining.combine`.

    Returns
    -------
    Attribution
        With one axis for each factor.

    References
    ----------
    Karmakar, B. (2019). Evidence Factors for Observational Studies: Design, Analysis and
    Computation. PhD dissertation, University of Pennsylvania. Section 2.5.

    Examples
    --------
    >>> joint_evidence([[0.0021, 0.0443], [0.0131, 0.9207]], "fisher").joint.round(3)
    array([[0.   , 0.014],
           [0.005, 0.171]])
    """
    return attribution(on_grid(curves), combiner)


def on_grid(curves: Sequence[ArrayLike]) -> Floats:
    """The factors' bounds, along a last axis, at every combination of their Γs."""
    checked = _checked(curves)
    if math.prod(map(len, checked)) * len(checked) > _LARGEST_SEARCH:
        raise GridTooLarge
    return np.stack(np.meshgrid(*checked, indexing="ij"), axis=-1)


def retention_border(
    curves: Sequence[ArrayLike],
    combiner: CombinerLike = "truncated_product",
    *,
    alpha: float = 0.05,
    at_least: int = 1,
) -> Border:
    """The largest biases at which the joint test rejects, and the smallest at which it does not.

    `curves` has each factor's bounds over its increasing Γs. Joint evidence never falls as a Γ
    grows, so the search fixes one factor at a time, drops each partial choice that cannot lead to
    the border, and bisects the last factor. It is right for any number of factors, unlike the
    algorithm in appendix A.3 of Karmakar (2019), which holds all but two at their largest Γ.

    Parameters
    ----------
    curves : sequence of array_like
        Each factor's bounds over its own increasing values of Γ.
    combiner : str, mapping or Combiner
        How the bounds are combined.
    alpha : float
        The level.
    at_least : int
        The claim to test: that at least so many factors show an effect. The borders of all the
        claims may be read together at the level `alpha`.

    Returns
    -------
    Border

    References
    ----------
    Karmakar (2019), Evidence factors for observational studies: section 2.5.1, Theorem 14 and
    Corollary 3.

    Examples
    --------
    >>> retention_border([[0.001, 0.02, 0.3], [0.01, 0.2]], "fisher", at_least=2).rejected.tolist()
    [[1, 0]]
    >>> retention_border([[0.02, 0.9]] * 3, "fisher").rejected.tolist()
    [[0, 0, 1], [0, 1, 0], [1, 0, 0]]
    """
    checked = _checked(curves)
    if at_least not in range(1, len(checked) + 1):
        raise InputError(f"`at_least` must be from 1 to {len(checked)}, not {at_least}.")
    top, evaluations = np.array([len(curve) - 1 for curve in checked]), 0

    def rejects(points: Ints) -> Bools:
        nonlocal evaluations
        evaluations += len(points)
        p = np.stack([curve[at] for curve, at in zip(checked, points.T, strict=True)], axis=-1)
        if at_least == 1:
            return combine(p, combiner) <= alpha
        return partial_conjunction(p, combiner)[..., at_least - 1] <= alpha

    rejected = _maximal_points(rejects, top)
    # Counted down from the top of the grid, the smallest retained points are the maximal ones.
    retained = top - _maximal_points(lambda points: ~rejects(top - points), top)
    return Border(rejected, retained[::-1], evaluations)


def _maximal_points(inside: Callable[[Ints], Bools], top: Ints) -> Ints:
    """The maximal points, from 0 to `top`, of a set that holds every point below one of its own."""
    points = np.zeros((1, len(top)), dtype=np.int64)
    points = points[inside(points)]
    for axis in range(len(top) - 1):
        # With the later factors at their lowest a choice must be inside. With them at their
        # highest it must be impossible to raise, or else it leads to no maximal point.
        most = _furthest(inside, points, axis, top[axis])
        hardest = points.copy()
        hardest[:, axis + 1 :] = top[axis + 1 :]
        least = np.maximum(_furthest(inside, hardest, axis, most, start=-1), 0)
        choices = most - least + 1
        if choices.sum() * len(top) > _LARGEST_SEARCH:
            raise GridTooLarge
        points = np.repeat(points, choices, axis=0)
        points[:, axis] = np.arange(len(points)) - np.repeat(choices.cumsum() - 1 - most, choices)
    points[:, -1] = _furthest(inside, points, len(top) - 1, top[-1])
    for axis in reversed(range(len(top) - 1)):
        raised = points[:, axis] < top[axis]
        raised[raised] = inside(points[raised] + (np.arange(len(top)) == axis))
        points = points[~raised]
    return points


def _furthest(
    inside: Callable[[Ints], Bools], points: Ints, axis: int, most: ArrayLike, start: int = 0
) -> Ints:
    """How far, up to `most`, each point can go along `axis`, given that it gets to `start`."""
    low = np.full(len(points), start)
    high = np.broadcast_to(most, low.shape).copy()
    while (unsettled := np.flatnonzero(low < high)).size:
        trial = points[unsettled]
        middle = trial[:, axis] = (low[unsettled] + high[unsettled] + 1) // 2
        reached = inside(trial)
        low[unsettled[reached]] = middle[reached]
        high[unsettled[~reached]] = middle[~reached] - 1
    return low


def _checked(curves: Sequence[ArrayLike]) -> list[Floats]:
    checked = [as_p_values(curve) for curve in curves]
    if not checked or any(curve.ndim != 1 or (np.diff(curve) < 0).any() for curve in checked):
        raise InputError("Give each factor's P-value bounds as a list, in order of increasing Γ.")
    return checked
