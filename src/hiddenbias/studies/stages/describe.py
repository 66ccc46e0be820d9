"""From a cohort and its sets to Table 1, the outcomes of each group and the matched data.

Outside the analyses, outcomes are read here and nowhere else.
"""

import pandas as pd

from hiddenbias.analyses.sample import Sample
from hiddenbias.cohort.cohort import Cohort
from hiddenbias.cohort.units import Units
from hiddenbias.description.description import Description
from hiddenbias.description.matched_data import matched_data
from hiddenbias.description.moments import members, varies
from hiddenbias.description.outcomes import outcomes_by_group
from hiddenbias.description.table_one import table_one
from hiddenbias.description.yardstick import omitted_covariates
from hiddenbias.designs.method import Sets
from hiddenbias.findings.findings import Findings
from hiddenbias.matching.balance import set_weights
from hiddenbias.settings import Settings


def describe(
    cohort: Cohort,
    sets: Sets,
    balance: Findings,
    columns: list[str],
    outcomes: list[str | Settings],
    titles: dict[str, str],
    blind: bool,
) -> tuple[Description, pd.DataFrame]:
    """The description and the matched data. If `blind`, the data hold only the `columns`."""
    cohort = cohort.titled(titles)
    units, matched = Units(cohort.group, cohort.select(columns)), sets.matched().set_index("row")
    measured = cohort.outcomes([] if blind else outcomes)
    rows = matched.index
    sample = Sample(matched, measured.described, measured.values.loc[rows], units.columns.loc[rows])
    reasons = sets.reasons.where(sets.sets.isna(), "").rename("reason")
    fates = reasons.groupby([reasons, cohort.group.rename("group")], observed=True).size()
    weight = set_weights(cohort.group, sets.sets)
    # A score made of the covariates would stand in for each of them, and make them all look weak.
    yardsticks = [name for name in columns if name != sets.given_score]
    yardsticks *= len(units.groups) == 2 and bool(outcomes) and not sets.only_matched
    description = Description(
        cohort.inclusion,
        cohort.notes,
        fates.reset_index(name="people"),
        int(sets.sets.nunique()),
        any(varies(weight[inside]) for inside in members(cohort.group).values()),
        sets.only_matched,
        cohort.columns.titles,
        table_one(units, weight, balance.result, cohort.columns),
        sample.terms.labels,
        outcomes_by_group(sample),
        omitted_covariates(Units(units.group, units.columns[yardsticks])),
    )
    return description, matched_data(cohort, sets, columns if blind else None)
