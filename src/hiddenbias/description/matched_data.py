"""The matched people, to carry on with in another program."""

from collections.abc import Iterable

import pandas as pd

from hiddenbias.cohort.cohort import Cohort
from hiddenbias.designs.method import Sets
from hiddenbias.matching.balance import set_weights


def matched_people(cohort: Cohort, sets: Sets) -> pd.DataFrame:
    """Each matched person's `row`, `set`, `group`, `weight` and, if the study has one, `id`."""
    people = sets.matched()
    people["weight"] = set_weights(people["group"], people["set"])
    if cohort.id:
        people["id"] = cohort.select([cohort.id]).loc[people["row"], cohort.id].array
    return people


def matched_data(cohort: Cohort, sets: Sets, only: Iterable[str] | None = None) -> pd.DataFrame:
    """`matched_people` with all their columns, or `only` some.

    A column of the data that has the name of one of ours, and other values, gains `_in_data`.
    """
    people = matched_people(cohort, sets)
    own = cohort.columns.frame
    if only is not None:
        own = own[list(dict.fromkeys(map(cohort.columns.find, only)))]
    own = own.loc[people["row"]].reset_index(drop=True)
    for name in own.columns.intersection(people.columns):
        if name == cohort.id == "id" or (own[name].to_numpy() == people[name].to_numpy()).all():
            own = own.drop(columns=name)
            continue
        spare = name
        while spare in own:
            spare += "_in_data"
        own = own.rename(columns={name: spare})
    ours = [name for name in ("id", "row", "set", "group", "weight") if name in people]
    return pd.concat([people[ours], own], axis=1)
