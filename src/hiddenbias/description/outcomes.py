"""How each group fared."""

import numpy as np
import pandas as pd

from hiddenbias.analyses.sample import Sample
from hiddenbias.arrays import Floats
from hiddenbias.cohort.outcomes import Outcome
from hiddenbias.cohort.units import CONTROL
from hiddenbias.description.moments import members, moments, varies
from hiddenbias.matching.balance import set_weights, weighted_quantiles
from hiddenbias.sensitivity.survival import times_and_events

_QUARTILES = {"median": 0.5, "quartile_low": 0.25, "quartile_high": 0.75}
_COLUMNS = [
    *("outcome", "label", "kind", "group", "n", "missing", "events", "mean", "sd"),
    *(*_QUARTILES, "person_time", "time", "weighted"),
]


def outcomes_by_group(sample: Sample) -> pd.DataFrame:
    """A row for each outcome and group, weighted as the balance is, within the sets that have it.

    `n` counts the people with the outcome in sets that still hold a comparison, and `missing`
    those without it. For an event, `mean` is its share and `events` an unweighted count. A time
    has no mean, and its quartiles are those of follow-up. Of differences within pairs, the
    controls have no values.
    """
    group, sets = sample.matched["group"], sample.matched["set"]
    whole, groups, rows = set_weights(group, sets), members(group), []
    labels = sample.terms.labels
    for name, outcome in sample.outcomes.items():
        values = sample.values[name]
        known = values.notna().to_numpy()
        weight = whole if known.all() else set_weights(group, sets.where(known))
        label = labels[name] + ", difference within pairs" * outcome.differenced
        for side, inside in groups.items():
            counted = inside & (weight > 0)
            row: dict[str, object] = {
                "outcome": name,
                "label": label,
                "kind": outcome.kind,
                "group": side,
            }
            row |= {"n": int(counted.sum()), "missing": int((inside & ~known).sum())}
            if counted.any() and not (outcome.differenced and side == CONTROL):
                row |= _summary(outcome, values[counted], weight[counted])
            rows.append(row | {"time": outcome.time, "weighted": varies(weight[counted])})
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"events": "Int64"})


def _summary(outcome: Outcome, values: pd.Series, weight: Floats) -> dict[str, float]:
    amounts = values.to_numpy(dtype=float)
    if outcome.is_measured:
        found = moments(amounts, weight)
        del found["n"], found["missing"]
    else:
        happened = outcome.happened(values).to_numpy()
        found = {"events": int(happened.sum())}
        if outcome.is_event:
            return found | {"mean": np.average(happened, weights=weight)}
        amounts = times_and_events(amounts)[0]
        found["person_time"] = amounts.sum()
    quartiles = weighted_quantiles(amounts, weight, list(_QUARTILES.values()))
    return found | dict(zip(_QUARTILES, quartiles, strict=True))
