"""A statistic with its parameters, and the designs and outcomes that it suits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from hiddenbias.errors import InputError
from hiddenbias.hints import hint
from hiddenbias.sensitivity.definitions import DEFINITIONS, OUTCOMES, UNUSED, Definition, names_with

_CHOICES = {
    "scores": ("exact", "approximate"),
    "distribution": ("auto", "normal", "exact"),
    "bound": ("auto", "separable", "taylor"),
    "weights": ("precision", "equal", "senstrat"),
    "pool": ("compared", "all"),
    "centre": ("mean", "median", "hodges_lehmann"),
}
# How a title says that a statistic departs from the usual definition.
_VARIANTS = {
    "equal": "every set weighted equally",
    "senstrat": "the scores of a set of n multiplied by n / (n - 1)",
    "all": "strata of one group included in the scoring",
    "median": "each set aligned by its median",
    "hodges_lehmann": "each set aligned by its Hodges-Lehmann centre",
}
_MOST_PARTS = 10
_LARGEST_M = 100
_FROM_ROW: Any = None
# The level at which `auto` judges the Normal tail of a test that shares α with no other.
USUAL_LEVEL = 0.025


@dataclass(frozen=True)
class Statistic:
    """A statistic with its parameters. Functions also take a name, or a mapping with a `name`.

    Parameters
    ----------
    name : str
        Such as `wilcoxon`, `huber` or `weighted_rank`. It sets the defaults of the others.
    m, lo, hi : int
        A pair or set weighs by how often it is in places `lo` to `hi` among `m` sorted by size.
    scores : {"exact", "approximate"}
        For `u`: binomial coefficients, or their large-sample limit.
    inner, trim, quantile : float
        M-statistics ignore differences below `inner` scales and cap those above `trim`. The scale
        is the `quantile` of the absolute differences.
    distribution : {"normal", "exact", "auto"}, optional
        `exact` holds in any sample; `auto` is Normal only where that is accurate. Unless it is
        given, the tail is exact for the statistics that count events and Normal for the others.
    bound : {"auto", "separable", "taylor"}
        How the Normal tail's worst case is found beyond pairs.
    weights : {"precision", "equal", "senstrat"}
        A set of n with m treated weighs m (n - m) / n, or 1, or m (n - m) / (n - 1).
    pool : {"compared", "all"}
        Whether strata with only one group take part in scales and ranks.
    centre : {"mean", "median", "hodges_lehmann"}
        What `aligned_rank` subtracts from each set.
    of : sequence of statistics
        Those that `adaptive` chooses among.
    level : float, default 0.025
        The smallest one-sided P-value at which `auto` needs the Normal tail to be accurate. A
        smaller level never gives a smaller P-value than the default does.

    References
    ----------
    Rosenbaum, P. R. (2002). Observational Studies, 2nd edition, chapter 4. Springer.

    Examples
    --------
    >>> Statistic("weighted_rank", lo=7).title
    'the weighted rank statistic (8, 7, 8)'
    """

    name: str
    m: int = _FROM_ROW
    lo: int = _FROM_ROW
    hi: int = _FROM_ROW
    scores: str = _FROM_ROW
    inner: float = _FROM_ROW
    trim: float = _FROM_ROW
    quantile: float = _FROM_ROW
    distribution: str | None = _FROM_ROW
    bound: str = _FROM_ROW
    weights: str = _FROM_ROW
    pool: str = _FROM_ROW
    centre: str = _FROM_ROW
    of: tuple["Statistic", ...] = _FROM_ROW
    level: float = USUAL_LEVEL

    def __post_init__(self) -> None:
        for key, default in (UNUSED | dict(_definition(self.name).parameters)).items():
            if getattr(self, key) is _FROM_ROW:
                object.__setattr__(self, key, default)
        self._check_parameters()
        if "of" in self.definition.parameters or self.of:
            self._settle_parts()

    def _check_parameters(self) -> None:
        for key, choices in _CHOICES.items():
            if (value := getattr(self, key)) not in (*choices, UNUSED[key]):
                raise InputError(f"A statistic has no `{key}: {value}`. {hint(value, choices)}")
        places = (self.m, self.lo, self.hi)
        if (
            any(place % 1 for place in places)
            or not 1 <= self.lo <= self.hi <= self.m <= _LARGEST_M
        ):
            raise InputError(
                f"Statistic {self.name!r} needs whole numbers with 1 ≤ lo ≤ hi ≤ m ≤ {_LARGEST_M}; "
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
        if not 0 < self.level <= 0.5:
            raise InputError(f"`level` must be above 0 and at most 0.5, not {self.level}.")

    def _settle_parts(self) -> None:
        listed = isinstance(self.of, list | tuple) and 2 <= len(self.of) <= _MOST_PARTS
        if not listed or "of" not in self.definition.parameters:
            raise InputError(f"`of` lists the 2 to {_MOST_PARTS} statistics of `adaptive`.")
        object.__setattr__(self, "of", tuple(map(as_statistic, self.of)))
        for part in self.of:
            if part.of or part.definition.counts:
                raise InputError(f"`adaptive` chooses among scores, so remove {part.name!r}.")

    @property
    def parts(self) -> tuple["Statistic", ...]:
        """The statistics that are computed: those under `of`, sharing the level, or this one."""
        level = self.level / max(len(self.of), 1)
        return tuple(part.with_tail(self.distribution, level) for part in self.of) or (self,)

    @property
    def citations(self) -> tuple[str, ...]:
        """The keys of its sources in the list of citations."""
        return tuple(key for one in (*self.of, self) for key in one.definition.citations)

    def with_tail(self, distribution: str | None, level: float) -> "Statistic":
        """The statistic with a tail, unless it names its own or counts events.

        Parameters
        ----------
        distribution : {"normal", "exact", "auto"} or None
            The tail.
        level : float
            The new `level`, if it is below the present one.

        Returns
        -------
        Statistic
        """
        own = self.distribution or self.definition.counts
        chosen = self.distribution if own else distribution
        return replace(self, distribution=chosen, level=min(level, self.level))

    @property
    def definition(self) -> Definition:
        """The statistic's row in the table of statistics."""
        return DEFINITIONS[self.name]

    @property
    def exact(self) -> bool:
        """Whether P-values never come from the Normal distribution."""
        if self.definition.counts:
            return self.distribution != "normal"
        return self.distribution == "exact"

    @property
    def normal(self) -> bool:
        """Whether P-values always come from the Normal distribution."""
        return not self.exact and self.distribution != "auto"

    @property
    def scaled(self) -> bool:
        """Whether differences are divided by a scale before they are scored."""
        return "trim" in self.definition.parameters

    @property
    def label(self) -> str:
        """A short name for tables, such as `u(8,5,8)` or `huber(0,3)`."""
        labels = ",".join(part.label for part in self.of)
        label = self.definition.label.format(**vars(self), labels=labels)
        return label + "".join(f"[{variant}]" for variant in self._variants)

    @property
    def title(self) -> str:
        """The name as it reads inside a sentence."""
        scale = "median" if self.quantile == 0.5 else f"{self.quantile:g} quantile of the"
        inner = f"below {self.inner:g} and " if self.inner else ""
        trimming = f"trimmed {inner}at {self.trim:g} times the {scale} absolute difference"
        titles = " and ".join(part.title for part in self.of)
        title = self.definition.title.format(**vars(self), trimming=trimming, titles=titles)
        variants = " and ".join(_VARIANTS[variant] for variant in self._variants)
        return f"{title}, with {variants}" if variants else title

    @property
    def _variants(self) -> list[str]:
        return [chosen for chosen in (self.weights, self.centre, self.pool) if chosen in _VARIANTS]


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
            raise InputError(f"Statistic {name!r} has no parameter {key!r}. {hint(key, known)}")
    return Statistic(name, **given)


def suitable(statistic: StatisticLike | None, design: str, kind: str) -> Statistic:
    """`statistic`, or the default if it is None, unless it does not suit the design or outcome.

    `design` is `pairs`, `sets` or `strata`, and `kind` is `measurement`, `event` or `time`.

    >>> suitable(None, "sets", "event").name, suitable("u", "pairs", "measurement").label
    ('mantel_haenszel', 'u(8,5,8)')
    """
    if kind not in OUTCOMES:
        raise InputError(f"There is no kind of outcome {kind!r}. {hint(kind, OUTCOMES)}")
    if statistic is None:
        statistic = names_with(lambda row: (design, kind) in row.default_for)
    chosen = as_statistic(statistic)
    row = chosen.definition
    if kind not in row.outcomes:
        reason = f"{OUTCOMES[row.outcomes[0]]}, and this one is {OUTCOMES[kind]}"
    elif design not in row.designs:
        reason = f"matched {row.designs[-1]}, and some sets are larger"
    else:
        for part in chosen.of:
            suitable(part, design, kind)
        return chosen
    others = names_with(lambda other: design in other.designs and kind in other.outcomes)
    raise InputError(f"Statistic {chosen.name!r} needs {reason}. Choose from: {others}.")


def _definition(name: str) -> Definition:
    if name not in DEFINITIONS:
        raise InputError(f"There is no statistic {name!r}. {hint(name, DEFINITIONS)}")
    return DEFINITIONS[name]
