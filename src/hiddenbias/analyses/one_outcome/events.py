"""How often, and how soon, each group had an event. Sets are weighted as in the balance table."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hiddenbias.analyses.sample import Sample
from hiddenbias.arrays import Floats
from hiddenbias.errors import InputError
from hiddenbias.matching.balance import set_weights
from hiddenbias.sensitivity import AverageEffect
from hiddenbias.sensitivity.survival import kaplan_meier, times_and_events

_COUNTS = ["outcome", "event", "group", "units", "events"]
_CURVES = ["outcome", "group", "time", "event_free", "at_risk"]


@dataclass(frozen=True)
class Events:
    """For events, the `counts` by group and their `contrasts`; for times, `follow_up` and `curves`.

    A frame is empty if there is no such outcome. `weighted` says whether the sets differ in their
    shares of treated units, so that a risk is not simply events over units.
    """

    counts: pd.DataFrame
    contrasts: pd.DataFrame
    follow_up: pd.DataFrame
    curves: pd.DataFrame
    weighted: dict[str, bool]


def events_by_group(sample: Sample, alpha: float) -> Events:
    """The events of each outcome that has any, among the units that are compared on it."""
    counts, contrasts, follow_up, curves, weighted = [], [], [], [], {}
    for name, outcome in sample.outcomes.items():
        if outcome.is_measured:
            continue
        seen = sample.observed(name)
        values, weights = seen.values[name], set_weights(seen.matched["group"], seen.matched["set"])
        happened, about = outcome.happened(values).to_numpy(), (name, outcome.happening)
        weighted[name] = bool(np.ptp(weights[~seen.treated]))
        for group, side in zip(seen.groups, (seen.treated, ~seen.treated), strict=True):
            row = (*about, group, int(side.sum()), int(happened[side].sum()))
            if outcome.is_event:
                counts.append((*row, np.average(happened[side], weights=weights[side])))
                continue
            followed = values.to_numpy()[side]
            times = times_and_events(followed)[0]
            follow_up.append((*row, times.sum(), np.median(times), times.max()))
            curve = (name, group, *kaplan_meier(followed, weights[side]))
            curves.append(pd.DataFrame(dict(zip(_CURVES, curve, strict=True))))
        if outcome.is_event:
            contrasts += [(*about, *row) for row in _contrasts(happened, seen, alpha)]
    return Events(
        pd.DataFrame(counts, columns=[*_COUNTS, "risk"]),
        pd.DataFrame(
            contrasts, columns=["outcome", "event", "effect", "estimate", "ci_low", "ci_high"]
        ),
        pd.DataFrame(follow_up, columns=[*_COUNTS, "time_total", "time_median", "time_longest"]),
        pd.concat(curves, ignore_index=True) if curves else pd.DataFrame(columns=_CURVES),
        weighted,
    )


def _contrasts(
    happened: Floats, sample: Sample, alpha: float
) -> Iterator[tuple[str, float, float, float]]:
    try:
        found = AverageEffect(happened, sample.treated, sample.sets)
    except InputError:
        return  # A single set has no standard error.
    ends = found.intervals(1.0, alpha)
    low, high = np.clip([ends.ci_low, ends.ci_high], -1, 1)
    ratio, *limits = found.ratio(alpha)
    if not found.standard_error:
        low = high = math.nan
        limits = [math.nan] * 2
    yield "risk_difference", found.estimate, low, high
    yield "risk_ratio", ratio, limits[0], limits[1]
