"""The table of statistics: one row holds all that depends on a statistic's name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from hiddenbias.arrays import Floats
from hiddenbias.sensitivity.scores import EndlessPairs
from hiddenbias.sensitivity.set_scores import SortedSets
from hiddenbias.sensitivity.sorted_pairs import SortedPairs

if TYPE_CHECKING:
    from hiddenbias.sensitivity.statistic import Statistic

DESIGNS = ("pairs", "sets", "strata")
OUTCOMES = {
    "measurement": "a measurement",
    "event": "a binary outcome",
    "time": "a time to an event",
}

_TAIL, _BOUND = {"distribution": None}, {"bound": "auto"}
_PLACES = {"m": 8, "lo": 5, "hi": 8, "scores": "exact"}
_HUBER = {"inner": 0.0, "trim": 3.0, "quantile": 0.5}
_WEIGHTS, _POOL = {"weights": "precision"}, {"pool": "compared"}
_CENTRE = {"centre": "mean"}
# What a statistic holds for the parameters that it does not have.
UNUSED: dict[str, Any] = {"of": ()} | _PLACES | _HUBER | _TAIL | _BOUND | _WEIGHTS | _POOL | _CENTRE


@dataclass(frozen=True, kw_only=True)
class Definition:
    """A statistic. `title` and `label` are templates of its `parameters`, given with defaults.

    It has `pair_scores` with their large-sample `limit`, `set_scores`, or both; or it `counts`
    events; or it is the best `of` others. It is the default for each (design, kind of outcome)
    in `default_for`.
    """

    title: str
    label: str = "{name}"
    citations: tuple[str, ...]
    parameters: Mapping[str, Any]
    designs: tuple[str, ...]
    outcomes: tuple[str, ...] = ("measurement", "event")
    default_for: tuple[tuple[str, str], ...] = ()
    pair_scores: Callable[[SortedPairs, "Statistic"], Floats] | None = None
    limit: Callable[[EndlessPairs, "Statistic"], Floats] | None = None
    set_scores: Callable[[SortedSets, "Statistic"], list[Floats]] | None = None
    counts: bool = False
    ranked: bool = False  # Scores depend on ranks alone.
    linear: bool = False  # Scores are the outcomes themselves.
    summable: bool = False  # Scores can be put in the outcome's units, and added across groups.
    coarse: bool = False  # Every pair has the same score, so the statistic moves in large steps.

    def __post_init__(self) -> None:
        scored = self.set_scores or (self.pair_scores and self.designs == ("pairs",))
        ways = bool(scored) + self.counts + ("of" in self.parameters)
        needs = {
            "scores for each of its designs, or else `counts` or `of`": ways == 1,
            "`pair_scores` and `limit` together": bool(self.pair_scores) == bool(self.limit),
            "known `designs`": self.designs and set(self.designs) <= set(DESIGNS),
            "known `outcomes`": self.outcomes and set(self.outcomes) <= set(OUTCOMES),
            "known `parameters`": set(self.parameters) <= set(UNUSED),
        }
        if lacking := [need for need, met in needs.items() if not met]:
            raise TypeError(f"The row of {self.title} needs {' and '.join(lacking)}.")

    @property
    def timed(self) -> bool:
        """Whether it takes `event_times`, and counts events among the units still at risk."""
        return "time" in self.outcomes


DEFINITIONS = {
    "sign": Definition(
        title="the sign test",
        citations=(),
        parameters=_TAIL,
        designs=("pairs",),
        pair_scores=lambda pairs, _: np.ones(pairs.sizes.shape[-1]),
        limit=lambda pairs, _: np.ones_like(pairs.sizes),
        ranked=True,
        coarse=True,
    ),
    "wilcoxon": Definition(
        title="Wilcoxon's signed rank statistic",
        citations=(),
        parameters=_TAIL,
        designs=("pairs",),
        default_for=(("pairs", "measurement"),),
        pair_scores=lambda pairs, _: pairs.ranks,
        limit=lambda pairs, _: pairs.ranks,
        ranked=True,
    ),
    "u": Definition(
        title="the U-statistic ({m}, {lo}, {hi}) with {scores} scores",
        label="u({m},{lo},{hi})",
        citations=("rosenbaum2011u",),
        parameters=_PLACES | _TAIL,
        designs=("pairs",),
        pair_scores=SortedPairs.u_scores,
        limit=EndlessPairs.u_scores,
        ranked=True,
    ),
    "ranked_huber": Definition(
        title="the rank-weighted M-statistic ({trimming})",
        label="ranked_huber({inner:g},{trim:g})",
        citations=("rosenbaum2007",),
        parameters=_HUBER | _TAIL,
        designs=("pairs",),
        pair_scores=SortedPairs.ranked_huber_scores,
        limit=EndlessPairs.ranked_huber_scores,
    ),
    "huber": Definition(
        title="Huber's M-statistic ({trimming})",
        label="huber({inner:g},{trim:g})",
        citations=("rosenbaum2007",),
        parameters=_HUBER | _TAIL | _BOUND | _WEIGHTS | _POOL,
        designs=DESIGNS,
        default_for=(("sets", "measurement"),),
        pair_scores=SortedPairs.huber_scores,
        limit=EndlessPairs.huber_scores,
        set_scores=SortedSets.huber_scores,
        summable=True,
    ),
    "mean": Definition(
        title="the mean difference",
        citations=("rosenbaum2007",),
        parameters=_TAIL | _BOUND | _WEIGHTS,
        designs=DESIGNS,
        pair_scores=lambda pairs, _: pairs.sizes,
        limit=lambda pairs, _: pairs.sizes,
        set_scores=SortedSets.outcomes,
        linear=True,
        summable=True,
    ),
    "van_elteren": Definition(
        title="van Elteren's stratified rank sum statistic",
        citations=("vanelteren1960",),
        parameters=_TAIL | _BOUND,
        designs=DESIGNS,
        default_for=(("strata", "measurement"),),
        set_scores=SortedSets.scaled_ranks,
        ranked=True,
    ),
    "aligned_rank": Definition(
        title="the aligned rank statistic",
        citations=(),
        parameters=_TAIL | _BOUND | _CENTRE | _POOL,
        designs=DESIGNS,
        set_scores=SortedSets.aligned_ranks,
    ),
    "weighted_rank": Definition(
        title="the weighted rank statistic ({m}, {lo}, {hi})",
        label="weighted_rank({m},{lo},{hi})",
        citations=("rosenbaum2024",),
        parameters={"m": 8, "lo": 6, "hi": 8} | _TAIL | _BOUND,
        designs=DESIGNS,
        pair_scores=SortedPairs.weighted_rank_scores,
        limit=EndlessPairs.u_scores,
        set_scores=SortedSets.weighted_ranks,
    ),
    "weighted_huber": Definition(
        title="the weighted M-statistic ({m}, {lo}, {hi}; {trimming})",
        label="weighted_huber({m},{lo},{hi};{inner:g},{trim:g})",
        citations=("rosenbaum2014",),
        parameters={"m": 20, "lo": 12, "hi": 20} | _HUBER | _TAIL | _BOUND | _WEIGHTS,
        designs=DESIGNS,
        pair_scores=SortedPairs.weighted_huber_scores,
        limit=EndlessPairs.weighted_huber_scores,
        set_scores=SortedSets.weighted_huber_scores,
    ),
    "adaptive": Definition(
        title="whichever of {titles} is most significant, allowing for the choice",
        label="adaptive({labels})",
        citations=("rosenbaum2012",),
        parameters={"of": ("weighted_rank", {"name": "weighted_rank", "lo": 7})} | _TAIL,
        designs=DESIGNS,
    ),
    "mantel_haenszel": Definition(
        title="the Mantel-Haenszel statistic",
        citations=(),
        parameters=_TAIL,
        designs=DESIGNS,
        outcomes=("event",),
        default_for=(("sets", "event"), ("strata", "event")),
        counts=True,
    ),
    "mcnemar": Definition(
        title="McNemar's test",
        citations=(),
        parameters=_TAIL,
        designs=("pairs",),
        outcomes=("event",),
        default_for=(("pairs", "event"),),
        counts=True,
    ),
    "log_rank": Definition(
        title="the log-rank statistic within sets",
        citations=("mantel1966",),
        parameters=_TAIL,
        designs=DESIGNS,
        outcomes=("time",),
        default_for=tuple((design, "time") for design in DESIGNS),
        counts=True,
    ),
}


def names_with(trait: Callable[[Definition], object]) -> str:
    """The statistics whose rows have `trait`, as a message lists them."""
    return ", ".join(name for name, row in DEFINITIONS.items() if trait(row))
