"""Who belongs to which group."""

import numpy as np
import pandas as pd

from hiddenbias.cohort.columns import Columns
from hiddenbias.cohort.conditions import has_label
from hiddenbias.cohort.settings import Treatment
from hiddenbias.cohort.units import CONTROL, TREATED
from hiddenbias.errors import InputError
from hiddenbias.files.values import Codes, among, refuse_cells, spell
from hiddenbias.settings import listed

EVERYONE = "all"


def assign_groups(columns: Columns, treatment: Treatment | None, included: pd.Series) -> pd.Series:
    """Each row's group, as a categorical; missing where the row is in none of the study's."""
    index = columns.frame.index
    if not treatment:
        return pd.Series(pd.Categorical.from_codes(np.zeros(len(index), int), [EVERYONE]), index)
    column = columns.raw(treatment.column)
    codes = columns.codes.get(str(column.name))
    members = {
        group: has_label(column, labels, codes) for group, labels in _labels(treatment).items()
    }
    if len(members) == 1:
        members[CONTROL] = _the_other_level(column, included & ~members[TREATED], codes)

    belongs = pd.DataFrame(members)
    refuse_cells(column, belongs.sum(axis=1) > 1, "is in two groups of `treatment:`")
    for group, member in members.items():
        if not (member & included).any():
            raise InputError(
                f"Group {group!r} has nobody in it. Check column {column.name!r} and `include:`."
            )
    positions = np.where(belongs.any(axis=1), belongs.to_numpy().argmax(axis=1), -1)
    return pd.Series(pd.Categorical.from_codes(positions, list(members)), index)


def _labels(treatment: Treatment) -> dict[str, list[object]]:
    sides = {TREATED: treatment.treated, CONTROL: treatment.control}
    named = {group: listed(labels) for group, labels in sides.items() if labels is not None}
    if treatment.groups and not named:
        groups = {spell(label): [label] for label in treatment.groups}
        if len(groups) < len(treatment.groups):
            raise InputError("treatment: `groups` names a group twice.")
        return groups
    if TREATED not in named or treatment.groups:
        raise InputError(
            "treatment: give either `treated`, with `control` if need be, or a list of `groups`."
        )
    return named


def _the_other_level(column: pd.Series, untreated: pd.Series, codes: Codes | None) -> pd.Series:
    untreated = untreated & column.notna()
    if untreated.any():
        commonest = column[untreated].mode().iloc[0]
        refuse_cells(
            column,
            untreated & ~among(column.where(untreated), commonest, codes),
            f"is a third level of the treatment, beside the treated and {spell(commonest)!r}. "
            "Name the comparison with `control:` to leave out the rest, or list `groups:`",
        )
    return untreated
