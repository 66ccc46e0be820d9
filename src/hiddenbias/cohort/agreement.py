"""How often rows agree by chance, and what else the searches for repeated people share."""

import pandas as pd

from hiddenbias.arrays import Ints

COSTS = "which makes P-values too small and Γ too large"
FEWEST_PEOPLE = 10
FIRST_ROWS = 5000


def pairs_within(sizes: pd.Series | Ints) -> float:
    """The pairs of rows that share a group, in groups of these `sizes`."""
    return float((sizes * (sizes - 1.0)).sum() / 2)


def chance_of_agreeing(column: pd.Series) -> float:
    """The chance that two rows drawn at random have the same value, or both have none."""
    return float((column.value_counts(normalize=True, dropna=False) ** 2).sum())
