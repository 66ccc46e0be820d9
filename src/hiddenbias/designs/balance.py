"""How alike the groups were, and how alike the design made them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy import special

from hiddenbias.arrays import Floats
from hiddenbias.cohort.units import Units
from hiddenbias.designs.method import Sets
from hiddenbias.designs.scores import overlap
from hiddenbias.designs.two_groups import FlowSets
from hiddenbias.matching.balance import Balance, covariate_balance, pooled_sd, set_weights
from hiddenbias.matching.covariates import covariate_matrix
from hiddenbias.matching.lean import Sides
from hiddenbias.matching.propensity import propensity_score

# The usual limit for a standardised difference.
ACCEPTABLE = 0.1
# How often chance alone may pass for a lean to one side.
FALSE_ALARMS = 0.01
# A match that leaves out this share of both groups is held to a lean of so many standard errors.
_LEFT_OUT, _STANDARD_ERRORS = 0.05, 0.4
# A nominal covariate with more levels stays out of the propensity model.
MOST_MODELLED_LEVELS = 50


@dataclass(frozen=True)
class Lean:
    """How the propensity logit `name` differs within sets, in favour of the first group.

    `higher` is the share of sets in which that group has the higher logit. `shift` is the
    difference in standard errors of a comparison of two unmatched groups of the same sizes.
    """

    name: str
    std_diff: float
    higher: float
    shift: float
    beyond_chance: bool
    partial: bool

    @property
    def poor(self) -> bool:
        """Whether the lean calls for a warning.

        A match that keeps as many as fit a caliper is pushed to one edge of it. Each set is then
        close, but the gaps do not cancel, so the usual limit is too lax.
        """
        noticeable = self.partial and abs(self.shift) > _STANDARD_ERRORS
        return self.beyond_chance and (noticeable or abs(self.std_diff) > ACCEPTABLE + 1e-6)


@dataclass(frozen=True)
class Assessment:
    """The `balance` of the `groups`; none if there is one group, or no covariate.

    `logits` has rows like those of `balance.means`, and `leans` one entry for each. Data that are
    `only_matched` have neither, and nothing before matching. For two groups, `overlap` has the
    histograms of the design's own score, or else of that logit; `other_score` if the two differ.
    """

    groups: list[str]
    balance: Balance | None
    logits: pd.DataFrame | None = None
    leans: list[Lean] = field(default_factory=list)
    only_matched: bool = False
    overlap: pd.DataFrame | None = None
    other_score: bool = False

    @property
    def rows(self) -> pd.DataFrame:
        """The covariates, and then the logits."""
        means = self.balance.means if self.balance else None
        return pd.concat([means, self.logits], ignore_index=True)


def assess(units: Units, sets: Sets) -> Assessment:
    """The balance of every column of `units` in `sets`, and of the propensity score on them."""
    if len(units.groups) < 2 or units.columns.empty:
        return Assessment(units.groups, None)
    found = covariate_balance(units.columns, units.group, sets.sets)
    if sets.only_matched:
        return Assessment(units.groups, _without_before(found), only_matched=True)
    levels = units.columns.select_dtypes(exclude="number").nunique()
    terms = covariate_matrix(
        units.columns.drop(columns=levels.index[levels > MOST_MODELLED_LEVELS])
    )
    logits = pd.DataFrame(dict(_logits(units, terms)), units.group.index)
    if logits.empty:
        return Assessment(units.groups, found)
    leans = [
        _lean(units, sets, logits[name], other, terms.shape[1])
        for other, name in enumerate(logits, 1)
    ]
    rows = covariate_balance(logits, units.group, sets.sets).means
    assessed = Assessment(units.groups, found, rows, leans)
    return assessed if logits.shape[1] > 1 else _with_overlap(assessed, sets, logits.iloc[:, 0])


def _with_overlap(assessed: Assessment, sets: Sets, fitted: pd.Series) -> Assessment:
    scores = sets.distance.scores if isinstance(sets, FlowSets) else []
    logit = scores[0].logits if scores else fitted
    bins = overlap(logit.to_numpy(), sets.group, set_weights(sets.group, sets.sets))
    return replace(assessed, overlap=bins, other_score=not np.allclose(logit, fitted, atol=1e-4))


def _logits(units: Units, terms: pd.DataFrame) -> Iterator[tuple[str, Floats]]:
    """The log odds of the first group against each other one, unless the terms say nothing."""
    first, *others = units.groups
    if terms.empty or units.group.nunique() < len(units.groups):
        return
    logits = -propensity_score(terms, units.group.cat.codes.to_numpy()).logits
    if np.ptp(logits, axis=0).min() > 1e-8:
        for other, logit in zip(others, logits.T, strict=True):
            yield "propensity logit" + f": {first} against {other}" * (len(others) > 1), logit


def _lean(units: Units, sets: Sets, logit: pd.Series, other: int, terms: int) -> Lean:
    group, used = units.group.cat.codes.to_numpy(np.int64), sets.sets.notna().to_numpy()
    sides = Sides(used & (group == 0), used & (group == other), sets.sets.to_numpy())
    values, treated = logit.to_numpy()[sides.units], sides.treated
    high, low = sides.means(values)
    difference = (high - low) / (pooled_sd(logit.to_numpy(), group) or float(logit.std()))
    by_set = pd.Series(values).groupby([treated, sides.sets]).mean()
    gaps = (by_set.get(True, by_set) - by_set.get(False, by_set)).round(9)
    partial = bool(max(used[group == g].mean() for g in (0, other)) < 1 - _LEFT_OUT)
    # The logit was fitted to tell the groups apart, so if one is kept whole, the limit is
    # Scheffé's for any combination of the terms.
    freedom = 1 if partial else terms
    return Lean(
        str(logit.name),
        difference,
        higher=float((gaps > 0).sum() / max((gaps != 0).sum(), 1)),
        shift=difference * float(np.sqrt(treated.sum() * (~treated).sum() / max(len(treated), 1))),
        beyond_chance=bool(sides.deviate(values) ** 2 > special.chdtri(freedom, FALSE_ALARMS)),
        partial=partial,
    )


def _without_before(found: Balance) -> Balance:
    def blanked(frame: pd.DataFrame) -> pd.DataFrame:
        before = frame.filter(regex="^mean_before_|^(?!mean_).*_before$")
        return frame.assign(**dict.fromkeys(before, np.nan))

    quantiles = found.quantiles.query("stage == 'after'").reset_index(drop=True)
    means, comparisons = blanked(found.means), blanked(found.comparisons)
    return replace(found, means=means, comparisons=comparisons, quantiles=quantiles)
