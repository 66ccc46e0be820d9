"""What two factors decide, together and alone, at every pair of their biases."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Bools, Floats
from hiddenbias.combining.combiners import CombinerLike
from hiddenbias.evidence.joint import joint_evidence


@dataclass(frozen=True)
class Decisions:
    """Tests of two factors on a grid, whose two rows of `gammas` are evenly spaced.

    `joint[i, j]` says whether they reject together, and `alone[i, j, k]` whether factor k does.
    """

    names: Sequence[str]
    gammas: Floats
    joint: Bools
    alone: Bools


def decide(
    names: list[str], gammas: ArrayLike, curves: ArrayLike, combiner: CombinerLike, alpha: float
) -> Decisions:
    """The decisions of two factors, from a row of Γs and a row of bounds for each."""
    found = joint_evidence(list(np.asarray(curves)), combiner)
    return Decisions(names, np.asarray(gammas), found.joint <= alpha, found.closed <= alpha)
