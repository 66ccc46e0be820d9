"""The test statistics by name, their parameters, and the designs that each fits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hiddenbias.errors import InputError, suggest

_HUBER = ("inner", "trim", "quantile")
_PARAMETERS = {
    "sign": ("distribution",),
    "wilcoxon": ("distribution",),
    "u": ("m", "lo", "hi", "scores", "distribution"),
    "ranked_huber": (*_HUBER, "distribution"),
    "mcnemar": ("distribution",),
    "huber": (*_HUBER, "distribution", "bound"),
    "mean": ("distribution", "bound"),
    "van_elteren": ("bound",),
    "aligned_rank": ("bound",),
    "mantel_haenszel": ("distribution",),
}
_CHOICES = {
    "scores": ("exact", "approximate"),
    "distribution": ("auto", "normal", "exact"),
    "bound": ("auto", "separable", "taylor"),
}
_TITLES = {
    "sign": "the sign test",
    "wilcoxon": "Wilcoxon's signed rank statistic",
    "u": "the U-statistic",
    "ranked_huber": "the rank-weighted M-statistic",
    "mcnemar": "McNemar's test",
    "huber": "Huber's M-statistic",
    "mean": "the mean difference",
    "van_elteren": "van Elteren's stratified rank sum statistic",
    "aligned_rank": "the aligned rank statistic",
    "mantel_haenszel": "the Mantel-Haenszel statistic",
}
_LARGEST_M = 100

FOR_DIFFERENCES = ("sign", "wilcoxon", "u", "ranked_huber", "huber", "mean")
FOR_SETS = ("huber", "mean", "van_elteren", "aligned_rank")
FOR_EVENTS = ("mantel_haenszel", "mcnemar")


@dataclass(frozen=True)
class Statistic:
    """A statistic with its parameters; `as_statistic` makes one from a name or a mapping.

    `u` counts the positive differences in places `lo` to `hi` among every `m` pairs sorted by
    size. `huber` ignores differences below `inner` scales and caps those above `trim`; the scale
    is the `quantile` of the absolute differences. The `auto` distribution is exact for binary
    outcomes and Normal otherwise. `bound` says how the worst case is found beyond pairs.
    """

    name: str
    m: int = 8
    lo: int = 5
    hi: int = 8
    scores: str = "exact"
    inner: float = 0.0
    trim: float = 3.0
    quantile: float = 0.5
    distribution: str = "auto"
    bound: str = "auto"

    def __post_init__(self) -> None:
        _check_name(self.name)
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
    def exact(self) -> bool:
        """Whether P-values come from the exact distribution rather than the Normal."""
        if self.distribution == "auto":
            return self.name in FOR_EVENTS
        return self.distribution == "exact"

    @property
    def scaled(self) -> bool:
        """Whether differences are divided by a scale before they are scored."""
        return "trim" in _PARAMETERS[self.name]

    @property
    def label(self) -> str:
        """A short name for tables, such as `u(8,5,8)` or `huber(0,3)`."""
        if self.name == "u":
            return f"u({self.m},{self.lo},{self.hi})"
        return f"{self.name}({self.inner:g},{self.trim:g})" if self.scaled else self.name

    @property
    def title(self) -> str:
        """The name as it reads inside a sentence."""
        title = _TITLES[self.name]
        if self.name == "u":
            return f"{title} ({self.m}, {self.lo}, {self.hi}) with {self.scores} scores"
        if not self.scaled:
            return title
        scale = "median" if self.quantile == 0.5 else f"{self.quantile:g} quantile of the"
        inner = f"below {self.inner:g} and " if self.inner else ""
        return f"{title} (trimmed {inner}at {self.trim:g} times the {scale} absolute difference)"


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
    _check_name(name)
    for key in given:
        if key not in _PARAMETERS[name]:
            raise InputError(
                f"Statistic {name!r} has no parameter {key!r}. {suggest(key, _PARAMETERS[name])}"
            )
    return Statistic(name, **given)


def _check_name(name: object) -> None:
    if name not in _PARAMETERS:
        raise InputError(f"There is no statistic {name!r}. {suggest(name, _PARAMETERS)}")
