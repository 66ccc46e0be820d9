"""From a design's settings to a distance on all units."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import add
from typing import Literal

import numpy as np
import pandas as pd

from hiddenbias import matching
from hiddenbias.arrays import Floats
from hiddenbias.cohort.units import Units
from hiddenbias.designs.method import Design
from hiddenbias.designs.scores import Score, given_logits
from hiddenbias.errors import InputError
from hiddenbias.files.dates import as_days
from hiddenbias.matching.covariates import covariate_matrix

Kind = Literal["rank_mahalanobis", "mahalanobis", "propensity", "mismatch"]
_MAKERS: dict[Kind, Callable[..., matching.Distance]] = {
    "rank_mahalanobis": matching.rank_mahalanobis,
    "mahalanobis": matching.mahalanobis,
    "propensity": matching.mahalanobis,
    "mismatch": matching.mismatch,
}


@dataclass(frozen=True, kw_only=True)
class Component:
    """One summand of a distance; without `covariates`, on the design's."""

    distance: Kind
    weight: float
    covariates: list[str] | None = None
    squared: bool = False


@dataclass(frozen=True, kw_only=True)
class Caliper:
    """The widest gap in a set; with a `penalty`, the widest that costs nothing."""

    width: float
    penalty: float | None = None
    covariates: list[str] | None = None


@dataclass(frozen=True, kw_only=True)
class DistanceDesign(Design):
    """A design that makes a distance small. Its schema says which of these keys it takes."""

    distance: Kind | list[Component]
    covariates: list[str] = field(default_factory=list)
    propensity_score: str | None = None
    propensity_caliper: float | Caliper | None = None
    calipers: dict[str, float | Caliper] = field(default_factory=dict)
    exact: list[str] = field(default_factory=list)
    almost_exact: list[str] = field(default_factory=list)
    fine_balance: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class PropensityModel:
    """A fitted model. It is `separated` if it had no maximum-likelihood fit."""

    covariates: list[str]
    multinomial: bool
    separated: bool


@dataclass(frozen=True)
class DistanceFit:
    """What a distance was made of, with every part's covariates spelt out.

    `filled` names the covariates whose missing values were flagged, and `imputed` counts the
    missing values of each column with a caliper, of which some may be `dates`. A part with no
    covariates took the score in the column `given_score`. `scores` is empty unless there are two
    groups.
    """

    components: list[Component]
    propensity_caliper: Caliper | None
    calipers: dict[str, Caliper]
    models: list[PropensityModel]
    filled: list[str]
    imputed: dict[str, int]
    given_score: str | None
    scores: list[Score]
    dates: list[str]

    @property
    def columns(self) -> list[str]:
        """The covariates that went into the distance or its calipers."""
        parts = [part.covariates or [] for part in self.components]
        parts += [*(model.covariates for model in self.models), list(self.calipers)]
        return list(dict.fromkeys(name for part in parts for name in part))


def build_distance(
    units: Units, design: DistanceDesign, *, scored: bool = False
) -> tuple[matching.Distance, DistanceFit]:
    """The distance, by position in `units`, that `design` asks for, and what went into it.

    If `scored`, there is a propensity score even where the distance needs none.
    """
    builder = _Builder(units, design.covariates, design.propensity_score)
    if isinstance(design.distance, list):
        asked = design.distance
    elif design.covariates or (design.propensity_score and design.distance == "propensity"):
        asked = [Component(distance=design.distance, weight=1)]
    elif design.exact or design.almost_exact or design.fine_balance or design.calipers:
        asked = []
        builder.parts.append(matching.mahalanobis(np.zeros(len(units.group))))
    else:
        raise InputError("The design has nothing to match on. List its `covariates:`.")
    components = [builder.component(one) for one in asked]
    rule = design.propensity_caliper
    on_score = None if rule is None else builder.propensity_caliper(_spelt_out(rule))
    calipers = {name: _spelt_out(rule) for name, rule in design.calipers.items()}
    imputed = {name: builder.column_caliper(name, rule) for name, rule in calipers.items()}
    if scored and (not builder.scores or design.propensity_score):
        builder.logits(None, "A limit on `propensity`")
    if design.propensity_score and None not in builder.fitted:
        raise InputError(
            "Nothing uses `propensity_score`. Add `distance: propensity` or a "
            "`propensity_caliper`, with no `covariates:` of its own."
        )
    return reduce(add, builder.parts), DistanceFit(
        components,
        on_score,
        calipers,
        builder.models,
        list(builder.filled),
        imputed,
        design.propensity_score,
        builder.scores,
        [name for name in calipers if name in units.columns.attrs.get("dates", {})],
    )


def _spelt_out(rule: float | Caliper) -> Caliper:
    return rule if isinstance(rule, Caliper) else Caliper(width=rule)


class _Builder:
    """Each method adds one part of the distance."""

    def __init__(self, units: Units, covariates: list[str], given_score: str | None) -> None:
        self.units, self.covariates, self.given_score = units, covariates, given_score
        self.parts: list[matching.Distance] = []
        self.models: list[PropensityModel] = []
        # A dictionary as an ordered set.
        self.filled: dict[str, None] = {}
        self.scores: list[Score] = []
        # The logits by their covariates; None stands for the given score.
        self.fitted: dict[frozenset[str] | None, Floats] = {}

    def component(self, component: Component) -> Component:
        kind, user = component.distance, f"A `{component.distance}` distance"
        if kind == "propensity":
            values, names = self.logits(component.covariates, user)
        else:
            values = self._columns(component.covariates, user, flagged=kind != "mismatch")
            names = list(values)
        if kind == "mismatch" and component.squared:
            raise InputError("A `mismatch` distance is a count, and cannot be `squared`.")
        options = {"squared": True} if component.squared else {}
        self.parts.append(component.weight * _MAKERS[kind](values, **options))
        return replace(component, covariates=names)

    def propensity_caliper(self, rule: Caliper) -> Caliper:
        logits, names = self.logits(rule.covariates, "The `propensity_caliper`")
        for logit in logits.T:
            spread = logit.std(ddof=1) if np.ptp(logit) else 1.0
            self._caliper(logit / spread, rule, "the propensity score")
        return replace(rule, covariates=names)

    def column_caliper(self, name: str, rule: Caliper) -> int:
        """Returns the number of missing values, for which the mean stands in."""
        column = self.units.columns[name]
        if order := self.units.columns.attrs.get("dates", {}).get(name):
            column = as_days(column, order)
        if not pd.api.types.is_numeric_dtype(column) or column.isna().all():
            raise InputError(
                f"A caliper needs numbers, and {name!r} is nominal or empty. "
                "Move it from `calipers:` to `exact:` or `almost_exact:`."
            )
        self._caliper(covariate_matrix(column).to_numpy()[:, 0], rule, name)
        return int(column.isna().sum())

    def _caliper(self, values: Floats, rule: Caliper, name: str) -> None:
        penalty = rule.penalty or math.inf
        self.parts.append(matching.caliper(values, rule.width, penalty=penalty, name=name))

    def _columns(self, own: list[str] | None, user: str, *, flagged: bool) -> pd.DataFrame:
        names = self.covariates if own is None else own
        if not names:
            raise InputError(f"{user} needs `covariates:`, its own or the design's.")
        columns = self.units.columns[names]
        if flagged:
            self.filled |= dict.fromkeys(columns.columns[columns.isna().any()])
        return columns

    def logits(self, own: list[str] | None, user: str) -> tuple[Floats, list[str]]:
        """The log odds of each group against the first, and the covariates they were fitted to."""
        rows = self.units.group.index
        if own is None and self.given_score:
            if None not in self.fitted:
                logits = given_logits(self.units.columns[self.given_score])
                self.fitted[None] = -logits[:, None]
                self.scores.append(Score(pd.Series(logits, rows), None))
            return self.fitted[None], []
        columns = self._columns(own, user, flagged=True)
        key = frozenset(columns)
        if key not in self.fitted:
            score = matching.propensity_score(columns, self.units.group.cat.codes.to_numpy())
            self.fitted[key] = score.logits
            several = score.logits.shape[1] > 1
            self.models.append(PropensityModel(list(columns), several, bool(score.separated)))
            if not several:
                coefficients = -score.coefficients(columns)[0]
                self.scores.append(Score(pd.Series(-score.logits[:, 0], rows), coefficients))
        return self.fitted[key], list(columns)
