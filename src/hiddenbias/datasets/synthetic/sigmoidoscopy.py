"""A made-up case-control study with the shape of SCOLAR (Karmakar 2019, chapter 4).

Each death from colorectal cancer has two controls of the same sex, centre and year, enrolled for
about as long. Screening is least common among distal cases, whose tumours the scope can reach.
"""

import numpy as np
import pandas as pd
from scipy.special import expit

from hiddenbias.seeds import stream

STAND_IN = (
    "Synthetic data shaped like the SCOLAR case-control study, which is not public; these are not "
    "findings about screening."
)

_CASES = {"distal": 822, "proximal": 886}
_LOG_ODDS_OF_SCREENING = {"distal": -1.6, "proximal": -1.1, "control": -0.85}
_SET_SIZE = 3


def generate() -> pd.DataFrame:
    """One row for each person, the same on every call."""
    rng = stream(2019, "synthetic sigmoidoscopy")
    kinds = np.repeat(list(_CASES), list(_CASES.values()))
    sex = np.where(
        rng.random(kinds.size) < np.where(kinds == "distal", 0.44, 0.5), "female", "male"
    )
    cases = pd.DataFrame(
        {
            "case_id": np.arange(1, kinds.size + 1),
            "status": kinds,
            "sex": sex,
            "centre": np.where(rng.random(kinds.size) < 0.83, "north", "south"),
            "year": rng.integers(2000, 2013, kinds.size),
            "years_enrolled": np.minimum(5 + rng.poisson(7, kinds.size), 20),
        }
    )
    people = cases.loc[cases.index.repeat(_SET_SIZE)].reset_index(drop=True)
    control = people.index % _SET_SIZE > 0
    people.loc[control, "status"] = "control"
    people["years_enrolled"] += control * rng.integers(-1, 2, len(people))
    log_odds = people["status"].map(_LOG_ODDS_OF_SCREENING) + 0.04 * (people["years_enrolled"] - 12)
    log_odds += 0.2 * (people["sex"] == "male") - 0.3 * (people["centre"] == "south")
    return people.assign(screened=(rng.random(len(people)) < expit(log_odds)).astype(float))
