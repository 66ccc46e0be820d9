"""The figures of a design's balance."""

from collections import Counter
from collections.abc import Mapping

import pandas as pd

from hiddenbias.designs.balance import ACCEPTABLE, Assessment
from hiddenbias.figures.balance import covariate_boxes, love_plot
from hiddenbias.figures.overlap import overlap_plot
from hiddenbias.figures.style import Plot


def balance_plots(result: Assessment, labels: Mapping[str, str] | None = None) -> dict[str, Plot]:
    """The Love plot, the covariates' distributions and the scores'; nothing without covariates.

    `labels` has other words for rows of the balance table.
    """
    found = result.balance
    if found is None or found.means.empty:
        return {}
    uses = Counter((labels or {}).values())
    distinct = {term: label for term, label in (labels or {}).items() if uses[label] == 1}

    def named(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.assign(covariate=[distinct.get(term, term) for term in frame["covariate"]])

    plots = {
        "love": love_plot(named(result.rows), limit=ACCEPTABLE),
        "boxes": covariate_boxes(named(found.means), named(found.quantiles), result.groups),
    }
    return plots if result.overlap is None else plots | {"overlap": overlap_plot(result.overlap)}
