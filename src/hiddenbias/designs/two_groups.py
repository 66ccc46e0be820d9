"""What the designs that match two groups by a minimum-cost flow have in common."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from hiddenbias import seeds
from hiddenbias.cohort.units import Units
from hiddenbias.designs.distance import DistanceDesign, DistanceFit
from hiddenbias.designs.method import THREADS, Sets
from hiddenbias.errors import InfeasibleDesign, InputError
from hiddenbias.matching import Match
from hiddenbias.matching.balance import UNMATCHED, covariate_balance
from hiddenbias.matching.covariates import category_codes
from hiddenbias.matching.flows import Solver
from hiddenbias.phrases import listing


@dataclass(frozen=True, kw_only=True)
class FlowSets(Sets):
    """Sets of `links` from a treated unit to a control, at a `total` distance within `gap` of the
    least. `lost` has the group of each unit that the design should have used and could not.
    `dropped` compares them, and any other treated units in no set, with those kept; its means are
    shares unless the row is `measured`. For `tied_sets` and `replaceable`, see `Match`; units are
    tied if they agree in the columns `compared`.
    """

    distance: DistanceFit
    links: int
    total: float
    median_distance: float
    gap: float
    solver: str
    mismatches: int
    lost: pd.Series
    compared: list[str]
    dropped: pd.DataFrame
    measured: list[str]
    tied_sets: int
    replaceable: float

    @property
    def given_score(self) -> str | None:
        """The column that holds the user's own propensity score, if the design took one."""
        return self.distance.given_score


@dataclass(frozen=True, kw_only=True)
class FlowDesign(DistanceDesign):
    """A match of two groups."""

    solver: Solver
    # Whether the design wants every unit in a set, and so never chooses who is used.
    uses_everyone: ClassVar[bool] = False

    def arguments(self, units: Units) -> dict[str, Any]:
        """The arguments that `match` and `full_match` share, but for the distance and `partial`."""
        if len(units.groups) != 2:
            raise InputError(
                f"The design `{self.method}` matches two groups, but the study has "
                f"{len(units.groups)}: {listing(units.groups)}. Choose a design for several groups."
            )
        return {
            "treated": (units.group == units.groups[0]).to_numpy(),
            "exact": units.columns[self.exact],
            "almost_exact": units.columns[self.almost_exact],
            "solver": self.solver,
            "threads": THREADS.get(),
            "rng": seeds.stream(self.seed, "matching ties"),
        }

    def fields_of(self, units: Units, fit: DistanceFit, found: Match) -> dict[str, Any]:
        """The fields of `FlowSets` for a match."""
        if not len(found.set):
            raise InfeasibleDesign(
                "No treated unit has a control in its stratum and within the calipers. "
                "Match exactly on fewer columns, or widen the calipers."
            )
        sets = np.full(len(units.group), np.nan)
        sets[found.treated] = sets[found.control] = found.set
        reasons = pd.Series("spare", units.group.index)
        for_balance = found.unlimited and len(found.unlimited.unmatched) < len(found.unmatched)
        reasons.iloc[found.unmatched] = "unbalancing" if for_balance else "no_counterpart"
        strata = units.group.groupby(category_codes(units.columns[self.exact]))
        reasons[strata.transform("nunique") == 1] = "lonely_stratum"
        score = [fit.given_score] if fit.given_score else []
        compared = [*self.exact, *fit.columns, *score, *self.almost_exact, *self.fine_balance]
        numeric = units.columns.select_dtypes("number")
        return {
            "group": units.group,
            "sets": pd.Series(sets, units.group.index),
            "reasons": reasons,
            "distance": fit,
            "links": len(found.set),
            "total": found.total,
            "median_distance": float(np.median(found.distances)),
            "gap": found.gap,
            "solver": found.solver,
            "mismatches": found.mismatches,
            "lost": units.group.iloc[found.unmatched],
            "compared": list(dict.fromkeys(compared)),
            "dropped": _dropped(units, found),
            "measured": [name for name in numeric if not numeric[name].dropna().isin((0, 1)).all()],
            "tied_sets": found.tied_sets,
            "replaceable": found.replaceable,
        }


def _dropped(units: Units, found: Match) -> pd.DataFrame:
    """The covariates' means among the units that the match left out, and among those kept.

    Spare controls do not count, since the results are not meant to describe them.
    """
    names = {
        "mean_before_dropped": "mean_dropped",
        "mean_before_kept": "mean_kept",
        "std_diff_before": "std_diff",
    }
    parts = []
    treated = np.flatnonzero(units.group == units.groups[0])
    left_out = np.setdiff1d(treated, found.treated), np.setdiff1d(found.unmatched, treated)
    for label, lost, ends in zip(
        units.groups, left_out, (found.treated, found.control), strict=True
    ):
        if len(lost):
            kept = np.unique(ends)
            fate = np.repeat(["dropped", "kept"], [len(lost), len(kept)])
            covariates = units.columns.iloc[np.concatenate([lost, kept])]
            means = covariate_balance(covariates, fate, np.full(len(fate), UNMATCHED)).means
            parts.append(means.rename(columns=names).assign(group=label))
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return table.reindex(columns=["group", "covariate", *names.values()])
