"""Some of a design's random starts."""

import pandas as pd

from hiddenbias.cohort.units import Units
from hiddenbias.config.methods import as_method
from hiddenbias.designs.method import SearchedDesign
from hiddenbias.settings import Settings


def search_design(units: Units, settings: Settings, job: int) -> pd.DataFrame:
    """One job's share of the starts."""
    design: SearchedDesign = as_method("designs", settings)
    return design.search(units, job)
