"""Finding the simulation that a module defines."""

from importlib import import_module
from typing import Any

from hiddenbias.simulation.plan import Simulation


def find_simulation(module: str, settings: dict[str, Any] | None = None) -> Simulation | None:
    """The module's fixed `SIMULATION`, or the one that it builds from a user's `settings`."""
    home = import_module(module)
    return getattr(home, "SIMULATION", None) if settings is None else home.simulation(settings)
