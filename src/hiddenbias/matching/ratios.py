"""For a design of several groups: which form of set each exact stratum can fill."""

import numpy as np
import pandas as pd

from hiddenbias.arrays import Ints
from hiddenbias.errors import InfeasibleDesign
from hiddenbias.matching.covariates import category_codes
from hiddenbias.phrases import count, listing

_MOST_STRATA_NAMED = 4

# The group that is matched whole, and the number of units a set takes from each group.
Form = tuple[int, tuple[int, ...]]


def strata_by_form(
    group: pd.Categorical, ratio: Ints, exact: pd.DataFrame, *, fallback: bool
) -> dict[Form, Ints]:
    """The units of the strata that take each form.

    Sets start from the smallest group that gives each set one unit. With `fallback`, a stratum
    that cannot fill them starts from its own smallest such group; failing that it takes one unit
    of every group; and if it lacks a group it is left out.
    """
    stratum = category_codes(exact)
    sizes = np.zeros((stratum.max() + 1, len(ratio)), np.int64)
    np.add.at(sizes, (stratum, group.codes), 1)
    singles = np.where(ratio == 1, 0, np.inf)
    start = np.full(len(sizes), np.argmin(sizes.sum(axis=0) + singles))
    each = np.arange(len(sizes))
    fillable = (sizes // ratio).min(axis=1)
    lacking = sizes[each, start] - fillable
    if not lacking.any():
        return {(int(start[0]), tuple(ratio.tolist())): np.arange(len(stratum))}
    if not fallback:
        raise InfeasibleDesign(_shortage(group, ratio, start[0], exact, stratum, sizes, lacking))
    start = np.where(lacking > 0, np.argmin(sizes + singles, axis=1), start)
    reduced = sizes[each, start] > fillable
    start = np.where(reduced, sizes.argmin(axis=1), start)
    usable = sizes.min(axis=1) > 0
    if not usable.any():
        raise InfeasibleDesign(
            f"No stratum of {listing(exact)} holds every group. Merge levels, or drop `exact`."
        )
    forms = {}
    for first, is_reduced in sorted(set(zip(start[usable], reduced[usable], strict=True))):
        taken = np.ones_like(ratio) if is_reduced else ratio
        strata = usable & (start == first) & (reduced == is_reduced)
        forms[int(first), tuple(taken.tolist())] = np.flatnonzero(strata[stratum])
    return forms


def _shortage(
    group: pd.Categorical,
    ratio: Ints,
    start: int,
    exact: pd.DataFrame,
    stratum: Ints,
    sizes: Ints,
    lacking: Ints,
) -> str:
    places: list[str] = []
    for short in np.argsort(-lacking, kind="stable")[: np.count_nonzero(lacking)]:
        if len(places) == _MOST_STRATA_NAMED:
            places.append(f"and {np.count_nonzero(lacking) - len(places):,} more strata")
            break
        labels = exact.iloc[np.argmax(stratum == short)].items()
        name = ", ".join(f"{column} = {str(value).removesuffix('.0')}" for column, value in labels)
        held = (f"{n:,} {label}" for n, label in zip(sizes[short], group.categories, strict=True))
        places.append(f"{f'stratum ({name})' if name else 'the sample'} has {listing(held)}")
    return (
        f"Sets of the form {'-'.join(map(str, ratio))} cannot be filled for "
        f"{count(lacking.sum(), 'unit')} of group {group.categories[start]}: {'; '.join(places)}. "
        "Lower `ratio` or merge strata, or set `fallback` to true to make smaller or fewer sets "
        "there and list who is left out."
    )
