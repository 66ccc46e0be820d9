"""What the designs that match two groups by a minimum-cost flow have in common."""

from typing import Any

import numpy as np
import pandas as pd

from hiddenbias import seeds
from hiddenbias.cohort.units import Units
from hiddenbias.designs.distance import FittedDistance
from hiddenbias.designs.layout import Layout
from hiddenbias.errors import InfeasibleDesign, InputError
from hiddenbias.findings.findings import Findings
from hiddenbias.matching import Match
from hiddenbias.matching.covariates import category_codes
from hiddenbias.phrases import count, listing, number
from hiddenbias.settings import Settings

_SOLVERS = {"networkx": "networkx", "ortools": "OR-Tools"}


def match_arguments(units: Units, settings: Settings) -> dict[str, Any]:
    """The arguments that `match` and `full_match` share, apart from the distance."""
    if len(units.groups) != 2:
        raise InputError(
            f"The design `{settings['method']}` matches two groups, but the study has "
            f"{len(units.groups)}: {listing(units.groups)}. Choose a design for several groups."
        )
    return {
        "treated": (units.group == units.groups[0]).to_numpy(),
        "exact": units.columns[settings.get("exact", [])],
        "almost_exact": units.columns[settings.get("almost_exact", [])],
        "partial": settings["partial"],
        "solver": settings["solver"],
        "rng": seeds.stream(settings["seed"], "matching ties"),
    }


def match_findings(
    units: Units, settings: Settings, fitted: FittedDistance, found: Match, opening: str
) -> Findings:
    """The findings of a match. `opening` is the first sentence of its methods."""
    if not len(found.set):
        raise InfeasibleDesign(
            "No treated unit has a control in its stratum and within the calipers. "
            "Match exactly on fewer columns, or widen the calipers."
        )
    sets = np.full(len(units.group), np.nan)
    sets[found.treated] = sets[found.control] = found.set
    reasons = pd.Series("not needed", units.group.index)
    reasons.iloc[found.unmatched] = "no counterpart left that the design allows"
    lonely = units.group.groupby(category_codes(units.columns[settings.get("exact", [])]))
    reasons[lonely.transform("nunique") == 1] = "its exact stratum holds one group only"
    layout = Layout(units, pd.Series(sets, units.group.index), reasons)

    methods = [opening, fitted.description]
    summary = layout.summary()
    if exact := settings.get("exact"):
        methods.append(f"Matching was exact for {listing(exact)}.")
    if almost := settings.get("almost_exact"):
        methods.append(f"Disagreements on {listing(almost)} were as few as possible.")
        summary.append(
            f"The match has {count(found.mismatches, 'disagreement')} on {listing(almost)} "
            f"in {count(len(found.set), 'treated-control comparison')}."
        )
    summary.append(
        f"The total distance is {number(found.total, 6)}, proved the least possible "
        f"(solved with {_SOLVERS[found.solver]})."
    )
    return Findings(
        layout.matched(),
        layout.extras(),
        summary=summary,
        warnings=[*_left_out(units, found), *_coarse(found), *fitted.warnings],
        methods=" ".join(methods),
        citations=fitted.citations,
        facts={"solver": found.solver, "total_distance": found.total, "optimality_gap": found.gap},
    )


def _left_out(units: Units, found: Match) -> list[str]:
    if not len(found.unmatched):
        return []
    sizes, lost = units.group.value_counts(), units.group.iloc[found.unmatched].value_counts()
    shares = [f"{n:,} of {sizes[label]:,} {label}" for label, n in lost.items() if n]
    return [
        f"This is a partial match: {listing(shares)} units could not be matched, and the results "
        "say nothing about them. They are in the table of unmatched units."
    ]


def _coarse(found: Match) -> list[str]:
    if found.gap <= 1e-3 * len(found.set) * max(float(np.median(found.distances)), 1):
        return []
    return [
        "The weights or penalties differ so much in size that the total distance is proved least "
        f"only to within {number(found.gap)}. Smaller penalties would sharpen the match."
    ]
