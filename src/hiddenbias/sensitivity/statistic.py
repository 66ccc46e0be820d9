"""A statistic with its parameters, and the designs and outcomes that it suits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hiddenbias.errors import InputError, suggest
from hiddenbias.sensitivity.definitions import DEFINITIONS, OUTCOMES, UNUSED, Definition, names_with

_CHOICES = {
    "scores": ("exact", "approximate"),
    "distribution": ("auto", "normal", "exact"),
    "bound": ("auto", "separable", "taylor"),
}
_LARGEST_M = 100
_FROM_ROW: Any = None


@dataclass(frozen=True)
class Statistic:
    """A statistic with its parameters; `as_statistic` makes one from a name or a mapping.

    `u` counts the positive differences in places `lo` to `hi` among every `m` pairs sorted by
    size. `huber` ignores differences below `inner` scales and caps those above `trim`; the scale
    is the `quantile` of the absolute differences. The `auto` distribution is exact for binary
    outcomes and Normal otherwise. `bound` says how the worst case is found beyond pairs.
    """

    name: str
    m: int = _FROM_ROW
    lo: int = _FROM_ROW
    hi: int = _FROM_ROW
    scores: str = _FROM_ROW
    inner: float = _FROM_ROW
    trim: float = _FROM_ROW
    quantile: float = _FROM_ROW
    distribution: str = _FROM_ROW
    bound: str = _FROM_ROW

    def __post_init__(self) -> None:
        for key, default in (UNUSED | dict(_definition(self.name).parameters)).items():
            if getattr(self, key) is _FROM_ROW:
                object.__setattr__(self, key, default)
        for key, choices in _CHOICES.items():
            if (value := getattr(self, key)) not in choices:
                raise InputError(f"A statistic has no `{key}: {value}`. {suggest(value, choices)}")
        places = (self.m, self.lo, self.hi)
        if (
            any(place % 1 for place in places)
            or not 1 <= self.lo <= self.hi <= self.m <= _LARGEST_M
        ):
            raise InputError(
                f"The U-statistic needs whole numbers with 1 ≤ lo ≤ hi ≤ m ≤ {_LARGEST_M}; "
                f"it has m = {self.m}, lo = {self.lo} and hi = {self.hi}."
            )
        for key, place in zip(("m", "lo", "hi"), places, strict=True):
            object.__setattr__(self, key, int(place))
        if not 0 <= self.inner < self.trim < math.inf:
            raise InputError(
                f"An M-statistic needs 0 ≤ inner < trim; it has inner = {self.inner} and "
                f"trim = {self.trim}. For no trimming, use `mean`."
            )
        if not 0 < self.quantile <= 1:
            raise InputError(f"`quantile` must be above 0 and at most 1, not {self.quantile}.")

    @property
    def definition(self) -> Definition:
        """The statistic's row in the table of statistics."""
        return DEFINITIONS[self.name]

    @property
    def exact(self) -> bool:
        """Whether P-values come from the exact distribution rather than the Normal."""
        if self.distribution == "auto":
            return self.definition.counts
        return self.distribution == "exact"

    @property
    def scaled(self) -> bool:
        """Whether differences are divided by a scale before they are scored."""
        return "trim" in self.definition.parameters

    @property
    def label(self) -> str:
        """A short name for tables, such as `u(8,5,8)` or `huber(0,3)`."""
        return self.definition.label.format(**vars(self))

    @property
    def title(self) -> str:
        """The name as it reads inside a sentence."""
        scale = "median" if self.quantile == 0.5 else f"{self.quantile:g} quantile of the"
        inner = f"below {self.inner:g} and " if self.inner else ""
        trimming = f"trimmed {inner}at {self.trim:g} times the {scale} absolute difference"
        return self.definition.title.format(**vars(self), trimming=trimming)


StatisticLike = Statistic | str | Mapping[str, Any]


def as_statistic(statistic: StatisticLike) -> Statistic:
    """The statistic that a name, or a mapping with a `name`, describes.

    >>> as_statistic({"name": "u", "m": 8, "lo": 7, "hi": 8}).label
    'u(8,7,8)'
    """
    if isinstance(statistic, Statistic):
        return statistic
    given = {"name": statistic} if isinstance(statistic, str) else dict(statistic)
    name = given.pop("name", "")
    known = _definition(name).parameters
    for key in given:
        if key not in known:
            raise InputError(f"Statistic {name!r} has no parameter {key!r}. {suggest(key, known)}")
    return Statistic(name, **given)


def suitable(statistic: StatisticLike | None, design: str, kind: str) -> Statistic:
    """`statistic`, or the default if it is None, unless it does not suit the design or outcome.

    `design` is `pairs`, `sets` or `strata`, and `kind` is `measurement`, `event` or `time`.

    >>> suitable(None, "sets", "event").name, suitable("u", "pairs", "measurement").label
    ('mantel_haenszel', 'u(8,5,8)')
    """
    if kind not in OUTCOMES:
        raise InputError(f"There is no kind of outcome {kind!r}. {suggest(kind, OUTCOMES)}")
    if statistic is None:
        statistic = names_with(lambda row: (design, kind) in row.default_for)
    chosen = as_statistic(statistic)
    row = chosen.definition
    if kind not in row.outcomes:
        reason = f"{OUTCOMES[row.outcomes[0]]}, and this one is {OUTCOMES[kind]}"
    elif design not in row.designs:
        reason = f"matched {row.designs[-1]}, and some sets are larger"
    elif chosen.exact and not row.counts and design != "pairs":
        raise InputError(
            "Exact P-values are for pairs and for binary outcomes. With larger sets, "
            f"use {chosen.name!r} with `distribution: normal`."
        )
    else:
        return chosen
    others = names_with(lambda other: design in other.designs and kind in other.outcomes)
    raise InputError(f"Statistic {chosen.name!r} needs {reason}. Choose from: {others}.")


def _definition(name: str) -> Definition:
    if name not in DEFINITIONS:
        raise InputError(f"There is no statistic {name!r}. {suggest(name, DEFINITIONS)}")
    return DEFINITIONS[name]
