"""Sets for a case-control study with two kinds of case (Karmakar 2019, section 4.2.1)."""

import numpy as np
import pandas as pd

from hiddenbias.cohort.units import Units
from hiddenbias.designs.distance import build_distance
from hiddenbias.designs.layout import Layout
from hiddenbias.designs.two_groups import match_arguments
from hiddenbias.errors import InputError
from hiddenbias.findings.findings import Findings
from hiddenbias.matching import match
from hiddenbias.phrases import count, listing, number
from hiddenbias.settings import Settings


def build(units: Units, settings: Settings) -> Findings:
    """Pairs of a narrow and a marginal case with the controls of both; other cases with theirs."""
    if len(units.groups) != 3:
        raise InputError(
            "The design `case_sets` needs three groups. Under `treatment:`, list `groups:` as "
            "narrow cases, marginal cases and controls."
        )
    ids, is_case = units.columns[settings["sets"]], units.group != units.groups[2]
    own = ids[is_case].dropna()
    if len(shared := own.index[own.duplicated(keep=False)]):
        raise InputError(
            f"Cases share an id in column {settings['sets']!r} (at row {listing(shared, 5)}). Each "
            "id must link one case with its controls; for finished sets, use `method: given`."
        )
    # Each case of the rarer kind looks for a partner.
    kinds = sorted(units.groups[:2], key=lambda kind: (units.group == kind).sum())
    cases = Units(units.group[is_case].cat.set_categories(kinds), units.columns[is_case])
    fitted = build_distance(cases, settings)
    balanced = settings.get("fine_balance", [])
    arguments = match_arguments(cases, settings | {"partial": True})
    found = match(fitted.distance, fine_balance=cases.columns[balanced], **arguments)

    leader = np.arange(len(cases.group))
    leader[found.control] = found.treated
    of_case = pd.Series(leader, cases.group.index, dtype=float)
    sets = ids.map(pd.Series(of_case[own.index].to_numpy(), own.to_numpy())).astype(float)
    sets[is_case] = of_case
    alone = sets.groupby(sets).transform("size") == 1
    reasons = pd.Series("no case has its id", sets.index).mask(alone, "no control and no partner")
    layout = Layout(units, sets.mask(alone).rank(method="dense"), reasons)

    paired = len(found.set)
    summary = [
        *layout.summary(),
        f"{count(paired, 'pair')} of cases are at a total distance of {number(found.total, 6)}; "
        f"{count(len(leader) - 2 * paired, 'case')} without a partner can only be compared with "
        "controls.",
    ]
    methods = [
        "Narrow cases were paired with marginal cases at the least total distance, and each pair "
        "was joined by the controls already matched to its two cases. A case without a partner "
        "formed a set with its own controls.",
        fitted.description,
    ]
    if exact := settings.get("exact"):
        methods.append(f"Pairing was exact for {listing(exact)}.")
    if balanced:
        methods.append(
            f"The paired cases were balanced as finely as can be for {listing(balanced)}."
        )
    return Findings(
        layout.matched(),
        layout.extras(),
        summary=summary,
        warnings=fitted.warnings,
        methods=" ".join(methods),
        citations=["karmakar2019", *fitted.citations],
        facts={"solver": found.solver, "total_distance": found.total},
    )
