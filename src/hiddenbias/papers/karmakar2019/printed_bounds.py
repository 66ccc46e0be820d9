"""The printed P-values that stand in for data that are not at hand."""

from hiddenbias.papers.sources import Printed, Sources

RADIATION_GAMMAS = {"high_vs_low_dose": (1, 1.2, 1.3), "proximal_vs_not_in_city": (1, 1.1, 1.2)}
SCHOOL_FACTORS = {"urban_rural": "urban", "religion": "catholic", "direct": "direct"}


def radiation_bound(sources: Sources, comparison: str, gamma: float) -> Printed:
    """One factor's bound in Table 2."""
    return sources.printed("table2", f"comparison={comparison};gamma={gamma}", "max_p")


def school_bounds(sources: Sources, row: str) -> list[Printed]:
    """The three factors' bounds in a row of Table 11."""
    return [sources.printed("table11", row, column) for column in SCHOOL_FACTORS]
