"""The table and figure of error rates, under the name by which the workflow finds them."""

from hiddenbias.simulation.validity import draw, summarise

__all__ = ["draw", "summarise"]
