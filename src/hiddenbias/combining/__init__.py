"""Combining P-values, and adjusting them for multiple testing. All along the last axis."""

from hiddenbias.combining.adjusting import adjust
from hiddenbias.combining.closure import closed_intersection, closed_testing, partial_conjunction
from hiddenbias.combining.combiners import Combiner, combine

__all__ = [
    "Combiner",
    "adjust",
    "closed_intersection",
    "closed_testing",
    "combine",
    "partial_conjunction",
]
