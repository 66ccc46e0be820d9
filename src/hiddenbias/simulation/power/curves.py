"""Power curves from a calculation's replicates, and the size of study that each approach needs."""

import math

import numpy as np
import pandas as pd

from hiddenbias.planning.sample_size import crossing, power_error
from hiddenbias.simulation.draws import Draws
from hiddenbias.simulation.power.calculation import Calculation

CURVE = ["gamma", "method", "choice"]


def power_curves(draws: Draws, plan: Calculation) -> pd.DataFrame:
    """A row for each Γ, approach and size."""
    rows = []
    for position, gamma in enumerate(plan.gammas):
        for approach in plan.approaches():
            for size in plan.sizes:
                found = plan.succeeded(draws[plan.scenario(size)][approach])[:, position]
                power, n = found.mean(), len(found)
                rows.append((gamma, *approach.split("/"), size, power, power_error(power, n), n))
    return pd.DataFrame(rows, columns=[*CURVE, "size", "power", "power_error", "replicates"])


def sizes_needed(curves: pd.DataFrame, target: float) -> pd.DataFrame:
    """Where each curve reaches `target`, best first."""
    rows = []
    for key, curve in curves.groupby(CURVE, sort=False):
        power, replicates = curve["power"].to_numpy(), curve["replicates"].iloc[0]
        enough, needed, error = crossing(curve["size"].to_numpy(), power, replicates, target)
        # Where the curve does not cross the target, its nearer end decides the order.
        rows.append((*key, enough, needed, error, -power[-1 if math.isnan(enough) else 0]))
    needs = pd.DataFrame(rows, columns=[*CURVE, "enough", "needed", "needed_error", "weakness"])
    needs = needs.sort_values(["gamma", "enough", "needed", "weakness"])
    needs["enough"] = needs["enough"].astype("Int64")
    needs["needed"] = np.ceil(needs["needed"]).astype("Int64")
    return needs.drop(columns="weakness").reset_index(drop=True)
