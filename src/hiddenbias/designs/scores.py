"""The propensity scores of a design of two groups: a user's own, and how the groups overlap."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hiddenbias.arrays import Floats
from hiddenbias.errors import InputError
from hiddenbias.phrases import count

_BINS = 40


@dataclass(frozen=True)
class Score:
    """Each row's log odds of the first group: fitted with `coefficients`, or else the user's."""

    logits: pd.Series
    coefficients: pd.Series | None


def given_logits(column: pd.Series) -> Floats:
    """The log odds of a column of probabilities."""
    numeric = pd.api.types.is_numeric_dtype(column)
    scores = column.to_numpy(float, na_value=np.nan) if numeric else np.full(len(column), np.nan)
    if wrong := int((~((scores > 0) & (scores < 1))).sum()):
        raise InputError(
            f"`propensity_score` needs a probability above 0 and below 1 for everyone, and "
            f"{column.name!r} has none in {count(wrong, 'row')}. Correct those rows or leave them "
            "out. A score on another scale can go under `covariates:` and `calipers:`."
        )
    return np.log(scores) - np.log1p(-scores)


def overlap(logits: Floats, group: pd.Series, weights: Floats) -> pd.DataFrame:
    """Each group's share of units in bins of `logits`, `before` matching and weighted `after`."""
    edges = np.histogram_bin_edges(logits, min(_BINS, max(int(len(logits) ** 0.5), 5)))
    bins = []
    for label in group.cat.categories:
        own = (group == label).to_numpy()
        frame = pd.DataFrame({"group": label, "low": edges[:-1], "high": edges[1:]})
        for stage, weight in {"before": None, "after": weights[own]}.items():
            counts = np.histogram(logits[own], edges, weights=weight)[0]
            frame[stage] = counts / (counts.sum() or 1)
        bins.append(frame)
    return pd.concat(bins, ignore_index=True)
