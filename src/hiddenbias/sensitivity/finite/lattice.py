"""The step of a lattice on which scores lie, or to which they round well."""

import numpy as np

from hiddenbias.arrays import Floats, Ints


def common_unit(values: Floats, smallest: float) -> float:
    """The largest unit of which sorted `values` are multiples, by Euclid's method; 0 if tiny."""
    unit, tolerance = values[-1], 1e-9 * values[-1]
    while unit >= max(smallest, 1e3 * tolerance):
        steps = values[-1] / unit
        if abs(steps - round(steps)) < 1e-4:
            # Remainders gather rounding error, which the largest value sheds again.
            unit = values[-1] / round(steps)
        left = np.abs(values - np.rint(values / unit) * unit)
        if left.max() <= tolerance:
            return float(unit)
        unit = left[left > tolerance].min()
    return 0.0


def fitted_unit(values: Floats, ties: Ints, wanted: float) -> float:
    """A unit near `wanted` that suits the commonest values, whose rounding errors add up."""
    common = np.argsort(ties, kind="stable")[-30:]
    units = wanted * np.linspace(0.8, 1, 200)[:, None]
    errors = values[common] - np.rint(values[common] / units) * units
    return float(units[((errors * ties[common]) ** 2).sum(axis=1).argmin(), 0])
