"""Sensitivity analysis: how much hidden bias would it take to explain a result away?

Every test is scores plus a bound. `pair_bound`, `set_bound` and `count_bound` score the data and
return a `Bound`, which gives P-values at any Γ. `Comparison` inverts them for one outcome.
"""

from hiddenbias.sensitivity.amplification import amplified_gamma, amplify
from hiddenbias.sensitivity.averages import AverageEffect
from hiddenbias.sensitivity.bound import Bound
from hiddenbias.sensitivity.comparison import Comparison
from hiddenbias.sensitivity.composite import composite_bound
from hiddenbias.sensitivity.counts import count_bound
from hiddenbias.sensitivity.designs import set_bound
from hiddenbias.sensitivity.intervals import Intervals
from hiddenbias.sensitivity.pairs import pair_bound, pair_bounds
from hiddenbias.sensitivity.population import (
    design_sensitivity,
    pairs_needed,
    population_scores,
    power,
)
from hiddenbias.sensitivity.set_population import design_sensitivity_in_sets
from hiddenbias.sensitivity.sorted_pairs import pair_differences
from hiddenbias.sensitivity.statistic import Statistic
from hiddenbias.sensitivity.survival import event_times

__all__ = [
    "AverageEffect",
    "Bound",
    "Comparison",
    "Intervals",
    "Statistic",
    "amplified_gamma",
    "amplify",
    "composite_bound",
    "count_bound",
    "design_sensitivity",
    "design_sensitivity_in_sets",
    "event_times",
    "pair_bound",
    "pair_bounds",
    "pair_differences",
    "pairs_needed",
    "population_scores",
    "power",
    "set_bound",
]
