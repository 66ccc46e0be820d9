"""Figure 9: what overlapping confounders must be like to amount to Γ = 2 when Λ = 4."""

import numpy as np
import pandas as pd

from hiddenbias.evidence.overlap import amplify_overlapping
from hiddenbias.figures.evidence import overlapping_confounders
from hiddenbias.figures.style import Plot
from hiddenbias.papers.sources import Sources


def draw(sources: Sources) -> Plot:
    """The first confounder is 3/4 of one comparison's bias and 1/5 of the other's."""
    first = pd.Series({"broad against control": 3 / 4, "narrow against marginal": 1 / 5})
    shares = pd.DataFrame({"first": first, "second": 1 - first, "both": 1.0})
    return overlapping_confounders(shares.apply(lambda s: np.log(amplify_overlapping(2, 4, s))))
