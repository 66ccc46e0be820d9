"""Running an entry of `power`, and judging it by a printed table."""

import numpy as np
import pandas as pd

from hiddenbias.config.loading import config_from_mapping
from hiddenbias.home import HOME
from hiddenbias.simulation import power
from hiddenbias.simulation.draws import simulate
from hiddenbias.simulation.power.summary import summarise


def findings(**entry):
    settings = config_from_mapping({"power": {"plan": entry}}).power["plan"]
    draws = simulate(power.simulation(settings), "quick", name="plan", seed=1)
    return summarise(draws, settings)


def printed(paper, table):
    """The table's values, under `row|column`."""
    cells = pd.read_csv(HOME / "resources" / "published" / f"{paper}.csv")
    cells = cells[cells["table"] == table]
    return cells.set_index(cells["row"] + "|" + cells["column"])["published"].astype(float)


def assert_powers(rows, expected, replicates, rounding):
    """Within 3.5 standard errors of both simulations together, and not all near 0 or 1."""
    expected = np.asarray(expected)
    error = np.sqrt(rows["power_error"] ** 2 + expected * (1 - expected) / replicates)
    assert ((expected > 0.15) & (expected < 0.9)).any()
    assert (abs(rows["power"] - expected) <= 3.5 * error + rounding).all(), (rows, expected)
