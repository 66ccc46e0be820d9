"""From a sample's outcome to its comparison, and the record of what its bounds rest on."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.analyses.method import Analysis, Scoring
from hiddenbias.analyses.sample import Sample
from hiddenbias.arrays import Floats
from hiddenbias.errors import InputError
from hiddenbias.sensitivity import Bound, Comparison, Statistic


@dataclass(frozen=True)
class Basis:
    """What cautions and a methods section need to know of a `Comparison`, without its data."""

    statistic: Statistic
    design: str
    contrasts: int
    tied_share: float
    adjust_for_sets: bool
    distribution: str
    rounded: bool
    doubtful: bool
    floored: bool

    @classmethod
    def of(cls, comparison: Comparison, bound: Bound | None = None) -> "Basis":
        """The basis of one comparison, whose test is `bound` if not that of no effect."""
        one, bound = comparison, bound or comparison.no_effect
        data = one.statistic, one.design, one.contrasts, one.tied_share, one.adjust_for_sets
        return cls(*data, str(bound.distribution), bool(bound.noise), bound.doubtful, bound.floored)


def tail_columns(bound: Bound, gamma: ArrayLike, alternative: str) -> dict[str, object]:
    """The columns that say which tail a bound has, and what the Normal one gives."""
    return {"distribution": bound.distribution, "p_normal": bound.p_normal(gamma, alternative)}


def bases(comparisons: Mapping[str, Comparison]) -> dict[str, Basis]:
    """The basis of each comparison."""
    return {name: Basis.of(one) for name, one in comparisons.items()}


def comparison(sample: Sample, outcome: str, settings: Scoring, **options: Any) -> Comparison:
    """The comparison of the sample's two groups on `outcome`, among the units that have it.

    `options` are arguments of `Comparison`, and take the place of the settings.
    """
    covariates = None
    if settings.adjust:
        from hiddenbias.matching.covariates import covariate_matrix

        sample = sample.observed(outcome)
        covariates = covariate_matrix(sample.columns[settings.adjust])
    kind = sample.outcomes[outcome].kind
    usual = {"statistic": settings.suited(settings.statistic, kind), "kind": kind}
    options = usual | {"ties": settings.ties, "alpha": settings.alpha} | options
    options.setdefault("distribution", settings.distribution)
    values = sample.values[outcome].to_numpy()
    with about(outcome):
        return Comparison(values, sample.treated, sample.sets, covariates=covariates, **options)


def check_shift(sample: Sample, outcome: str, effect: str) -> None:
    """Refuse a Tobit effect on an outcome with negative values, or on a time."""
    if effect == "tobit" and sample.outcomes[outcome].is_time:
        raise InputError("A time to an event takes no `effect`. Remove it.")
    if effect == "tobit" and (sample.values[outcome] < 0).any():
        raise InputError(
            "A Tobit effect is for outcomes that are never negative. Use `effect: additive`."
        )


@contextmanager
def about(outcome: str) -> Iterator[None]:
    """Name `outcome` in any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"Outcome {outcome!r}: {error}") from None


def gamma_grid(settings: Analysis, values: Iterable[float], points: int = 25) -> Floats:
    """Values of Γ for a figure, to beyond those of the settings and the sensitivity `values`."""
    beyond = [1.3 * value for value in values if math.isfinite(value)]
    return np.geomspace(1, max(*settings.gamma, *beyond, 1.5), points)
