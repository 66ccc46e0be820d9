"""From a design's settings to a distance on all units, and the words that describe it."""

import math
from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np
import pandas as pd

from hiddenbias import matching
from hiddenbias.arrays import Floats
from hiddenbias.cohort.units import Units
from hiddenbias.errors import InputError
from hiddenbias.matching.covariates import covariate_matrix
from hiddenbias.phrases import listing, number
from hiddenbias.settings import Settings

_KINDS = {
    "rank_mahalanobis": (matching.rank_mahalanobis, "the rank-based Mahalanobis distance on"),
    "mahalanobis": (matching.mahalanobis, "the Mahalanobis distance on"),
    "propensity": (matching.mahalanobis, "the standardised gap in propensity logits fitted to"),
    "mismatch": (matching.mismatch, "the number of disagreements on"),
}
_MOST_COLUMNS_NAMED = 40


@dataclass(frozen=True)
class FittedDistance:
    """A distance by position in `Units`, with whole sentences for a methods paragraph."""

    distance: matching.Distance
    description: str
    warnings: list[str]
    citations: list[str]


def build_distance(units: Units, settings: Settings) -> FittedDistance:
    """The distance that `covariates`, `distance`, `propensity_caliper` and `calipers` ask for."""
    builder = _Builder(units, settings.get("covariates", []))
    asked = settings.get("distance", "rank_mahalanobis")
    components = [{"distance": asked}] if isinstance(asked, str) else asked
    if isinstance(asked, str) and not builder.covariates:
        if not any(
            settings.get(key) for key in ("exact", "almost_exact", "fine_balance", "calipers")
        ):
            raise InputError("The design has nothing to match on. List its `covariates:`.")
        builder.parts.append(matching.mahalanobis(np.zeros(len(units.group))))
        sentences = ["Units that met the design's requirements were chosen at random."]
    else:
        summands = [builder.component(component) for component in components]
        sentences = [f"The distance was {'; plus '.join(summands)}."]
    if "propensity_caliper" in settings:
        sentences.append(builder.propensity_caliper(_spelt_out(settings["propensity_caliper"])))
    for name, rule in settings.get("calipers", {}).items():
        sentences.append(builder.column_caliper(name, _spelt_out(rule)))
    if builder.filled:
        sentences.append(
            f"Missing values of {listing(builder.filled, _MOST_COLUMNS_NAMED)} were flagged by "
            "indicators, which were matched on too, and numeric ones were replaced by the mean."
        )
    return FittedDistance(
        reduce(add, builder.parts), " ".join(sentences), builder.warnings, list(builder.citations)
    )


def _spelt_out(rule: float | Settings) -> Settings:
    return rule if isinstance(rule, dict) else {"width": rule}


class _Builder:
    """Each method adds one part of the distance and returns its description."""

    def __init__(self, units: Units, covariates: list[str]) -> None:
        self.units, self.covariates = units, covariates
        self.parts: list[matching.Distance] = []
        self.warnings: list[str] = []
        # Dictionaries as ordered sets.
        self.citations: dict[str, None] = {"rosenbaum2010": None}
        self.filled: dict[str, None] = {}
        self.scores: dict[frozenset[str], Floats] = {}

    def component(self, settings: Settings) -> str:
        kind, weight = settings.get("distance", "rank_mahalanobis"), settings.get("weight", 1)
        make, words = _KINDS[kind]
        columns = self._columns(settings, f"A `{kind}` distance")
        if kind != "mismatch":
            self.filled |= dict.fromkeys(columns.columns[columns.isna().any()])
        self.parts.append(weight * make(self._logits(columns) if kind == "propensity" else columns))
        times = "" if weight == 1 else f"{number(weight)} times "
        return f"{times}{words} {listing(columns, _MOST_COLUMNS_NAMED)}"

    def propensity_caliper(self, rule: Settings) -> str:
        columns = self._columns(rule, "The `propensity_caliper`")
        self.filled |= dict.fromkeys(columns.columns[columns.isna().any()])
        for logit in self._logits(columns).T:
            spread = logit.std(ddof=1) if np.ptp(logit) else 1.0
            self._caliper(logit / spread, rule, "the propensity score")
        self.citations["rosenbaum1985"] = None
        return _caliper_sentence(rule, "standard deviations of the logit of the propensity score")

    def column_caliper(self, name: str, rule: Settings) -> str:
        column = self.units.columns[name]
        if not pd.api.types.is_numeric_dtype(column) or column.isna().all():
            raise InputError(
                f"A caliper needs numbers, and {name!r} is nominal or empty. "
                "Move it from `calipers:` to `exact:` or `almost_exact:`."
            )
        if missing := int(column.isna().sum()):
            self.warnings.append(
                f"The caliper on {name} used the mean in place of its missing values ({missing:,})."
            )
        self._caliper(covariate_matrix(column).to_numpy()[:, 0], rule, name)
        return _caliper_sentence(rule, f"in {name}")

    def _caliper(self, values: Floats, rule: Settings, name: str) -> None:
        penalty = rule.get("penalty", math.inf)
        self.parts.append(matching.caliper(values, rule["width"], penalty=penalty, name=name))

    def _columns(self, settings: Settings, user: str) -> pd.DataFrame:
        names = settings.get("covariates", self.covariates)
        if not names:
            raise InputError(f"{user} needs `covariates:`, its own or the design's.")
        return self.units.columns[names]

    def _logits(self, columns: pd.DataFrame) -> Floats:
        key = frozenset(columns)
        if key not in self.scores:
            score = matching.propensity_score(columns, self.units.group.cat.codes.to_numpy())
            self.scores[key] = score.logits
            if score.logits.shape[1] > 1:
                self.citations["imai2004"] = None
            if score.separated:
                self.warnings.append(
                    f"Some pattern of {listing(columns)} is absent from a group, so the "
                    "propensity model had no maximum-likelihood fit and its slopes were shrunk. "
                    "Units with that pattern have no close counterparts."
                )
        return self.scores[key]


def _caliper_sentence(rule: Settings, what: str) -> str:
    gap = f"Differences of more than {rule['width']:g} {what}"
    if "penalty" in rule:
        return f"{gap} were penalised by {number(rule['penalty'])} times the excess."
    return f"{gap} were not allowed."
