"""What every power calculation has: sizes, values of Γ, errors, and approaches to compare."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from hiddenbias.arrays import Bools, Floats
from hiddenbias.combining import Combiner, partial_conjunction
from hiddenbias.combining.closure import conjunction_slopes
from hiddenbias.errors import InputError
from hiddenbias.planning.plans import by_label
from hiddenbias.seeds import stream
from hiddenbias.sensitivity import Statistic
from hiddenbias.sensitivity.definitions import names_with
from hiddenbias.sensitivity.statistic import StatisticLike
from hiddenbias.settings import listed
from hiddenbias.simulation.batches import in_batches
from hiddenbias.simulation.plan import Simulation

# One simulated study must fit in memory several times over.
MOST_VALUES = 10_000_000
_FAMILIES = {"normal": stats.norm, "logistic": stats.logistic, "t": stats.t}


@dataclass(frozen=True)
class Errors:
    """The shape of a distribution; `df` belongs to `t`."""

    name: str
    df: float = 4

    @classmethod
    def of(cls, errors: "str | Errors") -> "Errors":
        """The errors that a setting names."""
        return cls(errors) if isinstance(errors, str) else errors

    def around(self, mean: float, sd: float = 1) -> Any:
        """The scipy distribution of this shape with that mean and standard deviation."""
        family, shape = _FAMILIES[self.name], [self.df] if self.name == "t" else []
        return family(*shape, loc=mean, scale=sd / family.std(*shape))


@dataclass(frozen=True)
class Limits:
    """What happens as the study grows: tables of design `sensitivities` and of Bahadur `slopes`.

    From a Γ of `ceiling` on, no approach reaches the goal at any size; NaN if that is not known.
    """

    sensitivities: pd.DataFrame
    slopes: pd.DataFrame
    ceiling: float


@dataclass(frozen=True, kw_only=True)
class Calculation(ABC):
    """The settings of one entry of `power`.

    An approach is a method and a choice within it, such as a statistic. `studies` reports on each
    under the key `method/choice`, by replicate and Γ.
    """

    errors: str | Errors
    gamma: float | list[float]
    alpha: float
    target: float
    replicates: int | None = None

    @property
    def gammas(self) -> tuple[float, ...]:
        """The values of Γ, in order."""
        return tuple(sorted(map(float, listed(self.gamma))))

    @property
    @abstractmethod
    def sizes(self) -> list[int]:
        """The numbers of matched sets to try, in order."""

    @property
    @abstractmethod
    def values_in_a_set(self) -> int:
        """How many values are drawn for each matched set."""

    @abstractmethod
    def seconds(self, size: float) -> float:
        """The rough CPU cost of one study."""

    @abstractmethod
    def studies(self, size: int, rng: np.random.Generator, n: int) -> Iterator[tuple[str, Bools]]:
        """Whether each approach rejects, in `n` simulated studies of this `size`."""

    @abstractmethod
    def limits(self) -> Limits:
        """The design sensitivities and slopes."""

    def approaches(self) -> list[str]:
        """The keys of `studies`, in their order."""
        return [key for key, _ in self.studies(self.sizes[0], stream(0, "trial"), 10)]

    def succeeded(self, rejections: Bools) -> Bools:
        """Whether a study met the goal, by replicate and Γ."""
        return rejections

    def simulation(self) -> Simulation:
        """A scenario for each size."""
        largest = self.values_in_a_set * self.sizes[-1]
        return Simulation(
            {self.scenario(size): size for size in self.sizes},
            partial(_replicate, self),
            replicates={"quick": self.replicates or 1000, "paper": self.replicates or 10_000},
            block=int(np.clip(1e8 // largest, 10, 1000)),
            seconds=self.seconds(float(np.mean(self.sizes))),
        )

    @staticmethod
    def scenario(size: int) -> str:
        """The name of a size's random stream."""
        return f"pairs={size}"


def _replicate(plan: Calculation, size: int, rng: np.random.Generator, n: int) -> dict[str, Bools]:
    return in_batches(partial(plan.studies, size, rng), n, size * plan.values_in_a_set)


def pair_statistics(statistics: Sequence[StatisticLike]) -> dict[str, Statistic]:
    """`statistics` by label, if they are all for pair differences and Normal tails."""
    labelled = by_label(statistics)
    for statistic in labelled.values():
        if not statistic.definition.pair_scores or statistic.exact:
            raise InputError(
                f"Power is simulated for pair differences and Normal tails, which rules out "
                f"{statistic.label} as given. Choose from: {names_with(lambda r: r.pair_scores)}."
            )
    # A finite-sample bound for each replicate would take hours, so `auto` is Normal here.
    return {label: replace(one, distribution=None) for label, one in labelled.items()}


def joint_limit(own: Floats, combiner: Combiner, alpha: float, at_least: int = 1) -> float:
    """The design sensitivity of the claim that `at_least` so many tests reject, from their `own`.

    In the limit a test's bound is 0 below its design sensitivity and 1 above it. NaN if the
    result depends on how fast the bounds get there.
    """
    if np.isnan(own).any():
        return np.nan
    for gamma in np.unique(own)[::-1]:
        rejects = (own >= gamma).astype(float)
        if np.isnan(conjunction_slopes(rejects, combiner)[at_least - 1]):
            return np.nan
        if partial_conjunction(1 - rejects, combiner)[at_least - 1] <= alpha:
            break
    return gamma


def frame(rows: Sequence[Mapping[str, object]]) -> pd.DataFrame:
    """`rows` in the order of Γ, if they have one."""
    table = pd.DataFrame(rows)
    return (
        table.sort_values("gamma", kind="stable", ignore_index=True) if "gamma" in table else table
    )
