"""A made-up cohort with the shape of the Life Span Study in Hiroshima (Karmakar 2019, chapter 2).

It is a quarter of the real cohort's size. Cancer depends on age and sex, and dose raises its odds.
"""

import numpy as np
import pandas as pd
from scipy.special import expit

from hiddenbias.seeds import stream

STAND_IN = (
    "Synthetic data shaped like the Life Span Study, whose stratified counts are not public; "
    "these are not findings about radiation."
)

# For each group: its size, its mean age at the bombing, and its log odds ratio for cancer.
_GROUPS = {"high dose": (100, 24, 0.8), "low dose": (9_700, 28, 0.2), "not in city": (4_800, 30, 0)}


def generate() -> pd.DataFrame:
    """One row for each person, the same on every call."""
    rng = stream(2019, "synthetic radiation")
    sizes, ages, effects = (np.array(column) for column in zip(*_GROUPS.values(), strict=True))
    group = np.repeat(np.arange(len(sizes)), sizes)
    age = np.floor(np.minimum(rng.gamma(3, ages[group] / 3), 74))
    male = rng.random(group.size) < 0.42
    risk = expit(-1.6 + 0.35 * male - ((age - 25) / 35) ** 2 + effects[group])
    return pd.DataFrame(
        {
            "exposure": np.array(list(_GROUPS))[group],
            "age": age,
            "sex": np.where(male, "male", "female"),
            "cancer": (rng.random(group.size) < risk).astype(float),
        }
    )
