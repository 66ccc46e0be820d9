"""Whether comparisons are nested in the way that makes them evidence factors."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import combinations

import numpy as np

from hiddenbias.arrays import Bools, Ints
from hiddenbias.errors import InputError
from hiddenbias.evidence.factor import Factor
from hiddenbias.phrases import listing

# Strata that keep the two sides of a contrast apart were chosen by it, if chance is this unlikely.
_BEYOND_CHANCE = 1e-6


def assignment_order(factors: Sequence[Factor]) -> list[str]:
    """The factors' names in an order in which each holds all the earlier ones fixed.

    A later factor holds an earlier one fixed if, in each of its strata, all its units are on one
    side of the earlier comparison, or all outside it. Shuffling the later contrast then leaves the
    earlier P-value as it was, so the later P-value is valid given the earlier ones, and together
    they are no smaller than independent uniforms (Karmakar 2019, Propositions 2 and 3).

    Parameters
    ----------
    factors : sequence of Factor
        On the same units, with no leading axes.

    Returns
    -------
    list of str

    Raises
    ------
    InputError
        If there is no such order, or if an earlier factor's strata plainly follow a later contrast,
        so that they would change with it. Strata that follow it only in part cannot be seen here.

    References
    ----------
    Karmakar, B. (2019). Evidence Factors for Observational Studies: Design, Analysis and
    Computation. PhD dissertation, University of Pennsylvania. Propositions 2 and 3.

    Examples
    --------
    >>> dose = np.array([2, 2, 1, 1, 0, 0])
    >>> within = Factor("within", dose == 2, dose == 1)
    >>> assignment_order([within, Factor("pooled", dose > 0, dose == 0)])
    ['pooled', 'within']
    """
    earlier: dict[str, list[str]] = {factor.name: [] for factor in factors}
    if len(earlier) < len(factors):
        raise InputError("Two factors have the same name. Give each its own.")
    compared = {factor.name: compared_units(factor) for factor in factors}
    for one, other in combinations(factors, 2):
        if not (one.units & other.units).any():
            continue
        one_holds = _holds_fixed(one, compared[one.name], other)
        other_holds = _holds_fixed(other, compared[other.name], one)
        if one_holds != other_holds:
            later, first = (one, other) if one_holds else (other, one)
            if _keeps_apart(first, later, compared[one.name] & compared[other.name]):
                raise InputError(
                    f"{first.name!r} and {later.name!r} are not evidence factors: {later.name!r} "
                    f"holds {first.name!r} fixed, but the strata of {first.name!r} are divided by "
                    f"the contrast of {later.name!r}, which makes their P-values dependent. "
                    "Form those strata without it."
                )
            earlier[later.name].append(first.name)
        elif not one_holds:
            raise InputError(
                f"{one.name!r} and {other.name!r} are not evidence factors: they share units, and "
                "neither holds the other fixed, so their P-values may repeat the same evidence. "
                "Confine one to a single side of the other, or stratify it on the other's contrast."
            )
        elif (compared[one.name] & compared[other.name]).any():
            raise InputError(
                f"{one.name!r} and {other.name!r} are not evidence factors: each is stratified on "
                "the other, which makes their P-values dependent. Stratify only one of them."
            )
    try:
        return list(TopologicalSorter(earlier).static_order())
    except CycleError as error:
        raise InputError(
            f"{listing(map(repr, error.args[1][:-1]))} are not evidence factors: each is "
            "stratified on the next, in a circle. The first must be stratified on none of them."
        ) from None


def compared_units(factor: Factor, present: Bools | bool = True) -> Bools:
    """The `present` units of a factor whose stratum holds both sides of its comparison."""
    strata = _strata(factor)
    high, low = (np.isin(strata, strata[s & present]) for s in (factor.treated, factor.control))
    return factor.units & present & high & low


def _holds_fixed(later: Factor, compared: Bools, first: Factor) -> bool:
    strata = np.unique(_strata(later)[compared], return_inverse=True)[1]
    side = (first.treated + 2 * first.control)[compared]
    return len(np.unique(3 * strata + side)) == len(np.unique(strata))


def _keeps_apart(first: Factor, later: Factor, shared: Bools) -> bool:
    """Whether no stratum of `first` has both sides of `later`, though by chance some would."""
    labels = np.column_stack([_strata(later), _strata(first)])[shared]
    cells, cell, size = np.unique(labels, axis=0, return_inverse=True, return_counts=True)
    high = np.bincount(cell, later.treated[shared])
    if ((high > 0) & (high < size)).any():
        return False
    stratum = np.unique(cells[:, 0], return_inverse=True)[1]
    share = (np.bincount(stratum, high) / np.bincount(stratum, size))[stratum]
    return bool(np.prod(share**size + (1 - share) ** size) < _BEYOND_CHANCE)


def _strata(factor: Factor) -> Ints:
    return np.broadcast_to(0 if factor.strata is None else factor.strata, factor.treated.shape)
